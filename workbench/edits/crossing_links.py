"""What becomes of a link when the plan is cut: it goes on, narrows a window, or is settled."""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from netlander.model.plan import Alternative, Experiment, FunctionLink, GapTable, Link, Point
from netlander.model.units import LONGEST_S, SECOND

Span = tuple[int, int]
_FAR = LONGEST_S * SECOND // 4
_ALL_TIMES = range(-_FAR, _FAR)


def with_later_starts(link: Link, lost: Mapping[str, int]) -> Link:
    """The same rule, for runs whose starts are later by the lengths that they have `lost`."""

    def delay(point: Point) -> int:
        return lost.get(point.experiment, 0) if point.side == "start" else 0

    def adjusted(branch: Alternative) -> Alternative:
        change = delay(branch.target) - delay(branch.source)
        least, most = (None if gap is None else gap + change for gap in (branch.min, branch.max))
        return replace(branch, min=least, max=most)

    first, *others = map(adjusted, link.branches)
    if table := link.min_by_time:
        leave, arrive = delay(link.source), delay(link.target)
        table = GapTable(
            tuple(time + leave for time in table.departures),
            tuple(time + arrive for time in table.arrivals),
            tuple(tuple(gap + arrive - leave for gap in row) for row in table.min),
        )
    return replace(link, min=first.min, max=first.max, otherwise=tuple(others), min_by_time=table)


def with_branches(link: Link, branches: list[Alternative]) -> Link:
    first, *others = branches
    return replace(
        link, source=first.source, target=first.target, min=first.min, max=first.max, otherwise=tuple(others)
    )


def can_hold(branch: Alternative, times: Callable[[Point], Span]) -> bool:
    """`times` gives the earliest and the latest time of a point."""
    (first, last), (soonest, latest) = times(branch.source), times(branch.target)
    return (branch.min is None or latest - first >= branch.min) and (
        branch.max is None or soonest - last <= branch.max
    )


def allowed_times(link: Link, branch: Alternative, behind: Point, times: Span) -> Span:
    """For the other end of a branch, wherever in `times` the end that stays `behind` lies."""
    (first, last), gap = times, _gap_of(link)
    least, most = -_FAR if branch.min is None else branch.min, _FAR if branch.max is None else branch.max
    if behind == branch.source:
        soonest = (
            bisect_left(_ALL_TIMES, True, key=lambda t: t - last >= gap(last, t)) - _FAR if gap else -_FAR
        )
        return max(last + least, soonest), first + most
    too_late = bisect_left(_ALL_TIMES, True, key=lambda t: first - t < gap(t, first)) - _FAR if gap else _FAR
    return last - most, min(first - least, too_late - 1)


def narrowed(request: Experiment, point: Point, allowed: Span, length: int, plan: Span) -> Experiment:
    """With a window that keeps one end of a run, of at least `length`, inside the `allowed` times.

    A limit that lies outside the `plan` changes nothing.
    """
    opens = allowed[0] - length * (point.side == "end")
    closes = allowed[1] + length * (point.side == "start")
    old = plan if request.waived_window else request.window
    opens, closes = (
        max(opens, old[0]) if opens > plan[0] else old[0],
        min(closes, old[1]) if closes < plan[1] else old[1],
    )
    if (opens, closes) == old:
        return request
    windows = () if request.waived_window else request.windows
    return replace(request, window=(min(opens, closes), closes), windows=windows, waived_window=None)


def _gap_of(link: Link) -> Callable[[int, int], float] | None:
    """The least gap for a departure and an arrival, if it depends on them."""
    if isinstance(link, FunctionLink):
        return link.least_gap
    if not (table := link.min_by_time):
        return None

    def gap(departure: int, arrival: int) -> float:
        by_departure = [np.interp(arrival, table.arrivals, row) for row in table.min]
        return float(np.interp(departure, table.departures, by_departure)) - 1e-6

    return gap
