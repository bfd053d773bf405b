"""Names on the bars, and rows that follow the zoom."""

import itertools
import random

import pytest
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QWheelEvent
from PySide6.QtWidgets import QApplication

from netlander.gui.gantt.frame import RULER
from netlander.gui.gantt.roster import elided, without_words
from netlander.gui.gantt.scene import Scene
from netlander.gui.gantt.view import GanttView
from netlander.gui.painting.text_metrics import screen_metrics
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis
from tests.gui.conftest import NONE
from tests.gui.gantt.test_dragging import CONTROL, SHIFT, painted_afresh
from tests.plans import HOUR, document, mode, request


def crowded_plan():
    """600 short runs on four instruments; a third are placed."""
    rng, instruments = random.Random(3), ("camera", "radar", "drill", "mast")
    runs = []
    for name, number in itertools.product(instruments, range(150)):
        start = 560 * number + rng.randrange(200)
        dates = {"at": (start + 60, start + 120)} if number % 3 == 0 else {}
        runs.append(
            request(f"{name[:3]}-survey-{number}-P", name, start, start + rng.randrange(300, 2000), **dates)
        )
    return document([mode(name, 60, 120) for name in instruments], runs)


def scene_of(gantt):
    return Scene(gantt.frame(), screen_metrics(gantt.font()))


def label_boxes(scene):
    frame = scene.frame
    return {n.task: QRectF(n.left, frame.top[n.task], n.width, frame.size[n.task]) for n in scene.labels}


def bars_seen(frame):
    boxes = {task: frame.bar(task) for task in range(len(frame.top))}
    return {task: box for task, box in boxes.items() if box.intersects(frame.plot.adjusted(3, 0, -3, 0))}


def assert_nothing_is_overprinted(scene):
    labels, bars = label_boxes(scene), bars_seen(scene.frame)
    for task, box in labels.items():
        assert GUTTER <= box.left() < box.right() <= scene.frame.axis.right
        assert not any(box.intersects(other) for n, other in (*labels.items(), *bars.items()) if n != task)


def turn(gantt, at, angle, modifier=CONTROL):
    at, phase = QPointF(at), Qt.ScrollPhase.NoScrollPhase
    event = QWheelEvent(at, at, QPoint(), QPoint(0, angle), Qt.MouseButton.NoButton, modifier, phase, False)
    QApplication.sendEvent(gantt, event)


def test_zoomed_in_every_bar_has_its_name_and_at_no_zoom_is_one_overprinted(operate):
    gantt, rng = operate(crowded_plan()).gantt, random.Random(1)
    for hours in (24, 12, 6, 3, 1.5, 1, 0.5, 0.1):
        start = rng.uniform(0, 23 - min(hours, 23)) * 3.6e6
        gantt.axis.show(start, start + hours * 3.6e6)
        assert_nothing_is_overprinted(scene := scene_of(gantt))
        if hours <= 1.5:
            words = {label.task: label.words for label in scene.labels}
            for task in bars_seen(scene.frame):
                assert (
                    words[task] + "-P" * (words[task][-1] != "P") == gantt.session.plan.experiments[task].id
                )


def test_the_bar_under_the_pointer_stays_there_while_the_wheel_zooms(operate):
    operator = operate(crowded_plan())
    gantt = operator.gantt
    for name in ("cam-survey-75-P", "dri-survey-30-P", "mas-survey-99-P"):
        operator.keys("0")
        gantt.scroll_bar.setValue(0)
        task = operator.task(name)
        at = operator.at(name, sum(operator.hours(name)) / 2)
        thin = gantt.frame().size[task]
        for _ in range(14):
            turn(gantt, at, 120)
            assert abs(gantt.frame().bar(task).center().y() - at.y()) <= 3
        assert gantt.frame().size[task] > thin


