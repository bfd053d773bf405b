"""How the margin of memory and battery varies with the start of one run."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.times.grid import nearest_within
from netlander.resources.envelope.envelope import Envelope
from netlander.resources.reservoirs.battery import BATTERY
from netlander.resources.reservoirs.memory import MEMORY
from netlander.resources.reservoirs.supply import Kind
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor
from netlander.workbench.edits.drag_range import DragRange, Grip, find_drag_range

_DIGITS = 6  # Shares that agree this far are equal.


class Shares(NamedTuple):
    """The lowest level of the optimistic and of the pessimistic curve, as shares of the capacity."""

    best: float
    worst: float


class StartMargin(NamedTuple):
    """What is left with a run at one start. A margin is None if the run takes nothing of that kind."""

    start: int
    memory: Shares | None
    battery: Shares | None
    has_conflict: bool = False  # by the live rules, anywhere in the plan

    @property
    def lowest(self) -> Shares | None:
        """The worse of memory and battery."""
        return _lowest_of(each for each in (self.memory, self.battery) if each)


def margins_by_start(
    editor: Editor, task: int, length: int, along: Sequence[int] = (), count: int = 32
) -> list[StartMargin]:
    """The margins at about `count` starts, in order, over the range of a drag. The plan is not touched.

    Each is the lowest from the run's start until the reservoir is next full: the run affects no other time.
    """
    room = find_drag_range(editor, task, Grip.BODY, (0, length), along)
    starts = _samples(room, editor.plan.time_grid, count)
    return [margin_at(editor, task, start, length, along) for start in starts]


def margin_at(editor: Editor, task: int, start: int, length: int, along: Sequence[int] = ()) -> StartMargin:
    analysis = editor.try_out(editor.dating(task, start, start + length, along=along))
    memory, battery = (
        _lowest_of(_shares(each, start, start + length) for each in _used(analysis, [task, *along], kind))
        for kind in (MEMORY, BATTERY)
    )
    return StartMargin(start, memory, battery, analysis.is_infeasible)


def best_start(
    margins: Iterable[StartMargin], is_allowed: Callable[[int], bool] = lambda _: True
) -> int | None:
    """The allowed start whose lower margin is greatest at worst, and then at best; the earliest of equals.

    A start with a conflict is never chosen. None if no start is left.
    """

    def merit(margin: StartMargin) -> tuple[float, float, int]:
        best, worst = margin.lowest or (1.0, 1.0)
        return round(worst, _DIGITS), round(best, _DIGITS), -margin.start

    allowed = [margin for margin in margins if not margin.has_conflict and is_allowed(margin.start)]
    return max(allowed, key=merit).start if allowed else None


def _samples(room: DragRange, grid: int, count: int) -> list[int]:
    """Both ends of each stretch of the range, and evenly spaced starts between them."""
    spans = [(first.time, last.time) for first, last in room.spans if first.time <= last.time]
    spacing = max(sum(last - first for first, last in spans) / max(count - 1, 1), 1)
    starts = {
        nearest_within(round(time), first, last, grid)
        for first, last in spans
        for time in np.linspace(first, last, max(round((last - first) / spacing), 1) + 1).tolist()
    }
    return sorted(starts)


def _used(analysis: Analysis, tasks: list[int], kind: Kind) -> list[Envelope]:
    """The reservoirs of one kind that the tasks take from."""
    modes = analysis.problem.modes
    return [
        envelope
        for task in tasks
        for envelope in analysis.envelopes_of(analysis.plan.experiments[task].probe).values()
        if envelope.supply.kind is kind and envelope.supply.capacity and envelope.supply.demand(modes[task])
    ]


def _lowest_of(shares: Iterable[Shares]) -> Shares | None:
    found = list(shares)
    return Shares(min(each.best for each in found), min(each.worst for each in found)) if found else None


def _shares(envelope: Envelope, start: int, end: int) -> Shares:
    supply = envelope.supply
    best, worst = (
        _lowest_level(curve, start, end, supply.capacity - envelope.tolerance) / supply.capacity
        for curve in envelope.curves_over(start, supply.horizon)
    )
    return Shares(best, min(best, worst))


def _lowest_level(curve: Floats, start: int, end: int, full: float) -> float:
    """From `start`, after any jump there, to the first time from `end` on at which the level is `full`."""
    times, levels = curve.T
    at_start, at_end = np.interp([start, end], times, levels).tolist()
    is_full = (times >= end) & (levels >= full)
    until = end if at_end >= full else times[is_full].min(initial=np.inf)
    return float(levels[(times > start) & (times <= until)].min(initial=at_start))
