"""No edit waits for the compiler, and no time limit is spent on it."""

import subprocess
import sys
from pathlib import Path

SESSION = """
import random
from netlander.model.plan_file import from_document
from netlander.propagation import jit
from netlander.workbench.deep import stages
from netlander.workbench.editor import Editor
from netlander.workbench.report import make_report
from netlander.workbench.runtime.warm_up import warm_up
from tests.plans import random_crowded_plan, random_rich_plan
from tests.workbench.test_history_independence import random_edit

def ready():
    forms = [form for forms in jit._KERNELS for form in forms]
    return {(form.__name__, id(form), signature) for form in forms for signature in form.overloads}

def work(effort, plans):
    for seed in range(plans):
        rng = random.Random(seed)
        editor = Editor(from_document((random_rich_plan if seed % 2 else random_crowded_plan)(seed)))
        for _ in range(10):
            random_edit(rng, editor)
        make_report(editor, effort)

for effort, prepare, plans in (("live", warm_up, 30), ("deep", stages.warm_up, 12)):
    prepare()
    before = ready()
    assert len(before) > 20
    work(effort, plans)
    assert ready() == before, (effort, sorted({name for name, *_ in ready() - before}))
"""


def test_the_warm_up_leaves_no_kernel_for_later():
    line = [sys.executable, "-c", SESSION]
    result = subprocess.run(line, cwd=Path(__file__).parents[3], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr[-2000:]
