"""A network that also runs the deep rules, and can tell what a failed trial rests on."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from netlander.model.arrays import Ints
from netlander.model.task_bounds import ECT, EST, LST
from netlander.propagation import rules
from netlander.propagation.core import store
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
    return [
        Choice([TimeLag(2 * a + 1, 2 * b, 0, None), TimeLag(2 * b + 1, 2 * a, 0, None)], is_order=True)
        for a, b in pairs
    ]


class DeepNetwork(Network):
    """It behaves as a live one until `set_depth`. `stop[0]` interrupts any propagation."""

    def add_task_sets(self, task_sets: Sequence[TaskSet], stop: Ints) -> None:
        self.task_sets, self.stop = task_sets, stop
        self.orders: dict[Pair, int] = {
            (branch.source >> 1, branch.target >> 1): self.literal(first + side)
            for choice, first in zip(self.choices, self.first_flag, strict=False)
            for side, branch in enumerate(choice.branches if choice.is_order else ())
        }
        self._order_flags = len(self.orders)
        squares = {
            index: self._square(task_set)
            for index, task_set in enumerate(task_sets)
            if task_set.group is None
        }
        self.squares = {index: square for index, square in squares.items() if max(square) >= 0}
        self.tables = new_task_sets(task_sets, len(self.store.owner), self.squares)
        self._holes = np.zeros((0, 5), np.int64)
        self._fixed_grid = 1 if self._timed else common_grid(0, self._window_edges())

    def set_depth(self, depth: int) -> None:
        self.store.state[store.DEPTH] = depth

    def deepen(self, depth: int) -> bool:
        """Run the rules up to `depth` on everything. As with `assume`, a caller who gets False rolls back."""
        self.set_depth(depth)
        times = np.concatenate((self.store.value[: 4 * len(self.tasks)], self.graph.arc[:, WEIGHT]))
        self.store.state[store.GRID] = common_grid(self._fixed_grid, times) or 1
        revisit(self.store, 0, len(self.tasks))
        return self.assume(NOTHING)

    @property
    def grid(self) -> int:
        return self.store.state.item(store.GRID)

    @property
    def serial(self) -> int:
        return self.store.state.item(store.SERIALS)

    def assume(self, bounds: Ints, longest: Sequence[tuple[int, int]] = ()) -> bool:
        times = [value for bound, value, _ in bounds.tolist() if bound < 4 * len(self.tasks)]
        self.store.state[store.GRID] = math.gcd(self.grid, *times, *(length for _, length in longest))
        return super().assume(bounds, longest)

    def use_distances(self, task_set: int) -> bool:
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
        return np.concatenate((self.store.entry[entries, store.BOUND], 4 * passed + EST))

    def shave(self, bound: int, value: int, tag: int, premises: Ints) -> bool:
        """Record what failed trials have shown, and propagate it."""
        if value > self.store.value[bound]:
            record_shaved(self.store, bound, value, tag, np.unique(premises))
            if self.store.state[store.OUTCOME] == store.FULL:
                self.store = store.grown(self.store)
                return self.shave(bound, value, tag, premises)
            if bound < 4 * len(self.tasks):
                self.store.state[store.GRID] = math.gcd(self.grid, value)
        return self.assume(NOTHING)

    def find_energetic_holes(self) -> None:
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
        """A copy sent to another process is only read, so it needs no room to work in."""
        own = self.store
        entry, edge = own.entry[: own.state[store.ENTRIES]], own.edge[: own.state[store.EDGES]]
        small = own._replace(entry=entry, edge=edge, heap=own.heap[:0], queue=own.queue[:, :0].copy())
        return self.__dict__ | {"store": small, "orders": {}, "squares": {}, "tables": None}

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
        watch = self.rule_tables.watch
        return np.delete(self.rule_tables.window, watch[watch[:, 0] == rules.WINDOWS, 1], axis=0).ravel()

    def _square(self, task_set: TaskSet) -> list[int]:
        """An order without a flag counts as possible, unless the bounds already rule it out."""
        value = self.store.value.tolist() if len(task_set.members) > 64 else self.store.value
        return [
            self.orders.get(
                (a.task, b.task),
                NEVER if value[4 * a.task + ECT] + value[4 * b.task + LST] > 0 else ALWAYS,
            )
            if a.literal == b.literal == store.NONE
            else ALWAYS
            for a, b in itertools.product(task_set.members, repeat=2)
        ]
