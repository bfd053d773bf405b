"""What describes a kind of reservoir, and what one reservoir is given whatever the experiments do.

Times are milliseconds. A *demand* is in the plan's unit, such as W or bit/s; a *rate* is an amount a
millisecond. A *margin* is a level less the floor that it must keep. Envelopes work in margins, so that 0 is
the limit everywhere; `Supply.levels` turns their curves back.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.caching import cached
from netlander.model.plan import Mode, Probe
from netlander.model.units import format_number
from netlander.resources.balances.balances import Balances, Users, stepped_balances
from netlander.resources.reservoirs import decimals
from netlander.resources.reservoirs.decimals import ZERO, Loads, Point, as_written
from netlander.resources.reservoirs.identity import ReservoirId

# The share of the capacity by which a straight piece may leave the true, parabolic, curve.
_STRAIGHTNESS = 2e-4
_MOST_PIECES = 2048


class Floors(NamedTuple):
    """The level is never under `reserve`, and at the horizon not under `final`."""

    reserve: float = 0.0
    final: float = 0.0


NO_FLOORS = Floors()


class Step(NamedTuple):
    """At `time` the margin changes by `change`, and is then at most `drop` under its greatest."""

    time: float
    change: float
    drop: float


class Kind(ABC):
    """All that sets one kind of reservoir apart from the others."""

    key: str  # in reports and exports, and the kind of its findings
    title: str  # of its curve: "Free memory"
    noun: str  # as in "runs out of memory" and "the memory of P"
    overuse: str  # as in "the runs that fill the memory"
    unit: str  # of its levels
    time_unit: int  # a demand is an amount in this many milliseconds
    negligible: float  # the most that may be missing and count as exactly 0
    is_used_by_contacts = False

    @abstractmethod
    def names(self, probe: Probe) -> Sequence[str]:
        """One for each reservoir of this kind that a probe has. A lone one has the name ""."""

    @abstractmethod
    def supply(self, probe: Probe, name: str, horizon: int) -> "Supply":
        """Make it with `stepped_supply` or `continuous_supply`."""

    @abstractmethod
    def demand(self, mode: Mode, probe: Probe, name: str) -> float:
        """What a mode takes from the reservoir of this name, in each `time_unit`."""

    @abstractmethod
    def lifted(self, probe: Probe, name: str) -> Probe:
        """The probe with this reservoir no longer a limit, and all its other limits kept."""

    @abstractmethod
    def rolled_over(self, probe: Probe, name: str, level: float, horizon: int) -> Probe:
        """The probe of the next plan, starting at `level`. Its times already count from that plan's epoch."""

    def format(self, amount: float) -> str:
        """A negligible amount reads as 0."""
        return f"{format_number(0 if abs(amount) < self.negligible else amount)} {self.unit}"

    def measured(self, probe: Probe, name: str) -> dict[int, float]:
        """The levels that were measured, by time."""
        return {}

    def other_causes(self, probe: Probe, start: float, end: float, has_users: bool) -> list[str]:
        """Sentences on what, besides experiments, causes a shortfall over a stretch of time."""
        return []

    def format_missing(self, amount: float) -> str:
        """For an amount that is known to be missing, and so must never read as 0."""
        if amount < self.negligible:
            return f"a fraction of {self.format(self.negligible)}"
        return self.format(amount)

    def format_level(self, level: float) -> str:
        """As in "P starts with ..."."""
        return self.format(level)

    def balances(self, supply: "Supply", users: Users) -> Balances | None:
        """The interval balances, or None if the method does not cover this reservoir. They only advise."""
        if not supply.is_stepped:
            return None
        return stepped_balances(
            supply.id, supply.full, supply.first_level, supply.floors, supply.refills(), users
        )

    def exact_levels(self, supply: "Supply", loads: Loads) -> Iterator[Point]:
        """The level at every corner, in decimals.

        This reads the supply. A kind that computes its supply from the plan's numbers, and so rounds them,
        should read those instead.
        """
        level, capacity, horizon = (
            as_written(supply.first_level),
            as_written(supply.full),
            int(supply.horizon),
        )
        if supply.is_stepped:
            refills = {time: as_written(amount) for time, amount in supply.refills().items()}
            yield from decimals.stepped_levels(
                level, capacity, refills, loads, horizon, self.time_unit, supply.measured
            )
            return
        marks = supply.marks.astype(np.int64).tolist()
        limit, factor = (
            decimals.as_demand(supply.charge_limit, self.time_unit),
            as_written(supply.charge_factor),
        )

        def inflow(start: int, end: int) -> tuple[Decimal, Decimal]:
            cell = int(supply.marks.searchsorted(start, "right")) - 1
            first, last = (decimals.as_demand(rate, self.time_unit) for rate in supply.inflow[cell, :2])
            slope = (last - first) / (marks[cell + 1] - marks[cell])
            return first + slope * (start - marks[cell]), first + slope * (end - marks[cell])

        charging = decimals.Charging(capacity, limit, factor, self.time_unit)
        yield ZERO, level
        yield from charging.levels(level, inflow, decimals.stretches(loads, marks, horizon), supply.measured)


