"""Places components from left to right in topological order, and experiments inside them."""

from collections import Counter, defaultdict
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF

from netlander.propagation.store import EST
from netlander.workbench.analysis import Analysis
from netlander.workbench.distance_graph import Condensation, Trail, layers

CELL_WIDTH, CELL_HEIGHT = 176, 42
_INSIDE_GAP, _LAYER_GAP, _MARGIN, _TITLE = 84, 74, 30, 18
_NODE, _NODE_COLUMN, _NODE_ROW = 9, 34, 13


class Detail(NamedTuple):
    cells: dict[int, QRectF]
    outlines: dict[int, QRectF]
    gaps: list[int]

    def point(self, point: int) -> QPointF:
        cell = self.cells[point >> 1]
        return QPointF(cell.right() - 6 if point & 1 else cell.left() + 6, cell.top() + 21)


def lay_out_detail(analysis: Analysis, graph: Condensation, tasks: list[int], trail: Trail) -> Detail:
    network, shown = analysis.network, set(tasks)
    gaps = sorted(
        gap
        for gap in {gap for task in tasks for gap in network.gaps_at(task)}
        if all(point >> 1 in shown for point in network.gaps[gap][:2])
    )
    groups: dict[int, list[int]] = defaultdict(list)
    for task in sorted(tasks, key=lambda task: (graph.component[task], analysis.boxes[task, EST], task)):
        groups[graph.component.item(task)].append(task)
    pairs = [network.gaps[gap][:2] for gap in gaps] + sorted(trail.orders)
    numbers = [sorted(graph.component.item(point >> 1) for point in pair) for pair in pairs]
    depth = layers(groups, (pair for pair in numbers if pair[0] != pair[1] and set(pair) <= set(groups)))
    detail, left = Detail({}, {}, gaps), 0.0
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
        sorted(pair, key=lambda p: position[p >> 1])
        for pair in pairs
        if all(p >> 1 in position for p in pair)
    ]
    for first, second in sorted(inside, key=lambda pair: position[pair[0] >> 1]):
        if first >> 1 != second >> 1:
            column[second >> 1] = max(column[second >> 1], column[first >> 1] + ((first ^ second) & 1))
    rows: Counter[int] = Counter()
    box = QRectF()
    for task in members:
        offset = QPointF(column[task] * (CELL_WIDTH + _INSIDE_GAP), rows[column[task]] * CELL_HEIGHT)
        at = corner + offset + QPointF(_MARGIN, _TITLE)
        detail.cells[task] = QRectF(at.x(), at.y(), CELL_WIDTH, CELL_HEIGHT)
        rows[column[task]] += 1
        box |= detail.cells[task]
    return box.adjusted(-_MARGIN, -_TITLE, _MARGIN, 2)


def lay_out_overview(graph: Condensation, is_named: bool) -> dict[int, QRectF]:
    """A box a component. Those that no link joins to another come last, in a block."""
    joined = sorted({number for arc in graph.arcs for number in arc})
    depth = layers(joined, graph.arcs)
    alone = [number for number in range(len(graph.members)) if number not in depth]
    height = max(*Counter(depth.values()).values(), 6, round((2 * len(alone)) ** 0.5)) if depth else 0
    height = height or max(6, round(len(alone) ** 0.5))
    first = max(depth.values(), default=-1) + 1
    depth |= {number: first + index // height for index, number in enumerate(alone)}
    width, tall, across, down = (140, 20, 164, 26) if is_named else (_NODE, _NODE, _NODE_COLUMN, _NODE_ROW)
    earlier: dict[int, list[int]] = defaultdict(list)
    for tail, head in graph.arcs:
        earlier[head].append(tail)
    columns: dict[int, list[int]] = defaultdict(list)
    for number, layer in depth.items():
        columns[layer].append(number)
    boxes: dict[int, QRectF] = {}
    for layer, column in sorted(columns.items()):
        column.sort(
            key=lambda number: (
                sum(boxes[tail].top() for tail in earlier[number]) / (len(earlier[number]) or 1)
            )
        )
        for row, number in enumerate(column):
            boxes[number] = QRectF(layer * across, (row - len(column) // 2) * down, width, tall)
    return boxes
