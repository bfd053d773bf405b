"""What the chart says besides names: durations, colours, margins, causes, hits, notes and rulers."""

from datetime import UTC, datetime

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, QRect, QRectF
from PySide6.QtTest import QTest

from netlander.examples import example
from netlander.gui.gantt.frame import RULER
from netlander.gui.gantt.hints import hint_at
from netlander.gui.gantt.layout import CONTACTS, STRIP
from netlander.gui.gantt.legend import keys_of
from netlander.gui.gantt.painters.margins import lowest_between
from netlander.gui.gantt.painters.ruler import second_clock
from netlander.gui.painting import drawing, palette
from netlander.gui.painting.theme import LIGHT
from netlander.model.plan import Site
from netlander.model.times.clock import Clock, TimeSystem
from netlander.workbench.findings.levels import from_shortfall
from tests.gui.conftest import LEFT, day_plan
from tests.gui.gantt.test_dragging import SHIFT, about
from tests.gui.gantt.test_names import scene_of
from tests.plans import HOUR, document, link, mode, request

PLAIN = palette.plain_hue(LIGHT)


@pytest.fixture
def notes(monkeypatch):
    """The words and the box of each framed note that is drawn."""
    drawn, tag = [], drawing.tag

    def spy(painter, at, words, *rest):
        drawn.append((words, box := tag(painter, at, words, *rest)))
        return box

    monkeypatch.setattr(drawing, "tag", spy)

    def of(widget):
        drawn.clear()
        widget.grab()
        return list(drawn)

    return of


def filling_plan(**dates):
    """Memory holds 3 hours, and is emptied at noon. `early` takes 2 of them, and `next` takes 2."""
    memory = {"capacity_bit": 3 * HOUR, "initial_free_bit": 3 * HOUR, "downlink_bps": 100}
    probe = {"id": "P", "memory": memory, "contacts": [{"start": 11.5 * HOUR, "end": 12 * HOUR}]}
    modes = [*(mode(name, 2 * HOUR, data_rate_bps=1) for name in ("camera", "radar")), mode("mast", HOUR)]
    runs = [
        request("early", "camera", at=(HOUR, 3 * HOUR)),
        request("next", "radar", **dates),
        request("silent", "mast", at=(2 * HOUR, 3 * HOUR)),
    ]
    return document(modes, runs, [probe])


def on_strip(operator, hours, down=STRIP - 2):
    return QPoint(round(operator.gantt.axis.x(hours * 3.6e6)), RULER + CONTACTS + down)


def test_a_floating_bar_shows_its_least_and_greatest_duration_inside_its_range(operate):
    operator = operate(document([mode("camera", 720, 1800)], [request("a", "camera", 2 * HOUR, 7 * HOUR)]))

    def colours(*hours):
        return [operator.colour(operator.at("a", each) - QPoint(0, 6)) for each in hours]

    assert colours(2.1, 2.4, 2.6, 6.9) == [PLAIN.least, PLAIN.greatest, PLAIN.range, PLAIN.range]
    operator.gantt.axis.show(4 * 3.6e6, 6 * 3.6e6)
    assert colours(4.19, 4.21, 4.49, 4.51) == [PLAIN.least, PLAIN.greatest, PLAIN.greatest, PLAIN.range]


def test_a_run_that_is_held_by_its_duration_moves_from_there(operator):
    operator.drag("b", 6.8, 9.8)
    assert operator.hours("b") == about(8, 10)


def test_bars_take_the_colour_of_their_instrument_or_priority_and_the_legend_follows(operate):
    plan = day_plan()
    plan["experiments"][2]["priority"] = 7
    plan["experiments"][1] |= {"start": 8 * HOUR, "end": 10 * HOUR}
    operator = operate(plan)

    def colours():
        places = ("a", 3.8), ("b", 9.8), ("fixed", 22.8)
        return [operator.colour(operator.at(*place)) for place in places]

    assert colours() == [LIGHT.accent] * 3
    operator.run("colour-instrument")
    assert colours() == ["#cc6677", "#332288", "#cc6677"]
    operator.run("colour-priority")
    assert colours() == ["#fde725", "#fde725", "#440154"]
    legend = operator.workspace.timeline.legend
    assert [key.words for key, _, _ in legend.entries()][:3] == ["Priority", "1", "7"]
    assert operator.count("#440154", legend) > 50


