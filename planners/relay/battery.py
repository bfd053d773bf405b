"""What new contacts take from a battery, given the placed experiments, and the limits that spare it.

At every instant the level must keep its floor: the reserve, and the final level at the horizon. Where it is
under that without them, it must be no lower than it was. It goes on from each measurement.

The battery's gain is concave in the spare power, so its tangent at one choice of contacts gives a limit that
every sparing choice keeps (a cutting plane, after Kelley 1960).
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.plan import Contact, Plan, Power, Probe
from netlander.model.task_bounds import EST, LCT
from netlander.model.units import HOUR
from netlander.resources.envelope.exact import lowest_level
from netlander.resources.envelope.rounding import rounding_of
from netlander.resources.net_power import corners, net_power
from netlander.resources.reservoirs.battery import BATTERY

# Of the battery, the share that is put down to rounding.
_ROUNDING = 1e-13


class Drain(NamedTuple):
    """The `costs` of the steps that are on, in Wh, may add up to `room`.

    Those of its steps that were chosen cannot all be on, whatever they cost.
    """

    costs: dict[int, float]
    room: float


class _Course(NamedTuple):
    """Cells in which the level moves one way only. `slope` is the gain for each Wh of spare energy."""

    times: Floats
    gain_before: Floats
    gain: Floats
    slope: Floats


class Battery:
    """`steps` are the ones, of length `step`, in which the probe could have a new contact."""

    def __init__(self, plan: Plan, probe: Probe, power: Power, steps: Sequence[int], step: int) -> None:
        self._probe, self._power, self._step = probe, power, step
        self._steps = np.unique(np.array(steps, np.int64))
        modes = {mode.id: mode for mode in plan.modes}
        placed = [e for e in plan.experiments if e.probe == probe.id and e.placement]
        runs = np.clip(np.array([e.placement for e in placed], np.float64).reshape(-1, 2), 0, plan.horizon)
        self._horizon, self._runs, self._watts = (
            plan.horizon,
            runs,
            [e.running(modes[e.mode]).power_w for e in placed],
        )
        self._now = plan.now
        self._measured = {t: wh for t, wh in BATTERY.measured(probe, "").items() if 0 <= t <= plan.horizon}
        edges = corners(power, probe.contacts, plan.horizon), self._steps * step, self._steps * step + step
        self._marks: Floats = np.unique(np.concatenate((*edges, runs.ravel(), list(self._measured))))
        self._spare = net_power(power, probe.contacts, self._marks)
        for watts, (first, stop) in zip(self._watts, self._marks.searchsorted(runs).tolist(), strict=True):
            self._spare[first:stop] -= watts

    def barred_steps(self) -> set[int]:
        """Those in which the radio would deepen, or draw out, a shortfall that is there already."""
        course = self._course(self._steps)
        level = self._levels(course.times, course.gain_before)
        first = level.copy()
        first[course.times.searchsorted(list(self._measured))] = list(self._measured.values())
        is_short = np.minimum(first[:-1], level[1:]) < self._power.reserve_wh - self._tolerance(level)
        starts = course.times[:-1][is_short & (course.gain < course.gain_before)]
        return set((starts // self._step).astype(np.int64).tolist())

    def drains(self, chosen: Sequence[int]) -> Iterator[Drain]:
        """A limit that the `chosen` steps break, for each time that they take the battery too low."""
        course = self._course(np.array(chosen, np.int64))
        before, level = (self._levels(course.times, gains) for gains in (course.gain_before, course.gain))
        floors = np.full(len(level), self._power.reserve_wh)
        is_measured = np.isin(course.times, list(self._measured))
        floors[-1] = max(self._power.reserve_wh, 0 if is_measured[-1] else self._power.final_wh)
        missing = np.minimum(before, floors) - level
        refills = np.flatnonzero((level >= self._power.battery_wh) | is_measured)
        spent = np.concatenate(([0], np.cumsum(course.slope * np.diff(course.times))))
        short = np.flatnonzero(missing > self._tolerance(before))
        if not len(short):
            if (level - floors).min() < self._tolerance(before):
                yield from self._drains_within_rounding(chosen, self._tolerance(before))
            return
        for dip in np.split(short, np.flatnonzero((np.diff(short) > 1) | is_measured[short[:-1]]) + 1):
            deepest, last = dip[missing[dip].argmax()], np.searchsorted(refills, dip[0])
            span = course.times[refills[last - 1] if last else 0], course.times[deepest]
            steps = self._steps[
                (self._steps * self._step < span[1]) & ((self._steps + 1) * self._step > span[0])
            ]
            edges = np.clip(np.array([steps, steps + 1]) * self._step, *span)
            costs = np.diff(np.interp(edges, course.times, spent), axis=0)[0] * self._power.radio_w / HOUR
            used = costs[np.isin(steps, chosen)].sum()
            # The room is a difference of large sums, so it is given the benefit of their rounding.
            room = used - missing[deepest] + 1e-9 * used + self._tolerance(before)
            yield Drain(dict(zip(steps.tolist(), costs.tolist(), strict=True)), float(room))

    def _drains_within_rounding(self, chosen: Sequence[int], tolerance: float) -> Iterator[Drain]:
        """In a very large battery, rounding can hide a shortfall that the verdict counts."""
        negligible = rounding_of(BATTERY, self._power.battery_wh, 0.0).negligible
        if tolerance > negligible:
            (deepest, lowest), (_, before) = self._lowest(chosen), self._lowest(())
            if lowest < min(before, 0) - negligible:
                yield Drain({step: 0.0 for step in chosen if step * self._step < deepest}, 0.0)

    def _lowest(self, chosen: Sequence[int]) -> tuple[float, float]:
        """The time and the margin, in exact arithmetic."""
        new = (Contact(step * self._step, (step + 1) * self._step) for step in chosen)
        probe = replace(self._probe, memory=None, contacts=(*self._probe.contacts, *new))
        supply, bounds = (
            BATTERY.supply(probe, "", self._horizon).with_history(self._now),
            np.zeros((len(self._runs), LCT + 1), np.int64),
        )
        bounds[:, [EST, LCT]] = self._runs
        return lowest_level(supply, bounds, np.array(self._watts, np.float64) * supply.per_unit)[1:]

    def _tolerance(self, level: Floats) -> float:
        return _ROUNDING * max(self._power.battery_wh, -float(level.min()))

    def _levels(self, times: Floats, gains: Floats) -> Floats:
        """At a measurement, the level that was predicted."""
        levels = [self._measured.get(0, self._power.initial_wh)]
        for time, gain in zip(times.tolist(), gains.tolist(), strict=False):
            levels.append(min(self._measured.get(time, levels[-1]) + gain, self._power.battery_wh))
        return np.array(levels, np.float64)

    def _course(self, chosen: Ints) -> _Course:
        power, marks, (first, last) = self._power, self._marks, self._spare.T
        radio, width = power.radio_w * np.isin(marks[:-1] // self._step, chosen), np.diff(marks)
        turns = [marks]
        for watts in (0, power.recharge_w, radio, radio + power.recharge_w):
            cells = np.flatnonzero((first - watts) * (last - watts) < 0)
            turns.append(marks[cells] + (watts - first)[cells] / (last - first)[cells] * width[cells])
        times: Floats = np.unique(np.concatenate(turns))
        cell, hours = np.searchsorted(marks, times[:-1], "right") - 1, np.diff(times) / HOUR
        middle = (times[:-1] - marks[cell] + np.diff(times) / 2) / width[cell]
        before = first[cell] + (last - first)[cell] * middle
        spare = before - radio[cell]
        gains = (
            np.where(x < 0, x, np.minimum(x, power.recharge_w) / power.recharge_factor) * hours
            for x in (before, spare)
        )
        slope = np.select([spare < 0, spare < power.recharge_w], [1.0, 1 / power.recharge_factor], 0.0)
        return _Course(times, next(gains), next(gains), slope)
