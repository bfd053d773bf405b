"""Finds the nearest date of a range that works, on the time grid, by trying dates and remembering them.

Propagation gives a range that holds every date that works, but some dates in it may still fail. The search
tries the wanted date, then outwards the ends of the range's stretches and evenly spaced dates, and bisects
between the first that works and the last that failed. It can miss a stretch narrower than that spacing.
"""

from collections.abc import Callable
from typing import NamedTuple

from netlander.model.times.grid import ceil_to, floor_to, grid_and_finer, round_to
from netlander.workbench.edits.drag_range import DragRange

_SPACINGS = 32


class Found(NamedTuple):
    """A date that works, if any was found; and what keeps it from being the wanted one, if anything does."""

    time: int | None
    reason: str | None


class WorkingDates:
    """`obstacle` tries a date, and names what stops it. It is asked once for each.

    `home` is the date that the run has now. It counts as working, even if it is off the grid.
    """

    def __init__(
        self, room: DragRange, grid: int, obstacle: Callable[[int], str | None], home: int | None = None
    ) -> None:
        self._grid, self._obstacle, self._home = grid, obstacle, home
        self._tried: dict[int, str | None] = {} if home is None else {home: None}
        self.keep_to(room)

    def keep_to(self, room: DragRange) -> None:
        self._room = room
        ranges = ((grid, room.on_grid(grid)) for grid in grid_and_finer(self._grid))
        self._ranges = {grid: dates for grid, dates in ranges if dates}

    @property
    def room(self) -> DragRange:
        """The range, cut to the coarsest grid that has a date in it."""
        return next(iter(self._ranges.values()))

    def nearest(self, time: int, side: int = 0) -> Found:
        """With a `side` of 1 or -1, only from `time` onwards, or backwards."""
        found = Found(None, None)
        for grid, room in self._ranges.items():
            found = self._search(room, grid, time, side)
            if found.time is not None or self._known_to_work(room, grid):
                break
        home = self._home
        if home is None or not self._room.holds(home) or (home - time) * side < 0:
            return found
        is_nearer = found.time is None or abs(home - time) < abs(found.time - time)
        return Found(home, None if home == time else found.reason) if is_nearer else found

    def _works(self, time: int) -> bool:
        if time not in self._tried:
            self._tried[time] = self._obstacle(time)
        return self._tried[time] is None

    def _known_to_work(self, room: DragRange, grid: int) -> list[int]:
        dates = (time for time, obstacle in self._tried.items() if obstacle is None and not time % grid)
        return [time for time in dates if room.holds(time)]

    def _search(self, room: DragRange, grid: int, time: int, side: int) -> Found:
        allowed, reason = room.nearest(time)
        target = round_to(allowed, grid)
        if (target - time) * side >= 0:
            if self._works(target):
                return Found(target, reason)
            reason = self._tried[target]
        best = Found(None, reason)
        failed = {sign: target for sign in (-1, 1) if sign != -side}  # on each side that is still open
        for probe in sorted(self._probes(room, grid) - {target}, key=lambda probe: abs(probe - time)):
            sign = 1 if probe > target else -1
            distance = float("inf") if best.time is None else abs(best.time - time)
            if sign not in failed or abs(failed[sign] - time) >= distance:
                continue
            if not self._works(probe):
                failed[sign] = probe
                continue
            edge, beyond = self._edge(room, grid, probe, failed.pop(sign))
            if abs(edge - time) < distance:
                best = Found(edge, self._tried.get(beyond) or reason)
        return best

    def _probes(self, room: DragRange, grid: int) -> set[int]:
        """They do not depend on the wanted date, so a later search finds them tried already."""
        first, last = room.first.time, room.last.time
        dates = list(range(first, last, ceil_to((last - first) // _SPACINGS or 1, grid)))
        dates += (stop.time for span in room.spans for stop in span)
        if self._home is not None:
            dates += floor_to(self._home, grid), ceil_to(self._home, grid)
        return {*filter(room.holds, dates), *self._known_to_work(room, grid)}

    def _edge(self, room: DragRange, grid: int, good: int, bad: int) -> tuple[int, int]:
        """Two neighbouring dates between these, of which the first works and the second does not."""
        between = (t for t in self._tried if min(good, bad) < t < max(good, bad) and not t % grid)
        bad = min((t for t in between if self._tried[t]), key=lambda t: abs(t - good), default=bad)
        while (middle := room.nearest(floor_to((good + bad) // 2, grid))[0]) not in (good, bad):
            good, bad = (middle, bad) if self._works(middle) else (good, middle)
        return good, bad