def test_bars_keep_their_rows_in_a_pan(operate):
    gantt = operate(crowded_plan()).gantt
    gantt.axis.show(36e6, 40e6)
    for angle in (-120, -120, -120, 120, 120, 120, 120):
        old = gantt.rows
        turn(gantt, QPoint(500, RULER + 5), angle, SHIFT)
        new = gantt.rows
        assert new.view.start != old.view.start
        for was, now in zip(old.lanes[1:], new.lanes[1:], strict=True):
            kept = [task for task in now.tasks if old.is_in_view[task] and new.is_in_view[task]]
            same = (old.top[kept] - was.top == new.top[kept] - now.top).mean()
            assert (same >= 0.75, now.height >= was.height) == (True, True)
        assert_nothing_is_overprinted(scene_of(gantt))


def test_a_drag_moves_no_row_and_leaves_no_old_name_behind(operate):
    operator = operate(crowded_plan())
    gantt, name = operator.gantt, "cam-survey-75-P"
    middle = sum(operator.hours(name)) / 2
    gantt.axis.show((middle - 0.7) * 3.6e6, (middle + 0.7) * 3.6e6)
    gantt.scroll_bar.setValue(0)
    operator.press(at := operator.at(name, middle))
    rows = gantt.rows
    for shift in (20, 90, 200, -60, -250):
        operator.move(at + QPoint(shift, 0), SHIFT if abs(shift) > 50 else NONE)
        assert gantt.grab().toImage() == painted_afresh(gantt)
        assert_nothing_is_overprinted(scene_of(gantt))
        assert (gantt.rows is rows, operator.session.dragging.is_active) == (True, True)


def test_a_chart_that_is_never_shown_can_name_every_bar_for_an_export(operate, monkeypatch):
    session, axis = operate(crowded_plan()).session, TimeAxis()
    chart, written = GanttView(session, axis), []
    chart.prefer_compact(False)
    axis.right = 1400
    picture = QImage(1400, chart.rows.height + RULER, QImage.Format.Format_RGB32)
    with QPainter(picture) as painter:
        painter.setFont(chart.font())
        painter.drawText = lambda *arguments: written.append(arguments[-1])
        chart.paint_part(painter, 0, picture.height())
    names = {each.id.removesuffix("-P") for each in session.plan.experiments}
    assert names <= {words.removesuffix("-P") for words in written}


def test_the_menu_chooses_the_height_of_the_rows(operator):
    heights = []
    for command in ("compact", "rows-named", "compact", "compact"):
        operator.run(command)
        heights.append((operator.gantt.rows.size[0], operator.gantt.compact_choice))
    assert heights == [(11, True), (20, False), (11, True), (20, None)]


def test_what_the_lane_says_is_dropped_unless_names_would_be_confused():
    names = ["scan-1-NL1", "NL1_camera_dawn", "NL10-dusk", "camera", "a-NL1", "NL1-a", "b", "b-NL1"]
    expected = ["scan-1", "dawn", "NL10-dusk", "camera", "a-NL1", "NL1-a", "b", "b-NL1"]
    assert without_words(names, "NL1", "camera") == expected


@pytest.mark.parametrize(
    ("others", "expected"),
    [
        ([], "nort…bank"),
        (["north-ridge-12-left-tank"], "nort…bank"),
        (["north-ridge-12-west-bank"], "…eft-bank"),
        (["north-ridge-13-left-bank"], "…ge-12-le…"),
        (["north-ridge-12-left-bank-north-ridge-12-left-bank"], ""),
    ],
)
def test_a_cut_name_could_be_no_other_in_its_lane(others, expected):
    assert elided("north-ridge-12-left-bank", 8, others) == expected


def test_long_and_alike_names_are_told_apart_on_the_chart(operate):
    names = [
        f"{'calibration of the mast ' * 3}{number} {'in the morning ' * 3}".strip() for number in range(3)
    ]
    runs = [request(name, "camera", n * 8 * HOUR, (n * 8 + 1) * HOUR) for n, name in enumerate(names)]
    scene = scene_of(operate(document([mode("camera", 60)], runs)).gantt)
    assert [str(label.task) in label.words for label in scene.labels] == [True] * 3
    assert_nothing_is_overprinted(scene)
