"""On a large plan the tables take turns in a drag."""

from tests.gui.conftest import day_plan
from tests.plans import request


def test_a_table_that_waits_for_its_turn_catches_up_when_the_pointer_rests(operate, qtbot):
    plan = day_plan()
    plan["experiments"] += [request(f"spare {n}", "radar", probe="Q", selected=False) for n in range(500)]
    operator = operate(plan)
    start = operator.workspace.panels["Inspector"].entries["Start"]
    operator.click("a", 3)
    operator.keys("Right", "End")
    assert operator.hours("a") == (11, 13)
    qtbot.waitUntil(lambda: start.text() == "11:00:00")
    assert operator.session.dragging.is_active
    operator.session.end_drag(keep=False)
    assert start.text() == "02:00:00"
