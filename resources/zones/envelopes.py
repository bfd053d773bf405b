"""The envelopes of a memory with zones: one for each zone, and one for all of them together."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.caching import cached
from netlander.resources.envelope import filtering, simulation
from netlander.resources.envelope.envelope import Envelope, Shortfall, is_same, largest_consumers
from netlander.resources.envelope.pages import END
from netlander.resources.envelope.wrapper import Wrapper
from netlander.resources.reservoirs.supply import Supply
from netlander.resources.tightening.piecewise_linear import added, higher, lower
from netlander.resources.zones.link import Link, link_of
from netlander.resources.zones.memory import ZonedMemory, ZoneUsers

# With more, a zone's curve is only narrowed by that of the whole memory if the verdict can gain by it.
_FEW_TASKS = 200


class ZonedEnvelopes:
    """Has the envelope of the `whole` memory and those of its `zones`.

    What `earlier` ones have in common with these is reused; the result is the same without them.
    """

    def __init__(
        self,
        whole: Envelope,
        supplies: Sequence[Supply],
        users: Sequence[ZoneUsers],
        earlier: "ZonedEnvelopes | None",
    ) -> None:
        is_same_probe = earlier and earlier.whole.supply is whole.supply
        link: Link = earlier.memory.link if earlier and is_same_probe else link_of(whole.supply, supplies)
        self.memory: ZonedMemory = ZonedMemory(link, supplies, users)
        self.zones: list[ZoneEnvelope] = []
        for zone in range(len(supplies)):
            self.zones.append(ZoneEnvelope(self, zone, earlier.zones[zone] if earlier else None))
        self.whole: Wrapper = WholeEnvelope(
            whole, self.memory.is_exact or any(zone.is_short for zone in self.zones)
        )

    def is_for(self, whole: Envelope, users: Sequence[ZoneUsers]) -> bool:
        """The same `whole` envelope has the same task bounds, but their modes may name other zones."""
        return self.whole.plain is whole and all(
            is_same(old.tasks, new.tasks) and is_same(old.light, new.light) and is_same(old.heavy, new.heavy)
            for old, new in zip(self.memory.users, users, strict=True)
        )

    @cached
    def doubt(self) -> Floats:
        """How much more the zones can hold together than each of them must.

        No one zone's doubt is greater.
        """
        return reduce(
            lambda rest, zone: added(rest, zone.optimistic, -1.0), self.zones, self.whole.pessimistic
        ) * (1, -1)


class WholeEnvelope(Wrapper):
    """All the zones as one memory. It holds if they do, so it only speaks when it knows more than they do."""

    def __init__(self, plain: Envelope, is_known: bool) -> None:
        super().__init__(plain)
        self.is_short, self.is_safe, self.risks = plain.is_short and not is_known, True, []

    def worst_dips(self) -> list[Shortfall]:
        return []


class ZoneEnvelope(Envelope):
    """An open zone has an ordinary envelope for each of its two offers.

    Any other has the simulations' curves.
    """

    is_shared = True

    def __init__(self, family: ZonedEnvelopes, zone: int, earlier: "ZoneEnvelope | None") -> None:
        self._family, self._zone, memory = family, zone, family.memory
        self.supply, self._users = memory.supplies[zone], memory.users[zone]
        self.tasks, self.bounds, self.rate = self._users.side(is_worst=False)
        self._last_at_worst: Envelope | None = earlier._last_at_worst if earlier else None
        self._at_best: Envelope | None = None
        self.widest, (self.tolerance, self.floor, negligible) = 0, memory.rounding
        if memory.is_open[zone]:
            self._at_best = own = self._offered(False, earlier._at_best if earlier else None)
            self.widest, self.is_short, self.shortfalls = own.widest, own.is_short, own.shortfalls
            return
        lowest = memory.lowest_at_best(zone)
        self.is_short = lowest < -self.tolerance
        if memory.is_exact and not self.is_short and lowest < self.floor:
            since, deepest, lowest = memory.exact_lows[zone]
            if lowest < -negligible:
                self.is_short, self.shortfalls = True, [Shortfall(since, deepest, deepest, -lowest)]

    def _offered(self, is_worst: bool, earlier: Envelope | None) -> Envelope:
        supply = self._family.memory.offer(self._zone, is_worst, earlier.supply if earlier else None)
        tasks, bounds, rate = self._users.side(is_worst)
        if earlier and earlier.supply is supply and earlier.is_for(tasks, bounds, rate, rate):
            return earlier
        return Envelope(supply, tasks, bounds, rate, earlier)

    @cached
    def _at_worst(self) -> Envelope | None:
        if self._at_best:
            self._last_at_worst = self._offered(True, self._last_at_worst)
        return self._last_at_worst if self._at_best else None

    @property
    def is_exact(self) -> bool:
        return self._family.memory.is_exact

    @cached
    def is_safe(self) -> bool:
        if self.is_exact:
            return not self.is_short
        return self._is_safe_alone or self.worst >= self.floor

    @cached
    def _is_safe_alone(self) -> bool:
        return (
            self._at_worst.is_safe
            if self._at_worst
            else bool(self.supply.judged(self._alone)[:, 1].min() >= self.floor)
        )

    @cached
    def optimistic(self) -> Floats:
        return self._at_best.optimistic if self._at_best else self._family.memory.curve(self._zone, False)

    @cached
    def _alone(self) -> Floats:
        """The pessimistic curve that follows from its worst offer."""
        return self._at_worst.pessimistic if self._at_worst else self._family.memory.curve(self._zone, True)

    @cached
    def pessimistic(self) -> Floats:
        if self.is_exact:
            return self.optimistic
        if self._family.whole.supply.floors.reserve < 0:  # A zone is lifted, so the sum says nothing.
            return self._alone
        if len(self._family.whole.tasks) > _FEW_TASKS and self._is_safe_alone:
            return self._alone
        return lower(higher(self._alone, added(self.optimistic, self._family.doubt, -1.0)), self.optimistic)

    @property
    def worst(self) -> float:
        return float(self.supply.judged(self.pessimistic)[:, 1].min())

    @cached
    def narrowings(self) -> Ints:
        return self._at_best.narrowings if self._at_best else np.zeros((0, filtering.UNTIL + 1), np.int64)

    @cached
    def _offers(self) -> tuple[Supply, Supply]:
        if self._at_best and self._at_worst:
            return self._at_best.supply, self._at_worst.supply
        return self._family.memory.offer(self._zone, False), self._family.memory.offer(self._zone, True)

    @property
    def supplies(self) -> tuple[Supply, Supply]:
        return self._offers

    def curves_over(self, start: float, end: float) -> tuple[Floats, Floats]:
        return self.optimistic, self.pessimistic

    def best_dips(self) -> list[Shortfall]:
        return self._at_best.best_dips() if self._at_best else self._dips_of(self.optimistic)

    def worst_dips(self) -> list[Shortfall]:
        return self._dips_of(self.pessimistic)

    def consumers(self, start: float, end: float, least: bool = True, most: int = 0) -> tuple[Ints, Floats]:
        return largest_consumers(self._users.side(not least), start, end, least, most)

    def involved(self, start: float, end: float) -> Ints:
        return self._family.memory.involved(start, end)

    def _dips_of(self, curve: Floats) -> list[Shortfall]:
        times, margins = self.supply.judged(curve).T
        is_fresh = curve[:, 1] >= self.supply.capacity
        is_fresh[1:] |= (curve[1:, 0] == curve[:-1, 0]) & np.isin(curve[1:, 0], list(self.supply.measured))
        table = np.zeros((len(times), simulation.IS_NONLINEAR + 1))
        table[:, END], table[:, simulation.LEVEL], table[:, simulation.FLOOR] = times, margins, margins
        table[:, simulation.SINCE] = np.maximum.accumulate(curve[:, 0] * is_fresh)[-len(times) :]
        return [Shortfall(*dip) for dip in simulation.find_dips(table, self.tolerance).tolist()]
