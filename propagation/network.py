"""Keeps a network of tasks, time lags and shared resources at its fixpoint from edit to edit."""

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Ints
from netlander.propagation import rules
from netlander.propagation.clashes import NO_CLASHES, update_clashes
from netlander.propagation.core import reasons, resource_groups, store
from netlander.propagation.core.reasons import Failure
from netlander.propagation.core.resource_groups import Group, Rivalry
from netlander.propagation.core.retraction import retract, retract_reason, roll_back
from netlander.propagation.core.rule_tables import FREE, LAST_SPAN
from netlander.propagation.disjunctive import no_gap
from netlander.propagation.fixpoint import propagate, revisit
from netlander.propagation.inputs import Choice, Task, TimeLag
from netlander.propagation.state import NetworkState, lag_arcs
from netlander.propagation.suspensions import Proofs, Suspensions
from netlander.propagation.temporal.arcs import HEAD, ON, STATUS, TAIL, WEIGHT, new_graph
from netlander.propagation.temporal.components import Components
from netlander.propagation.temporal.time_dependent import revise_function

MOST_FAILURES = 200
# With more than this, we solve from scratch, so that their order cannot decide whether there are too many.
_FEW_FAILURES = MOST_FAILURES // 2
# A limit on the suspensions made in one run, including those that are taken back again.
_MOST_SUSPENDED = 10 * MOST_FAILURES
# Once a proof runs through this many tasks, each further conflict would cost a pass over the whole plan.
_LONG_PROOF = 300
_MANY_EDITS = 50
NOTHING = np.zeros((0, 3), np.int64)  # No assumptions.


class Mark(NamedTuple):
    """The state to which `Network.roll_back` returns."""

    last_entry: int
    limits: int  # how many durations had been limited
    grid: int


