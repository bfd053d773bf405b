"""A network that also runs the deep rules, and can tell what a failed trial rests on."""

import math
from collections.abc import Sequence

import numpy as np

from netlander.model.arrays import Ints
from netlander.model.task_bounds import ECT, EST, LST, end_of, start_of, task_at
from netlander.propagation import rules
from netlander.propagation.core import store
from netlander.propagation.core.encoding import bound_count, bound_of
from netlander.propagation.core.reason_walk import support_entries
from netlander.propagation.cumulative.energetic_holes import energetic_holes
from netlander.propagation.deep.fixpoint import common_grid, propagate_deep, record_shaved
from netlander.propagation.deep.task_sets import ALWAYS, NEVER, TaskSet, new_task_sets
from netlander.propagation.disjunctive import no_gap
from netlander.propagation.disjunctive.distance_precedence import forbid_by_distances
from netlander.propagation.fixpoint import revisit
from netlander.propagation.holes import EVERYWHERE, Scope
from netlander.propagation.inputs import Choice, TimeLag
from netlander.propagation.network import NOTHING, Network
from netlander.propagation.temporal.arcs import WEIGHT

Pair = tuple[int, int]


def order_choices(pairs: Sequence[Pair]) -> list[Choice]:
    """For each pair (a, b) of rivals, the choice between "a before b" and "b before a"."""
    return [
        Choice(
            [TimeLag(end_of(a), start_of(b), 0, None), TimeLag(end_of(b), start_of(a), 0, None)],
            is_order=True,
        )
        for a, b in pairs
    ]


