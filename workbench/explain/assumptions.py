"""Keeps the grounds of deductions given to the network from outside, and traces proofs to the plan."""

import bisect
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Bools, Ints
from netlander.model.task_bounds import ECT, LONGEST, LST, SHORTEST, task_at
from netlander.propagation.core import reasons, store
from netlander.propagation.core.encoding import all_signed, bound_of, task_of
from netlander.propagation.core.reason_walk import entries_of_task, mark_consequences, support_entries
from netlander.propagation.core.resource_groups import groups_of
from netlander.propagation.core.store import ARC, ASSUMED, BRANCH, DISTANCE, LINKED_ENERGY, SHAVED, TIMED
from netlander.propagation.disjunctive import no_gap
from netlander.propagation.network import Network
from netlander.resources.envelope import filtering
from netlander.resources.envelope.envelope import Envelope

_NO_ROWS = np.zeros((0, filtering.UNTIL + 1), np.int64)


@dataclass
class Causes:
    """The tasks, gaps and reservoirs that a proof needs."""

    tasks: set[int] = field(default_factory=set)
    lags: set[int] = field(default_factory=set)
    reservoirs: set[int] = field(default_factory=set)

    def add(self, other: "Causes") -> None:
        self.tasks |= other.tasks
        self.lags |= other.lags
        self.reservoirs |= other.reservoirs


class Batch(NamedTuple):
    """Narrowings made together, when `entries` were the current ones.

    They come from a reservoir's envelope; or else they are supposed, and `label` words that.
    """

    rows: Ints
    entries: Ints
    reservoir: int | None = None
    envelope: Envelope | None = None
    label: str | None = None


class Shaving(NamedTuple):
    """What was tried, in words, and the reservoirs that made trials fail."""

    label: str
    reservoirs: frozenset[int]


