"""Follows the data of one probe's runs to Earth, and on to the first commands that can answer it."""

from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.plan import Memory, Probe
from netlander.resources.delivery.carriers import NO_CONTACT, Carriers, carriers_of
from netlander.resources.delivery.queues import MEASUREMENT, Queue, Runs, queues_of
from netlander.resources.delivery.routes import Routes


class Followed(NamedTuple):
    """An item for each run. A time is infinite if the plan does not have it."""

    leaves: Floats
    contact: Ints  # the one that takes its last bit; none if a measurement finds that gone
    on_earth: Floats
    uplink: Floats
    on_board_bit: float  # at the horizon
    on_orbiters_bit: float


class Relay:
    """A probe's ways to and from Earth. They do not depend on its runs."""

    def __init__(self, probe: Probe, memory: Memory, routes: Routes, horizon: int) -> None:
        self.probe, self.routes, self.horizon, self._memory = probe, routes, horizon, memory
        self._carriers = carriers_of(probe, memory, routes, horizon)
        usable = probe.usable_contacts(horizon)
        uplinks = np.array(sorted((routes.last_word(each), each.start) for each in usable)).reshape(-1, 2)
        self._last_words = uplinks[:, 0]
        self._first_uplinks = np.minimum.accumulate(np.append(uplinks[:, 1], np.inf)[::-1])[::-1]

    @property
    def keeps_order(self) -> bool:
        """Whether what leaves later never arrives sooner."""
        arrivals = self._carriers.arrival[self._carriers.bits > 0]
        return bool((arrivals[1:] >= arrivals[:-1]).all())

    def follow(self, runs: Runs) -> Followed:
        carriers, count = self._carriers, len(runs.start)
        leaves, on_earth, contact = np.empty(count), np.empty(count), np.empty(count, np.int64)
        on_board = on_orbiters = 0.0
        for store, queue in enumerate(queues_of(self.probe, self._memory, carriers, runs)):
            own = np.flatnonzero(runs.store == store)
            own = own[runs.start[own].argsort()]
            leaves[own], contact[own], on_earth[own] = _read(queue, carriers, runs.start[own], runs.end[own])
            waiting = carriers.waiting[queue.carrier] * (queue.carrier != MEASUREMENT)
            on_board += _beyond(queue.left, queue.tolerance)
            on_orbiters += _beyond(float(waiting @ (queue.after - queue.before)), queue.tolerance)
        uplink = self._first_uplinks[self._last_words.searchsorted(on_earth, "right")]
        return Followed(leaves, contact, on_earth, uplink, on_board, on_orbiters)


def _beyond(bits: float, tolerance: float) -> float:
    return bits if bits > tolerance else 0.0


def _read(queue: Queue, carriers: Carriers, start: Ints, end: Ints) -> tuple[Floats, Ints, Floats]:
    """For runs in order of start: when each has left, in which contact, and when all of it is on Earth."""
    is_measured, tolerance = queue.carrier == MEASUREMENT, queue.tolerance
    # One more move, which never comes, takes all that is left.
    arrival = np.append(np.where(is_measured, queue.end, carriers.arrival[queue.carrier]), np.inf)
    contact = np.append(np.where(is_measured, NO_CONTACT, carriers.contact[queue.carrier]), NO_CONTACT)
    reached, place = np.maximum.accumulate(queue.after), queue.written.at(end)
    last = np.maximum(reached.searchsorted(place - tolerance), queue.end.searchsorted(end))
    first = np.minimum(reached.searchsorted(queue.written.at(start) + tolerance, "right"), last)

    has_left, leaves = last < len(reached), np.full(len(end), np.inf)
    since, until, before, after = (column[last[has_left]] for column in queue[:4])
    share = np.divide(place[has_left] - before, after - before, out=np.ones(len(since)), where=after > before)
    leaves[has_left] = np.maximum(np.rint(since + share.clip(0, 1) * (until - since)), end[has_left])

    takes_any = np.append(np.diff(reached, prepend=0) > tolerance, False)
    spans = np.column_stack((first, last)).ravel()
    slowest = np.maximum.reduceat(np.where(takes_any, arrival, -np.inf), spans)[::2]
    return leaves, contact[last], np.maximum(slowest, arrival[last])
