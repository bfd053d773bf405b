"""Finds kernels by reading the source, so that a new rule is tested without being listed anywhere."""

import ast
import functools
import inspect
from pathlib import Path

from netlander.propagation import rules
from netlander.propagation.deep import fixpoint

NUMBERS = {name: value for name, value in vars(rules).items() if name.isupper() and isinstance(value, int)}


def _names_in(node):
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}


@functools.cache
def kernels():
    """For each name of a compiled function, the names that its body uses."""
    found = {}
    for path in Path(rules.__file__).resolve().parent.rglob("*.py"):
        for node in ast.parse(path.read_text("utf-8")).body:
            if isinstance(node, ast.FunctionDef) and any(
                _names_in(decorator) & {"kernel", "lean_kernel"} for decorator in node.decorator_list
            ):
                found.setdefault(node.name, set()).update(_names_in(node))
    return found


def reached_from(*roots):
    """All the names that some kernels use, through the kernels that they call too."""
    reached, waiting = set(), list(roots)
    while waiting:
        if (name := waiting.pop()) not in reached:
            reached.add(name)
            waiting += kernels().get(name, ())
    return reached


class DeepKernel:
    """A kernel that `deep/fixpoint.py` calls. Its folder tells its kind of task set."""

    def __init__(self, name):
        self._kernel = getattr(fixpoint, name)
        function = self._kernel.func
        self.is_disjunctive = ".disjunctive." in function.__module__
        self._parameters = list(inspect.signature(getattr(function, "py_func", function)).parameters)
        self.takes_mirror = "mirror" in self._parameters

    def run(self, network, count, task_set, mirror):
        known = {"store": network.store, "graph": network.graph, "task_sets": network.tables}
        known |= {"work": network.tables.work, "height": network.tables.height}
        known |= {"count": count, "task_set": task_set, "mirror": mirror}
        assert known.keys() >= set(self._parameters), f"Name a deep kernel's parameters from {list(known)}."
        return self._kernel(*(known[name] for name in self._parameters))


def deep_kernels_of(rule):
    """Those that record a rule's number."""
    (constant,) = (name for name, number in NUMBERS.items() if number == rule)
    called = sorted(kernels()["_revise"] & kernels().keys())
    is_on_task_set = rules.RULES[rule].source is rules.Source.TASK_SET
    return [DeepKernel(name) for name in called if is_on_task_set and constant in reached_from(name)]