def test_many_priorities_share_five_colours_in_order(operate):
    runs = [request(f"r{n}", "camera", priority=n) for n in range(10)]
    operator = operate(document([mode("camera", 60)], runs))
    operator.run("colour-priority")
    colours = scene_of(operator.gantt).colours
    assert colours.of_task.tolist() == [0, 0, 1, 1, 2, 2, 3, 3, 4, 4]
    assert (colours.titles[0], colours.titles[-1]) == ("0 to 1", "8 to 9")


def test_the_legend_fits_any_width_and_leaves_nothing_out(operate):
    operator = operate(example())
    legend, keys = operator.workspace.timeline.legend, keys_of(operator.session)
    assert not {"Conflict", "Short", "Found"} & {key.words for key in keys}
    for width in (300, 600, 930, 1600):
        legend.resize(width, legend.height())
        shown = legend.entries()
        assert shown[-1][2] <= width
        assert all(key.meaning in "".join(each.meaning for each, _, _ in shown) for key in keys)


def test_the_bars_behind_a_shortage_are_marked_as_soon_as_a_drag_causes_it(operate):
    operator = operate(filling_plan(at=(14 * HOUR, 16 * HOUR)))

    def marked():
        boxes = {name: operator.gantt.frame().bar(operator.task(name)) for name in ("early", "silent")}
        tips = {name: box.topRight().toPoint() + QPoint(-1, -4) for name, box in boxes.items()}
        return [name for name, tip in tips.items() if operator.colour(tip) == LIGHT.conflict]

    assert (marked(), operator.count(LIGHT.conflict)) == ([], 0)
    operator.press(operator.at("next", 15))
    operator.move(operator.at("next", 7), SHIFT)
    assert marked() == ["early"]
    # The last free hour is used from 6 h to 7 h, and the contact ends at 12 h.
    is_short = [operator.colour(on_strip(operator, h)) == LIGHT.conflict for h in (6.7, 7.3, 11.8, 12.3)]
    assert is_short == [False, True, True, False]
    assert operator.colour(on_strip(operator, 11.8, -5)) == LIGHT.contact
    operator.release(operator.at("next", 7))
    frame = operator.gantt.frame()
    assert hint_at(frame, QPointF(on_strip(operator, 10)))[1] == "Free memory is short: -3.6 kbit"
    assert hint_at(frame, QPointF(on_strip(operator, 4)))[1] == "Free memory is fine: 3.6 kbit"
    assert "7.2 kbit before memory runs out" in hint_at(frame, QPointF(operator.at("early", 2)))[-1]


def test_a_risk_is_hatched_on_the_strip_and_marks_its_bars_when_it_is_highlighted(operate):
    plan = filling_plan()
    plan["experiments"][0] = request("early", "camera", 4 * HOUR, 20 * HOUR)
    operator = operate(plan)
    assert [operator.colour(on_strip(operator, h, 0)) == LIGHT.risk for h in (1, 22)] == [False, True]
    assert (
        "is at risk: -3.6 kbit at worst"
        in hint_at(operator.gantt.frame(), QPointF(on_strip(operator, 23)))[1]
    )
    analysis = operator.session.analysis
    operator.session.show_finding(from_shortfall(analysis, 0, analysis.envelopes[0].risks[0], False))
    operator.keys("0")
    tips = [operator.gantt.frame().bar(task).topRight().toPoint() + QPoint(-1, -4) for task in range(3)]
    assert [operator.colour(tip) == LIGHT.risk for tip in tips] == [True, True, False]


