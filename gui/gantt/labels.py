"""Finds a place for each bar's name: inside it, or else beside it, and never over another bar or name."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QRegion

from netlander.gui.gantt.frame import Frame
from netlander.gui.gantt.packing import LONGEST_NAME, NAME_GAP
from netlander.gui.painting.text_metrics import TextMetrics
from netlander.gui.timeline.time_axis import GUTTER
from netlander.model.arrays import Floats, Ints

_LOWEST_BAR, _LEAST_ROOM_TO_CUT = 12, 50
_CROSS, _NEW_TAG = 13, 44  # The widths of the mark before a bar in conflict, and of that after a new one.
_ROW_APART = 100_000  # Rows are laid end to end, so that one pass finds the gaps in all.


class Label(NamedTuple):
    """A name as it is shown. It is `is_inside` its bar or beside it."""

    task: int
    left: float
    width: int
    words: str
    is_inside: bool


class Labels:
    """The names in one frame. In a drag, `follow` revises only the rows in which a bar has changed.

    `spans` holds the left and the right edge of each task's name, or zeros.
    """

    def __init__(self, frame: Frame, metrics: TextMetrics) -> None:
        self._frame, self._metrics = frame, metrics
        self._tasks = np.flatnonzero(frame.is_row_in_view & (frame.size >= _LOWEST_BAR))
        self._tops = frame.top[self._tasks]
        self._feet = self._tops + frame.size[self._tasks]
        index, differences = frame.analysis.problem.index, frame.session.derived.differences
        self._after = np.zeros(len(frame.top))
        self._after[[index[name] for _, name, old in differences if name in index and not old]] = _NEW_TAG
        self._edges = self._read_edges()
        self._rows: dict[float, list[Label]] = {}
        self.spans = np.zeros((len(frame.top), 2))
        self._place(np.arange(len(self._tasks)))

    def __iter__(self) -> Iterator[Label]:
        return (label for row in self._rows.values() for label in row)

    def of(self, task: int) -> Label | None:
        return next((each for each in self._rows.get(self._frame.top[task], ()) if each.task == task), None)

    def follow(self) -> list[Label]:
        """Take in the frame's new bars. Gives the labels that have come or gone."""
        old, self._edges = self._edges, self._read_edges()
        tops = set(self._tops[(old != self._edges).any(axis=0)].tolist())
        if not tops:
            return []
        before = {label for top in tops for label in self._rows.pop(top, ())}
        self._place(np.concatenate([np.flatnonzero(self._tops == top) for top in tops]))
        return list(before ^ {label for top in tops for label in self._rows.get(top, ())})

    @contextmanager
    def spared(self, painter: QPainter, boxes: Floats) -> Iterator[None]:
        """What is painted meanwhile inside these boxes leaves out the names."""
        frame, (left, top, width, height) = self._frame, boxes.T[:4, :, None]
        first, last = self.spans.take(self._tasks, 0).T
        is_met = (left <= last) & (left + width >= first) & (top < self._feet) & (top + height > self._tops)
        if not len(tasks := self._tasks[is_met.any(axis=0)]):
            yield
            return
        free = QRegion(frame.plot.toAlignedRect())
        for (start, end), (_, y, _, size) in zip(
            self.spans[tasks].tolist(), frame.bars[tasks].tolist(), strict=True
        ):
            free -= QRegion(int(start) - 1, int(y) + 2, int(end - start) + 2, int(size) - 2)
        painter.save()
        painter.setClipRegion(free, Qt.ClipOperation.IntersectClip)
        try:
            yield
        finally:
            painter.restore()

    def _read_edges(self) -> Floats:
        """Rows of left and right edges: of each bar with its marks, of the bar alone, and of its run."""
        frame, tasks = self._frame, self._tasks
        before = np.zeros(len(frame.top))
        before[list(frame.analysis.tasks_in_conflict)] = _CROSS
        left, runs = frame.left[tasks], frame.runs.take(tasks, 0)
        right = left + frame.width[tasks]
        return np.array(
            (left - before[tasks], right + self._after[tasks], left, right, runs[:, 0], runs[:, 1])
        )

    def _place(self, columns: Ints) -> None:
        edge, edges = self._frame.axis.right, self._edges
        self.spans[self._tasks[columns]] = 0
        columns = columns[(edges[3, columns] > GUTTER) & (edges[2, columns] < edge)]
        if not len(columns):
            return
        columns = columns[np.lexsort((edges[0, columns], self._tops[columns]))]
        edges, shift = edges[:, columns].clip(GUTTER, edge), self._tops[columns] * _ROW_APART
        # Where the bars before each one end, and where the next one starts.
        last, following = np.full(len(columns), float(GUTTER)), np.full(len(columns), float(edge))
        last[1:] = np.maximum(np.maximum.accumulate(edges[1] + shift)[:-1] - shift[1:], GUTTER)
        following[:-1] = np.minimum((edges[0] + shift)[1:] - shift[:-1], edge)
        widest = np.maximum(np.maximum(edges[0] - last, following - edges[1]), edges[3] - edges[2])
        needed = np.minimum(self._frame.layout.roster.short_widths[self._tasks[columns]], _LEAST_ROOM_TO_CUT)
        has_room = widest >= needed + NAME_GAP
        table = np.vstack((self._tops[columns], last, following, edges)).T[has_room].tolist()
        for task, (top, since, *rest) in zip(self._tasks[columns[has_room]].tolist(), table, strict=True):
            row = self._rows.setdefault(top, [])
            taken = row[-1].left + row[-1].width if row else since
            if label := self._label(task, max(since, taken), *rest):
                row.append(label)
                self.spans[task] = label.left, label.left + label.width

    def _label(self, task: int, since: float, until: float, *edges: float) -> Label | None:
        """`since` and `until` bound what no other bar or name takes."""
        first, last, left, right, run_left, run_right = edges
        roster, width = self._frame.layout.roster, self._metrics.width
        is_marked = first == GUTTER and self._has_cross(task)
        inner = (
            max(left + _CROSS * (is_marked or self._frame.analysis.plan.experiments[task].locked), since),
            min(right, until),
        )
        # Each place is its left edge, its room, and which side of the bar it is on.
        inside = [
            (start + NAME_GAP - 1, end - start - NAME_GAP - 1, 0)
            for start, end in (
                (max(inner[0], run_left), min(inner[1], run_right)),
                (max(inner[0], run_right), inner[1]),
                inner,
            )
        ]
        # A name is nearer to its own bar than to the next.
        gaps = (
            (1 if until == self._frame.axis.right else 2 * NAME_GAP),
            (1 if since == GUTTER else 3 * NAME_GAP),
        )
        after = last + NAME_GAP, min(until - last - NAME_GAP - gaps[0], LONGEST_NAME) * (since < last), 1
        before = first - NAME_GAP, min(first - NAME_GAP - since - gaps[1], LONGEST_NAME), -1
        choices = (inside[:2], [after], [before], inside[2:])
        names = [(name, width(name)) for name in (roster.full[task], roster.short[task])]
        for places in choices:
            for words, length in names:
                for x, room, side in places:
                    if length <= room:
                        return Label(task, x - length if side < 0 else x, length, words, not side)
        x, room, side = max((inside[2], after, before), key=lambda place: place[1])
        if room < _LEAST_ROOM_TO_CUT or not (words := roster.cut(task, room, self._metrics)):
            return None
        return Label(task, x - width(words) if side < 0 else x, width(words), words, not side)

    def _has_cross(self, task: int) -> bool:
        return task in self._frame.analysis.tasks_in_conflict