class Network(NetworkState):
    """A constraint network that is propagated incrementally, so that an edit costs what it changes.

    Call `set_task`, `set_lag` or another edit, and then `settle`. What rested on the edited part is
    retracted, and the live rules run again. Between edits, `mark`, `assume` and `roll_back` make trials.

    A conflict does not stop propagation: it is listed in `failures`, one of its rule instances is suspended,
    and the rules go on. Conflicts among placed tasks alone are listed in `clashes`.

    The suspensions and the bounds do not depend on the order of the edits. The choice among equally good
    reasons does, until `restart`.
    """

    def __init__(
        self,
        tasks: Sequence[Task],
        lags: Sequence[TimeLag],
        groups: Sequence[Group] = (),
        rivals: Sequence[Sequence[Rivalry]] | None = None,
        choices: Sequence[Choice] = (),
        windows: Mapping[int, Sequence[tuple[int, int]]] | None = None,
    ) -> None:
        super().__init__(tasks, lags, groups, rivals, choices, windows)
        self.failures: list[Failure] = []
        self.has_more_failures = False  # There are too many to list, so the bounds come from fewer rules.
        self.clashes = NO_CLASHES
        self.components = Components(2 * len(tasks), self.store.slot)
        self._proofs: Proofs = {}
        self._functions = [(index, lag.timed) for index, lag in enumerate(lags) if callable(lag.timed)]
        self._timed = [lag for lag in lags if lag.timed is not None]
        self._tasks_with_choices = {task for choice in choices for task in choice.tasks}
        self._is_fresh = False  # Nothing has been edited since the last solution from scratch.
        self._must_restart = True  # The next `settle` solves from scratch, so edits need retract nothing.
        self._limits: list[tuple[int, int]] = []  # (task, old weight) for durations that trials have limited
        # Work that edits have left for `settle`.
        self._replaced: set[int] | None = None  # placements that `clashes` has not followed; None is all
        self._switched: list[tuple[tuple[int, int], bool]] = []  # arcs that `components` has not followed
        self._unsorted: set[int] = set()  # tasks whose reach has grown since their groups were sorted
        self._stale_reaches: set[int] = set()  # tasks whose reach may be wider than their window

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
        if task.active != old.active and index in self._tasks_with_choices:
            self._must_restart = True
        self.store.given[4 * index : 4 * index + 4] = task.start, FREE, FREE, -task.end
        self.graph.arc[2 * index : 2 * index + 2, WEIGHT] = task.shortest, -task.longest
        self._set_reach(index, task)
        if self._replaced is not None and (task.placed or old.placed):
            self._replaced.add(index)
        if not self._must_restart:
            self._suspensions.reinstate_for_task(index)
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
        """Allow only some modes of a task. With `is_chosen`, the one allowed is fixed, and is not checked."""
        first = len(self.tasks) + self.first_flag[self._modes[task]]
        given = self.store.given[4 * first : 4 * (first + len(allowed))].reshape(-1, 4)[:, :2]
        new = [[int(is_allowed and is_chosen), -int(is_allowed)] for is_allowed in allowed]
        if given.tolist() != new:
            given[:], self._is_fresh = new, False
            if self._replaced is not None:
                self._replaced.add(task)
            if not self._must_restart:
                self._suspensions.reinstate_for_task(task)
                self._retract_jumps_over(self.tasks[task])
                for changed in (task, *range(first, first + len(allowed))):
                    self.derive_again(changed)

    def set_windows(self, task: int, windows: tuple[tuple[int, int], ...]) -> None:
        """Change the several windows of a task that can have them."""
        if windows == self.windows[task]:
            return
        self.windows[task], self._is_fresh = windows, False
        if rows := self._span_rows.get(windows):
            self.rule_tables.window[self.window_row[task], : LAST_SPAN + 1] = rows
        else:
            self._has_new_spans = True
        if not self._must_restart:
            self._suspensions.reinstate_for_task(task)
            self.derive_again(task)

    def set_lag(self, index: int, least: int | None, most: int | None) -> None:
        """Change a time lag's limits. One without limits has no effect."""
        self.lags[index] = self.lags[index]._replace(least=least, most=most)
        self._refresh_lags({index})

    def add_lag(self, lag: TimeLag) -> int:
        self.lags.append(lag)
        rows = np.array(lag_arcs(lag, is_active=False), np.int64)
        self.graph = new_graph(np.concatenate((self.graph.arc, rows)), self.first_lag_arc)
        self._refresh_lags({len(self.lags) - 1})
        return len(self.lags) - 1

    def expect_edits(self, count: int) -> None:
        """Announce a batch of edits. After a large one, solving from scratch is the cheaper way."""
        if count > _MANY_EDITS and count > len(self.tasks) // 8:
            self._must_restart = True

    def settle(self) -> None:
        """Bring the bounds, `failures` and `clashes` up to date with the edits."""
        if self._has_new_spans:
            self._list_spans()
        if self._unsorted:
            resource_groups.index_by_time(
                self.sharing, resource_groups.groups_of(self.sharing, list(self._unsorted))
            )
            self._unsorted.clear()
        if self._replaced is None or self._replaced:
            self.clashes = update_clashes(self.store.given, self.sharing, self.clashes, self._replaced)
            self._replaced = set()
        if self._switched:
            added = [arc for arc, is_on in self._switched if is_on]
            removed = [arc for arc, is_on in self._switched if not is_on]
            self.components.update(self.graph, added, removed)
            self._switched.clear()
        rank = self.components.rank
        # A loop through a time-dependent lag may be given up, at bounds that depend on where it began.
        may_stall = any(rank[lag.source] == rank[lag.target] for lag in self._timed)
        if self._must_restart or may_stall or not self._suspend_until_consistent(True, _FEW_FAILURES):
            self.restart()
        self.failures = self._suspensions.failures
        if len(self.failures) < len(self._suspensions):
            self.restart()
        self.store.state[store.LAST_MADE] = store.NONE

    def restart(self) -> None:
        """Solve from scratch, so that the reasons too are independent of the order of the edits."""
        if not self._is_fresh:
            self._solve_afresh()
        self._is_fresh = True
        self.failures = self._suspensions.failures
        count = len(self._suspensions)
        self._must_restart = self.has_more_failures or count > min(len(self.failures), _FEW_FAILURES)
        self.store.state[store.LAST_MADE] = store.NONE

    def _retract_jumps_over(self, task: Task) -> None:
        """A jump does not list the placed tasks that it passed as premises, so it is found by its dates."""
        if task.placed and self.store.state.item(store.HAS_JUMPED):
            for entry in no_gap.jumps_over(self.store, task.start, task.end).tolist():
                if self.store.entry.item(entry, store.SERIAL):  # It may have rested on an earlier one.
                    retract(self.store, entry)

    def _retract_arc(self, arc: int) -> None:
        for column, rule in itertools.product((TAIL, HEAD), (rules.ARC, rules.TIMED)):
            retract_reason(self.store, self.graph.arc.item(arc, column) >> 1, rule, arc)

    # Trials: assumptions that are taken back together. No edit may be made while one is open.

    def mark(self) -> Mark:
        return Mark(
            self.store.state.item(store.LAST_MADE), len(self._limits), self.store.state.item(store.GRID)
        )

    def assume(self, bounds: Ints, longest: Sequence[tuple[int, int]] = ()) -> bool:
        """Impose (bound, value, tag) rows and (task, longest duration) limits, and propagate them.

        A tag is a number of the caller's, or NONE. It is recorded as the entry's source, so that the caller
        can recognise its assumption in a proof.

        Returns True at a fixpoint. Otherwise the caller may read `has_failed`, and must then roll back.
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

    def _refresh_lags(self, lags: set[int]) -> None:
        """Rewrite the arcs of some lags, and retract what was deduced along those that changed."""
        self._is_fresh = False
        self._lags_at.clear()
        for lag in lags:
            for arc, row in enumerate(self._arcs_of(self.lags[lag]), self.first_lag_arc + 2 * lag):
                if not self._must_restart:
                    self._suspensions.reinstate_for_arc(arc)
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
        """Make a task's reach, the span under which its resource groups index it, cover its new window.

        Between restarts a reach only grows, and with a margin, so that a drag seldom has to sort the groups.
        """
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
        """Propagate, and give the outcome. Unless `shared`, rivals and capacities are ignored.

        This does what kernels cannot: it enlarges a full store, and calls the lags that are Python functions.
        """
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
        """Propagate from the given bounds: first the temporal rules alone, and then the resources too."""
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

    def _suspend_until_consistent(self, shared: bool, most: int) -> bool:
        """Propagate, and suspend a rule instance at each conflict.

        Returns False if that takes over `most` suspensions or, with `shared`, meets a long proof.
        """
        for _ in range(_MOST_SUSPENDED):
            store.sort_weakened(self.store)
            if (outcome := self._run(shared=shared)) == store.CONSISTENT:
                return True
            if len(self._suspensions) >= most:
                break
            failure = reasons.failure(self.store, self.sharing)
            self.store.state[store.OUTCOME] = store.CONSISTENT
            retract(self.store, self.store.state.item(store.FAILED))
            # A proof may cite a task as it was before an edit tightened it. Then it is derived again.
            outdated = self._tightened.intersection(failure.tasks)
            for task in outdated:
                self.derive_again(task)
            if not outdated:
                self._suspensions.suspend(failure, is_proved=outcome != store.STALLED)
                if shared and failure.length > _LONG_PROOF:
                    break
        return False


def _tightens(task: Task, old: Task) -> bool:
    """Whether all that was deduced from `old` still follows from `task`."""
    narrower = old.start <= task.start and task.end <= old.end
    return (
        narrower
        and old.shortest <= task.shortest
        and task.longest <= old.longest
        and (task.active or not old.active)
    )
