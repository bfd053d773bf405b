"""When each placed run's data is on Earth, what is left at the horizon, and how long the loop takes.

A probe is followed only when it is asked about, and again only when it or its requests have changed.
"""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.plan import Contact, Experiment, Mode, Plan, Probe
from netlander.resources.delivery.carriers import NO_CONTACT
from netlander.resources.delivery.following import Relay
from netlander.resources.delivery.queues import Runs
from netlander.resources.delivery.routes import Routes
from netlander.workbench.analysis import Analysis

# What runs that still float can do to a time: nothing, delay it, or move it either way.
Certainty = Literal["settled", "earliest", "open"]


class Journey(NamedTuple):
    """Of one run's data. A time is None if the plan does not have it."""

    leaves: int | None
    contact: Contact | None  # None too if a measurement finds the data gone
    on_earth: int | None
    uplink: int | None  # the first contact with commands that were sent after that
    certainty: Certainty


class Spread(NamedTuple):
    """Of the time that some runs take, from their ends."""

    runs: int
    median: int
    longest: int


def is_wanted_by(plan: Plan) -> bool:
    """Whether a plan says enough of its operations for its data to be followed unasked."""
    return any(probe.memory for probe in plan.probes) and (
        plan.now is not None
        or bool(plan.teams)
        or any(orbiter.earth_passes for orbiter in plan.orbiters)
        or any(p.measurements or any(contact.missed for contact in p.contacts) for p in plan.probes)
    )


def is_reported(analysis: Analysis) -> bool:
    """Whether summaries and exports follow the data."""
    return analysis.follows_data or is_wanted_by(analysis.plan)


class ProbeDelivery:
    """For a probe with a memory. `runs` counts its placed runs that write something after the epoch."""

    def __init__(self, relay: Relay, modes: tuple[Mode, ...], now: int, requests: list[Experiment]) -> None:
        self.relay, self.basis, probe, memory = relay, (modes, now, requests), relay.probe, relay.probe.memory
        assert memory
        stores = [store.id for store in memory.stores]
        store_of = {mode.id: stores.index(memory.zone_of(mode)) for mode in modes}
        rates = {mode.id: mode.data_rate_bps for mode in modes}

        def rate(own: Experiment, mode: str) -> float:
            return rates[mode] if own.data_rate_bps is None else own.data_rate_bps

        rows = {
            own.id: (store_of[own.mode], *dates, bps)
            for own in requests
            if (dates := own.placement) and dates[1] > max(dates[0], 0) and (bps := rate(own, own.mode))
        }
        table = np.array(list(rows.values()), np.float64).reshape(-1, 4).T.copy()
        store, start, self._ends = table[:3].astype(np.int64)
        self._rows = dict(zip(rows, range(len(rows)), strict=True))
        self._followed = followed = relay.follow(Runs(store, start, self._ends, table[3]))
        self.runs = len(rows)
        self.on_board_bit, self.on_orbiters_bit = followed.on_board_bit, followed.on_orbiters_bit
        openings = [
            max(own.unwaived(relay.horizon).window[0], now)
            for own in requests
            if own.state == "floating" and any(rate(own, mode) for mode in (own.mode, *own.alternatives))
        ]
        self.floating, self._first_opening = len(openings), min(openings, default=math.inf)
        self._is_measured_later = any(each.time > self._first_opening for each in probe.measurements)
        self._is_shared = bool(memory.zones)

    def journey(self, name: str) -> Journey | None:
        if (row := self._rows.get(name)) is None:
            return None
        followed = self._followed
        leaves, number = followed.leaves.item(row), followed.contact.item(row)
        certainty: Certainty = "settled"
        # Data that is written after a run only matters to it by way of another zone, or a measurement.
        if self._first_opening < (leaves if self._is_shared or self._is_measured_later else self._ends[row]):
            certainty = "earliest" if self.relay.keeps_order and not self._is_measured_later else "open"
        contact = None if number == NO_CONTACT else self.relay.probe.contacts[number]
        on_earth, uplink = _time(followed.on_earth.item(row)), _time(followed.uplink.item(row))
        return Journey(_time(leaves), contact, on_earth, uplink, certainty)

    @property
    def to_earth(self) -> Spread | None:
        return _spread(self._followed.on_earth - self._ends)

    @property
    def loop(self) -> Spread | None:
        return _spread(self._followed.uplink - self._ends)


def _time(time: float) -> int | None:
    return int(time) if time < math.inf else None


def _spread(lengths: Floats) -> Spread | None:
    known = lengths[lengths < math.inf]
    return Spread(len(known), round(np.median(known)), int(known.max())) if len(known) else None


class Deliveries:
    """Those of one plan. What the `earlier` ones found is kept where it still holds."""

    def __init__(self, plan: Plan | None = None, earlier: "Deliveries | None" = None) -> None:
        self.plan = plan
        self._probes: dict[str, Probe] = {probe.id: probe for probe in (plan.probes if plan else ())}
        self._found: dict[str, ProbeDelivery] = {}
        known = earlier._known | earlier._found if earlier else {}
        self._known: dict[str, ProbeDelivery] = {name: known[name] for name in self._probes if name in known}

    def __iter__(self) -> Iterator[tuple[str, ProbeDelivery]]:
        """The probes that have a memory."""
        return ((name, own) for name in self._probes if (own := self.of_probe(name)))

    def of_probe(self, name: str) -> ProbeDelivery | None:
        plan, probe = self.plan, self._probes[name]
        if plan and probe.memory and name not in self._found:
            old, ways = self._known.get(name), (probe, Routes.of(plan), plan.horizon)
            basis = plan.modes, max(plan.now or 0, 0), [own for own in plan.experiments if own.probe == name]
            if old and (old.relay.probe, old.relay.routes, old.relay.horizon) == ways:
                self._found[name] = old if old.basis == basis else ProbeDelivery(old.relay, *basis)
            else:
                self._found[name] = ProbeDelivery(Relay(probe, probe.memory, *ways[1:]), *basis)
        return self._found.get(name)

    def journey(self, run: Experiment) -> Journey | None:
        """None unless it is placed, and writes to a memory."""
        own = self.of_probe(run.probe) if run.placement else None
        return own.journey(run.id) if own else None


_last = Deliveries()


def deliveries_of(plan: Plan) -> Deliveries:
    global _last
    found = _last = _last if _last.plan is plan else Deliveries(plan, _last)
    return found
