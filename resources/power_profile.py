"""A probe's power over time: sunlight, the base load, the radio, and bounds on the load of its experiments.

Each curve is (time, watts) rows from 0 to the horizon. A jump is two rows with one time.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.plan import Contact, Power
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST
from netlander.resources.net_power import corners, net_power, read_profile


class Demand(NamedTuple):
    """What a task draws in its lightest and heaviest mode, and the instrument that all its modes use."""

    light: float
    heavy: float
    instrument: str | None


def sunlight(power: Power, horizon: int) -> Floats:
    marks = corners(replace(power, base_w=0.0), (), horizon)
    return _rows(marks, read_profile(power.solar, marks).ravel())


def base_load(power: Power, horizon: int) -> Floats:
    marks = corners(replace(power, solar=()), (), horizon)
    return _rows(marks, read_profile(power.base_load, marks).ravel())


def radio(power: Power, contacts: tuple[Contact, ...], horizon: int) -> Floats:
    alone = replace(power, solar=(), base_w=0.0)
    marks = corners(alone, contacts, horizon)
    return _rows(marks, np.abs(net_power(alone, contacts, marks)).ravel())


def load_bounds(bounds: Ints, demands: Sequence[Demand], horizon: int) -> tuple[Floats, Floats]:
    """The load that is certain, and one that is never passed. With every task placed, both are exact.

    A task is certain to run from its latest start to its earliest end. The second curve lets each instrument
    run the heaviest task that may be running, unless one is certain to. It does not apply the bus limit.
    """
    times = np.clip(bounds[:, [EST, LST, ECT, LCT]], 0, horizon)
    marks = np.unique(np.append(times, (0, horizon)))
    # Tasks that draw alike are counted together, so that no rounding error builds up over time.
    kinds: dict[Demand, int] = {}
    kind_of = np.array([kinds.setdefault(demand, len(kinds)) for demand in demands], np.int64)
    can_last = bounds[:, LONGEST] > 0
    opens, starts, ends, closes = (kind_of[:, None] * len(marks) + marks.searchsorted(times))[can_last].T
    shape = len(kinds), len(marks)
    running, possible = _count(starts, ends, shape), _count(opens, closes, shape)
    certain, most = np.zeros((2, len(marks) - 1))
    instruments = defaultdict[str, list[tuple[int, float]]](list)
    for kind, (light, heavy, instrument) in enumerate(kinds):
        certain += light * running[kind]
        if instrument is None:
            most += heavy * possible[kind]
        else:
            instruments[instrument].append((kind, heavy))
    for own in instruments.values():
        sure = np.sum([heavy * running[kind] for kind, heavy in own], axis=0)
        most += np.where(
            sure > 0, sure, np.max([heavy * (possible[kind] > 0) for kind, heavy in own], axis=0)
        )
    return _steps(marks, certain), _steps(marks, most)


def _count(first: Ints, last: Ints, shape: tuple[int, int]) -> Ints:
    """How many stretches cover each cell, in a row for each kind. Their ends index `shape`, flattened."""
    entering, leaving = (
        np.bincount(each[first < last], minlength=shape[0] * shape[1]) for each in (first, last)
    )
    return (entering - leaving).reshape(shape).cumsum(axis=1)[:, :-1]


def _steps(marks: Ints, watts: Floats) -> Floats:
    is_corner = np.concatenate(([True], watts[1:] != watts[:-1], [True]))
    return _rows(marks[is_corner], watts[is_corner[:-1]].repeat(2))


def _rows(marks: Ints | Floats, watts: Floats) -> Floats:
    """`watts` holds the value at the start and at the end of each cell between the marks."""
    return np.column_stack((marks.repeat(2)[1:-1], watts))
