"""What a probe's memory and battery are given, whatever the experiments do.

Times are milliseconds, as floats. Rates are per millisecond: bits, or watt-hours.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.plan import Contact, Memory, Power, Probe
from netlander.model.units import HOUR, SECOND

Kind = Literal["memory", "energy"]
# The share of the battery by which a straight piece may leave the true, parabolic, curve.
_STRAIGHTNESS = 2e-4
_MOST_PIECES = 2048


@dataclass(frozen=True, eq=False)
class Supply:
    """`marks` cut the horizon into cells. A release of memory is a cell of zero length.

    `inflow` has a row a cell: solar less radio power at its start and end, and the memory released.
    """

    kind: Kind
    capacity: float
    initial: float
    marks: Floats
    inflow: Floats
    per_unit: float  # turns a mode's W or bit/s into a rate
    source: Memory | Power  # as the plan gives it
    contacts: tuple[Contact, ...]
    charge_limit: float = np.inf
    charge_factor: float = 1.0
    load_limit: float = np.inf

    @property
    def horizon(self) -> float:
        return float(self.marks[-1])


def supplies(probe: Probe, horizon: int) -> list[Supply]:
    found = []
    if probe.memory:
        found.append(_memory_supply(probe.memory, probe.contacts, horizon))
    if probe.power:
        found.append(_energy_supply(probe.power, probe.contacts, horizon))
    return found


def releases(memory: Memory, contacts: tuple[Contact, ...], horizon: int) -> tuple[float, dict[int, float]]:
    """The bits free after any contact that ends at 0; and those freed at each later end, in time order."""
    freed: dict[int, float] = {}
    for contact in sorted(contacts, key=lambda contact: contact.end):
        if 0 <= contact.end <= horizon:
            rate = memory.downlink_bps if contact.downlink_bps is None else contact.downlink_bps
            freed[contact.end] = freed.get(contact.end, 0.0) + rate * (contact.end - contact.start) / SECOND
    return min(memory.capacity_bit, memory.initial_free_bit + freed.pop(0, 0.0)), freed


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
    net: Floats = np.column_stack(solar) - (power.radio_w * (begun > ended))[:, None]
    return net


def corners(power: Power, contacts: tuple[Contact, ...], horizon: int) -> Floats:
    times = [0, horizon, *(time for time, _ in power.solar), *(t for c in contacts for t in (c.start, c.end))]
    return np.unique(np.clip(np.array(times, np.float64), 0, horizon))


def _memory_supply(memory: Memory, contacts: tuple[Contact, ...], horizon: int) -> Supply:
    initial, freed = releases(memory, contacts, horizon)
    marks = np.array(sorted([*{0, horizon, *freed}, *freed]), np.float64)
    inflow = np.zeros((len(marks) - 1, 3))
    inflow[np.diff(marks) == 0, 2] = list(freed.values())
    return Supply("memory", memory.capacity_bit, initial, marks, inflow, 1 / SECOND, memory, contacts)


def _energy_supply(power: Power, contacts: tuple[Contact, ...], horizon: int) -> Supply:
    marks = corners(power, contacts, horizon)
    bulge = np.abs(np.diff(net_power(power, contacts, marks))).ravel() * np.diff(marks) / HOUR / 8
    pieces = np.sqrt(bulge / max(power.battery_wh * _STRAIGHTNESS, 1e-12))
    counts = np.clip(np.ceil(pieces), 1, _MOST_PIECES if power.battery_wh else 16).astype(int)
    cuts = [np.linspace(marks[i], marks[i + 1], counts[i] + 1).round() for i in np.flatnonzero(counts > 1)]
    marks = np.unique(np.concatenate([marks, *cuts]))
    inflow = np.zeros((len(marks) - 1, 3))
    inflow[:, :2] = net_power(power, contacts, marks) / HOUR
    return Supply(
        "energy",
        power.battery_wh,
        power.initial_wh,
        marks,
        inflow,
        per_unit=1 / HOUR,
        source=power,
        contacts=contacts,
        charge_limit=power.recharge_w / HOUR,
        charge_factor=power.recharge_factor,
        load_limit=np.inf if power.bus_limit_w is None else power.bus_limit_w / HOUR,
    )
