"""Time-dependent links in a CP-SAT model, as staircases that are refined where a solution breaks them."""

import bisect
import itertools
from functools import cache

import numpy as np

from netlander.model.plan import FunctionLink, Link, Plan
from netlander.planners.completion.schedule import Schedule
from netlander.propagation.temporal.time_dependent import ROUNDING
from netlander.resources.conditions.windows import Windows

_FIRST_STAIRS, _FINER = 24, 8


def least_lag(link: Link, departure: int, arrival: int) -> float:
    if isinstance(link, FunctionLink):
        return link.least_gap(departure, arrival)
    assert link.min_by_time
    lags = [np.interp(arrival, link.min_by_time.arrivals, row) for row in link.min_by_time.min]
    return float(np.interp(departure, link.min_by_time.departures, lags))


class Transition:
    """One time-dependent link, as the earliest arrival for each of some departures."""

    def __init__(self, link: Link, plan: Plan, index: dict[str, int]) -> None:
        self.link, self._horizon, self._index = link, plan.horizon, index
        source = plan.experiments[index[link.source.experiment]]
        opens, closes = source.placement or Windows(plan).allowed(source)[:2]
        self._departures = sorted(
            set(np.linspace(opens, closes, _FIRST_STAIRS + 1).astype(np.int64).tolist())
        )
        self._earliest = cache(self._earliest_arrival)

    def _earliest_arrival(self, departure: int) -> int:
        """Past the horizon if there is none."""
        times = range(self._horizon + 1)
        return bisect.bisect_left(
            times, True, key=lambda at: at - departure + ROUNDING >= least_lag(self.link, departure, at)
        )

    def learn(self, plan: Plan) -> bool:
        """Whether the plan breaks the link. If so, the staircase is refined around its departure."""
        dates = {name: plan.experiments[self._index[name]].placement for name in self.link.experiments}
        ends = [
            (dates[point.experiment], point.side == "end") for point in (self.link.source, self.link.target)
        ]
        times = [placement[is_end] for placement, is_end in ends if placement]
        if len(times) < 2 or times[1] >= self._earliest(times[0]):
            return False
        at = min(max(bisect.bisect_right(self._departures, times[0]), 1), len(self._departures) - 1)
        finer = (
            np.linspace(self._departures[at - 1], self._departures[at], _FINER + 1).astype(np.int64).tolist()
        )
        self._departures = sorted({*self._departures, *finer, times[0]})
        return True

    def add_to(self, schedule: Schedule, is_restricted: bool) -> None:
        """Leaving later never arrives earlier, so each stair holds for all valid plans.

        A restricted model also takes, on each stair, the longest lag that was seen there.
        """
        if (active := schedule.when_active(self.link)) is None:
            return
        leave, arrive = (
            schedule.point(point) * schedule.unit for point in (self.link.source, self.link.target)
        )
        later = None
        for first, last in reversed(list(itertools.pairwise([*self._departures, self._departures[-1]]))):
            is_past = schedule.model.new_bool_var("")
            schedule.require(leave >= first, is_past, *active)
            schedule.require(leave < first, ~is_past, *active)
            schedule.require(arrive >= self._earliest(first), is_past, *active)
            if is_restricted:
                worst = max(self._earliest(at) - at for at in (first, (first + last) // 2, last))
                schedule.require(
                    arrive - leave >= worst, is_past, *([] if later is None else [~later]), *active
                )
            later = is_past
