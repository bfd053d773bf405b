"""Whether the plan can be finished, and the outlook of a drag: with answers fed in, and with the process."""

import multiprocessing

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest

from netlander.gui.gantt.hints import hint_at
from netlander.gui.gantt.legend import keys_of
from netlander.planners.finishing import serving
from netlander.planners.finishing.answer import Starts
from netlander.planners.finishing.serving import Completion, Decided, Done, Foreseen, Measured, Reply
from netlander.workbench.runtime.ipc import Failed
from tests.gui.conftest import LEFT, NONE, day_plan
from tests.gui.gantt.test_dragging import SHIFT
from tests.plans import HOUR, battery, document, mode, request

H = HOUR * 1000
YES, NO, UNKNOWN = "Can be finished", "Cannot be finished", "Not known yet"
# Invented for `a`, which the live rules let start from 0 to 11 h.
STRETCHES = [Starts(0, 4 * H, "yes"), Starts(4 * H + 1, 8 * H - 1, "no"), Starts(8 * H, 18 * H, "unknown")]


def chip(operator):
    return operator.workspace.timeline.strip.prospect


def reply(operator, kind, *results):
    """Answer the job in hand, which must be of that kind, as the process would."""
    client = operator.session.keeper.client
    assert isinstance(client.job, kind)
    number = client._count
    for result in results:
        client._take(Reply(number, result))


def say_yes(operator):
    completion = Completion(np.array([operator.task("b")]), np.array([[12 * H, 14 * H]]), {})
    reply(operator, serving.Decide, Decided("yes", completion))


def foresee(operator, stretches=STRETCHES):
    operator.click("a", 3)
    reply(operator, serving.Measure, Measured([]))
    reply(operator, serving.Foresee, Foreseen(stretches))


@pytest.fixture
def finishable(operator):
    assert chip(operator) == UNKNOWN
    say_yes(operator)
    assert chip(operator) == YES
    return operator


def test_an_answer_is_never_shown_for_another_plan(finishable):
    operator, session = finishable, finishable.session
    operator.keys("F")
    session.preview_repair(session.editor.placing([0], 3 * H, 5 * H))
    assert (chip(operator), session.shown_completion) == (UNKNOWN, None)
    session.preview_repair(None)
    assert chip(operator) == YES
    operator.press(operator.at("a", 3))
    operator.move(operator.at("a", 5))
    assert (chip(operator), session.shown_completion) == (UNKNOWN, None)
    operator.release(operator.at("a", 5))
    late = Reply(session.keeper.client._count, Decided("no", None, "too late"))
    operator.drag("a", 5, 6)
    session.keeper.client._take(late)
    assert chip(operator) == UNKNOWN


def test_a_conflict_or_a_finished_plan_needs_no_search(operator):
    operator.session.edit(lambda editor: editor.place(1, 6 * H, 8 * H))
    assert (chip(operator), operator.session.is_finishing) == (YES, False)
    operator.session.edit(lambda editor: editor.place(1, 0, 2 * H))
    assert (chip(operator), operator.session.is_finishing) == (NO, False)


def test_the_completion_is_drawn_and_accepted_as_one_step(finishable):
    operator, at = finishable, finishable.at("b", 13.5)
    plain = operator.colour(at)
    operator.keys("F")
    assert operator.colour(at) != plain
    assert "Completion" in [key.words for key in keys_of(operator.session)]
    curve = np.array([[0.0, 5.0], [24 * H, 5.0]])
    reply(operator, serving.Trace, serving.Traced({("P", "memory"): curve}), Done())
    memory = operator.workspace.timeline.curves.panes()[0]
    assert [line.name for line in memory.subject.lines] == ["At best", "At worst", "Completion"]
    assert memory.read_out(H)[2] == "5 bit"
    operator.keys("Ctrl+Alt+F")
    assert (operator.hours("b"), operator.session.editor.undo_depth) == ((12, 14), 1)


