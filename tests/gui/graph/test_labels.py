"""No label meets another, a time point or a box that is not its own, and none is cut off."""

import itertools
import random

import pytest
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QFontMetrics

from netlander.gui.graph.navigator import Navigator
from netlander.gui.graph.scene import Lettering, Level
from netlander.gui.graph.view import GraphView
from netlander.gui.painting import drawing
from netlander.model.plan_file import from_document
from netlander.model.times.clock import TimeSystem
from tests.gui.graph.plans import tangled_plan, tied_plan
from tests.plans import HOUR, document, link, mode, request

SIZES = (340, 110), (510, 222), (930, 300), (1600, 860)


def check(view):
    """Gives the number of labels in sight."""
    picture, metrics, scene = view.picture(), view.fontMetrics(), view.navigator.scene
    room, inked = QRectF(QPointF(), view.navigator.camera.room).adjusted(-0.1, -0.1, 0.1, 0.1), []
    for text in (*picture.fixed, *picture.live):
        box = text.label.box
        assert metrics.horizontalAdvance(text.words()) <= box.width(), text.words()
        assert metrics.height() <= box.height()
        assert room.contains(picture.transform.mapRect(box))
        inked.append(box.adjusted(0.1, 0.5, -0.1, -0.5))
        for node in picture.nodes.values():
            is_own = any(label is text.label for label in node.labels)
            assert node.box.contains(inked[-1]) if is_own else not node.box.intersects(inked[-1])
            assert not any(inked[-1].intersects(QRectF(p.x() - 5, p.y() - 5, 10, 10)) for p in node.points)
    boxes = [node.box for node in picture.nodes.values()]
    for own in (inked, boxes):
        assert not any(a.intersects(b) for a, b in itertools.combinations(own, 2))
    for _, arc in picture.arcs:
        assert arc.wire.source.head or arc.wire.target.head
        assert (arc.route.label is not None) == (scene.level is Level.POINTS)
    heading, explanation = view.caption()
    assert QFontMetrics(drawing.bold(view.font())).horizontalAdvance(heading) <= view.width() - 12
    assert metrics.horizontalAdvance(explanation) <= view.width() - 12
    return len(inked)


@pytest.mark.parametrize("seeds", [range(6), range(6, 12)])
def test_at_any_size_zoom_and_time_system(operator, qtbot, seeds):
    session, seen = operator.session, dict.fromkeys(Level, 0)
    qtbot.addWidget(view := GraphView(session))
    for seed in seeds:
        rng = random.Random(seed)
        session.open(from_document(tangled_plan(seed)), None)
        session.options.set_time_system(list(TimeSystem)[seed % len(TimeSystem)])
        for size in SIZES:
            view.resize(*size)
            for tasks in ([], [rng.randrange(len(session.plan.experiments))]):
                session.select(tasks)
                for factor in (1, *[1.45] * 4, *[0.6] * 6):
                    view.zoom(factor, QPointF(rng.randrange(size[0]), rng.randrange(size[1] - 40)))
                    seen[view.navigator.scene.level] += check(view)
                    if rng.random() < 0.2:
                        view.navigate(Navigator.fit)
                        check(view)
                        view.grab()
    assert min(seen.values()) > 100


@pytest.mark.parametrize("shape", ["chain", "star"])
def test_of_a_component_of_500_only_what_is_in_sight_is_drawn_and_all_can_be_fitted(operate, shape):
    plan = tied_plan([500])
    for each in plan["constraints"] * (shape == "star"):
        each["from"] = "g0-0.end"
    operator = operate(plan)
    view = operator.workspace.panels["Distance graph"].view
    operator.session.select([250])
    assert (len(view.navigator.scene.nodes), 250 in view.picture().nodes) == (500, True)
    assert 4 <= check(view) < 60
    view.navigate(Navigator.fit)
    assert (len(view.picture().nodes), view.grab().isNull()) == (500, False)


def test_names_that_differ_only_in_their_middles_are_told_apart(operator):
    letters, filler = Lettering(operator.gantt.font()), "-commissioning-calibration-sequence-"
    names = [filler.join(("", a, b, "")) for a in ("00", "02", "10") for b in "xy"]
    shown = letters.told_apart(names, 260)
    assert len(set(shown)) == len(names)
    assert letters.width(letters.told_apart(names[::2], 260)[0]) <= 260


@pytest.mark.parametrize("count", [2, 6])
def test_all_of_a_cycle_is_in_sight(operate, qtbot, count):
    names = [f"request-{number}" for number in range(count)]
    links = [link(name, f"{names[n - 1]}.end", f"{name}.start", 0) for n, name in enumerate(names)]
    plan = document([mode(n, HOUR) for n in names], [request(n, n) for n in names], constraints=links)
    session = operate(plan).session
    qtbot.addWidget(view := GraphView(session))
    session.select([0])
    for size in ((430, 170), (930, 300), (1600, 860)):
        view.resize(*size)
        navigator = view.navigator
        assert all(navigator.camera.seen.contains(navigator.scene.nodes[task].box) for task in range(count))
        assert check(view) >= count
