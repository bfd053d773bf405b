"""The temporal network: tasks, links and shared capacities, kept at their fixpoint from edit to edit.

While it is consistent an edit costs what it changes. The fixpoint is unique then, but conflicts could be
found in any order; so an inconsistent network is solved afresh, which makes the result independent of its
history. Each conflict then has one rule instance waived, and propagation goes on to find the others.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netlander.propagation import reasons, sharing, store
from netlander.propagation.arcs import HEAD, OFF, ON, STATUS, TAIL, WAIVED, WEIGHT, new_graph
from netlander.propagation.components import Components
from netlander.propagation.fixpoint import propagate, revisit
from netlander.propagation.holes import find_holes
from netlander.propagation.jit import Ints
from netlander.propagation.reasons import Failure, Step
from netlander.propagation.retraction import retract, retract_reason, retract_task, roll_back
from netlander.propagation.sharing import Group

MOST_FAILURES = 200
# Columns of `Network.boxes`, after the store's EST, LST, ECT and LCT.
SHORTEST, LONGEST = 4, 5
_SIGNS = np.array([1, -1, 1, -1])
_NOTHING = np.zeros((0, 3), np.int64)


class Task(NamedTuple):
    """Runs inside [start, end], which must hold its shortest duration. An inactive task has no effect."""

    start: int
    end: int
    shortest: int
    longest: int
    active: bool


class Gap(NamedTuple):
    """`least <= target - source <= most`, between two points."""

    source: int
    target: int
    least: int | None
    most: int | None

    @property
    def is_void(self) -> bool:
        return self.least is None and self.most is None


class Mark(NamedTuple):
    last_entry: int
    limits: int


class Network:
    def __init__(
        self,
        tasks: Sequence[Task],
        gaps: Sequence[Gap],
        groups: Sequence[Group] = (),
        rivals: Sequence[Sequence[int]] | None = None,
    ) -> None:
        """`rivals[t]` lists the groups whose members task t may not overlap; the relation is symmetric."""
        self.tasks = list(tasks)
        self.gaps = list(gaps)
        self.failures: list[Failure] = []
        self.has_more_failures = False
        self.store = store.new_store(len(tasks))
        self._sharing = sharing.new_sharing(groups, rivals or [()] * len(tasks))
        self._is_fresh = False
        self._must_restart = True
        self._waivers = 0
        self._limits: list[tuple[int, int]] = []

        table = np.array(self.tasks, np.int64).reshape(-1, len(Task._fields))
        self.store.given[:] = (table[:, [0, 1, 0, 1]] * _SIGNS).ravel()
        self._sharing.task[:, [sharing.REACH_START, sharing.REACH_END, sharing.ACTIVE]] = table[:, [0, 1, 4]]
        sharing.index_by_time(self._sharing, range(len(groups)))
        points = np.arange(2 * len(tasks))
        weights = (table[:, 2:4] * _SIGNS[:2]).ravel()
        durations = np.column_stack((points, points ^ 1, weights, np.full_like(points, ON)))
        links = np.array([row for gap in gaps for row in self._arcs_of(gap)], np.int64).reshape(-1, 4)
        self.graph = new_graph(np.concatenate((durations, links)), len(points))
        self.components = Components(len(points), self.store.slot)
        self._stale_reaches: set[int] = set()

    # Edits. They take effect at the next `settle`.

    def set_task(self, index: int, task: Task) -> None:
        old, self.tasks[index] = self.tasks[index], task
        if task == old:
            return
        self._is_fresh = False
        self.store.given[4 * index : 4 * index + 4] = task.start, -task.end, task.start, -task.end
        self.graph.arc[2 * index : 2 * index + 2, WEIGHT] = task.shortest, -task.longest
        self._set_reach(index, task)
        if not self._must_restart:
            if not _tightens(task, old):
                retract_task(self.store, index)
            revisit(self.store, index, index + 1)
        if task.active != old.active:
            self._refresh_gaps(set(self.gaps_at(index)))

    def set_gap(self, index: int, least: int | None, most: int | None) -> None:
        """Change a gap; one without limits is as good as removed."""
        self.gaps[index] = self.gaps[index]._replace(least=least, most=most)
        self._refresh_gaps({index})

    def add_gap(self, gap: Gap) -> int:
        self.gaps.append(gap)
        rows = np.array(self._arcs_of(gap._replace(least=None, most=None)), np.int64)
        self.graph = new_graph(np.concatenate((self.graph.arc, rows)), 2 * len(self.tasks))
        self._refresh_gaps({len(self.gaps) - 1})
        return len(self.gaps) - 1

    def settle(self) -> None:
        if self._must_restart or self._run() != store.CONSISTENT:
            self.restart()
        self.store.state[store.LAST_MADE] = store.NONE

    def restart(self) -> None:
        """Solve afresh, so that reasons as well as bounds depend on the network alone."""
        if not self._is_fresh:
            self._solve_afresh()
        self._is_fresh = True
        self._must_restart = bool(self.failures or self._waivers)
        self.store.state[store.LAST_MADE] = store.NONE

    # Trials: deductions from outside, taken back together. No edit may be made while one is open.

    def mark(self) -> Mark:
        return Mark(self.store.state.item(store.LAST_MADE), len(self._limits))

    def assume(self, bounds: Ints, longest: Sequence[tuple[int, int]] = ()) -> Failure | bool:
        """Propagate (bound, value, tag) rows and (task, longest duration) limits.

        Gives True at a fixpoint. After a failure, or False for a stall, the caller must roll back.
        """
        for task, length in longest:
            self._limits.append((task, self.graph.arc.item(2 * task + 1, WEIGHT)))
            self.graph.arc[2 * task + 1, WEIGHT] = max(-length, self._limits[-1][1])
            revisit(self.store, task, task + 1)
        outcome = self._run(bounds)
        if outcome in (store.CONSISTENT, store.STALLED):
            return outcome == store.CONSISTENT
        return reasons.failure(self.store)

    def roll_back(self, mark: Mark) -> None:
        roll_back(self.store, mark.last_entry)
        while len(self._limits) > mark.limits:
            task, weight = self._limits.pop()
            self.graph.arc[2 * task + 1, WEIGHT] = weight

    # Results.

    def boxes(self) -> Ints:
        """A row a task: earliest and latest start, earliest and latest end, shortest and longest duration."""
        count = len(self.tasks)
        box = np.empty((count, LONGEST + 1), np.int64)
        np.multiply(self.store.value.reshape(count, 4), _SIGNS, out=box[:, :4])
        weights = self.graph.arc[: 2 * count, WEIGHT]
        box[:, SHORTEST] = np.maximum(weights[0::2], box[:, store.ECT] - box[:, store.LST])
        box[:, LONGEST] = np.minimum(-weights[1::2], box[:, store.LCT] - box[:, store.EST])
        return box

    def current_entries(self) -> Ints:
        return self.store.slot[:, store.TOP].copy()

    def chain(self, bound: int) -> tuple[Step, ...]:
        return reasons.chain(self.store, self.store.slot.item(bound, store.TOP))

    def holes(self, boxes: Ints, tasks: Ints) -> Ints:
        """Rows as in `holes`, for the `boxes` that this network gave."""
        return find_holes(boxes, self.graph.arc, self._sharing, tasks)

    def gap_of(self, arc: int) -> int | None:
        """The gap that an arc stands for, or None for a duration."""
        return arc // 2 - len(self.tasks) if arc >= 2 * len(self.tasks) else None

    def gaps_at(self, task: int) -> list[int]:
        """The gaps with a limit that touch a task."""
        arcs = self.graph.step[self.graph.first[4 * task] : self.graph.first[4 * task + 4]] >> 1
        gaps = sorted({gap for gap in map(self.gap_of, arcs.tolist()) if gap is not None})
        return [gap for gap in gaps if not self.gaps[gap].is_void]

    def rivals_of(self, task: int) -> Ints:
        shared = self._sharing
        groups = shared.rival[slice(*shared.task[task, sharing.FIRST_RIVAL : sharing.LAST_RIVAL + 1])]
        rows = [
            shared.member[shared.first[group] : shared.first[group + 1], sharing.TASK] for group in groups
        ]
        found: Ints = np.unique(np.concatenate([*rows, np.zeros(0, np.int64)]))
        rivals: Ints = found[(found != task) & (shared.task[found, sharing.ACTIVE] == 1)]
        return rivals

    def _arcs_of(self, gap: Gap) -> list[tuple[int, int, int, int]]:
        active = self.tasks[gap.source >> 1].active and self.tasks[gap.target >> 1].active
        return [
            (gap.source, gap.target, gap.least or 0, ON if active and gap.least is not None else OFF),
            (gap.target, gap.source, -(gap.most or 0), ON if active and gap.most is not None else OFF),
        ]

    def _refresh_gaps(self, gaps: set[int]) -> None:
        self._is_fresh = False
        added: list[tuple[int, int]] = []
        removed: list[tuple[int, int]] = []
        for gap in gaps:
            for arc, row in enumerate(self._arcs_of(self.gaps[gap]), 2 * (len(self.tasks) + gap)):
                tail, head, weight, status = self.graph.arc[arc].tolist()
                self.graph.arc[arc] = row
                if self._must_restart or (weight, status) == row[WEIGHT:]:
                    continue
                if status == ON:
                    self._retract_arc(arc)
                if status != row[STATUS]:
                    (removed if status == ON else added).append((tail, head))
                for point in (tail, head):
                    revisit(self.store, point >> 1, (point >> 1) + 1)
        self.components.update(self.graph, added, removed)

    def _retract_arc(self, arc: int) -> None:
        for column in (TAIL, HEAD):
            retract_reason(self.store, self.graph.arc.item(arc, column) >> 1, store.ARC, arc)

    def _set_reach(self, index: int, task: Task) -> None:
        """A reach only grows between restarts, so that a drag does not sort its groups at every move."""
        row = self._sharing.task[index]
        row[sharing.ACTIVE] = task.active
        if task.start < row[sharing.REACH_START] or task.end > row[sharing.REACH_END]:
            row[sharing.REACH_START] = min(task.start, row[sharing.REACH_START])
            row[sharing.REACH_END] = max(task.end, row[sharing.REACH_END])
            sharing.index_by_time(self._sharing, self._groups_of(index))
        self._stale_reaches.add(index)

    def _groups_of(self, task: int) -> list[int]:
        rows = np.flatnonzero(self._sharing.member[:, sharing.TASK] == task)
        return [int(group) - 1 for group in np.searchsorted(self._sharing.first, rows, side="right")]

    def _run(self, assumed: Ints = _NOTHING, shared: bool = True) -> int:
        shared = shared and not self.has_more_failures
        while (outcome := propagate(self.store, self.graph, self._sharing, shared, assumed)) == store.FULL:
            self.store = store.grown(self.store)
        return outcome

    def _solve_afresh(self) -> None:
        for index in self._stale_reaches:
            self._sharing.task[index, sharing.REACH_START : sharing.REACH_END + 1] = self.tasks[index][:2]
        groups = {group for index in self._stale_reaches for group in self._groups_of(index)}
        sharing.index_by_time(self._sharing, list(groups))
        self._stale_reaches.clear()
        status = self.graph.arc[:, STATUS]
        status[status == WAIVED] = ON
        self._sharing.task[:, sharing.WAIVERS] = self._waivers = 0
        self._sharing.waiver[:] = store.NONE
        self.components.rebuild(self.graph)
        self.failures, self.has_more_failures = [], False
        self._clear()
        self._waive_until_consistent(shared=False)
        self._waive_until_consistent(shared=True)

    def _clear(self) -> None:
        store.clear(self.store)
        revisit(self.store, 0, len(self.tasks))

    def _waive_until_consistent(self, shared: bool) -> None:
        while (outcome := self._run(shared=shared)) != store.CONSISTENT:
            if len(self.failures) == MOST_FAILURES or self._waivers >= 2 * sharing.MOST_WAIVERS - 1:
                self._give_up(shared)
                return
            failure = reasons.failure(self.store)
            if outcome != store.STALLED:
                self.failures.append(failure)
            self.store.state[store.OUTCOME] = store.CONSISTENT
            retract(self.store, self.store.state.item(store.FAILED))
            self._waive(failure)

    def _give_up(self, shared: bool) -> None:
        """Too many conflicts to list: fall back to the bounds that held before the failing kind of rule."""
        self.has_more_failures = True
        if not shared:
            status = self.graph.arc[2 * len(self.tasks) :, STATUS]
            status[status == ON] = WAIVED
        self._clear()
        self._run()

    def _waive(self, failure: Failure) -> None:
        """Switch off the strongest rule in a proof, at the instance nearest to the failure."""
        links = (s for s in failure.support if s.rule != store.ARC or self.gap_of(s.source) is not None)
        step = max(links, key=lambda step: step.rule)
        if step.rule == store.ARC:
            self.graph.arc[step.source, STATUS] = WAIVED
            self._retract_arc(step.source)
            return
        pairs = [(step.task, step.source)]
        if step.rule == store.EXCLUSION:
            pairs.append((step.source, step.task))
        for task, source in pairs:
            self._sharing.waiver[self._waivers] = task, source if step.rule == store.EXCLUSION else ~source
            self._sharing.task[task, sharing.WAIVERS] = 1
            self._waivers += 1
            retract_reason(self.store, task, step.rule, source)


def _tightens(task: Task, old: Task) -> bool:
    """Whether all that was deduced from `old` still follows from `task`."""
    narrower = old.start <= task.start and task.end <= old.end
    return (
        narrower
        and old.shortest <= task.shortest
        and task.longest <= old.longest
        and task.active >= old.active
    )