def test_an_edit_that_turns_yes_into_no_offers_its_undo_and_moves_nothing(finishable):
    operator, timeline = finishable, finishable.workspace.timeline
    before = operator.gantt.mapTo(operator.window, operator.at("a", 3)), operator.gantt.size()
    operator.drag("a", 3, 6)
    assert not timeline.notice.isVisible()
    reply(operator, serving.Decide, Decided("no", None, "<b>b</b> finds no room"))
    QTest.qWait(10)
    assert timeline.notice.isVisible()
    assert "“Move a” the plan cannot be finished. <b>b</b> finds no room." in timeline.notice.words.text()
    assert before == (operator.gantt.mapTo(operator.window, operator.at("a", 3)), operator.gantt.size())
    QTest.mouseClick(timeline.notice.back, LEFT)
    assert (operator.hours("a"), timeline.notice.isVisible()) == ((2, 4), False)


def test_an_undo_that_turns_yes_into_no_offers_redo(operator):
    notice = operator.workspace.timeline.notice
    operator.session.edit(lambda editor: editor.place(1, 0, 2 * H))
    assert not notice.isVisible()  # It was never known to be finishable.
    operator.session.edit(lambda editor: editor.place(1, 6 * H, 8 * H))
    operator.keys("Ctrl+Z")
    assert (notice.isVisible(), notice.back.text()) == (True, "Redo")
    QTest.mouseClick(notice.back, LEFT)
    assert chip(operator) == YES


def test_a_drag_follows_the_outlook_and_keeps_off_what_is_impossible(finishable):
    operator = finishable
    foresee(operator)
    frame = operator.gantt.frame()
    under = frame.bar(0).bottom() + 5
    assert [hint_at(frame, QPointF(frame.axis.x(hours * H), under))[1] for hours in (1, 6, 9)] == [
        YES,
        NO,
        UNKNOWN,
    ]
    assert operator.colour(QPointF(frame.axis.x(H), under).toPoint()) == operator.session.theme.good
    operator.press(operator.at("a", 3))
    operator.move(operator.at("a", 6))
    assert (operator.hours("a"), chip(operator)) == ((4, 6), YES)
    operator.move(operator.at("a", 7), SHIFT)
    assert chip(operator) == NO
    operator.move(operator.at("a", 10))
    assert chip(operator) == UNKNOWN
    reply(operator, serving.Foresee, Foreseen([*STRETCHES[:2], Starts(8 * H, 18 * H, "yes")]), Done())
    assert chip(operator) == YES
    operator.release(operator.at("a", 10))
    assert (chip(operator), operator.session.prospect.completion) == (YES, None)
    operator.session.edit(lambda editor: editor.release(operator.task("fixed")))
    assert (chip(operator), operator.session.prospect.outlook.stretches) == (UNKNOWN, ())


def test_a_drag_stops_on_a_proved_start_if_only_a_sliver_is_undecided(finishable):
    edge = H + 30_000
    foresee(finishable, [Starts(0, H - 1, "no"), Starts(H, edge - 1, "unknown"), Starts(edge, 18 * H, "yes")])
    finishable.drag("a", 3, 1)
    assert (finishable.session.plan.experiments[0].start, chip(finishable)) == (edge, YES)


def test_the_keyboard_is_guarded_too(finishable):
    foresee(finishable, [Starts(0, H - 1, "no"), Starts(H, 18 * H, "yes")])
    finishable.keys("Home")
    assert (finishable.hours("a"), chip(finishable)) == ((1, 3), YES)


@pytest.mark.parametrize("keys", [("Ctrl+Right",), ("Alt+Left",), ("U", "Right")])
def test_the_outlook_says_nothing_of_a_resize_or_a_push(finishable, keys):
    foresee(finishable)
    finishable.keys(*keys)
    assert finishable.session.dragging.bar
    assert (chip(finishable), finishable.session.prospect.outlook) == (UNKNOWN, None)


def test_the_best_start_is_one_that_is_proved_finishable_however_short_its_stretch(finishable):
    first = 5 * H + 400
    foresee(
        finishable,
        [
            Starts(0, first - 1, "unknown"),
            Starts(first, first + 900, "yes"),
            Starts(first + 901, 18 * H, "no"),
        ],
    )
    finishable.keys("Shift+B")
    assert finishable.session.plan.experiments[0].start == 5 * H + 1000
    assert "Lowest margin from then on: memory" in finishable.window.statusBar().currentMessage()


