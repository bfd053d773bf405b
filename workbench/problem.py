"""Turns a plan into the tasks, time lags and groups that propagation works on, and keeps them up to date."""

import copy
import itertools
from collections.abc import Sequence
from operator import attrgetter
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.plan import Alternative, Experiment, FunctionLink, Link, Mode, Plan, Point
from netlander.model.task_bounds import end_of, start_of
from netlander.propagation.core.resource_groups import Group, fits
from netlander.propagation.inputs import Choice, Table, Task, TimeLag
from netlander.propagation.network import Network
from netlander.resources.conditions.spans import Cover, holds
from netlander.resources.conditions.windows import AllowedWindows, Windows
from netlander.resources.reservoirs.registry import supplies
from netlander.workbench import resource_usage
from netlander.workbench.resource_usage import Capacity, Option

AnyNetwork = TypeVar("AnyNetwork", bound=Network)


class Fault(NamedTuple):
    """A rule that an experiment breaks by itself, whatever the others do."""

    kind: Literal["window", "duration", "overdraw"]
    capacity: Capacity | None = None
    is_by_limits: bool = False  # of a window: by a condition, a local time or its separate windows


# The parts of an experiment that a `Problem` cannot update.
_FIXED = attrgetter(
    *("id", "probe", "windows", "during", "outside", "local_time_h"),
    *("power_w", "data_rate_bps", "waived_overlaps", "outcome"),
)


def is_reshaped(old: Experiment, new: Experiment) -> bool:
    """Whether a `Problem` must be built again for a change to an experiment."""
    if _FIXED(old) != _FIXED(new) or (new.outcome and old.placement != new.placement):
        return True
    if not (old.alternatives or new.alternatives):
        return old.mode != new.mode
    modes = {new.mode, *new.alternatives}
    return modes != {old.mode, *old.alternatives} or (len(modes) > 1 and old.duration != new.duration)


