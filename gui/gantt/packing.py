"""Stacks the bars of a lane in rows: tall ones with room for every name, or thin ones where it is crowded."""

from typing import NamedTuple

import numpy as np

from netlander.gui.gantt.roster import Roster
from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import SHORTEST
from netlander.workbench.analysis import Analysis

ROOMY, COMPACT = 20, 11
NAME_GAP, LONGEST_NAME = 5, 240
# A lane keeps requested windows apart while it has few rows. Beyond that it only keeps the bars apart.
_ROWS_FOR_WINDOWS, _MOST_THIN_ROWS, _MOST_NAMED_ROWS = 3, 24, 100
# A lane makes room for every name while that adds no more than these rows, on average and at the worst place.
_ROWS_OF_NAMES, _MOST_ROWS_OF_NAMES = 2.5, 10
_CROWDED_LANE = 48  # The height that the rows of any other lane share.


class View(NamedTuple):
    """The stretch of time in view, and its width in pixels."""

    start: float
    span: float
    width: int

    def is_panned_from(self, other: "View") -> bool:
        is_same_scale = self.width == other.width and abs(self.span - other.span) < 1e-9 * self.span
        return is_same_scale and abs(self.start - other.start) < self.span


class Packing(NamedTuple):
    row_count: int
    row_height: int
    is_named: bool


class Packer:
    """Chooses the rows of a lane, from the pixels that each bar takes without its name and with it."""

    def __init__(
        self,
        analysis: Analysis,
        extents: Ints,
        roster: Roster,
        view: View,
        is_compact: bool | None,
        panned_from: "Packer | None",
    ) -> None:
        self.view, (start, span, self._width) = view, view
        scale, problem = self._width / span, analysis.problem
        self.row_of = np.full(len(extents), -1)
        self._packings: dict[object, Packing] = {}
        self._is_compact = is_compact
        self._before: dict[object, Packing] = panned_from._packings if panned_from else {}
        self._wanted: Ints = panned_from.row_of if panned_from else self.row_of.copy()
        self._is_backwards = panned_from is not None and start < panned_from.view.start
        whole = (extents - start) * scale
        self._bars, self._windows = whole.clip(0, self._width), (problem.windows - start) * scale
        # In a pan the edges of the view are ignored, or bars would change rows as they came near them.
        left, right = (whole if panned_from else self._bars).T
        least = np.where(problem.is_selected, analysis.task_bounds[:, SHORTEST], problem.lengths[:, 0])
        run = np.minimum(least * scale, right - left)
        is_beside = np.maximum(run, right - left - run) < roster.short_widths + 2 * NAME_GAP
        room = is_beside * (np.minimum(roster.full_widths, LONGEST_NAME) + 4 * NAME_GAP)
        is_left = (right + room > self._width) & (left > room) & (panned_from is None)
        self._named = self._bars + np.column_stack((-room * is_left - is_left * NAME_GAP, room * ~is_left))
        self._room = room

    def pack(self, key: object, tasks: Ints) -> Packing:
        """Fill in `row_of` for the tasks in view of one lane."""
        before = self._before.get(key)
        bars = self._bars[tasks]
        # A lane that is named stays so a while longer, so that it does not flicker in a pan.
        patience = np.inf if self._is_compact is False else 2 if before and before.is_named else 1
        rows, is_named = [], False
        if not self._is_compact and self._room[tasks].sum() <= _ROWS_OF_NAMES * patience * self._width:
            rows = self._stack(tasks, self._named[tasks], _ROWS_FOR_WINDOWS, _MOST_NAMED_ROWS)
            is_named = max(rows, default=0) < _depth(bars) + _MOST_ROWS_OF_NAMES * patience
        if not is_named:
            rows = self._stack(tasks, bars, 0, _MOST_THIN_ROWS)
        count = max(rows, default=0) + 1
        if before and before.is_named == is_named:
            count = max(count, before.row_count)
        shared = COMPACT if self._is_compact else min(max(_CROWDED_LANE // count, COMPACT), ROOMY)
        self.row_of[tasks] = rows
        self._packings[key] = Packing(count, ROOMY if is_named else shared, is_named)
        return self._packings[key]

    def _stack(self, tasks: Ints, taken: Floats, rows_for_windows: int, most: int) -> list[int]:
        """The row of each task: the one that it had, or else the first in which it overlaps no other."""
        bars, windows = self._bars[tasks], self._windows[tasks]
        if self._is_backwards:  # Bars that come into view choose last.
            bars, windows, taken = (-each[:, ::-1] for each in (bars, windows, taken))
        rows, spans = self._wanted[tasks].tolist(), np.column_stack((taken, windows)).tolist()
        ends = [-np.inf] * (max(rows, default=-1) + 1)
        window_ends = ends.copy()
        for index in np.lexsort((bars[:, 1], bars[:, 0])).tolist():
            row, (start, end, opens, closes) = rows[index], spans[index]
            if row < 0 or ends[row] > start:
                free = [row for row, last in enumerate(ends) if last <= start]
                clear = [row for row in free if window_ends[row] <= opens] if rows_for_windows else free
                if clear or (free and len(ends) >= rows_for_windows):
                    row = (clear or free)[0]
                elif len(ends) >= most:
                    row = ends.index(min(ends))
                else:
                    row = len(ends)
                    ends.append(end)
                    window_ends.append(closes)
            ends[row], window_ends[row], rows[index] = max(ends[row], end), max(window_ends[row], closes), row
        return list(rows)


def _depth(spans: Floats) -> int:
    """The most that overlap at one place."""
    starts, ends = np.sort(spans, axis=0).T
    return int((np.arange(1, len(starts) + 1) - np.searchsorted(ends, starts, "right")).max(initial=0))