def test_the_best_start_is_in_the_sun(operate):
    """At night the run would take 2 of the 4 Wh. From 4 to 12 h the sun gives its 1 W or more."""
    probe = {"id": "P", "power": battery(4, [(0, 0), (8 * HOUR, 2), (16 * HOUR, 0)])}
    operator = operate(document([mode("m", 2 * HOUR, 2 * HOUR, power_w=1)], [request("a", "m")], [probe]))
    operator.session.select([0])
    operator.keys("Shift+B")
    assert 4 <= operator.hours("a")[0] <= 10
    assert "battery 100%" in operator.window.statusBar().currentMessage()


def test_it_can_be_turned_off_for_good(finishable, operate):
    finishable.run("keep-completion")
    assert (chip(finishable), finishable.session.is_finishing) == ("", False)
    assert finishable.window.close()
    assert chip(operate(day_plan())) == ""


def test_the_process_decides_foresees_and_ends_with_the_window(operate):
    """Three hours hold three runs of an hour on one instrument, so each must start on the hour."""
    runs = [request(name, "m", 0, 3 * HOUR) for name in "abc"]
    memory = {"capacity_bit": 4 * HOUR, "initial_free_bit": 4 * HOUR, "downlink_bps": 1}
    plan = document([mode("m", HOUR, HOUR, data_rate_bps=1)], runs, [{"id": "P", "memory": memory}])
    others = set(multiprocessing.active_children())
    operator = operate(plan, finishing=True)
    session = operator.session
    operator.keys("F")
    session.select([0])
    operator.wait_for_finishing()
    assert chip(operator) == YES
    assert sorted(session.shown_completion.dates.tolist()) == [[0, H], [H, 2 * H], [2 * H, 3 * H]]
    assert session.prospect.curves["P", "memory"][-1, 1] == pytest.approx(HOUR)
    outlook = session.prospect.outlook
    assert [outlook.at(start) for start in (0, H // 2, 3 * H // 2, 2 * H)] == ["yes", "no", "no", "yes"]
    assert all(start % H == 0 for stretch in outlook.starts("yes") for start in stretch)

    dates = tuple(session.shown_completion.dates[0].tolist())
    operator.keys("Shift+F")
    assert [each.placement for each in session.plan.experiments] == [dates, None, None]
    operator.wait_for_finishing()
    session.edit(lambda editor: editor.place(0, H // 2, 3 * H // 2))
    operator.wait_for_finishing()
    assert (chip(operator), operator.workspace.timeline.notice.isVisible()) == (NO, True)

    (process,) = set(multiprocessing.active_children()) - others
    session.document.mark_saved(None)
    operator.window.close()
    process.join(30)
    assert not process.is_alive()


def test_a_long_search_comes_after_the_outlook_and_renews_it(operator):
    reply(operator, serving.Decide, Decided("unknown"), Done())
    foresee(operator, [Starts(0, 18 * H, "unknown")])
    reply(operator, serving.Foresee, Done())
    say_yes(operator)
    assert isinstance(operator.session.keeper.client.job, serving.Foresee)


def test_a_search_that_is_stopped_or_fails_waits_for_f5_or_an_edit(operator):
    session = operator.session
    operator.keys("Shift+F5")
    assert not session.is_finishing
    operator.keys("F5")
    reply(operator, serving.Decide, Failed("details"))
    assert (chip(operator), session.is_finishing) == (UNKNOWN, False)
    assert "completion failed" in operator.window.statusBar().currentMessage()
    operator.drag("a", 3, 5)
    assert session.is_finishing


@pytest.mark.parametrize(("modifier", "start"), [(NONE, 4), (SHIFT, 5)])
def test_a_bar_that_is_held_still_leaves_a_dead_end_that_is_found_meanwhile(finishable, modifier, start):
    operator = finishable
    operator.press(operator.at("a", 3))
    operator.move(operator.at("a", 6), modifier)
    assert operator.hours("a")[0] == pytest.approx(5, abs=0.1)
    reply(operator, serving.Measure, Measured([]))
    reply(operator, serving.Foresee, Foreseen(STRETCHES))
    assert operator.hours("a")[0] == pytest.approx(start, abs=0.1)
