"""Remembers why bounds were handed to the network from outside, and traces proofs back to the plan."""

import bisect
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Bools, Ints
from netlander.model.task_bounds import ECT, LONGEST, LST, SHORTEST, task_at
from netlander.propagation import dependencies
from netlander.propagation.core import reasons
from netlander.propagation.core.encoding import all_signed, bound_of
from netlander.propagation.network import Network
from netlander.resources.envelope import filtering
from netlander.resources.envelope.envelope import Envelope

_NO_ROWS = np.zeros((0, filtering.UNTIL + 1), np.int64)


@dataclass
class Causes:
    """The tasks, time lags and reservoirs that a proof needs."""

    tasks: set[int] = field(default_factory=set)
    lags: set[int] = field(default_factory=set)
    reservoirs: set[int] = field(default_factory=set)

    def add(self, other: "Causes") -> None:
        self.tasks |= other.tasks
        self.lags |= other.lags
        self.reservoirs |= other.reservoirs


class Batch(NamedTuple):
    """Narrowings that were made together, in the columns of `filtering`.

    `entries` are the network's current entries at that time, which they rest on. They come from the
    `envelope` of a `reservoir`, or else they are a supposition, which `label` describes.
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
    """The reasons for the bounds that the network did not deduce itself.

    Each row of each batch has a tag, a running number that the network records as its entry's source. A
    shaving's tag is its position in `shavings`. With them, a proof can be followed beyond the network.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self._batches: list[Batch] = []
        self._first_tags = [0]
        self.shavings: list[Shaving] = []
        self._length_limits: dict[int, list[int]] | None = None

    def __len__(self) -> int:
        return len(self._batches)

    def assume(self, batches: Sequence[Batch]) -> bool:
        """Keep some batches and propagate them. Returns as `Network.assume` does."""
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
        """Forget all but the first `batches`, after the network has been rolled back."""
        del self._batches[batches:], self._first_tags[batches + 1 :]
        self._length_limits = None

    def has_narrowed(self, reservoir: int) -> bool:
        """Whether a bound was deduced from a reservoir's level."""
        return any(batch.reservoir == reservoir for batch in self._batches) or any(
            reservoir in shaving.reservoirs for shaving in self.shavings
        )

    def look_up(self, tag: int) -> tuple[Batch, Ints]:
        """The batch and the row that a tag stands for."""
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
        """The other tasks with a bound or duration that rests on this one, even by way of a reservoir."""
        consequences = dependencies.Consequences(self._network, task)
        is_shortened = np.zeros(len(self._network.tasks), np.bool_)
        for first_tag, batch in zip(self._first_tags, self._batches, strict=False):
            rows = _resting_on(batch, consequences.tasks_among(batch.entries) | is_shortened)
            if len(rows):
                consequences.add_assumptions(first_tag + rows)
                # A limit on a duration changes an arc, and so has no entry.
                limits = rows[batch.rows[rows, filtering.LIMIT] == LONGEST]
                is_shortened[batch.rows[limits, filtering.TASK]] = True
        is_dependant = consequences.tasks_among(self._network.current_entries()) | is_shortened
        return set(np.flatnonzero(is_dependant).tolist()) - {task}

    def entries_of(self, tasks: Iterable[int], entries: Ints) -> Ints:
        """Of some current `entries`, those of these tasks and of the flags of their modes."""
        return dependencies.entries_of(self._network, list(tasks), entries)

    def trace_tasks(self, tasks: Iterable[int]) -> Causes:
        """What holds these tasks to their bounds."""
        return self.trace(self.entries_of(tasks, self._network.current_entries()))

    def trace_failure(self) -> Causes:
        return self.trace(reasons.failed_entries(self._network.store))

    def trace(self, roots: Ints) -> Causes:
        """All that some entries rest on. Each assumption that is met leads on to its own premises."""
        network, causes, tags, has_unnamed_lags = self._network, Causes(), set[int](), False
        while len(roots):
            support = dependencies.support_of(network, roots)
            causes.tasks |= support.passed
            causes.lags |= support.lags
            tasks = set(support.tasks) - causes.tasks
            causes.tasks |= tasks
            has_unnamed_lags |= support.uses_unnamed_lags
            for tag in support.shavings:
                causes.reservoirs |= self.shavings[tag].reservoirs
            found = set(support.assumptions)
            found.update(tag for task in tasks for tag in self.length_limits(task))
            more = [self._premises_of(tag, causes) for tag in found - tags]
            tags |= found
            roots = np.concatenate([roots[:0], *more])
        if has_unnamed_lags:
            touching = {lag for task in causes.tasks for lag in network.lags_at(task)}
            causes.lags |= {
                lag for lag in touching if causes.tasks.issuperset(task_at(p) for p in network.lags[lag][:2])
            }
        causes.tasks.update(
            task for choice in network.choices if choice.lag in causes.lags for task in choice.tasks
        )
        return causes

    def _premises_of(self, tag: int, causes: Causes) -> Ints:
        """The entries that an assumption rests on. Its reservoir is added to `causes`."""
        batch, row = self.look_up(tag)
        if not batch.envelope or batch.reservoir is None:
            return row[:0]
        causes.reservoirs.add(batch.reservoir)
        users = batch.envelope.involved(row[filtering.SINCE], row[filtering.UNTIL])
        return self.entries_of([row[filtering.TASK], *users.tolist()], batch.entries)


def _resting_on(batch: Batch, is_given: Bools) -> Ints:
    """The rows of a batch that rest on some tasks: they narrow one, or cover a time when one must run."""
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