class Assumptions:
    """Each row of each batch has a tag, and so has each shaving. The network records it as the source."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._batches: list[Batch] = []
        self._first_tags = [0]
        self.shavings: list[Shaving] = []
        self._length_limits: dict[int, list[int]] | None = None

    def __len__(self) -> int:
        return len(self._batches)

    def assume(self, batches: Sequence[Batch]) -> bool:
        first, self._length_limits = self._first_tags[-1], None
        for batch in batches:
            self._batches.append(batch)
            self._first_tags.append(self._first_tags[-1] + len(batch.rows))
        task, limit, value = np.concatenate([batch.rows for batch in batches])[:, : filtering.SINCE].T
        bounds = np.column_stack(
            (bound_of(task, limit), all_signed(limit, value), first + np.arange(len(task)))
        )
        is_length = limit == LONGEST
        lengths = list(zip(task[is_length].tolist(), value[is_length].tolist(), strict=True))
        return self._network.assume(bounds[~is_length], lengths)

    def truncate(self, batches: int) -> None:
        del self._batches[batches:], self._first_tags[batches + 1 :]
        self._length_limits = None

    def has_narrowed(self, reservoir: int) -> bool:
        """Whether a bound was deduced from a reservoir's level."""
        return any(batch.reservoir == reservoir for batch in self._batches) or any(
            reservoir in shaving.reservoirs for shaving in self.shavings
        )

    def look_up(self, tag: int) -> tuple[Batch, Ints]:
        index = bisect.bisect_right(self._first_tags, tag) - 1
        return self._batches[index], self._batches[index].rows[tag - self._first_tags[index]]

    def length_limits(self, task: int) -> list[int]:
        """The tags of the deductions that shortened a task, the strongest last."""
        if self._length_limits is None:
            self._length_limits = {}
            rows = np.concatenate([_NO_ROWS, *(batch.rows for batch in self._batches)])
            tags = np.flatnonzero(rows[:, filtering.LIMIT] == LONGEST)
            tags = tags[np.argsort(-rows[tags, filtering.NEW_VALUE], kind="stable")]
            for tag, own in zip(tags.tolist(), rows[tags, filtering.TASK].tolist(), strict=True):
                self._length_limits.setdefault(own, []).append(tag)
        return self._length_limits.get(task, [])

    def dependants(self, task: int) -> set[int]:
        """The other tasks with a limit that rests on this one, by way of memory and energy too."""
        own, count = self._network.store, len(self._network.tasks)
        is_marked, is_shortened = np.zeros(len(own.entry), np.bool_), np.zeros(count, np.bool_)
        mark_consequences(own, entries_of_task(own, task), is_marked)
        if self._network.tasks[task].placed and own.state.item(store.HAS_JUMPED):
            entries = no_gap.jumps_over(own, *self._network.tasks[task][:2])
            groups = groups_of(self._network.sharing, [task])
            mark_consequences(own, entries[np.isin(own.entry[entries, store.SOURCE], groups)], is_marked)

        def owners(entries: Ints) -> Bools:
            found = is_shortened.copy()
            found[own.owner[task_of(np.flatnonzero(is_marked[entries]))]] = True
            return found

        assumed = None
        for first, batch in zip(self._first_tags, self._batches, strict=False):
            rows = _resting_on(batch, owners(batch.entries))
            if not len(rows):
                continue
            if assumed is None:
                assumed = np.flatnonzero(
                    (own.entry[:, store.RULE] == ASSUMED) & (own.entry[:, store.SERIAL] > 0)
                )
            mark_consequences(
                own, assumed[np.isin(own.entry[assumed, store.SOURCE], first + rows)], is_marked
            )
            is_shortened[batch.rows[rows[batch.rows[rows, filtering.LIMIT] == LONGEST], filtering.TASK]] = (
                True
            )
        return set(np.flatnonzero(owners(own.slot[:, store.TOP])).tolist()) - {task}

    def entries_of(self, tasks: Iterable[int], entries: Ints) -> Ints:
        """Of some current `entries`, those of these tasks and of the flags of their modes."""
        tasks, owners = (
            list(tasks),
            self._network.store.owner[: len(self._network.tasks) + self._network.mode_flags],
        )
        return entries.reshape(-1, 4)[np.flatnonzero(np.isin(owners, tasks))].ravel()

    def trace_tasks(self, tasks: Iterable[int]) -> Causes:
        """What holds these tasks to their bounds."""
        return self.trace(self.entries_of(tasks, self._network.current_entries()))

    def trace_failure(self) -> Causes:
        return self.trace(reasons.failed_entries(self._network.store))

    def trace(self, roots: Ints) -> Causes:
        network, causes, tags, has_trials = self._network, Causes(), set[int](), False
        while len(roots):
            rows = network.store.entry[entries := support_entries(network.store, roots, 0)]
            causes.tasks |= no_gap.passed_by(network.store, network.sharing, entries)
            rules, sources, owners = rows[:, store.RULE], rows[:, store.SOURCE], task_of(rows[:, store.BOUND])
            arcs = np.concatenate(
                (sources[np.isin(rules, (ARC, TIMED, BRANCH))], 2 * owners[owners >= len(network.tasks)])
            )
            causes.lags |= {lag for lag in map(network.lag_of, np.unique(arcs).tolist()) if lag is not None}
            tasks = set(network.store.owner[owners].tolist()) - causes.tasks
            causes.tasks |= tasks
            has_trials |= bool(np.isin(rules, (SHAVED, DISTANCE, LINKED_ENERGY)).any())
            for tag in np.unique(sources[rules == SHAVED]).tolist():
                causes.reservoirs |= self.shavings[tag].reservoirs
            found = set(sources[rules == ASSUMED].tolist())
            found.update(tag for task in tasks for tag in self.length_limits(task))
            more = [self._premises_of(tag, causes) for tag in found - tags]
            tags |= found
            roots = np.concatenate([roots[:0], *more])
        if has_trials:
            # These rules keep the tasks that they used, and not the links between them.
            touching = {lag for task in causes.tasks for lag in network.lags_at(task)}
            causes.lags |= {
                lag for lag in touching if causes.tasks.issuperset(task_at(p) for p in network.lags[lag][:2])
            }
        causes.tasks.update(
            task for choice in network.choices if choice.lag in causes.lags for task in choice.tasks
        )
        return causes

    def _premises_of(self, tag: int, causes: Causes) -> Ints:
        batch, row = self.look_up(tag)
        if not batch.envelope or batch.reservoir is None:
            return row[:0]
        causes.reservoirs.add(batch.reservoir)
        users, _ = batch.envelope.consumers(row[filtering.SINCE], row[filtering.UNTIL])
        return self.entries_of([row[filtering.TASK], *users.tolist()], batch.entries)


def _resting_on(batch: Batch, is_given: Bools) -> Ints:
    """The rows of a batch that narrow one of some tasks, or whose stretch one of them must draw on."""
    if not batch.envelope:
        return batch.rows[:0, 0]
    bounds = batch.envelope.bounds[is_given[batch.envelope.tasks]]
    if not len(bounds):
        return batch.rows[:0, 0]
    bounds = bounds[bounds[:, SHORTEST] > 0]
    bounds = bounds[bounds[:, LST].argsort()]
    latest_end = np.concatenate(([-1], np.maximum.accumulate(bounds[:, ECT])))
    task, since, until = batch.rows[:, [filtering.TASK, filtering.SINCE, filtering.UNTIL]].T
    return np.flatnonzero(is_given[task] | (latest_end[bounds[:, LST].searchsorted(until)] > since))
