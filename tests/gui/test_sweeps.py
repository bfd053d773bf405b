"""Every command, and a random walk, on every kind of plan that a user can have open."""

import functools
import itertools
import os
from datetime import UTC, datetime
from pathlib import Path

import pytest
from PySide6.QtWidgets import QDialogButtonBox

from netlander import examples, load
from netlander.examples import template
from netlander.gui.editing.setup_dialog import PAGES, SetupDialog
from netlander.model import plan_file
from netlander.model.units import SOL
from netlander.workbench.editor import Editor
from tests.gui.conftest import day_plan
from tests.gui.editing.test_building import form
from tests.gui.monkey import Monkey
from tests.gui.planning.test_planners import finish
from tests.plans import HOUR, link, random_rich_plan, request

ROUNDS = max(int(os.environ.get("NETLANDER_TEST_PLANS", "400")) // 400, 1)
STEPS = 60 if ROUNDS == 1 else 200
EXTREMES = "", "0", "-1", "1e-300", "1 ms", "90", "1e9", "1e18", "0001-01-01", "9999-12-25", "<b>&é"
_NEW = "New plan", datetime(2030, 1, 1, tzinfo=UTC), 2 * SOL
# After these, another plan is open.
_LAST = "roll-over", "new", "open"
_ON_DATES = (
    *("release", "toggle", "place", "pack-left", "pack-right", "shift", "push", "select-all"),
    *("copy", "cut", "paste", "delete", "repeat", "network", "group"),
)


def infeasible_plan():
    """A cycle of links, an overlap, and too little memory."""
    plan = day_plan()
    plan["constraints"].append(link("back", "b.end", "a.start", 0))
    plan["experiments"] += [request(name, "camera", at=(3 * HOUR, 8 * HOUR)) for name in ("c", "d")]
    return plan


PLANS = {
    "blank": lambda: template.blank(*_NEW),
    "template": lambda: template.four_sites(*_NEW),
    **{name: functools.partial(examples.example, name) for name in examples.TITLES},
    "infeasible": infeasible_plan,
    "daily": functools.partial(load, Path(__file__).parents[1] / "samples" / "daily-loop.json"),
}
MISSIONS = "imaging", "handovers"


@pytest.fixture
def start(operate, qtbot, tmp_path, monkeypatch):
    def start(name, seed, is_wild):
        operator = operate(PLANS.get(name, lambda: random_rich_plan(seed))())
        if name in MISSIONS:
            windows = tmp_path / "windows.csv"
            windows.write_text("gateway,satellite,start,end\nA,S,0,40 min\nA,T,30 min,1 h\nB,T,0,1 h\n")
            answers = {"kind": "A file of visibility windows", "file": str(windows)}
            operator.run(name, form(time="0") if name == "imaging" else form(**answers))
            finish(operator, qtbot)
            operator.run("accept")
        return Monkey(operator, f"{name} {seed}", tmp_path, monkeypatch, is_wild)

    return start


@pytest.mark.parametrize("name", [*PLANS, *MISSIONS])
def test_every_command_runs_and_every_page_is_painted(start, name):
    monkey = start(name, 0, is_wild=False)
    session, first = monkey.session, monkey.session.plan
    if name == "infeasible":
        monkey.do(monkey.check)
    monkey.do(monkey.select, 2)
    for title in monkey.workspace.docks:
        monkey.do(monkey.show_panel, title)
    for command in (*(each for each in monkey.actions if each not in (*_LAST, "quit")), *_LAST):
        if not session.selection.tasks:
            monkey.do(monkey.select, 2)
        monkey.do(monkey.command, command)
        while session.editor.undo_label:
            monkey.do(monkey.command, "undo")
        assert command in _LAST or session.plan == first
    assert {*PAGES, "New plan", "Tutorial", "Keys and mouse", "Aircraft approach"} <= monkey.seen
    monkey.command("quit")
    assert not monkey.window.isVisible()


@pytest.mark.qt_log_ignore("occurs outside target window", extend=True)
@pytest.mark.parametrize("seed", range(ROUNDS))
@pytest.mark.parametrize("name", [*PLANS, "random", *MISSIONS * (ROUNDS > 1)])
def test_a_random_walk_meets_no_error_and_undo_takes_it_all_back(start, name, seed):
    monkey = start(name, seed, is_wild=True)
    rng, session = monkey.rng, monkey.session
    commands = [each for each in monkey.actions if each != "quit"]
    steps = (
        (30, lambda: (monkey.command, rng.choice(commands))),
        (8, lambda: (monkey.command, rng.choice(("undo", "undo", "redo")))),
        (5, lambda: (monkey.command, rng.choice(("new-request", "new-link", "setup", "snapshot", "accept")))),
        (15, lambda: (monkey.drag_a_bar,)),
        (2, lambda: (monkey.command, rng.choice(("lock", "lock", "waive")))),
        (25 * (name == "daily"), lambda: (monkey.command, rng.choice(_ON_DATES))),
        (25, lambda: (monkey.poke,)),
        (6, lambda: (monkey.press_keys,)),
        (5, lambda: (monkey.select, rng.randrange(4))),
        (5, lambda: (monkey.show_panel, rng.choice(list(monkey.workspace.docks)))),
        (3 * (ROUNDS > 1), lambda: (monkey.check,)),
    )
    firsts = {session.editor: session.plan}
    session.document.opened.connect(lambda: firsts.setdefault(session.editor, session.plan))
    for _ in range(STEPS):
        (step,) = rng.choices([step for _, step in steps], [weight for weight, _ in steps])
        monkey.do(*step())
    monkey.do(monkey.workspace.proposal_bar.discard)
    monkey.do(session.end_drag)
    afresh = Editor(plan_file.from_text(plan_file.to_bytes(session.plan).decode())).analysis
    assert (afresh.plan, afresh.verdict) == (session.plan, session.editor.analysis.verdict)
    while session.editor.undo_label:
        monkey.do(monkey.command, "undo")
    assert session.plan == firsts[session.editor]


@pytest.mark.skipif(ROUNDS == 1, reason="part of the longer sweeps")
@pytest.mark.parametrize("page", PAGES)
def test_whatever_a_cell_of_the_set_up_accepts_can_be_shown(start, page):
    monkey = start("cubesat" if page in ("Satellites", "Stations") else "four-landers", 0, is_wild=False)
    session, first = monkey.session, monkey.session.plan
    dialog = SetupDialog(monkey.window, session, page)
    count = dialog.model.columnCount() or len(dialog.general.entries)

    def type_in(column, text):
        dialog = SetupDialog(monkey.window, session, page)
        if dialog.draft.table:
            if not dialog.model.rowCount():
                dialog.row_buttons[0].click()
            dialog.model.setData(dialog.model.index(0, column), text)
        else:
            list(dialog.general.entries.values())[column].setText(text)
        dialog.findChild(QDialogButtonBox).accepted.emit()
        dialog.deleteLater()
        if session.plan != first:
            session.select([0])
            monkey.window.grab()
            monkey.command(f"setup-{page}")
            monkey.command("undo")

    for column, text in itertools.product(range(count), EXTREMES):
        monkey.do(type_in, column, text)
        assert session.plan == first
