"""The search for one probe's ranks: a dichotomy on the share that no zone may pass, with restarts."""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.plan import Probe
from netlander.planners.ranks import repair
from netlander.planners.ranks.bounds import with_any_sharing, with_whole_link
from netlander.planners.ranks.downlink import Levels, downlink_of, levels_of, shares_of
from netlander.planners.ranks.history import Recording, history_of

CLOSE = 1e-8  # Shares that differ by less are the same.
_ROUNDING = 1e-12  # of a zone's capacity
# The search has stalled after this many moves without gain: for each rank to choose, and at least.
_PATIENCE, _LEAST_PATIENCE = 600, 30_000
_MOST_MOVES_A_STEP, _TERMS_A_STEP = 250, 10**7
_FAILURES_A_ROUND = 4


class Ranking(NamedTuple):
    """Ranks, with the zone that gets fullest under them."""

    ranks: Ints
    share: float
    zone: str
    keeps_floors: bool


class RankSearch:
    """`best` is never worse than `given`. Keeping every reserve and final level counts before the share."""

    def __init__(
        self, probe: Probe, horizon: int, recordings: Sequence[Recording], now: int | None = None
    ) -> None:
        assert probe.memory
        history = history_of(probe, horizon, recordings, now)
        zones, link = probe.memory.zones, downlink_of(probe, horizon, recordings, history)
        self.held_back = history.held_back
        self.probe, self._link, self._names = probe, link, [zone.id for zone in zones]
        self._floors = Levels(
            link.capacity - [zone.reserve_bit for zone in zones],
            link.capacity - [zone.final_free_bit for zone in zones],
        )
        self._noise = _ROUNDING * np.maximum(link.capacity, 1)
        self._has_own_floors = any(z.reserve_bit or z.final_free_bit or not z.capacity_bit for z in zones)
        rows = [
            [probe.contacts[n].ranks.get(name, 0) for name in self._names] for n in link.position.tolist()
        ]
        self.best = self.given = self._judged(np.array(rows, np.int64).reshape(-1, len(zones)))
        alone = with_whole_link(link)
        self.whole_link = float(shares_of(link, alone.peak).max())
        self.bound = with_any_sharing(link, self.whole_link)
        self._may_keep_floors = self.bound <= 1 + CLOSE and self._is_within_floors(alone, 1000)
        self._size = self.given.ranks.size
        self._moves_a_step = min(1 + _TERMS_A_STEP // link.writes.size, _MOST_MOVES_A_STEP)
        self._moves = self._last_gain = 0

    def steps(self) -> Iterator[None]:
        """Each step is short. They end at the bound, or when the search has stalled."""
        if not self._size or len(self._names) == 1:
            return
        moves = max(self._size, _MOST_MOVES_A_STEP)
        while self._moves - self._last_gain < max(_PATIENCE * self._size, _LEAST_PATIENCE):
            if self._has_own_floors and self._may_keep_floors and not self.best.keeps_floors:
                yield from self._attempt(self._floors, 2 * moves)
            elif self._is_at_bound:
                return
            yield from self._round(moves)
            moves += moves // 2

    @property
    def _is_at_bound(self) -> bool:
        return self.best.share <= self.bound + CLOSE

    def _round(self, moves: int) -> Iterator[None]:
        """Try the bound, then halve the gap, then ask for any gain at all."""
        target = failed = self.bound + CLOSE / 4
        failures = 0
        while not self._is_at_bound and failures < _FAILURES_A_ROUND and target < self.best.share - CLOSE:
            before = self.best
            if not (yield from self._attempt(self._limits(target), moves)) or self.best is before:
                failed, failures = target, failures + 1
            target = (failed + self.best.share) / 2
        if not self._is_at_bound:
            yield from self._attempt(self._limits(self.best.share - CLOSE), moves)

    def _limits(self, share: float) -> Levels:
        capacity = self._link.capacity
        most = np.where(capacity > 0, share * capacity, np.inf)
        if self.best.keeps_floors:
            return Levels(np.minimum(most, self._floors.peak), self._floors.final)
        return Levels(most, most)

    def _attempt(self, limits: Levels, moves: int) -> Generator[None, None, bool]:
        """Whether repairing the best ranks brought every zone under its limits."""
        attempt = repair.attempt_at(self._link, self.best.ranks, limits, self._noise)
        for _ in range(0, moves, self._moves_a_step):
            self._moves += self._moves_a_step
            is_met = repair.repair(self._link, attempt, self._moves_a_step, self._moves)
            found, best = self._judged(attempt.ranks), self.best
            if (not found.keeps_floors, found.share + CLOSE / 4) < (not best.keeps_floors, best.share):
                self.best, self._last_gain = found, self._moves
            yield
            if is_met:
                return True
        return False

    def simplify(self, may_go_on: Callable[[], object]) -> None:
        """Where it costs nothing, a contact gets back the ranks that it had, or else as few as will do."""
        if self.best is self.given:
            return
        link, best = self._link, self.best
        attempt = repair.attempt_at(link, best.ranks, self._limits(best.share), self._noise)
        repair.descend(link, attempt)
        for stage, own in enumerate(self._stages()):
            if not may_go_on():
                break
            attempt.ranks[own] = self.given.ranks[own]
            if repair.keep_if_no_worse(link, attempt, stage, 0.0) > 0:
                repair.set_handover(attempt, stage)
                repair.rank_exactly(link, attempt, stage)
                repair.keep_if_no_worse(link, attempt, stage, 0.0)
        simpler = self._judged(attempt.ranks)
        if simpler.keeps_floors >= best.keeps_floors and simpler.share <= best.share + CLOSE / 4:
            self.best = simpler

    def ranked(self, ranking: Ranking) -> Probe:
        """The probe with these ranks. A contact whose order is the same is left as it was written."""
        contacts = list(self.probe.contacts)
        for own in self._stages():
            if not np.array_equal(ranking.ranks[own], self.given.ranks[own]):
                for number, row in zip(self._link.position[own], ranking.ranks[own].tolist(), strict=True):
                    ranks = dict(zip(self._names, row, strict=True)) if any(row) else {}
                    contacts[number] = replace(contacts[number], ranks=ranks)
        return replace(self.probe, contacts=tuple(contacts))

    def _stages(self) -> Iterator[slice]:
        firsts = self._link.first_contact.tolist()
        return map(slice, firsts, firsts[1:])

    def _judged(self, ranks: Ints) -> Ranking:
        """Its ranks are numbered from 0 in each stage, with no number left out."""
        dense = np.empty_like(ranks)
        for own in self._stages():
            dense[own] = np.unique(ranks[own]).searchsorted(ranks[own])
        levels = levels_of(self._link, dense)
        shares: Floats = shares_of(self._link, levels.peak)
        zone = int(shares.argmax())
        return Ranking(dense, float(shares[zone]), self._names[zone], self._is_within_floors(levels, 4))

    def _is_within_floors(self, levels: Levels, roundings: int) -> bool:
        return bool((np.array(levels) <= np.array(self._floors) + roundings * self._noise).all())