@dataclass(frozen=True, eq=False)
class Supply:
    """The size, first level, floors and refills of one reservoir. It is refilled in steps or continuously.

    `marks` cut the horizon into cells, and a step is a cell of zero length. `inflow` has a row a cell: the
    net rate at its start and at its end, and the amount of its step. Of a continuous inflow that the load
    leaves over, at most `charge_limit` is taken in, and that is divided by `charge_factor`.
    """

    kind: Kind
    id: ReservoirId
    probe: Probe
    full: float  # its greatest level
    first_level: float
    floors: Floors
    marks: Floats
    inflow: Floats
    is_stepped: bool
    charge_limit: float = np.inf
    charge_factor: float = 1.0
    load_limit: float = np.inf  # another rule keeps the total rate of the running tasks under this
    measured: Mapping[int, float] = field(default_factory=dict)  # levels by rising time, after 0
    now: int = 0  # Levels before it are history, and have no floor.

    @cached
    def capacity(self) -> float:
        """The greatest margin: what can be used of a full reservoir."""
        return self.full - self.floors.reserve

    @cached
    def initial(self) -> float:
        """The margin at the start."""
        return self.first_level - self.floors.reserve

    @cached
    def final(self) -> float:
        """What must be left at the horizon, beyond the reserve."""
        return max(self.floors.final - self.floors.reserve, 0.0)

    @cached
    def steps(self) -> list[Step]:
        """The changes of the margin that are no refills, in order. Each follows any refill at its time.

        A measurement fills the reservoir, and drops to what was measured. The step at `now` changes nothing;
        it is the first point that is judged.
        """
        steps = [Step(time, np.inf, self.full - level) for time, level in self.measured.items()]
        steps += [Step(self.now, 0.0, 0.0)] if self.now else []
        steps += [Step(self.horizon, -self.final, self.final)] if self.final else []
        return sorted(steps, key=lambda step: step.time)

    def with_history(self, now: int | None) -> "Supply":
        """With its probe's measurements, and the plan's `now`."""
        levels = sorted(self.kind.measured(self.probe, self.id.name).items())
        if not (levels or now):
            return self
        later = {time: level for time, level in levels if 0 < time <= self.horizon}
        return replace(
            self, first_level=dict(levels).get(0, self.first_level), measured=later, now=max(now or 0, 0)
        )

    def most_at(self, time: float) -> float:
        """The greatest margin that there can be just after a time."""
        if time in self.measured:
            return self.measured[int(time)] - self.floors.reserve
        return self.capacity if time else self.initial

    def judged(self, curve: Floats) -> Floats:
        """The part of a curve from `now` on."""
        after = int(curve[:, 0].searchsorted(self.now, "right")) if self.now else 0
        if after in (0, len(curve)):
            return curve[-1:] if after else curve
        (start, first), (end, last) = curve[after - 1 : after + 1].tolist()
        return np.concatenate(
            ([(self.now, first + (last - first) * (self.now - start) / (end - start))], curve[after:])
        )

    def levels(self, margins: Floats) -> Floats:
        """A curve of (time, margin) rows as (time, level) rows."""
        if not any(self.floors):
            return margins
        rows: Floats = margins + np.array([0.0, self.floors.reserve])
        if rows[-1, 0] == self.horizon:
            rows[-1, 1] += self.final
        return rows

    @property
    def horizon(self) -> float:
        return float(self.marks[-1])

    @property
    def title(self) -> str:
        return self.id.named(self.kind.title)

    @property
    def noun(self) -> str:
        return self.id.named(self.kind.noun)

    @property
    def per_unit(self) -> float:
        """Turns a demand into a rate."""
        return 1 / self.kind.time_unit

    def demand(self, mode: Mode) -> float:
        return self.kind.demand(mode, self.probe, self.id.name)

    def refills(self) -> dict[int, float]:
        """The step at each mark after 0, in order. The last is at the horizon, and may be 0."""
        return dict(zip(self.marks[1:].astype(np.int64).tolist(), self.inflow[:, 2].tolist(), strict=True))


