"""The temporal network: tasks, links and shared capacities, kept at their fixpoint from edit to edit.

An edit costs what it changes. Each conflict has one rule instance suspended, and propagation goes on to find
the others. The suspensions and the fixpoint are unique; only the choice among equally good reasons depends on
the order of the edits, until `restart`.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Bools, Ints, read_only
from netlander.model.task_bounds import EST, LCT, LONGEST, LST, SHORTEST
from netlander.propagation.clashes import NO_CLASHES, update_clashes
from netlander.propagation.core import reasons, resource_groups, store
from netlander.propagation.core.reasons import Failure, Step
from netlander.propagation.core.resource_groups import Group, Rivalry
from netlander.propagation.core.retraction import retract, retract_reason, retract_task, roll_back
from netlander.propagation.core.rule_tables import FREE, new_rule_tables
from netlander.propagation.core.suspensions import Proofs, Suspensions
from netlander.propagation.core.task_bounds import read_task_bounds
from netlander.propagation.disjunctive import no_gap
from netlander.propagation.fixpoint import propagate, revisit
from netlander.propagation.holes import EVERYWHERE, Scope, find_holes
from netlander.propagation.inputs import Choice, Table, Task, TimeLag
from netlander.propagation.temporal.arcs import HEAD, OFF, ON, STATUS, TAIL, WEIGHT, new_graph
from netlander.propagation.temporal.components import Components
from netlander.propagation.temporal.distances import least_distance
from netlander.propagation.temporal.time_dependent import revise_function

MOST_FAILURES = 200
# Well below that, the order in which conflicts are met cannot decide whether there are too many.
_FEW_FAILURES = MOST_FAILURES // 2
# A suspension may be taken back again, so they are counted as they are made too.
_MOST_SUSPENDED = 10 * MOST_FAILURES
# Once a proof runs through this many tasks, each further conflict would cost a pass over the whole plan.
_LONG_PROOF = 300
_MANY_EDITS = 50
NOTHING = np.zeros((0, 3), np.int64)
_SIGNS = np.array([1, -1])


class Mark(NamedTuple):
    last_entry: int
    limits: int
    grid: int


class Network:
    def __init__(
        self,
        tasks: Sequence[Task],
        lags: Sequence[TimeLag],
        groups: Sequence[Group] = (),
        rivals: Sequence[Sequence[Rivalry]] | None = None,
        choices: Sequence[Choice] = (),
        windows: Mapping[int, Sequence[tuple[int, int]]] | None = None,
    ) -> None:
        """`rivals[t]` lists the groups whose members task t may not overlap; the relation is symmetric.

        The choices of modes come first.
        """
        self.tasks, self.lags, self.choices = list(tasks), list(lags), choices
        self.branches = [branch for choice in choices for branch in choice.branches]
        self.first_flag = list(itertools.accumulate((len(choice.branches) for choice in choices), initial=0))
        self._choice_of = [index for index, choice in enumerate(choices) for _ in choice.branches]
        self.failures: list[Failure] = []
        self.has_more_failures = False
        self.clashes = NO_CLASHES
        self._replaced: set[int] | None = None  # The placements that `clashes` has not followed; None is all.
        count, flags = len(tasks), len(self.branches)
        self.first_lag_arc = 2 * (count + flags)
        self.store = store.new_store(count + flags)
        self.sharing = resource_groups.new_resource_groups(groups, rivals or [()] * count, flags)
        self.rule_tables = new_rule_tables(count, lags, choices, windows or {})
        self._proofs: Proofs = {}
        self._lags_at: dict[int, list[int]] = {}
        self._functions = [(g, lag.timed) for g, lag in enumerate(lags) if callable(lag.timed)]
        self._timed = [lag for lag in lags if lag.timed is not None]
        self._modes = {choice.tasks[0]: index for index, choice in enumerate(choices) if choice.is_mode}
        self.mode_flags = self.first_flag[len(self._modes)]
        self._choosers = {task for choice in choices for task in choice.tasks}
        self._is_fresh, self._must_restart = False, True
        self._limits: list[tuple[int, int]] = []
        self._stale_reaches: set[int] = set()
        self._switched: list[tuple[tuple[int, int], bool]] = []  # Arcs that the components have not followed.
        self._unsorted: set[int] = set()  # Their reaches have grown since their groups were last sorted.
        self._tightened: set[int] = set()  # Deductions may still cite these tasks as they were.

        table = np.array(self.tasks, np.int64).reshape(-1, len(Task._fields))
        # The inner bounds follow from the durations alone, or a conflict could miss by less than it does.
        given = self.store.given[: 4 * count].reshape(-1, 4)
        given[:] = FREE
        given[:, [EST, LCT]] = table[:, :2] * _SIGNS
        self.store.given[4 * count + LST :: 4] = -1
        self.store.owner[count:] = [branch.target >> 1 for branch in self.branches]
        self.sharing.task[:count, [resource_groups.REACH_START, resource_groups.REACH_END]] = table[:, :2]
        self.sharing.task[:count, resource_groups.ACTIVE] = table[:, 4]
        self.sharing.task[:count, resource_groups.PLACED] = table[:, 4] & table[:, 5]
        resource_groups.index_by_time(self.sharing, range(len(groups)))
        points = np.arange(2 * count)
        weights = (table[:, 2:4] * _SIGNS).ravel()
        durations = np.column_stack((points, points ^ 1, weights, np.full_like(points, ON)))
        rows = [row for branch in self.branches for row in _arcs(branch, is_active=False)]
        rows += [row for lag in lags for row in self._arcs_of(lag)]
        arcs = np.concatenate((durations, np.array(rows, np.int64).reshape(-1, 4)))
        self.graph = new_graph(arcs, self.first_lag_arc)
        self.components = Components(2 * count, self.store.slot)

    @property
    def _suspensions(self) -> Suspensions:
        return Suspensions(self, self._proofs)

    @property
    def _has_long_proof(self) -> bool:
        return any(failure.length > _LONG_PROOF for failure in self._suspensions.failures)

    # Edits. They take effect at the next `settle`.

    def set_task(self, index: int, task: Task) -> None:
        old, self.tasks[index] = self.tasks[index], task
        if task == old:
            return
        self._is_fresh = False
        self._must_restart |= task.active != old.active and index in self._choosers
        self.store.given[4 * index : 4 * index + 4] = task.start, FREE, FREE, -task.end
        self.graph.arc[2 * index : 2 * index + 2, WEIGHT] = task.shortest, -task.longest
        self._set_reach(index, task)
        if self._replaced is not None and (task.placed or old.placed):
            self._replaced.add(index)
        if not self._must_restart:
            self._suspensions.doubt_task(index)
            self._retract_jumps_over(old)
            # Which of a task's rules are suspended depends on whether it is placed.
            if _tightens(task, old) and not (self._proofs and task.placed != old.placed):
                self._tightened.add(index)
                revisit(self.store, index, index + 1)
            else:
                self.derive_again(index)
        if task.active != old.active:
            self._refresh_lags(set(self.lags_at(index)))

    def set_modes(self, task: int, allowed: Sequence[bool], is_chosen: bool) -> None:
        """Rule out some modes of a task; with `is_chosen`, the one that is left is taken as it is."""
        first = len(self.tasks) + self.first_flag[self._modes[task]]
        given = self.store.given[4 * first : 4 * (first + len(allowed))].reshape(-1, 4)[:, :2]
        new = [[int(is_allowed and is_chosen), -int(is_allowed)] for is_allowed in allowed]
        if given.tolist() != new:
            given[:], self._is_fresh = new, False
            if self._replaced is not None:
                self._replaced.add(task)
            if not self._must_restart:
                self._suspensions.doubt_task(task)
                self._retract_jumps_over(self.tasks[task])
                for changed in (task, *range(first, first + len(allowed))):
                    self.derive_again(changed)

    def set_lag(self, index: int, least: int | None, most: int | None) -> None:
        """Change a plain gap; one without limits is as good as removed."""
        self.lags[index] = self.lags[index]._replace(least=least, most=most)
        self._refresh_lags({index})

    def add_lag(self, lag: TimeLag) -> int:
        self.lags.append(lag)
        rows = np.array(_arcs(lag, is_active=False), np.int64)
        self.graph = new_graph(np.concatenate((self.graph.arc, rows)), self.first_lag_arc)
        self._refresh_lags({len(self.lags) - 1})
        return len(self.lags) - 1

    def expect_edits(self, count: int) -> None:
        """Before many edits: solving afresh then costs less than following each one."""
        self._must_restart |= count > _MANY_EDITS and count > len(self.tasks) // 8

    def settle(self) -> None:
        if self._unsorted:
            resource_groups.index_by_time(
                self.sharing, resource_groups.groups_of(self.sharing, list(self._unsorted))
            )
            self._unsorted.clear()
        if self._replaced is None or self._replaced:
            self.clashes = update_clashes(self.store.given, self.sharing, self.clashes, self._replaced)
            self._replaced = set()
        if self._switched:
            self.components.update(
                self.graph, *([arc for arc, is_on in self._switched if is_on == on] for on in (True, False))
            )
            self._switched.clear()
        rank = self.components.rank
        # A loop through a varying gap may be given up as too slow, and where depends on the starting point.
        may_stall = any(rank[lag.source] == rank[lag.target] for lag in self._timed)
        if self._must_restart or may_stall or not self._suspend_until_consistent(True, _FEW_FAILURES):
            self.restart()
        self.failures = self._suspensions.failures
        if len(self.failures) < len(self._suspensions):
            self.restart()
        self.store.state[store.LAST_MADE] = store.NONE

    def restart(self) -> None:
        """Solve afresh, so that reasons as well as bounds depend on the network alone."""
        if not self._is_fresh:
            self._solve_afresh()
        self._is_fresh = True
        self.failures = self._suspensions.failures
        count = len(self._suspensions)
        self._must_restart = self.has_more_failures or count > min(len(self.failures), _FEW_FAILURES)
        self.store.state[store.LAST_MADE] = store.NONE

    def derive_again(self, task: int) -> None:
        """Take back all that rests on a task, and schedule its rules."""
        retract_task(self.store, task)
        revisit(self.store, task, task + 1)
        self._tightened.discard(task)

    def _retract_jumps_over(self, task: Task) -> None:
        if task.placed and self.store.state.item(store.HAS_JUMPED):
            for entry in no_gap.jumps_over(self.store, task.start, task.end).tolist():
                if self.store.entry.item(entry, store.SERIAL):  # It may have rested on an earlier one.
                    retract(self.store, entry)

    def _retract_arc(self, arc: int) -> None:
        for column, rule in itertools.product((TAIL, HEAD), (store.ARC, store.TIMED)):
            retract_reason(self.store, self.graph.arc.item(arc, column) >> 1, rule, arc)

    # Trials: deductions from outside, taken back together. No edit may be made while one is open.

    def mark(self) -> Mark:
        return Mark(
            self.store.state.item(store.LAST_MADE), len(self._limits), self.store.state.item(store.GRID)
        )

    def assume(self, bounds: Ints, longest: Sequence[tuple[int, int]] = ()) -> bool:
        """Propagate (bound, value, tag) rows and (task, longest duration) limits.

        True at a fixpoint. Otherwise the caller must roll back, having read `has_failed`.
        """
        for task, length in longest:
            self._limits.append((task, self.graph.arc.item(2 * task + 1, WEIGHT)))
            self.graph.arc[2 * task + 1, WEIGHT] = max(-length, self._limits[-1][1])
            revisit(self.store, task, task + 1)
        return self._run(bounds) == store.CONSISTENT

    @property
    def has_failed(self) -> bool:
        """Whether the trial is proved impossible, and was not merely given up."""
        return self.store.state.item(store.OUTCOME) in (store.CROSSED, store.CYCLE)

    def roll_back(self, mark: Mark) -> None:
        roll_back(self.store, mark.last_entry)
        self.store.state[store.GRID] = mark.grid
        while len(self._limits) > mark.limits:
            task, weight = self._limits.pop()
            self.graph.arc[2 * task + 1, WEIGHT] = weight

    # Results.

    def task_bounds(self) -> Ints:
        """A row a task: earliest and latest start, earliest and latest end, shortest and longest duration."""
        bounds = np.empty((len(self.tasks), LONGEST + 1), np.int64)
        read_task_bounds(self.store.value, self.graph.arc, bounds)
        for task, choice in self._modes.items():
            left = list(itertools.compress(self.choices[choice].branches, self.possible(choice)))
            shortest, longest = bounds[task, SHORTEST:].tolist()
            shortest = max(shortest, min(longest, min((branch.least or 0 for branch in left), default=0)))
            most = max((branch.most or 0 for branch in left), default=longest)
            bounds[task, SHORTEST:] = shortest, min(longest, max(shortest, most))
        return read_only(bounds)

    def possible(self, choice: int) -> Bools:
        """Which branches are not ruled out."""
        first, stop = (4 * (len(self.tasks) + flag) for flag in self.first_flag[choice : choice + 2])
        return self.store.value[first + LST : stop : 4] < 0

    def literal(self, flag: int) -> int:
        """The bound that rises to 1 when a flag is true. The next one rises to 0 when it is false."""
        return 4 * (len(self.tasks) + flag)

    def chosen_orders(self) -> list[TimeLag]:
        """Only a deep network has any."""
        return []

    def distance(self, source: int, target: int) -> tuple[int, int]:
        """The least and greatest time from one point to another that the arcs and bounds allow."""
        arguments = self.store, self.graph, 2 * len(self.tasks)
        return least_distance(*arguments, source, target), -least_distance(*arguments, target, source)

    def current_entries(self) -> Ints:
        return self.store.slot[:, store.TOP].copy()

    def chain(self, bound: int) -> tuple[Step, ...]:
        return reasons.chain(self.store, self.store.slot.item(bound, store.TOP))

    def steps_back(self, bound: int) -> Iterator[Step]:
        """The chain of a bound from its last step. A chain can be as long as the plan, so this is lazy."""
        return reasons.steps_back(self.store, self.store.slot.item(bound, store.TOP))

    def holes(self, task_bounds: Ints, tasks: Ints, scope: Scope = EVERYWHERE) -> Ints:
        """Rows as in `holes`, for the `task_bounds` that this network gave."""
        return find_holes(task_bounds, self.store.value, self.sharing, tasks, scope)

    def lag_of(self, arc: int) -> int | None:
        """The gap that an arc stands for, or None for a duration or an order."""
        if arc >= self.first_lag_arc:
            return (arc - self.first_lag_arc) // 2
        flag = arc // 2 - len(self.tasks)
        return None if flag < 0 else self.choices[self._choice_of[flag]].lag

    def lag_in(self, step: Step) -> int | None:
        """The gap that a deduction applies, if any."""
        if step.rule in (store.ARC, store.TIMED, store.BRANCH):
            return self.lag_of(step.source)
        return self.lag_of(step.bound >> 2 << 1) if step.is_flag else None

    def flag_of(self, step: Step) -> int:
        """The flag that a deduction sets, or whose arc it follows."""
        return (step.bound >> 2 if step.is_flag else step.source >> 1) - len(self.tasks)

    def choice_of(self, step: Step) -> int:
        return self._choice_of[self.flag_of(step)]

    def lags_at(self, task: int) -> list[int]:
        """The gaps in force that touch a task."""
        if task not in self._lags_at:
            self._lags_at[task] = self._find_lags_at(task)
        return self._lags_at[task].copy()

    def _find_lags_at(self, task: int) -> list[int]:
        arcs = (self.graph.step[self.graph.first[4 * task] : self.graph.first[4 * task + 4]] >> 1).tolist()
        found = ((arc, lag) for arc in arcs if (lag := self.lag_of(arc)) is not None)
        return sorted({lag for arc, lag in found if arc < self.first_lag_arc or not self.lags[lag].is_void})

    def _arcs_of(self, lag: TimeLag) -> list[tuple[int, int, int, int]]:
        return _arcs(lag, self.tasks[lag.source >> 1].active and self.tasks[lag.target >> 1].active)

    def _refresh_lags(self, lags: set[int]) -> None:
        self._is_fresh = False
        self._lags_at.clear()
        for lag in lags:
            for arc, row in enumerate(self._arcs_of(self.lags[lag]), self.first_lag_arc + 2 * lag):
                if not self._must_restart:
                    self._suspensions.doubt_arc(arc)
                tail, head, weight, status = self.graph.arc[arc].tolist()
                self.graph.arc[arc] = row
                if self._must_restart or (weight, status) == row[WEIGHT:]:
                    continue
                if status == ON:
                    self._retract_arc(arc)
                if status != row[STATUS]:
                    self._switched.append(((tail, head), status != ON))
                for point in (tail, head):
                    revisit(self.store, point >> 1, (point >> 1) + 1)

    def _set_reach(self, index: int, task: Task) -> None:
        """Between restarts a reach only grows, with room to spare, so that a drag seldom sorts its groups."""
        row = self.sharing.task[index]
        row[resource_groups.ACTIVE], row[resource_groups.PLACED] = task.active, task.active and task.placed
        start, end = row.item(resource_groups.REACH_START), row.item(resource_groups.REACH_END)
        if task.start < start or task.end > end:
            spare = (end - start) // 2
            row[resource_groups.REACH_START] = task.start - spare if task.start < start else start
            row[resource_groups.REACH_END] = task.end + spare if task.end > end else end
            self._unsorted.add(index)
        self._stale_reaches.add(index)

    def _propagate(self, assumed: Ints, shared: bool) -> int:
        return propagate(self.store, self.graph, self.sharing, self.rule_tables, shared, assumed)

    def _run(self, assumed: Ints = NOTHING, shared: bool = True) -> int:
        shared = shared and not self.has_more_failures
        self.store.state[store.RUNS] += 1
        while True:
            outcome = self._propagate(assumed, shared)
            if outcome == store.FULL:
                self.store = store.grown(self.store)
            elif outcome != store.CONSISTENT or not any(
                revise_function(self.store, self.graph.arc, self.first_lag_arc + 2 * lag, function)
                for lag, function in self._functions
            ):
                return outcome

    def _solve_afresh(self) -> None:
        for index in self._stale_reaches:
            self.sharing.task[index, resource_groups.REACH_START : resource_groups.REACH_END + 1] = (
                self.tasks[index][:2]
            )
        resource_groups.index_by_time(
            self.sharing, resource_groups.groups_of(self.sharing, list(self._stale_reaches))
        )
        self._stale_reaches.clear()
        self._suspensions.clear()
        self.components.rebuild(self.graph)
        self.has_more_failures = False
        self.clear()
        for shared in (False, True):
            if shared and self._modes:
                revisit(self.store, 0, len(self.tasks))
            if (shared and self._has_long_proof) or not self._suspend_until_consistent(shared, MOST_FAILURES):
                # Too many conflicts to list: fall back to the bounds that held before this kind of rule.
                self.has_more_failures = True
                if not shared:
                    self._suspensions.suspend_links()
                self.clear()
                self._run()
                return

    def clear(self) -> None:
        """Forget every deduction, and schedule every rule."""
        store.clear(self.store)
        self._tightened.clear()
        revisit(self.store, 0, len(self.tasks))

    def _suspend_until_consistent(self, shared: bool, most: int) -> bool:
        """False if that takes more than `most` suspensions, or meets a long proof while sharing is on."""
        for _ in range(_MOST_SUSPENDED):
            store.sort_weakened(self.store)
            if (outcome := self._run(shared=shared)) == store.CONSISTENT:
                return True
            if len(self._suspensions) >= most:
                break
            failure = reasons.failure(self.store, self.sharing)
            self.store.state[store.OUTCOME] = store.CONSISTENT
            retract(self.store, self.store.state.item(store.FAILED))
            outdated = self._tightened.intersection(failure.tasks)
            for task in outdated:
                self.derive_again(task)
            if not outdated:
                self._suspensions.suspend(failure, is_proved=outcome != store.STALLED)
                if shared and failure.length > _LONG_PROOF:
                    break
        return False


def _arcs(lag: TimeLag, is_active: bool) -> list[tuple[int, int, int, int]]:
    least = FREE if lag.least is None else lag.least
    if isinstance(lag.timed, Table):
        least = max(least, min(map(min, lag.timed.lags)))
    has_least, has_most = lag.least is not None or lag.timed is not None, lag.most is not None
    return [
        (lag.source, lag.target, least, ON if is_active and has_least else OFF),
        (
            lag.target,
            lag.source,
            FREE if lag.most is None else -lag.most,
            ON if is_active and has_most else OFF,
        ),
    ]


def _tightens(task: Task, old: Task) -> bool:
    """Whether all that was deduced from `old` still follows from `task`."""
    narrower = old.start <= task.start and task.end <= old.end
    return (
        narrower
        and old.shortest <= task.shortest
        and task.longest <= old.longest
        and task.active >= old.active
    )