def test_the_briefest_dip_shows_in_its_column():
    curve = np.array([(0, 5), (12, 5), (12.001, -1), (12.001, 9), (20, 1), (20, 8), (40, 4.0)])
    assert lowest_between(curve, np.array([0.0, 10, 20, 30, 40])).tolist() == [5, -1, 6, 4]


def test_search_hits_show_on_a_collapsed_probe_and_on_the_ruler(operator):
    assert operator.count(LIGHT.found) == 0
    operator.run("collapse")
    operator.session.selection.show_search_hits(["fixed", "gone"])
    bar = operator.gantt.frame().bar(operator.task("fixed"))
    x = round(bar.center().x())
    assert [operator.colour(QPoint(x, y)) for y in (round(bar.top()) - 1, RULER - 2)] == [LIGHT.found] * 2
    assert operator.colour(QPoint(operator.at("a", 3).x(), RULER - 2)) != LIGHT.found


@pytest.mark.parametrize("followers", [3, 60])
def test_the_notes_of_a_drag_cover_no_bar_that_it_narrows(operate, notes, followers):
    names = [f"n{number}" for number in range(followers)]
    runs = [request("a", "a", at=(HOUR, 2 * HOUR)), *(request(name, name) for name in names)]
    links = [link(f"to-{name}", "a.end", f"{name}.start", 0) for name in names]
    operator = operate(document([mode(name, HOUR) for name in ("a", *names)], runs, constraints=links))
    operator.press(operator.at("a", 1.5))
    for hours, count in ((5, 2), (12, 2), (23.9, 3)):
        operator.move(operator.at("a", hours))
        drawn, frame = notes(operator.gantt), operator.gantt.frame()
        assert len(drawn) == count
        for _, box in drawn:
            assert QRectF(operator.gantt.rect()).contains(box)
            assert not any(box.intersects(frame.bar(task)) for task in range(len(runs)))
    assert not drawn[0][1].intersects(drawn[1][1])


def test_a_link_names_and_rings_its_ends_before_it_is_made(operator, notes):
    operator.click("a", 12)  # An earlier test may have left the button down.
    operator.run("link")
    operator.move(start := operator.at("a", 3.8))
    assert [words for words, _ in notes(operator.gantt)] == ["From the end of a"]
    operator.press(start)
    for hours, side, edge in ((21.3, "start", 21), (22.7, "end", 23)):
        operator.move(operator.at("fixed", hours))
        assert [words for words, _ in notes(operator.gantt)] == [f"From the end of a to the {side} of fixed"]
        assert operator.colour(operator.at("fixed", edge) + QPoint(1, 2)) == LIGHT.found
    operator.move(operator.at("a", 2.2))
    assert [words for words, _ in notes(operator.gantt)] == ["From the end of a to …"]


@pytest.mark.parametrize(
    ("first", "has_site", "second"),
    [("elapsed", True, "utc"), ("ltst", True, "utc"), ("utc", True, "lmst"), ("doy", False, "elapsed")],
)
def test_the_second_ruler_complements_the_first(first, has_site, second):
    clock = Clock(
        datetime(2008, 9, 1, tzinfo=UTC), TimeSystem(first), "P", {"P": Site(0, 0)} if has_site else {}
    )
    assert second_clock(clock).system.value == second


def test_rulers_tooltips_and_orbiter_lanes_follow_the_time_system(operate, notes, monkeypatch):
    operator, written, text = operate(example()), [], drawing.text
    gantt, lanes = operator.gantt, operator.workspace.timeline.relay
    monkeypatch.setattr(drawing, "text", lambda *given: (written.append(given[2]), text(*given)))
    operator.run("time-utc")
    operator.run("second-ruler")
    gantt.grab()
    assert {"UTC", "NL1 LMST", "2008-09-02", "sol 1"} <= set(written)
    operator.run("time-lmst")
    contact = operator.session.plan.probes[0].contacts[0]
    hours = (contact.start + contact.end) / 7.2e6
    for at in (operator.at("weather1-NL1", 3), on_strip(operator, 5), on_strip(operator, hours, -5)):
        assert "LMST" in " ".join(hint_at(gantt.frame(), QPointF(at)))
    QTest.mouseClick(gantt, LEFT, pos=on_strip(operator, hours, -5))
    assert "LMST" in notes(lanes)[0][0]


