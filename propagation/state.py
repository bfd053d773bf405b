"""The arrays that hold a network, how they are built from its inputs, and how they are read."""

import itertools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from netlander.model.arrays import Bools, Ints, read_only
from netlander.model.task_bounds import EST, LCT, LONGEST, LST, SHORTEST, task_at
from netlander.propagation.core import reasons, resource_groups, store
from netlander.propagation.core.encoding import task_of
from netlander.propagation.core.reasons import Step
from netlander.propagation.core.resource_groups import Group, Rivalry
from netlander.propagation.core.retraction import retract_task
from netlander.propagation.core.rule_tables import FREE, LAST_SPAN, new_rule_tables
from netlander.propagation.core.task_bounds import read_task_bounds
from netlander.propagation.fixpoint import revisit
from netlander.propagation.holes import EVERYWHERE, Scope, find_holes
from netlander.propagation.inputs import Choice, Table, Task, TimeLag
from netlander.propagation.rules import RULES
from netlander.propagation.temporal.arcs import OFF, ON, new_graph
from netlander.propagation.temporal.distances import least_distance

_SIGNS = np.array([1, -1])


class NetworkState:
    """A network's inputs, the arrays that the kernels work on, and queries. `Network` adds the edits.

    - `store` has the bounds and their reasons. Its tasks are the real ones, and then one for each flag.
    - `graph` has the arcs in pairs: one pair for each task, then for each flag, and from `first_lag_arc` on
      for each time lag.
    - `sharing` has the rivals and the capacities.
    - `rule_tables` has the choices, the several windows and the time-dependent lags.

    Choice c has the flags from `first_flag[c]` up to `first_flag[c + 1]`, and flag f stands for
    `branches[f]`.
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
        """`rivals[t]` lists the groups whose members task t may not overlap; the relation is symmetric.

        The choices of modes come first. Only the tasks in `windows` can have several windows. Those of one
        task are in order, and none lies inside another; with none, it is not limited.
        """
        self.tasks, self.lags, self.choices = list(tasks), list(lags), choices
        self.branches = [branch for choice in choices for branch in choice.branches]
        self.first_flag = list(itertools.accumulate((len(choice.branches) for choice in choices), initial=0))
        self._choice_of = [index for index, choice in enumerate(choices) for _ in choice.branches]
        count, flags = len(tasks), len(self.branches)
        self.first_lag_arc = 2 * (count + flags)
        self.store = store.new_store(count + flags)
        self.sharing = resource_groups.new_resource_groups(groups, rivals or [()] * count, flags)
        self.rule_tables = new_rule_tables(count, lags, choices, windows or {})
        self.windows = {task: tuple(own) for task, own in (windows or {}).items()}
        self.window_row = {task: row for row, task in enumerate(self.windows)}
        self._list_spans()
        self._lags_at: dict[int, list[int]] = {}
        self._modes = {choice.tasks[0]: index for index, choice in enumerate(choices) if choice.is_mode}
        self.mode_flags = self.first_flag[len(self._modes)]  # how many flags stand for modes
        self._tightened: set[int] = set()  # Entries may cite these tasks as they were before an edit.

        table = np.array(self.tasks, np.int64).reshape(-1, len(Task._fields))
        spans, lengths, is_active, is_placed = table[:, :2], table[:, 2:4], table[:, 4], table[:, 5]
        # LST and ECT are left to the duration arcs. If given, a conflict could understate its excess.
        given = self.store.given[: 4 * count].reshape(-1, 4)
        given[:] = FREE
        given[:, [EST, LCT]] = spans * _SIGNS
        self.store.given[4 * count + LST :: 4] = -1  # Every flag starts open, between 0 and 1.
        self.store.owner[count:] = [task_at(branch.target) for branch in self.branches]
        self.sharing.task[:count, [resource_groups.REACH_START, resource_groups.REACH_END]] = spans
        self.sharing.task[:count, resource_groups.ACTIVE] = is_active
        self.sharing.task[:count, resource_groups.PLACED] = is_active & is_placed
        resource_groups.index_by_time(self.sharing, range(len(groups)))
        points = np.arange(2 * count)
        weights = (lengths * _SIGNS).ravel()
        durations = np.column_stack((points, points ^ 1, weights, np.full_like(points, ON)))
        rows = [row for branch in self.branches for row in lag_arcs(branch, is_active=False)]
        rows += [row for lag in lags for row in self._arcs_of(lag)]
        arcs = np.concatenate((durations, np.array(rows, np.int64).reshape(-1, 4)))
        self.graph = new_graph(arcs, self.first_lag_arc)

    def derive_again(self, task: int) -> None:
        """Retract all that rests on a task, and schedule its rules."""
        retract_task(self.store, task)
        revisit(self.store, task, task + 1)
        self._tightened.discard(task)

    def clear(self) -> None:
        """Forget every deduction, and schedule every rule."""
        store.clear(self.store)
        self._tightened.clear()
        revisit(self.store, 0, len(self.tasks))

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
        """The orders of rivals whose flags are true. Only a deep network has such flags."""
        return []

    def distance(self, source: int, target: int) -> tuple[int, int]:
        """The least and greatest time from one point to another that the arcs and bounds allow."""
        arguments = self.store, self.graph, 2 * len(self.tasks)
        return least_distance(*arguments, source, target), -least_distance(*arguments, target, source)

    def current_entries(self) -> Ints:
        """For each bound, the entry that gives its present value."""
        return self.store.slot[:, store.TOP].copy()

    def chain(self, bound: int) -> tuple[Step, ...]:
        """The deductions that carried a value to a bound, from the first one on."""
        return reasons.chain(self.store, self.store.slot.item(bound, store.TOP))

    def steps_back(self, bound: int) -> Iterator[Step]:
        """The chain of a bound from its last step. A chain can be as long as the plan, so this is lazy."""
        return reasons.steps_back(self.store, self.store.slot.item(bound, store.TOP))

    def holes(self, task_bounds: Ints, tasks: Ints, scope: Scope = EVERYWHERE) -> Ints:
        """The holes of some tasks, in the columns of `holes.py`. `task_bounds` must be this network's."""
        return find_holes(task_bounds, self.store.value, self.sharing, tasks, scope)

    def lag_of(self, arc: int) -> int | None:
        """The time lag that an arc stands for, or None for a duration or an order."""
        if arc >= self.first_lag_arc:
            return (arc - self.first_lag_arc) // 2
        flag = arc // 2 - len(self.tasks)
        return None if flag < 0 else self.choices[self._choice_of[flag]].lag

    def lag_in(self, step: Step) -> int | None:
        """The time lag that a deduction applies, if any."""
        if RULES[step.rule].follows_arc:
            return self.lag_of(step.source)
        return self.lag_of(2 * task_of(step.bound)) if step.is_flag else None

    def flag_of(self, step: Step) -> int:
        """The flag that a deduction sets, or whose arc it follows."""
        return (task_of(step.bound) if step.is_flag else step.source // 2) - len(self.tasks)

    def choice_of(self, step: Step) -> int:
        return self._choice_of[self.flag_of(step)]

    def lags_at(self, task: int) -> list[int]:
        """The time lags in force that touch a task."""
        if task not in self._lags_at:
            self._lags_at[task] = self._find_lags_at(task)
        return self._lags_at[task].copy()

    def _list_spans(self) -> None:
        """Write the table of several windows. Tasks with the same windows share their rows."""
        self._span_rows: dict[tuple[tuple[int, int], ...], tuple[int, int]] = {(): (0, 0)}
        spans: list[tuple[int, int]] = []
        for own in dict.fromkeys(filter(None, self.windows.values())):
            self._span_rows[own] = len(spans), len(spans) + len(own)
            spans += own
        rows = [self._span_rows[own] for own in self.windows.values()]
        self.rule_tables.window[:, : LAST_SPAN + 1] = np.array(rows, np.int64).reshape(-1, 2)
        self.rule_tables = self.rule_tables._replace(span=np.array(spans, np.int64).reshape(-1, 2))
        self._has_new_spans = False

    def _find_lags_at(self, task: int) -> list[int]:
        arcs = (self.graph.step[self.graph.first[4 * task] : self.graph.first[4 * task + 4]] >> 1).tolist()
        found = ((arc, lag) for arc in arcs if (lag := self.lag_of(arc)) is not None)
        return sorted({lag for arc, lag in found if arc < self.first_lag_arc or not self.lags[lag].is_void})

    def _arcs_of(self, lag: TimeLag) -> list[tuple[int, int, int, int]]:
        return lag_arcs(
            lag, self.tasks[task_at(lag.source)].active and self.tasks[task_at(lag.target)].active
        )


def lag_arcs(lag: TimeLag, is_active: bool) -> list[tuple[int, int, int, int]]:
    """The arcs of a lag's minimum and maximum, as rows of `Graph.arc`."""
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
