"""The power that a probe has before its experiments take any: solar, less its base load and its radio."""

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.plan import Contact, Power, Profile


def net_power(power: Power, contacts: tuple[Contact, ...], marks: Floats) -> Floats:
    """Watts at the start and end of each cell. No cell may hold one of the `corners`."""
    middles = (marks[:-1] + marks[1:]) / 2
    begun = np.searchsorted(np.sort([contact.start for contact in contacts]), middles)
    ended = np.searchsorted(np.sort([contact.end for contact in contacts]), middles)
    net: Floats = read_profile(power.solar, marks) - np.where(begun > ended, power.radio_w, 0.0)[:, None]
    return net - read_profile(power.base_load, marks) if power.base_w else net


def read_profile(profile: Profile, marks: Floats) -> Floats:
    """Its value at the start and end of each cell. No cell may hold one of its points."""
    times, watts = np.array(profile or [(0, 0.0)], np.float64).T
    after = np.searchsorted(times, (marks[:-1] + marks[1:]) / 2)
    left, right = np.maximum(after - 1, 0), np.minimum(after, len(times) - 1)
    span = np.maximum(times[right] - times[left], 1)
    return np.column_stack(
        [
            watts[left] + (watts[right] - watts[left]) * ((edge - times[left]) / span)
            for edge in (marks[:-1], marks[1:])
        ]
    )


def corners(power: Power, contacts: tuple[Contact, ...], horizon: int) -> Floats:
    """The times, from 0 to the horizon, between which the net power is linear."""
    times = [0, horizon, *(time for time, _ in (*power.solar, *power.base_load))]
    times += (time for contact in contacts for time in (contact.start, contact.end))
    return np.unique(np.clip(np.array(times, np.float64), 0, horizon))