class Problem:
    """A plan in the numbering that propagation uses: its tasks, modes, groups, capacities and reservoirs.

    Task t is `plan.experiments[t]`. Time lag g is `links[g]`; a link that is removed or waived keeps its
    lag, without limits. The engine updates it in place at each edit.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.index = {experiment.id: task for task, experiment in enumerate(plan.experiments)}
        self.links = list(plan.links_in_force)
        self.lag_index = {link.id: lag for lag, link in enumerate(self.links)}
        probe_index = {probe.id: index for index, probe in enumerate(plan.probes)}
        self.probe_of = np.array([probe_index[e.probe] for e in plan.experiments], np.int64)
        self._mode_named = {mode.id: mode for mode in plan.modes}
        self.modes = [
            experiment.running(self._mode_named[experiment.mode]) for experiment in plan.experiments
        ]
        self.options = self._list_options()
        self.may_overlap = resource_usage.waived_pairs(plan, self.index)
        self.groups, self.rivals = resource_usage.group_rivals(plan, self.options, self.may_overlap)
        self.capacities: dict[int, Capacity] = {}
        self._overdrawn: dict[tuple[int, str], Capacity] = {}
        self._group_capacities()
        self.reservoirs = resource_usage.reservoirs(plan, self.options, self.probe_of)
        self.reservoir_index = {reservoir.id: number for number, reservoir in enumerate(self.reservoirs)}
        self.reservoirs_of: dict[str, list[int]] = {probe.id: [] for probe in plan.probes}
        for number, reservoir in enumerate(self.reservoirs):
            self.reservoirs_of[reservoir.probe].append(number)
        self.zones_of = resource_usage.zones_of(self.reservoirs)
        flexible = [task for task, own in enumerate(self.options) if len(own) > 1]
        self.limits = Windows(plan)
        # Those that the network keeps a task to: none while it is placed, or at fault.
        self.several_windows: dict[int, Cover] = {
            task: () for task, experiment in enumerate(plan.experiments) if self.limits.is_limited(experiment)
        }
        self.mode_choice = {task: choice for choice, task in enumerate(flexible)}

        count = len(plan.experiments)
        self.is_selected, self.is_floating = np.zeros(count, np.bool_), np.zeros(count, np.bool_)
        self.lengths, self.windows = np.zeros((count, 2), np.int64), np.zeros((count, 2), np.int64)
        self._branches: dict[int, tuple[Link, list[TimeLag]]] = {}
        self._users: dict[str, dict[int, tuple[Ints, Floats]]] = {}
        self.faults: dict[int, list[Fault]] = {}
        self._allowed_modes: dict[int, list[bool]] = {}
        self.tasks = [self.read_task(task) for task in range(count)]

    def copy(self) -> "Problem":
        """One that later edits of this one do not change. What no edit changes in place is shared."""
        twin = copy.copy(self)
        twin.links, twin.lag_index, twin._branches = (
            self.links.copy(),
            self.lag_index.copy(),
            self._branches.copy(),
        )
        twin.tasks, twin.modes, twin.faults = self.tasks.copy(), self.modes.copy(), self.faults.copy()
        twin.is_selected, twin.is_floating = self.is_selected.copy(), self.is_floating.copy()
        twin.lengths, twin.windows = self.lengths.copy(), self.windows.copy()
        twin.several_windows, twin._allowed_modes = self.several_windows.copy(), self._allowed_modes.copy()
        twin._users = {}
        return twin

    def resupply(self, plan: Plan) -> list[int]:
        """Take a plan that differs only in supplies and conditions. Gives the tasks to read again."""
        pairs = enumerate(zip(self.plan.probes, plan.probes, strict=True))
        changed = {index for index, (old, new) in pairs if old is not new or plan.epoch != self.plan.epoch}
        fresh = {
            each.id: each
            for index in changed
            for each in supplies(plan.probes[index], plan.horizon, plan.now)
        }
        self.reservoirs = [r._replace(supply=fresh.get(r.id, r.supply)) for r in self.reservoirs]
        self.plan, self.limits = plan, Windows(plan)
        return [task for task in self.several_windows if self.probe_of[task] in changed]

    def selected_users(self, reservoir: int) -> tuple[Ints, Floats]:
        """A reservoir's tasks and rates, without those of candidates.

        The arrays stay the same objects while they can, which spares the envelopes a comparison.
        """
        probe, _, tasks, rate = self.reservoirs[reservoir]
        known = self._users.setdefault(probe, {})
        if reservoir not in known:
            selected = self.is_selected[tasks]
            tasks = tasks[selected]
            tasks = next((other for other, _ in known.values() if np.array_equal(other, tasks)), tasks)
            known[reservoir] = tasks, rate[selected]
        return known[reservoir]

    def kind_of(self, option: Option) -> tuple[object, ...]:
        """Options of one kind have the same rivals, and take the same share of each capacity."""
        return (
            option.probe,
            option.mode.id,
            option.mode.power_w,
            option.task if option.task in self.may_overlap else None,
        )

    def name(self, task: int) -> str:
        return self.plan.experiments[task].id

    def durations(self, task: int) -> tuple[int, int]:
        """The shortest and longest duration in the experiment's mode; while it floats, in any of them."""
        experiment = self.plan.experiments[task]
        if experiment.outcome and experiment.is_history(self.plan.now) and (dates := experiment.placement):
            return dates[1] - dates[0], dates[1] - dates[0]
        if experiment.duration or task not in self.mode_choice or experiment.placement:
            return experiment.duration or self.modes[task].duration
        shortest, longest = zip(*(option.mode.duration for option in self.options[task]), strict=True)
        return min(shortest), max(longest)

    def allowed_windows(self, task: int, mode: str | None = None) -> AllowedWindows:
        return self.limits.allowed(self.plan.experiments[task], mode)

    def window(self, task: int) -> tuple[int, int]:
        """The earliest start and latest end that the request allows, inside the horizon."""
        return self.allowed_windows(task)[:2]

    def point(self, point: Point) -> int:
        return (end_of if point.side == "end" else start_of)(self.index[point.experiment])

    def lag(self, link: Link) -> TimeLag:
        """The lag of an either-or link has no limits; those are in a choice."""
        ends = self.point(link.source), self.point(link.target)
        if link.otherwise:
            return TimeLag(*ends, None, None)
        if isinstance(link, FunctionLink):
            return TimeLag(*ends, link.min, link.max, link.least_gap)
        table = link.min_by_time
        return TimeLag(
            *ends, link.min, link.max, Table(table.departures, table.arrivals, table.min) if table else None
        )

    def branches(self, lag: int) -> list[TimeLag]:
        """The arcs to draw for a link: one, or one for each alternative."""
        link, known = self.links[lag], self._branches.get(lag)
        if not known or known[0] is not link:
            arcs = list(map(self._branch, link.branches)) if link.otherwise else [self.lag(link)]
            known = self._branches[lag] = link, arcs
        return known[1]

    def network(
        self, kind: type[AnyNetwork], orders: Sequence[Choice] = (), is_shared: bool = True
    ) -> AnyNetwork:
        """A new network at its fixpoint. One that is not shared has windows, durations and links alone."""
        current = {link.id for link in self.plan.links_in_force}
        lags = [
            self.lag(link) if link.id in current else TimeLag(*self.lag(link)[:2], None, None)
            for link in self.links
        ]
        choices = [
            Choice([self._duration_of(option) for option in self.options[task]]) for task in self.mode_choice
        ]
        choices += [
            Choice(list(map(self._branch, link.branches)), lag)
            for lag, link in enumerate(self.links)
            if link.otherwise
        ]
        groups, rivals = (self.groups, self.rivals) if is_shared else ((), None)
        network = kind(self.tasks, lags, groups, rivals, [*choices, *orders], self.several_windows)
        for task in self.mode_choice:
            self.update(network, task)
        network.settle()
        return network

    def update(self, network: Network, task: int) -> None:
        """Give a network the current state of one task."""
        network.set_task(task, self.tasks[task])
        if task in self.several_windows:
            network.set_windows(task, self.several_windows[task])
        if task in self.mode_choice:
            network.set_modes(
                task, self._allowed_modes[task], self.plan.experiments[task].placement is not None
            )

    def read_task(self, task: int) -> Task:
        """Read an experiment: record its state and `faults`, and give a task that is consistent by itself.

        A placement is taken as the operator made it.
        """
        experiment = self.plan.experiments[task]
        self.modes[task] = experiment.running(self._mode_named[experiment.mode])
        windows = self.limits.allowed(experiment)
        opens, closes, is_outside, _, _ = windows
        shortest, longest = self.durations(task)
        self.windows[task] = opens, closes
        faults = []
        if placement := experiment.placement:
            start, end = placement
            if start < opens or end > closes or is_outside:
                faults.append(Fault("window"))
            if not shortest <= end - start <= longest:
                faults.append(Fault("duration"))
            opens, closes, shortest, longest = start, end, end - start, end - start
        elif closes - opens < shortest or is_outside:
            faults.append(Fault("window"))
            shortest = min(shortest, closes - opens)
        if task in self.several_windows:
            is_free = not placement and not faults
            fits_limits = self._fits_limits(task, windows)
            if not fits_limits and Fault("window") not in faults:
                faults.append(Fault("window", is_by_limits=True))
            self.several_windows[task] = windows.separate_for(shortest) if is_free and fits_limits else ()
            if is_free and fits_limits:
                longest = min(longest, max(windows.longest_span(1), shortest))
        capacity = self._overdrawn.get((task, experiment.mode))
        if task in self.mode_choice:
            allowed = self._allow_modes(task)
            capacity = capacity if placement or not any(allowed) else None
            if task in self.several_windows and not placement and not faults and any(allowed):
                allowed = [
                    may and self.has_room(option)
                    for may, option in zip(allowed, self.options[task], strict=True)
                ]
                if not any(allowed):
                    faults.append(Fault("window", is_by_limits=True))
            self._allowed_modes[task] = allowed if any(allowed) else [True] * len(allowed)
        if capacity and shortest:
            faults.append(Fault("overdraw", capacity))
        elif capacity:
            longest = 0
        if self.is_selected[task] != experiment.selected:
            self._users.pop(experiment.probe, None)
        self.is_selected[task], self.is_floating[task] = experiment.selected, experiment.state == "floating"
        self.lengths[task] = shortest, longest
        self.faults.pop(task, None)
        if faults and experiment.selected:
            self.faults[task] = faults
        return Task(opens, closes, shortest, longest, experiment.selected, placement is not None)

    def option_durations(self, option: Option) -> tuple[int, int]:
        return self.plan.experiments[option.task].duration or option.mode.duration

    def has_room(self, option: Option) -> bool:
        """Whether the windows that a request has in one mode can hold its shortest run."""
        shortest = self.option_durations(option)[0]
        return self.allowed_windows(option.task, option.mode.id).longest_span(shortest) >= shortest

    def _fits_limits(self, task: int, windows: AllowedWindows) -> bool:
        if placement := self.plan.experiments[task].placement:
            separate = windows.separate_for(placement[1] - placement[0])
            return not separate or holds(separate, *placement)
        return any(map(self.has_room, self.options[task]))

    def _allow_modes(self, task: int) -> list[bool]:
        experiment, options = self.plan.experiments[task], self.options[task]
        if experiment.placement:
            return [option.mode.id == experiment.mode for option in options]
        return [(task, o.mode.id) not in self._overdrawn or not self.option_durations(o)[0] for o in options]

    def _duration_of(self, option: Option) -> TimeLag:
        shortest, longest = self.option_durations(option)
        must_vanish = (option.task, option.mode.id) in self._overdrawn and not shortest
        return TimeLag(start_of(option.task), end_of(option.task), shortest, 0 if must_vanish else longest)

    def _branch(self, branch: Alternative) -> TimeLag:
        return TimeLag(self.point(branch.source), self.point(branch.target), branch.min, branch.max)

    def _list_options(self) -> list[list[Option]]:
        flags, found = itertools.count(), []
        for task, experiment in enumerate(self.plan.experiments):
            modes: list[Mode] = [
                experiment.running(self._mode_named[name])
                for name in sorted({experiment.mode, *experiment.alternatives})
            ]
            found.append(
                [Option(task, experiment.probe, m, next(flags) if len(modes) > 1 else None) for m in modes]
            )
        return found

    def _group_capacities(self) -> None:
        past = resource_usage.history(self.plan)
        options = [option for own in self.options for option in own if option.task not in past]
        for capacity in resource_usage.capacities(self.plan):
            users = {
                index: share for index, option in enumerate(options) if (share := capacity.share(option))
            }
            over = (options[index] for index, share in users.items() if not fits(share))
            self._overdrawn |= {(option.task, option.mode.id): capacity for option in over}
            self.capacities[len(self.groups)] = capacity
            tasks, flags = [options[index].task for index in users], [options[index].flag for index in users]
            self.groups.append(Group(tasks, list(users.values()), flags))
