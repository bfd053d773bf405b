"""Places components from left to right in topological order, and experiments inside them."""

from collections import Counter, defaultdict
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF

from netlander.model.task_bounds import EST, side_of, task_at
from netlander.workbench.analysis import Analysis
from netlander.workbench.queries.distance_graph import Condensation, layers

CELL_WIDTH, CELL_HEIGHT, POINTS_DOWN = 176, 44, 21
CELL = QRectF(0, 0, CELL_WIDTH, CELL_HEIGHT)
_INSIDE_GAP, _LAYER_GAP, _MARGIN, _TITLE = 110, 84, 40, 18
_NODE, _NODE_COLUMN, _NODE_ROW = 7, 13, 13


def point_in(cell: QRectF, side: int) -> QPointF:
    """The start (0) or the end (1) of a cell's experiment."""
    return QPointF(cell.right() - 6 if side else cell.left() + 6, cell.top() + POINTS_DOWN)


class Detail(NamedTuple):
    """The layout of a neighbourhood: a cell a task, an outline a component, and the arcs among them."""

    cells: dict[int, QRectF]
    outlines: dict[int, QRectF]
    lags: list[int]
    orders: set[tuple[int, int]]


def lay_out_detail(
    analysis: Analysis, graph: Condensation, tasks: list[int], orders: set[tuple[int, int]]
) -> Detail:
    shown = set(tasks)
    lags = sorted(
        lag
        for lag in {lag for task in tasks for lag in analysis.lags_at(task)}
        if all(task_at(point) in shown for branch in analysis.problem.branches(lag) for point in branch[:2])
    )
    groups: dict[int, list[int]] = defaultdict(list)
    for task in sorted(
        tasks, key=lambda task: (graph.component[task], analysis.task_bounds[task, EST], task)
    ):
        groups[graph.component.item(task)].append(task)
    pairs = [branch[:2] for lag in lags for branch in analysis.problem.branches(lag)] + sorted(orders)
    numbers = [sorted(graph.component.item(task_at(point)) for point in pair) for pair in pairs]
    depth = layers(groups, (pair for pair in numbers if pair[0] != pair[1] and set(pair) <= set(groups)))
    detail, left = Detail({}, {}, lags, orders), 0.0
    for layer in range(max(depth.values(), default=0) + 1):
        top, right = 0.0, left
        column = [number for number in groups if depth[number] == layer]
        for number in column:
            box = _place_members(detail, groups[number], pairs, QPointF(left, top))
            detail.outlines[number], top, right = box, box.bottom() + 8, max(right, box.right())
        for number in column:
            for box in (detail.outlines[number], *(detail.cells[task] for task in groups[number])):
                box.translate(0, -top // 2)
        left = right + _LAYER_GAP
    return detail


def _place_members(
    detail: Detail, members: list[int], pairs: list[tuple[int, int]], corner: QPointF
) -> QRectF:
    """Experiments tied start to start share a column; one that follows another's end is to its right."""
    position = {task: index for index, task in enumerate(members)}
    column = dict.fromkeys(members, 0)
    inside = [
        sorted(pair, key=lambda p: position[task_at(p)])
        for pair in pairs
        if all(task_at(p) in position for p in pair)
    ]
    for first, second in sorted(inside, key=lambda pair: position[task_at(pair[0])]):
        if task_at(first) != task_at(second):
            step = 0 if side_of(first) == side_of(second) else 1
            column[task_at(second)] = max(column[task_at(second)], column[task_at(first)] + step)
    rows: Counter[int] = Counter()
    box = QRectF()
    for task in members:
        offset = QPointF(column[task] * (CELL_WIDTH + _INSIDE_GAP), rows[column[task]] * CELL_HEIGHT)
        at = corner + offset + QPointF(_MARGIN, _TITLE)
        detail.cells[task] = QRectF(at.x(), at.y(), CELL_WIDTH, CELL_HEIGHT)
        rows[column[task]] += 1
        box |= detail.cells[task]
    return box.adjusted(-_MARGIN, -_TITLE, _MARGIN, 2)


def lay_out_overview(analysis: Analysis, graph: Condensation, is_named: bool) -> dict[int, QRectF]:
    """A box a component, to the right of all that lead to it, and otherwise in order of time."""
    width, tall, across, down = (140, 20, 164, 26) if is_named else (_NODE, _NODE, _NODE_COLUMN, _NODE_ROW)
    rows = 7 if is_named else max(8, round((len(graph.members) / 4) ** 0.5))
    earlier: dict[int, list[int]] = defaultdict(list)
    for tail, head in graph.arcs:
        earlier[head].append(tail)
    columns: dict[int, list[int]] = defaultdict(list)
    column_of: dict[int, int] = {}
    first_open = 0
    for number in graph.in_time_order(analysis):
        column = max([first_open, *(column_of[tail] + 1 for tail in earlier[number])])
        while len(columns[column]) == rows:
            column += 1
        columns[column].append(number)
        column_of[number] = column
        while len(columns[first_open]) == rows:
            first_open += 1
    boxes: dict[int, QRectF] = {}
    for column, numbers in sorted(columns.items()):
        pull = {n: sum(boxes[tail].top() for tail in earlier[n]) / (len(earlier[n]) or 1) for n in numbers}
        for row, number in enumerate(sorted(numbers, key=pull.__getitem__)):
            boxes[number] = QRectF(column * across, (row - rows // 2) * down, width, tall)
    return boxes