class DeepNetwork(Network):
    """A network with task sets, on which the deep rules run.

    Call `add_task_sets` and then `deepen`. Until a depth is set, it behaves as a live network. Deep
    deductions are trials on top of the live fixpoint: they are rolled back, and never retracted by an edit.

    `orders` has the literal of "a before b" for each pair of rivals with flags. `order_matrices` has the same
    by position, for each clique that has such a pair.
    """

    def add_task_sets(self, task_sets: Sequence[TaskSet], stop: Ints) -> None:
        """Setting `stop[0]`, from any thread or process, interrupts propagation."""
        self.task_sets, self.stop = task_sets, stop
        self.orders: dict[Pair, int] = {
            (task_at(branch.source), task_at(branch.target)): self.literal(first + side)
            for choice, first in zip(self.choices, self.first_flag, strict=False)
            if choice.is_order
            for side, branch in enumerate(choice.branches)
        }
        self._order_flags = len(self.orders)
        matrices = {
            index: self._order_matrix(task_set)
            for index, task_set in enumerate(task_sets)
            if task_set.group is None
        }
        self.order_matrices = {index: matrix for index, matrix in matrices.items() if max(matrix) >= 0}
        self.tables = new_task_sets(task_sets, len(self.store.owner), self.order_matrices)
        self._holes = np.zeros((0, 5), np.int64)
        self._fixed_grid = 1 if self._timed else common_grid(0, self._window_edges())

    def set_depth(self, depth: int) -> None:
        self.store.state[store.DEPTH] = depth

    def deepen(self, depth: int) -> bool:
        """Run the rules up to `depth` on everything. As with `assume`, a caller who gets False rolls back."""
        self.set_depth(depth)
        times = np.concatenate((self.store.value[: bound_count(len(self.tasks))], self.graph.arc[:, WEIGHT]))
        self.store.state[store.GRID] = common_grid(self._fixed_grid, times) or 1
        revisit(self.store, 0, len(self.tasks))
        return self.assume(NOTHING)

    @property
    def grid(self) -> int:
        """A common divisor of all the times in the network."""
        return self.store.state.item(store.GRID)

    @property
    def serial(self) -> int:
        """The number of deductions made so far. It never falls, even at a roll-back."""
        return self.store.state.item(store.SERIALS)

    def assume(self, bounds: Ints, longest: Sequence[tuple[int, int]] = ()) -> bool:
        times = [value for bound, value, _ in bounds.tolist() if bound < bound_count(len(self.tasks))]
        self.store.state[store.GRID] = math.gcd(self.grid, *times, *(length for _, length in longest))
        return super().assume(bounds, longest)

    def use_distances(self, task_set: int) -> bool:
        """Run the rule on distances for a clique, and propagate. Returns as `assume` does."""
        while not forbid_by_distances(self.store, self.graph, 2 * len(self.tasks), self.tables, task_set):
            if self.store.state[store.OUTCOME] != store.FULL:
                return False
            self.store = store.grown(self.store)
            if not self.assume(NOTHING):
                return False
        return self.assume(NOTHING)

    def premises(self, roots: Ints, since: int) -> Ints:
        """The bounds that a trial, begun at the serial `since`, read or moved on its way to the `roots`."""
        entries = support_entries(self.store, roots, since)
        passed = np.fromiter(no_gap.passed_by(self.store, self.sharing, entries), np.int64)
        return np.concatenate((self.store.entry[entries, store.BOUND], bound_of(passed, EST)))

    def shave(self, bound: int, value: int, tag: int, premises: Ints) -> bool:
        """Raise a bound that failed trials have proved, and propagate it. `premises` are bounds."""
        if value > self.store.value[bound]:
            record_shaved(self.store, bound, value, tag, np.unique(premises))
            if self.store.state[store.OUTCOME] == store.FULL:
                self.store = store.grown(self.store)
                return self.shave(bound, value, tag, premises)
            if bound < bound_count(len(self.tasks)):
                self.store.state[store.GRID] = math.gcd(self.grid, value)
        return self.assume(NOTHING)

    def find_energetic_holes(self) -> None:
        """Compute the holes of energetic reasoning, which `holes` then includes."""
        found = [self._holes[:0]]
        for index in range(len(self.task_sets)):
            if not self.stop[0]:
                rows = energetic_holes(self.store.value, self.tables, index)
                found.append(np.column_stack((rows, np.tile((rules.ENERGETIC, index), (len(rows), 1)))))
        self._holes = np.concatenate(found)

    def chosen_orders(self) -> list[TimeLag]:
        first = len(self.branches) - self._order_flags
        flags = np.flatnonzero(self.store.value[self.literal(first) :: 4] > 0)
        return [self.branches[first + flag] for flag in flags.tolist()]

    def __getstate__(self) -> dict[str, object]:
        """A copy that is sent to another process is only read, so the working space is left out."""
        own = self.store
        entry, edge = own.entry[: own.state[store.ENTRIES]], own.edge[: own.state[store.EDGES]]
        small = own._replace(entry=entry, edge=edge, heap=own.heap[:0], queue=own.queue[:, :0].copy())
        return vars(self) | {"store": small, "orders": {}, "order_matrices": {}, "tables": None}

    def holes(self, task_bounds: Ints, tasks: Ints, scope: Scope = EVERYWHERE) -> Ints:
        energetic = self._holes[np.isin(self._holes[:, 0], tasks)]
        return np.concatenate((super().holes(task_bounds, tasks, scope), energetic))

    def _propagate(self, assumed: Ints, shared: bool) -> int:
        if not self.store.state[store.DEPTH]:
            return super()._propagate(assumed, shared)
        return propagate_deep(
            self.store, self.graph, self.sharing, self.rule_tables, self.tables, assumed, self.stop, shared
        )

    def _window_edges(self) -> Ints:
        """The times at which the several windows of tasks open and close."""
        return np.array([span for own in set(self.windows.values()) for span in own], np.int64).ravel()

    def _order_matrix(self, task_set: TaskSet) -> list[int]:
        """Row by row. An order without a flag counts as possible, unless the bounds already rule it out."""
        members, value = task_set.members, self.store.value
        earliest_ends = [value.item(bound_of(member.task, ECT)) for member in members]
        latest_starts = [-value.item(bound_of(member.task, LST)) for member in members]
        return [
            self.orders.get((a.task, b.task), NEVER if end > start else ALWAYS)
            if a.literal == b.literal == store.NONE
            else ALWAYS
            for a, end in zip(members, earliest_ends, strict=True)
            for b, start in zip(members, latest_starts, strict=True)
        ]
