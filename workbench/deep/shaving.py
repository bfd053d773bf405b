"""Shaving: assume something, and rule it out if propagation fails.

It is due to Carlier and Pinson, Martin and Shmoys, and Torres and Lopez. A trial runs the compiled fixpoint
and, when asked, the envelopes. What is deduced rests on all that the failed trials read.
"""

import itertools
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Ints
from netlander.model.task_bounds import ECT, EST, LCT, LST
from netlander.propagation.core import reasons
from netlander.propagation.core.encoding import bound_of, column_of, opposite
from netlander.propagation.core.rule_tables import IS_ON
from netlander.propagation.core.store import NONE
from netlander.propagation.deep.network import DeepNetwork
from netlander.propagation.deep.task_sets import NEVER
from netlander.propagation.disjunctive import ranks
from netlander.workbench.analyser import Analyser
from netlander.workbench.explain.assumptions import Shaving

_CRITICAL_SIZE, _LARGEST_FOR_TRIPLETS = 6, 32
_WORDS = ("starting earlier", "starting later", "ending earlier", "ending later")


class Failed(NamedTuple):
    """Why a trial failed: the bounds that it read, and the reservoirs that ran short."""

    premises: Ints
    reservoirs: frozenset[int] = frozenset()


class Shaver:
    """Runs the deep rules and the shavings on an analyser's network, and keeps what they prove.

    In double shaving, an outer trial is itself shaved. What is deduced inside it is undone with it, and a
    conflict there is a failure of that trial and not of the plan.
    """

    def __init__(self, analyser: Analyser, network: DeepNetwork) -> None:
        self._analyser, self._network = analyser, network
        self._with_levels = False  # Whether trials check the reservoirs too.
        self._outer_failures: list[Failed] | None = (
            None  # Inside an outer trial: its failure, once there is one.
        )
        self._outer_serial = 0  # The network's serial when that trial began.
        self._floating = np.flatnonzero(analyser.problem.is_floating).tolist()

    @property
    def is_over(self) -> bool:
        """Whether to stop: the time is up, or the plan or the outer trial has been refuted."""
        return bool(self._network.stop[0] or self._outer_failures or self._analyser.refutations)

    def apply_rules(self, depth: int) -> None:
        """Run the deep rules up to `depth`, the rule on distances and the envelopes, to a fixpoint."""
        network, serial = self._network, -1
        while network.serial != serial and not self.is_over and not self._analyser.is_infeasible:
            self._keep(lambda: network.deepen(depth))
            serial = network.serial
            for task_set in network.order_matrices:
                if not self.is_over and not self._keep(partial(network.use_distances, task_set)):
                    serial = network.serial
            self._analyser.narrow(0 if self.is_over else 4)
            serial = network.serial if self._analyser.envelopes else serial

    def sweep(self, depth: int, with_levels: bool, sweeps: Iterable[Callable[[], None]]) -> bool:
        """Run some shavings, with the rules up to `depth` in each trial. True if any of them deduced."""
        known = len(self._analyser.assumptions.shavings)
        self._network.set_depth(depth)
        self._with_levels = with_levels
        if not self._analyser.is_infeasible:
            for sweep in sweeps:
                sweep()
        self._analyser.update_envelopes()
        return len(self._analyser.assumptions.shavings) > known

    def shave_windows(self, is_nested: bool = False) -> None:
        """Shave the bounds of each floating task, widest window first."""
        lengths, value = self._analyser.problem.lengths, self._network.store.value
        for task in sorted(
            self._floating, key=lambda task: -value[bound_of(task, EST)] - value[bound_of(task, LST)]
        ):
            for column in (EST, LST) if lengths[task, 0] == lengths[task, 1] else (EST, LST, ECT, LCT):
                if not self.is_over:
                    self._bisect(bound_of(task, column), is_nested)

    def shave_choices(self, is_nested: bool = False) -> None:
        """Pairs of rivals, modes and either-or links."""
        network = self._network
        literals = np.arange(network.literal(0), len(network.store.value), 4)
        is_on = np.repeat(network.rule_tables.choice[:, IS_ON], np.diff(network.first_flag)) > 0
        for literal in literals[is_on & (network.store.value[literals + 1] < 0)].tolist():
            if (
                self._is_open(literal)
                and not self.is_over
                and (failed := self._try([(literal, 1)], is_nested))
            ):
                self._conclude(literal + 1, 0, "a trial of it", [failed])

    def shave_twice(self) -> None:
        """Double shaving: each trial is itself shaved."""
        self.shave_choices(is_nested=True)
        self.shave_windows(is_nested=True)

    def shave_triplets(self) -> None:
        for task_set in self._network.order_matrices:
            positions = range(len(self._network.task_sets[task_set].members))
            if len(positions) <= _LARGEST_FOR_TRIPLETS:
                for triplet in itertools.combinations(positions, 3):
                    self._permute(task_set, triplet)

    def shave_critical_cliques(self) -> None:
        """In each clique, try every order of the longest tasks of its tightest task interval."""
        for task_set in self._network.order_matrices:
            members = self._network.task_sets[task_set].members
            positions = [position for position, member in enumerate(members) if member.literal == NONE]
            bounds = self._network.task_bounds()[[members[position].task for position in positions]]
            if self.is_over:
                return
            intervals = ranks.task_intervals(bounds)
            if critical := next((interval for interval in intervals if len(interval.rows) > 3), None):
                longest = sorted(
                    (positions[row] for row in critical.rows), key=lambda position: -members[position].length
                )
                self._permute(task_set, longest[:_CRITICAL_SIZE])

    def refute_by_cases(self, task: int, cases: Iterable[Sequence[tuple[int, int]]]) -> None:
        """If each of some cases fails, and they cover every completion, then `task` fits nowhere."""
        self._with_levels, failures = True, []
        for bounds in cases:
            if self.is_over or not (failed := self._try(bounds)):
                return
            failures.append(failed)
        self._refute(task, "a trial of every case", failures)

    def refute_by_level(self, tasks: Sequence[int], reservoir: int) -> None:
        """Record the conflict of tasks that are known to exhaust a reservoir, inside their bounds."""
        bounds = self._analyser.assumptions.entries_of(tasks, np.arange(len(self._network.store.value)))
        self._refute(tasks[0], "the work that cannot overlap", [Failed(bounds, frozenset([reservoir]))])

    def _refute(self, task: int, label: str, failures: list[Failed]) -> None:
        """Record a conflict, by raising a task's earliest start past its latest start."""
        self._conclude(
            bound_of(task, EST), 1 - self._network.store.value.item(bound_of(task, LST)), label, failures
        )

    def _is_open(self, literal: int) -> bool:
        value = self._network.store.value
        return literal >= 0 and value.item(literal) == 0 and value.item(literal + 1) < 0

    def _bisect(self, bound: int, is_nested: bool) -> None:
        """If a point cannot be at its bound, bisect to find how far that holds, and cut that range off."""
        network, value = self._network, self._network.store.value
        step, bad, good = network.grid, value.item(bound), -value.item(opposite(bound))
        if bad == good or not (failed := self._try([(opposite(bound), -bad)], is_nested)):
            return
        good += step
        while good - bad > step and not self.is_over:
            step = 1 if failed.reservoirs else step
            middle = bad + (good - bad) // step // 2 * step
            if further := self._try([(opposite(bound), -middle)], is_nested):
                bad, failed = middle, further
            else:
                good = middle
        # Only times and orders keep to the grid; memory and energy may allow a date between its points.
        self._conclude(
            bound,
            bad + (1 if failed.reservoirs else step),
            f"a trial of {_WORDS[column_of(bound)]}",
            [failed],
        )

    def _permute(self, task_set: int, positions: Sequence[int]) -> None:
        """Rule out each order of two tasks that no sequence of all the `positions` can have."""
        network, size = self._network, len(self._network.task_sets[task_set].members)
        literal = {
            (a, b): network.order_matrices[task_set][a * size + b]
            for a, b in itertools.permutations(positions, 2)
        }
        unsupported = {pair for pair, own in literal.items() if self._is_open(own)}
        if len(unsupported) < 4 or self.is_over:
            return
        barred = {
            pair
            for pair, own in literal.items()
            if own == NEVER or (own >= 0 and network.store.value[own + 1] == 0)
        }
        tasks = [network.task_sets[task_set].members[position].task for position in positions]
        known = [own + 1 for own in literal.values() if own >= 0] + [
            bound_of(task, side) for task in tasks for side in range(4)
        ]
        failures = [Failed(np.array(known))]
        sequences = (
            each for forward in itertools.permutations(positions) for each in (forward, forward[::-1])
        )
        for sequence in dict.fromkeys(sequences):
            pairs = set(itertools.combinations(sequence, 2))
            if pairs & unsupported and not pairs & barred:
                if failed := self._try([(literal[pair], 1) for pair in sorted(pairs) if literal[pair] >= 0]):
                    failures.append(failed)
                else:
                    unsupported -= pairs
                if not unsupported or self.is_over:
                    return
        for pair in sorted(unsupported):
            if not self.is_over and network.store.value[literal[pair] + 1] < 0:
                self._conclude(
                    literal[pair] + 1, 0, f"a trial of every order of {len(positions)} experiments", failures
                )

    def _try(self, bounds: Sequence[tuple[int, int]], is_nested: bool = False) -> Failed | None:
        """Assume some (bound, value) pairs, and undo that. Gives the failure, or None if none is proved."""
        network, assumptions = self._network, self._analyser.assumptions
        mark, serial, failed = network.mark(), network.serial, None
        if not network.assume(
            np.array([(bound, value, NONE) for bound, value in bounds], np.int64).reshape(-1, 3)
        ):
            if network.has_failed:
                failed = Failed(network.premises(reasons.failed_entries(network.store), serial))
        elif not (self._with_levels and (failed := self._shortfall(serial))) and is_nested:
            self._outer_serial, self._outer_failures, shavings = serial, [], len(assumptions.shavings)
            while not self.is_over:
                known = len(assumptions.shavings)
                self.shave_choices()
                self.shave_windows()
                if len(assumptions.shavings) == known:
                    break
            if self._outer_failures:
                blamed = frozenset().union(
                    *(shaving.reservoirs for shaving in assumptions.shavings[shavings:])
                )
                failed = Failed(self._outer_failures[0].premises, blamed)
            self._outer_failures = None
            del assumptions.shavings[shavings:]
        network.roll_back(mark)
        return failed

    def _shortfall(self, serial: int) -> Failed | None:
        """The failure of the open trial, if a reservoir is sure to run short in it."""
        analyser, network = self._analyser, self._network
        before = analyser.task_bounds, analyser.envelopes
        analyser.update_envelopes()
        envelopes = analyser.envelopes
        analyser.task_bounds, analyser.envelopes = before
        for index, envelope in enumerate(envelopes):
            if envelope.is_short:
                users = envelope.involved(envelope.shortfalls[0].since, envelope.shortfalls[0].deepest)
                roots = analyser.assumptions.entries_of(users.tolist(), network.current_entries())
                return Failed(network.premises(roots, serial), frozenset([index]))
        return None

    def _conclude(self, bound: int, value: int, label: str, failures: list[Failed]) -> None:
        """Raise a bound because of some failed trials, which `label` describes."""
        shavings, network = self._analyser.assumptions.shavings, self._network
        if value <= network.store.value[bound] or self._outer_failures or self._analyser.refutations:
            return
        shavings.append(Shaving(label, frozenset().union(*(failed.reservoirs for failed in failures))))
        premises = np.concatenate([[bound], *(failed.premises for failed in failures)])
        is_kept = self._keep(lambda: network.shave(bound, value, len(shavings) - 1, premises))
        if not is_kept and not self._outer_failures:
            del shavings[-1:]

    def _keep(self, deduce: Callable[[], bool]) -> bool:
        """Keep what is deduced; or else note the conflict, and keep the bounds that held before it."""
        network, mark = self._network, self._network.mark()
        if deduce():
            return True
        if network.has_failed and self._outer_failures is not None:
            self._outer_failures.append(
                Failed(network.premises(reasons.failed_entries(network.store), self._outer_serial))
            )
        elif network.has_failed:
            self._analyser.note_refutation()
        network.roll_back(mark)
        return False
