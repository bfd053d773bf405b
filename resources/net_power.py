"""The power that a probe has before its experiments take any: solar less radio."""

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.plan import Contact, Power


def net_power(power: Power, contacts: tuple[Contact, ...], marks: Floats) -> Floats:
    """Solar less radio watts at the start and end of each cell. No cell may hold a corner of either."""
    middles = (marks[:-1] + marks[1:]) / 2
    times, watts = np.array(power.solar or [(0, 0.0)], np.float64).T
    after = np.searchsorted(times, middles)
    left, right = np.maximum(after - 1, 0), np.minimum(after, len(times) - 1)
    span = np.maximum(times[right] - times[left], 1)
    begun = np.searchsorted(np.sort([contact.start for contact in contacts]), middles)
    ended = np.searchsorted(np.sort([contact.end for contact in contacts]), middles)
    solar = [
        watts[left] + (watts[right] - watts[left]) * ((edge - times[left]) / span)
        for edge in (marks[:-1], marks[1:])
    ]
    net: Floats = np.column_stack(solar) - np.where(begun > ended, power.radio_w, 0.0)[:, None]
    return net


def corners(power: Power, contacts: tuple[Contact, ...], horizon: int) -> Floats:
    """The times, from 0 to the horizon, between which the net power is linear."""
    times = [0, horizon, *(time for time, _ in power.solar), *(t for c in contacts for t in (c.start, c.end))]
    return np.unique(np.clip(np.array(times, np.float64), 0, horizon))