def test_orbiter_lanes_that_add_nothing_appear_only_when_a_contact_is_clicked(operate):
    operator = operate(filling_plan())
    lanes = operator.workspace.timeline.relay
    assert lanes.isHidden()
    QTest.mouseClick(operator.gantt, LEFT, pos=on_strip(operator, 11.8, -5))
    operator.keys("Right")
    assert lanes.isVisible()
    assert operator.session.plan.probes[0].contacts[0].start > 11.5 * 3.6e6
    for is_hidden in (True, False):
        operator.run("relay")
        assert lanes.isHidden() == is_hidden


def test_an_orbiter_takes_one_row_until_it_is_unfolded(operate):
    lanes = operate(example()).workspace.timeline.relay
    assert ([probes for _, probes in lanes.rows], lanes.height()) == ([[0, 1, 2, 3]], 18)
    QTest.mouseClick(lanes, LEFT, pos=QPoint(12, 8))
    assert [probes for _, probes in lanes.rows] == [[0], [1], [2], [3]]


def test_amber_that_findings_counts_as_a_conflict_says_so(operate):
    plan = filling_plan(opens=13 * HOUR)
    plan["experiments"][0] = request("early", "camera", 13 * HOUR)
    plan["experiments"] += [request(name, name, 0, 11 * HOUR) for name in ("x", "y")]
    plan["modes"] += [mode(name, HOUR, 2 * HOUR, data_rate_bps=1) for name in ("x", "y")]
    operator = operate(plan)
    risk, conflict = (hint_at(operator.gantt.frame(), QPointF(on_strip(operator, h))) for h in (8, 18))
    assert "at risk" in risk[-1]
    assert "belongs to a conflict" in conflict[-1]


def test_search_hits_keep_off_two_rows_of_dates(operator):
    operator.run("second-ruler")
    dates = QRect(0, 0, operator.gantt.width(), RULER - 1)
    before = operator.gantt.grab(dates).toImage()
    operator.session.selection.show_search_hits(["a", "b", "fixed"])
    assert operator.gantt.grab(dates).toImage() == before
    assert operator.colour(QPoint(operator.at("fixed", 22).x(), RULER)) == LIGHT.found


def test_a_link_breaks_off_at_a_name(operate):
    runs = [
        request(name, name, at=(h * HOUR, (h + 6) * HOUR))
        for name, h in (("a", 1), ("between", 6.5), ("c", 7))
    ]
    modes = [mode(each["id"], 6 * HOUR) for each in runs]
    operator = operate(document(modes, runs, constraints=[link("l", "a.end", "c.start", 0)]))
    label, bar = scene_of(operator.gantt).labels.of(1), operator.gantt.frame().bar(1).toRect()
    name = QRect(int(label.left), bar.top() + 2, label.width, bar.height() - 2)
    assert name.left() < operator.at("a", 7).x() < name.right()
    boxes = name, name.translated(0, -5)
    before = [operator.gantt.grab(box).toImage() for box in boxes]
    operator.session.select([0])
    assert [operator.gantt.grab(box).toImage() == old for box, old in zip(boxes, before, strict=True)] == [
        True,
        False,
    ]


def test_all_of_a_selection_is_revealed(operator):
    axis = operator.gantt.axis
    axis.show(21 * 3.6e6, 23 * 3.6e6)
    operator.session.select([operator.task("a"), operator.task("fixed")], reveal=True)
    assert axis.start <= 2 * 3.6e6 < 23 * 3.6e6 <= axis.end


def test_an_empty_chart_names_only_what_is_missing(operate, monkeypatch):
    operator, written, text = operate(document([], [])), [], drawing.text
    monkeypatch.setattr(drawing, "text", lambda *given: (written.append(given[2]), text(*given)))
    operator.gantt.grab()
    assert any(words.startswith("This plan needs modes.") for words in written)
