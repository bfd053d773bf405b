"""A probe's power over time: sunlight, the radio, and bounds on the load of its experiments.

Each curve is (time, watts) rows from 0 to the horizon. A jump is two rows with one time.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.plan import Contact, Power
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST
from netlander.resources.net_power import corners, net_power


class Demand(NamedTuple):
    """What a task draws in its lightest and heaviest mode, and the instrument that all its modes use."""

    light: float
    heavy: float
    instrument: str | None


def sunlight(power: Power, horizon: int) -> Floats:
    marks = corners(power, (), horizon)
    return _rows(marks, net_power(power, (), marks).ravel())


def radio(power: Power, contacts: tuple[Contact, ...], horizon: int) -> Floats:
    in_the_dark = replace(power, solar=())
    marks = corners(in_the_dark, contacts, horizon)
    return _rows(marks, np.abs(net_power(in_the_dark, contacts, marks)).ravel())


def load_bounds(bounds: Ints, demands: Sequence[Demand], horizon: int) -> tuple[Floats, Floats]:
    """The load that is certain, and one that is never passed. With every task placed, both are exact.

    A task is certain to run from its latest start to its earliest end. The second curve lets each instrument
    run the heaviest task that may be running, unless one is certain to. It does not apply the bus limit.
    """
    times = np.clip(bounds[:, [EST, LST, ECT, LCT]], 0, horizon)
    marks = np.unique(np.append(times, (0, horizon)))
    cells, can_last = marks.searchsorted(times).tolist(), (bounds[:, LONGEST] > 0).tolist()
    certain, most = np.zeros((2, len(marks) - 1))
    # For each instrument: the heaviest task that may be running, and the sum of those that must be.
    instruments: dict[str, tuple[Floats, Floats]] = {}
    for task in sorted(range(len(demands)), key=lambda task: demands[task].heavy):
        (light, heavy, instrument), (opens, starts, ends, closes) = demands[task], cells[task]
        if not can_last[task]:
            continue
        if starts < ends:
            certain[starts:ends] += light
        if instrument is None:
            most[opens:closes] += heavy
            continue
        if instrument not in instruments:
            instruments[instrument] = np.zeros_like(most), np.zeros_like(most)
        possible, running = instruments[instrument]
        possible[opens:closes] = heavy
        if starts < ends:
            running[starts:ends] += heavy
    for possible, running in instruments.values():
        most += np.where(running > 0, running, possible)
    return _steps(marks, certain), _steps(marks, most)


def _steps(marks: Ints, watts: Floats) -> Floats:
    is_corner = np.concatenate(([True], watts[1:] != watts[:-1], [True]))
    return _rows(marks[is_corner], watts[is_corner[:-1]].repeat(2))


def _rows(marks: Ints | Floats, watts: Floats) -> Floats:
    """`watts` holds the value at the start and at the end of each cell between the marks."""
    return np.column_stack((marks.repeat(2)[1:-1], watts))
