"""One component: as named requests, or as time points with the limits of their arcs."""

import math
from collections import defaultdict
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt

from netlander.gui.graph import grid
from netlander.gui.graph.camera import READABLE
from netlander.gui.graph.routes import End, Measures, Routing, Wire
from netlander.gui.graph.scene import (
    TIME_ZERO,
    Arc,
    Label,
    Lettering,
    Level,
    Node,
    Reason,
    Scene,
    Words,
    facing,
)
from netlander.gui.graph.subject import Detail, Subject
from netlander.gui.graph.wording import CROSS, limits
from netlander.gui.painting.drawing import DASHED, DOTTED, LEFT, RIGHT, SOLID
from netlander.model.task_bounds import EST, LCT, is_latest, side_limited_by, side_of, start_of, task_at
from netlander.workbench.explain.explanation_path import TaskBound

RADIUS = 5
_PAD, _WIDEST_NAME, _BESIDE_DURATION = 5, 260, 16
_LONGEST_DURATION = "= 00 h 00 min 00.000 s"


class _Limit(NamedTuple):
    """One arc between two points."""

    source: int
    target: int
    has_least: bool
    has_most: bool
    reason: Reason
    line: Qt.PenStyle
    words: Words


def request_scene(
    subject: Subject, detail: Detail, letters: Lettering, room: QSizeF, is_whole: bool
) -> Scene:
    """Along its arcs if that fits. Else in rows: as wide as the room or, `is_whole`, of its shape."""
    found = [limit for limit in _limits(subject, detail) if limit.source != TIME_ZERO]
    places = grid.along_arcs(detail.component.members, detail.outside, (limit[:2] for limit in found))
    names = _names(subject, detail, letters)
    width, height = max(map(letters.width, names.values())) + 2 * _PAD, letters.height + 6
    measures = Measures(width, height, height // 2, 7, (24, 40), (12, 24))
    routing, arcs = _join_requests(places, found, measures)
    size = routing.bounds.size() * READABLE
    if is_in_rows := size.width() > room.width() or size.height() > room.height():
        measures, columns = _rows_for(len(places), measures, room, is_whole)
        cycle = set(subject.cycle.tasks)
        order = grid.depth_first(detail.component.lead, places, (limit[:2] for limit in found))
        order.sort(key=lambda task: task not in cycle)  # A conflict's requests stay together.
        routing, arcs = _join_requests(grid.in_rows(order, columns), found, measures)
    scene, outside = Scene(Level.REQUESTS, routing.bounds, {}, arcs, is_in_rows), set(detail.outside)
    for task, box in routing.boxes.items():
        label = _centred(box, box.top() + 3, names[task], letters)
        scene.nodes[task] = Node(box, task, [task], [label], is_outside=task in outside)
    return scene


def _rows_for(count: int, measures: Measures, room: QSizeF, is_whole: bool) -> tuple[Measures, int]:
    """The gutters and the number of columns: generous if all fit at full size, and else compact."""
    roomy = measures._replace(across=(48, 48), down=(16, 36))
    columns = max(int((room.width() - roomy.across[0]) // (roomy.width + roomy.gutter)), 1)
    if (math.ceil(count / columns) + 1) * (roomy.height + roomy.down[1]) <= room.height():
        return roomy, columns
    tracks = 12 if room.width() < 5 * measures.width else 30
    compact = measures._replace(across=(tracks, tracks), down=(8, tracks))
    pitch = compact.width + compact.gutter
    columns = max(int((room.width() / READABLE - tracks) // pitch), 1)
    shape = room.width() / room.height() * (compact.height + tracks) / pitch
    return compact, max(columns, round(math.sqrt(count * shape))) if is_whole else columns


def _join_requests(
    places: dict[int, grid.Place], found: list[_Limit], measures: Measures
) -> tuple[Routing, list[Arc]]:
    """One arc for all the limits between two requests, with a head at each that the other can delay."""
    between: dict[tuple[int, int], list[_Limit]] = defaultdict(list)
    for limit in found:
        first, second = sorted(map(task_at, limit[:2]))
        if first != second:
            between[first, second].append(limit)
    wires = []
    for (first, second), own in between.items():
        delayed = {task_at(each.target) for each in own if each.has_least}
        delayed |= {task_at(each.source) for each in own if each.has_most}
        heads = "filled" * (first in delayed), "filled" * (second in delayed)
        wires.append(facing(places, first, second, heads))
    routing = Routing(places, wires, measures)
    return routing, [
        Arc.along(wire, route, frozenset(each.reason for each in own), own[0].line)
        for wire, route, own in zip(wires, routing.routes, between.values(), strict=True)
    ]


def point_scene(subject: Subject, detail: Detail, letters: Lettering) -> Scene:
    """A box holds a name; its two points, with its duration between them; and their outer bounds."""
    found, names, line = _limits(subject, detail), _names(subject, detail, letters), letters.height
    outside = [TIME_ZERO] * bool(detail.origins) + detail.outside
    places = grid.along_arcs(detail.component.members, outside, (limit[:2] for limit in found))
    time, cross = _time_width(subject, letters), letters.width(CROSS)
    durations = (_LONGEST_DURATION, *(_duration(subject, task) for task in names))
    width = max(
        max(map(letters.width, names.values())) + 2 * _PAD,
        max(map(letters.width, durations)) + cross + 2 * _BESIDE_DURATION,
        time + 2 * _PAD,
    )
    # Short times go side by side, and dates one above the other.
    is_stacked = 2 * (time + _PAD) > 1.25 * width
    width = width if is_stacked else max(width, 2 * (time + _PAD))
    height = (3 + is_stacked) * line + 2
    measures = Measures(width, height, 3 * line // 2 + 1, line, (4, 150), (6, 100), RADIUS)
    wires = [
        Wire(
            End(task_at(each.source), side_of(each.source), "hollow" * each.has_most),
            End(task_at(each.target), side_of(each.target), "filled" * each.has_least),
            cross + (letters.width(each.words) if isinstance(each.words, str) else time),
        )
        for each in found
    ]
    routing = Routing(places, wires, measures)
    scene = Scene(Level.POINTS, routing.bounds)
    for wire, route, each in zip(wires, routing.routes, found, strict=True):
        scene.arcs.append(Arc.along(wire, route, frozenset([each.reason]), each.line, each.words))
    for task, box in routing.boxes.items():
        x, y = box.left(), box.top() + 1
        points = QPointF(x, box.top() + measures.port), QPointF(box.right(), box.top() + measures.port)
        if task == TIME_ZERO:
            label = Label(
                QRectF(x + width / 2, y + line, width / 2 - 2 * _PAD, line), "time zero", "name", RIGHT
            )
            scene.nodes[task] = Node(box, task, [], [label], points[1:])
            continue
        middle = QRectF(x + _BESIDE_DURATION, y + line, width - 2 * _BESIDE_DURATION, line)
        first = QRectF(x + _PAD, y + 2 * line, time, line)
        last = first.translated(width - 2 * _PAD - time, is_stacked * line)
        labels = [
            _centred(box, y, names[task], letters),
            Label(middle, partial(_duration, subject, task), "limit"),
            Label(first, partial(_bound, subject, task, EST), "figure", LEFT),
            Label(last, partial(_bound, subject, task, LCT), "figure", RIGHT),
        ]
        scene.nodes[task] = Node(box, task, [task], labels, points, task in outside)
    return scene


def _limits(subject: Subject, detail: Detail) -> list[_Limit]:
    analysis, shown, found = subject.analysis, {*detail.component.members, *detail.outside}, []
    for lag in sorted({lag for task in shown for lag in analysis.lags_at(task)}):
        is_choice = len(branches := analysis.problem.branches(lag)) > 1
        for source, target, least, most, timed in branches:
            if task_at(source) in shown and task_at(target) in shown:
                own = [] if least is None and most is None else [limits(least, most)]
                words = "or " * is_choice + ", ".join(own + ["≥ varies with time"] * bool(timed))
                heads = least is not None or bool(timed), most is not None
                found.append(
                    _Limit(source, target, *heads, ("link", lag), DOTTED if is_choice else SOLID, words)
                )
    for pair in sorted(detail.orders):
        found.append(_Limit(*pair, True, False, ("order", pair), DASHED, "deduced"))
    for bound in sorted(detail.origins):
        point, is_most = start_of(bound[0]) + side_limited_by(bound[1]), is_latest(bound[1])
        given = partial(_given, subject, bound)
        found.append(_Limit(TIME_ZERO, point, not is_most, is_most, ("given", bound), SOLID, given))
    return found


def _names(subject: Subject, detail: Detail, letters: Lettering) -> dict[int, str]:
    experiments, tasks = subject.analysis.plan.experiments, (*detail.component.members, *detail.outside)
    names = letters.told_apart([experiments[task].id for task in tasks], _WIDEST_NAME)
    return dict(zip(tasks, names, strict=True))


def _centred(box: QRectF, top: float, name: str, letters: Lettering) -> Label:
    width = letters.width(name)
    return Label(QRectF(box.center().x() - width / 2, top, width, letters.height), name, "name")


def _time_width(subject: Subject, letters: Lettering) -> int:
    """Room for any time of the plan, to the millisecond. Runs may be placed outside the horizon."""
    analysis, clock = subject.analysis, subject.session.clock
    times = analysis.task_bounds[:, [EST, LCT]]
    ends = min(times.min().item(), 0), max(times.max().item(), analysis.plan.horizon)
    return max(letters.width(f"≥ {clock.format(end - end % 1000 + 888)}") for end in ends)


def _duration(subject: Subject, task: int) -> str:
    own = subject.analysis.problem.tasks[task]
    return limits(own.shortest, own.longest)


def _bound(subject: Subject, task: int, column: int) -> str:
    analysis = subject.analysis
    sign = ("≤ " if is_latest(column) else "≥ ") if analysis.is_floating[task] else ""
    return sign + subject.session.clock.format(analysis.task_bounds.item(task, column))


def _given(subject: Subject, bound: TaskBound) -> str:
    return (
        f"{'≤' if is_latest(bound[1]) else '≥'} {subject.session.clock.format(subject.cycle.origins[bound])}"
    )