def stepped_supply(
    kind: Kind,
    probe: Probe,
    name: str,
    horizon: int,
    *,
    capacity: float,
    initial: float,
    refills: Mapping[int, float],
    floors: Floors = NO_FLOORS,
) -> Supply:
    """For a reservoir that gains an amount at each of some times. Those outside the horizon are ignored."""
    initial = min(capacity, initial + refills.get(0, 0.0))
    times = sorted(time for time in refills if 0 < time <= horizon)
    marks = np.array(sorted([*{0, horizon, *times}, *times]), np.float64)
    inflow = np.zeros((len(marks) - 1, 3))
    inflow[np.diff(marks) == 0, 2] = [refills[time] for time in times]
    identity = ReservoirId(probe.id, kind.key, name)
    return Supply(kind, identity, probe, capacity, initial, floors, marks, inflow, is_stepped=True)


def continuous_supply(
    kind: Kind,
    probe: Probe,
    name: str,
    *,
    capacity: float,
    initial: float,
    corners: Floats,
    net_inflow: Callable[[Floats], Floats],
    floors: Floors = NO_FLOORS,
    charge_limit: float = np.inf,
    charge_factor: float = 1.0,
    load_limit: float = np.inf,
) -> Supply:
    """For a reservoir whose inflow is linear between `corners`: whole milliseconds from 0 to the horizon.

    `net_inflow` takes rising times that include the corners, and gives a row for each cell between them: the
    inflow at its start and at its end. That and the two limits are in the unit of a demand.
    """
    unit = kind.time_unit
    bulge = np.abs(np.diff(net_inflow(corners))).ravel() * np.diff(corners) / unit / 8
    pieces = np.sqrt(bulge / max(capacity * _STRAIGHTNESS, 1e-12))
    counts = np.clip(np.ceil(pieces), 1, _MOST_PIECES if capacity else 16).astype(int)
    cuts = [
        np.linspace(corners[i], corners[i + 1], counts[i] + 1).round() for i in np.flatnonzero(counts > 1)
    ]
    marks = np.unique(np.concatenate([corners, *cuts]))
    inflow = np.zeros((len(marks) - 1, 3))
    inflow[:, :2] = net_inflow(marks) / unit
    return Supply(
        kind,
        ReservoirId(probe.id, kind.key, name),
        probe,
        capacity,
        initial,
        floors,
        marks,
        inflow,
        is_stepped=False,
        charge_limit=charge_limit / unit,
        charge_factor=charge_factor,
        load_limit=load_limit / unit,
    )
