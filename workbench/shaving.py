"""Shaving (Carlier and Pinson; Martin and Shmoys; Torres and Lopez): try something, and rule it out if
it fails.

A trial runs the compiled fixpoint and, when asked, the envelopes. What is deduced rests on all that the
failed trials read.
"""

import itertools
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from netlander.propagation import ranks, reasons
from netlander.propagation.deep.network import DeepNetwork
from netlander.propagation.deep.teams import NEVER
from netlander.propagation.extras import IS_ON
from netlander.propagation.jit import Ints
from netlander.propagation.store import ECT, EST, LCT, LST, NONE
from netlander.workbench.analysis import Analysis
from netlander.workbench.grounds import Shaving

_CRITICAL_SIZE, _LARGEST_FOR_TRIPLETS = 6, 32
_WORDS = ("starting earlier", "starting later", "ending earlier", "ending later")


class Failed(NamedTuple):
    premises: Ints
    reservoirs: frozenset[int] = frozenset()


class Shaver:
    def __init__(self, analysis: Analysis, network: DeepNetwork) -> None:
        self._analysis, self._network = analysis, network
        self._with_levels = False
        self._outer: list[Failed] | None = None  # While a trial is itself being shaved: how it fails.
        self._serial = 0
        self._floating = np.flatnonzero(analysis.problem.is_floating).tolist()

    @property
    def is_over(self) -> bool:
        return bool(self._network.stop[0] or self._outer or self._analysis.refutations)

    def apply_rules(self, depth: int) -> None:
        network, serial = self._network, -1
        while network.serial != serial and not self.is_over and not self._analysis.is_infeasible:
            self._keep(lambda: network.deepen(depth))
            serial = network.serial
            for team in network.squares:
                if not self.is_over and not self._keep(partial(network.use_distances, team)):
                    serial = network.serial
            self._analysis.narrow(0 if self.is_over else 4)
            serial = network.serial if self._analysis.envelopes else serial

    def sweep(self, depth: int, with_levels: bool, sweeps: Iterable[Callable[[], None]]) -> bool:
        """Whether anything was gained."""
        known = len(self._analysis.grounds.shavings)
        self._network.set_depth(depth)
        self._with_levels = with_levels
        if not self._analysis.is_infeasible:
            for sweep in sweeps:
                sweep()
        self._analysis.update_envelopes()
        return len(self._analysis.grounds.shavings) > known

    def shave_windows(self, is_nested: bool = False) -> None:
        lengths, value = self._analysis.problem.lengths, self._network.store.value
        for task in sorted(self._floating, key=lambda task: -value[4 * task + EST] - value[4 * task + LST]):
            for column in (EST, LST) if lengths[task, 0] == lengths[task, 1] else (EST, LST, ECT, LCT):
                if not self.is_over:
                    self._bisect(4 * task + column, is_nested)

    def shave_choices(self, is_nested: bool = False) -> None:
        """Pairs of rivals, modes and either-or links."""
        network = self._network
        guards = np.arange(network.guard(0), len(network.store.value), 4)
        is_on = np.repeat(network.extras.choice[:, IS_ON], np.diff(network.first_flag)) > 0
        for guard in guards[is_on & (network.store.value[guards + 1] < 0)].tolist():
            if self._is_open(guard) and not self.is_over and (failed := self._try([(guard, 1)], is_nested)):
                self._conclude(guard + 1, 0, "a trial of it", [failed])

    def shave_twice(self) -> None:
        """Double shaving: each trial is itself shaved."""
        self.shave_choices(is_nested=True)
        self.shave_windows(is_nested=True)

    def shave_triplets(self) -> None:
        for team in self._network.squares:
            seats = range(len(self._network.teams[team].members))
            for triplet in itertools.combinations(seats, 3) if len(seats) <= _LARGEST_FOR_TRIPLETS else ():
                self._permute(team, triplet)

    def shave_critical_cliques(self) -> None:
        """In each clique, the largest part of its tightest task interval whose orders can all be tried."""
        for team in self._network.squares:
            members = self._network.teams[team].members
            seats = [seat for seat, member in enumerate(members) if member.guard == NONE]
            box = self._network.boxes()[[members[seat].task for seat in seats]]
            intervals = () if self.is_over else ranks.task_intervals(box)
            if critical := next((interval for interval in intervals if len(interval.rows) > 3), None):
                longest = sorted(
                    (seats[row] for row in critical.rows), key=lambda seat: -members[seat].length
                )
                self._permute(team, longest[:_CRITICAL_SIZE])

    def refute_by_cases(self, task: int, cases: Iterable[Sequence[tuple[int, int]]]) -> None:
        """If each of some cases fails, and they cover every completion, then `task` fits nowhere."""
        self._with_levels, failures = True, []
        for bounds in cases:
            if self.is_over or not (failed := self._try(bounds)):
                return
            failures.append(failed)
        self._refute(task, "a trial of every case", failures)

    def refute_by_level(self, tasks: Sequence[int], reservoir: int) -> None:
        """For tasks that, inside their bounds, are known to exhaust a reservoir."""
        bounds = self._analysis.grounds.entries_of(tasks, np.arange(len(self._network.store.value)))
        self._refute(tasks[0], "the work that cannot overlap", [Failed(bounds, frozenset([reservoir]))])

    def _refute(self, task: int, label: str, failures: list[Failed]) -> None:
        self._conclude(4 * task + EST, 1 - self._network.store.value.item(4 * task + LST), label, failures)

    def _is_open(self, guard: int) -> bool:
        value = self._network.store.value
        return guard >= 0 and value.item(guard) == 0 and value.item(guard + 1) < 0

    def _bisect(self, bound: int, is_nested: bool) -> None:
        network, value = self._network, self._network.store.value
        step, bad, good = network.grid, value.item(bound), -value.item(bound ^ 1)
        if bad == good or not (failed := self._try([(bound ^ 1, -bad)], is_nested)):
            return
        good += step
        while good - bad > step and not self.is_over:
            step = 1 if failed.reservoirs else step
            middle = bad + (good - bad) // step // 2 * step
            if further := self._try([(bound ^ 1, -middle)], is_nested):
                bad, failed = middle, further
            else:
                good = middle
        # Only times and orders keep to the grid; memory and energy may allow a date between its points.
        self._conclude(
            bound, bad + (1 if failed.reservoirs else step), f"a trial of {_WORDS[bound & 3]}", [failed]
        )

    def _permute(self, team: int, seats: Sequence[int]) -> None:
        """Rule out each order of two tasks that no sequence of all the `seats` can have."""
        network, size = self._network, len(self._network.teams[team].members)
        guard = {(a, b): network.squares[team][a * size + b] for a, b in itertools.permutations(seats, 2)}
        doubted = {pair for pair, own in guard.items() if self._is_open(own)}
        if len(doubted) < 4 or self.is_over:
            return
        barred = {
            pair
            for pair, own in guard.items()
            if own == NEVER or (own >= 0 and network.store.value[own + 1] == 0)
        }
        tasks = [network.teams[team].members[seat].task for seat in seats]
        known = [own + 1 for own in guard.values() if own >= 0] + [
            4 * task + side for task in tasks for side in range(4)
        ]
        failures = [Failed(np.array(known))]
        sequences = (each for forward in itertools.permutations(seats) for each in (forward, forward[::-1]))
        for sequence in dict.fromkeys(sequences):
            pairs = set(itertools.combinations(sequence, 2))
            if pairs & doubted and not pairs & barred:
                if failed := self._try([(guard[pair], 1) for pair in sorted(pairs) if guard[pair] >= 0]):
                    failures.append(failed)
                else:
                    doubted -= pairs
                if not doubted or self.is_over:
                    return
        for pair in sorted(doubted):
            if not self.is_over and network.store.value[guard[pair] + 1] < 0:
                self._conclude(
                    guard[pair] + 1, 0, f"a trial of every order of {len(seats)} experiments", failures
                )

    def _try(self, bounds: Sequence[tuple[int, int]], is_nested: bool = False) -> Failed | None:
        network, grounds = self._network, self._analysis.grounds
        mark, serial, failed = network.mark(), network.serial, None
        if not network.assume(
            np.array([(bound, value, NONE) for bound, value in bounds], np.int64).reshape(-1, 3)
        ):
            if network.has_failed:
                failed = Failed(network.premises(reasons.failed_entries(network.store), serial))
        elif not (self._with_levels and (failed := self._shortfall(serial))) and is_nested:
            self._serial, self._outer, shavings = serial, [], len(grounds.shavings)
            while not self.is_over:
                known = len(grounds.shavings)
                self.shave_choices()
                self.shave_windows()
                if len(grounds.shavings) == known:
                    break
            if self._outer:
                blamed = frozenset().union(*(shaving.reservoirs for shaving in grounds.shavings[shavings:]))
                failed = Failed(self._outer[0].premises, blamed)
            self._outer = None
            del grounds.shavings[shavings:]
        network.roll_back(mark)
        return failed

    def _shortfall(self, serial: int) -> Failed | None:
        analysis, network = self._analysis, self._network
        before = analysis.boxes, analysis.envelopes
        analysis.update_envelopes()
        envelopes = analysis.envelopes
        analysis.boxes, analysis.envelopes = before
        for index, envelope in enumerate(envelopes):
            if envelope.is_short:
                users, _ = envelope.consumers(envelope.shortfalls[0].since, envelope.shortfalls[0].deepest)
                roots = analysis.grounds.entries_of(users.tolist(), network.current_entries())
                return Failed(network.premises(roots, serial), frozenset([index]))
        return None

    def _conclude(self, bound: int, value: int, label: str, failures: list[Failed]) -> None:
        shavings, network = self._analysis.grounds.shavings, self._network
        if value <= network.store.value[bound] or self._outer or self._analysis.refutations:
            return
        shavings.append(Shaving(label, frozenset().union(*(failed.reservoirs for failed in failures))))
        premises = np.concatenate([[bound], *(failed.premises for failed in failures)])
        if (
            not self._keep(lambda: network.shave(bound, value, len(shavings) - 1, premises))
            and not self._outer
        ):
            del shavings[-1:]

    def _keep(self, deduce: Callable[[], bool]) -> bool:
        """Keep what is deduced; or else note the conflict, and keep the bounds that held before it."""
        network, mark = self._network, self._network.mark()
        if deduce():
            return True
        if network.has_failed and self._outer is not None:
            self._outer.append(Failed(network.premises(reasons.failed_entries(network.store), self._serial)))
        elif network.has_failed:
            self._analysis.note_refutation()
        network.roll_back(mark)
        return False
