"""What a probe's contacts can take, and where it goes, whatever the runs write."""

from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.plan import Memory, Probe
from netlander.model.units import SECOND
from netlander.resources.delivery.routes import Routes
from netlander.resources.reservoirs.memory import MEMORY

NO_CONTACT = -1


class Carriers(NamedTuple):
    """A row for each of some rising `times`, the first of which is 0 and the last the horizon.

    With continuous release a row is about the stretch that ends at its time, and otherwise about the contacts
    that end then. Contacts in one row share each bit, so the one that reaches Earth last stands for them all.
    """

    times: Floats
    bits: Floats  # the most that can leave
    arrival: Floats
    contact: Ints  # its place in the probe's list
    waiting: Floats  # the share that is still on an orbiter at the horizon


def carriers_of(probe: Probe, memory: Memory, routes: Routes, horizon: int) -> Carriers:
    edges = [0, horizon, *(each.time for each in probe.measurements)]
    for contact in probe.contacts:
        edges += contact.start, contact.end, *routes.passes_during(contact, horizon)
    times = np.unique(np.clip(np.array(edges, np.float64), 0, horizon))
    seconds = np.diff(times, prepend=0) / SECOND
    bits, waiting, arrival = np.zeros(len(times)), np.zeros(len(times)), np.full(len(times), -np.inf)
    slowest = np.full(len(times), NO_CONTACT)
    for number, contact in enumerate(probe.contacts):
        if not (rate := memory.rate_of(contact)) or contact.start == contact.end:
            continue
        if memory.is_continuous:
            rows = slice(*times.searchsorted([max(contact.start, 0), contact.end], "right"))
            own = rate * seconds[rows]
        else:
            rows = slice(times.searchsorted(contact.end), times.searchsorted(contact.end, "right"))
            own = np.full(len(times[rows]), rate * (contact.end - contact.start) / SECOND)
        arrives = routes.arrivals(contact, times[rows])
        bits[rows] += own
        waiting[rows] += own * (arrives > horizon) * routes.is_relayed(contact)
        slowest[rows][arrives > arrival[rows]] = number
        arrival[rows] = np.maximum(arrival[rows], arrives)
    return Carriers(times, bits, arrival, slowest, np.divide(waiting, bits, out=waiting, where=bits > 0))


def measured_holdings(probe: Probe, memory: Memory, horizon: int) -> dict[int, list[float]]:
    """The bits that each store was found to hold, by rising time inside the horizon."""
    stores = [(store.capacity_bit, MEMORY.measured(probe, store.id)) for store in memory.stores]
    times = sorted(time for time in stores[0][1] if 0 <= time <= horizon)
    return {time: [capacity - free[time] for capacity, free in stores] for time in times}
