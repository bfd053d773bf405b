"""Keeps the grounds of deductions given to the network from outside, and traces proofs to the plan."""

import bisect
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from netlander.propagation import reasons
from netlander.propagation.jit import Ints
from netlander.propagation.network import LONGEST, Network
from netlander.propagation.reasons import Step
from netlander.propagation.store import ARC, ASSUMED
from netlander.resources import narrowing
from netlander.resources.envelope import Envelope


@dataclass
class Causes:
    """The tasks, gaps and reservoirs that a proof needs."""

    tasks: set[int] = field(default_factory=set)
    gaps: set[int] = field(default_factory=set)
    reservoirs: set[int] = field(default_factory=set)

    def add(self, other: "Causes") -> None:
        self.tasks |= other.tasks
        self.gaps |= other.gaps
        self.reservoirs |= other.reservoirs


class Batch(NamedTuple):
    """Narrowings made together, when `entries` were the current ones.

    They come from a reservoir's envelope, or else from trials that failed for the given `causes`.
    A supposition has a `label` that words it.
    """

    rows: Ints
    entries: Ints
    reservoir: int | None = None
    envelope: Envelope | None = None
    causes: Causes | None = None
    label: str | None = None


class Grounds:
    """Each row of each batch has a tag, which the network records as the deduction's source."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._batches: list[Batch] = []
        self._first_tags = [0]

    def __len__(self) -> int:
        return len(self._batches)

    def assume(self, batches: Sequence[Batch]) -> reasons.Failure | bool:
        first = self._first_tags[-1]
        for batch in batches:
            self._batches.append(batch)
            self._first_tags.append(self._first_tags[-1] + len(batch.rows))
        task, limit, value = np.concatenate([batch.rows for batch in batches])[:, : narrowing.SINCE].T
        bounds = np.column_stack(
            (4 * task + limit, np.where(limit & 1, -value, value), first + np.arange(len(task)))
        )
        is_length = limit == LONGEST
        lengths = list(zip(task[is_length].tolist(), value[is_length].tolist(), strict=True))
        return self._network.assume(bounds[~is_length], lengths)

    def truncate(self, batches: int) -> None:
        del self._batches[batches:], self._first_tags[batches + 1 :]

    def look_up(self, tag: int) -> tuple[Batch, Ints]:
        index = bisect.bisect_right(self._first_tags, tag) - 1
        return self._batches[index], self._batches[index].rows[tag - self._first_tags[index]]

    def length_limits(self, task: int) -> list[int]:
        """The tags of the deductions that shortened a task, the strongest last."""
        found = [
            (-batch.rows.item(row, narrowing.NEW_VALUE), first + row)
            for first, batch in zip(self._first_tags, self._batches, strict=False)
            for row in np.flatnonzero(
                (batch.rows[:, narrowing.TASK] == task) & (batch.rows[:, narrowing.LIMIT] == LONGEST)
            ).tolist()
        ]
        return [tag for _, tag in sorted(found)]

    def trace_tasks(self, tasks: Iterable[int], entries: Ints) -> Causes:
        """What holds these tasks to the bounds that they had when `entries` were current."""
        return self.trace(self._support(tasks, entries))

    def trace(self, steps: Sequence[Step]) -> Causes:
        causes, tags = Causes(), set[int]()
        pending = list(steps)
        traced: set[tuple[int, int]] = set()
        while pending:
            step = pending.pop()
            causes.tasks.add(step.task)
            found = [step.source] if step.rule == ASSUMED else []
            if step.rule == ARC and (gap := self._network.gap_of(step.source)) is not None:
                causes.gaps.add(gap)
            elif step.rule == ARC and step.source & 1 and self._batches:
                found = self.length_limits(step.task)
            for tag in set(found) - tags:
                tags.add(tag)
                batch, row = self.look_up(tag)
                if batch.causes:
                    causes.add(batch.causes)
                if batch.envelope and batch.reservoir is not None:
                    causes.reservoirs.add(batch.reservoir)
                    users, _ = batch.envelope.consumers(row[narrowing.SINCE], row[narrowing.UNTIL])
                    new = {(id(batch.entries), task) for task in [step.task, *users.tolist()]} - traced
                    traced |= new
                    pending += self._support((task for _, task in new), batch.entries)
        return causes

    def _support(self, tasks: Iterable[int], entries: Ints) -> tuple[Step, ...]:
        return reasons.support(self._network.store, entries.reshape(-1, 4)[sorted(tasks)].ravel().tolist())
