"""No modules import each other in a circle, not even for typing alone or inside a function."""

import ast
import tomllib
from pathlib import Path

import networkx as nx

ROOT = Path(__file__).parents[2]


def product_sources():
    """The text of each module, by its name. A package's own is named `package.__init__`."""
    folders = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["package-dir"]
    return {
        ".".join((package, *file.relative_to(ROOT / folder).with_suffix("").parts)): file.read_text("utf-8")
        for package, folder in folders.items()
        for file in (ROOT / folder).rglob("*.py")
    }


def imported_names(module, source):
    """For each import, what it may name: the most specific first."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from ([alias.name] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = module.split(".")[: -node.level] if node.level else []
            base = ".".join(filter(None, (*package, node.module)))
            yield from ([f"{base}.{alias.name}", base] for alias in node.names)


def circles(sources):
    graph = nx.DiGraph()
    for module, source in sources.items():
        for names in imported_names(module, source):
            known = (each for name in names for each in (name, f"{name}.__init__") if each in sources)
            if target := next(known, None):
                graph.add_edge(module, target)
    return sorted(sorted(part) for part in nx.strongly_connected_components(graph) if len(part) > 1)


def test_the_product_has_no_import_circle():
    sources = product_sources()
    assert {"netlander.cli", "netlander.gui.gantt.view", "netlander.propagation.network"} <= set(sources)
    assert circles(sources) == []


def test_typing_only_local_and_relative_imports_count():
    sources = {
        "p.a": "if TYPE_CHECKING:\n    from p.b import B",
        "p.b": "def f():\n    from . import c",
        "p.c": "import p",
        "p.__init__": "from p import a",
        "p.d": "from p.a import A",
    }
    assert circles(sources) == [["p.__init__", "p.a", "p.b", "p.c"]]
