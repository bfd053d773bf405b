"""Keeps the analysis of a plan up to date as it is edited."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from netlander.model import collector
from netlander.model.editing.edits import Edit
from netlander.model.plan import Link, Plan
from netlander.model.times.clock import Clock
from netlander.propagation.network import Network
from netlander.resources.balances.balances import Balances, Users
from netlander.resources.reservoirs.registry import reservoir_ids
from netlander.workbench.analyser import Analyser, within_horizon
from netlander.workbench.analysis import Analysis, Lease
from netlander.workbench.problem import Problem, is_reshaped
from netlander.workbench.resource_usage import capacities


def _has_same_network(old: Plan, new: Plan) -> bool:
    """Whether two plans differ only in what the network does not hold, such as supplies."""

    def parts(plan: Plan) -> tuple[object, ...]:
        limits = [(probe.id, reservoir_ids(probe)) for probe in plan.probes]
        return (
            plan.horizon,
            plan.now,
            plan.modes,
            capacities(plan),
            limits,
            plan.constraints,
            plan.experiments,
        )

    return parts(old) == parts(new)


class Engine:
    """Holds one plan, its network and its current `analysis`, and brings all three up to date at each edit.

    An edit that the network can follow costs what it changes. Any other builds the network again.
    """

    analysis: Analysis
    _analyser: Analyser
    _lease: Lease

    def __init__(self, plan: Plan, clock: Clock | None = None, table: Sequence[Link] | None = None) -> None:
        """With another engine's `table` of links, removed ones included, time lags are numbered as there."""
        self.clock = clock or Clock(plan.epoch)
        self._links_only: Network | None = None
        self._build(plan if table is None else replace(plan, constraints=tuple(table)))
        if self.plan.constraints != plan.constraints:
            self.apply(Edit(links=plan.constraints))

    @property
    def plan(self) -> Plan:
        return self.problem.plan

    def apply(self, edit: Edit, with_fresh_reasons: bool = False) -> None:
        """Apply an edit, and analyse the plan.

        `with_fresh_reasons`, conflicts get the reasons that a fresh load would give them, whatever came
        before.
        """
        old, plan = self.plan, edit.apply(self.plan)
        if edit.whole and _has_same_network(old, plan):
            self._resupply(plan, with_fresh_reasons)
            return
        has_new_shape = any(is_reshaped(old.experiments[task], new) for task, new in edit.experiments.items())
        links = None if edit.links is None else plan.links_in_force
        if has_new_shape or edit.whole or (links is not None and not self._fits_lags(links)):
            self._build(plan)
            return
        self._undo_reservoir_narrowing()
        self.problem.plan = plan
        self._read_again(edit.experiments)
        if links is not None:
            self._set_links(links, old.links_in_force)
        self._settle(with_fresh_reasons)

    def set_clock(self, clock: Clock) -> None:
        """Choose how sentences tell the time."""
        self.clock, self.analysis = clock, self.analysis.on_clock(clock)

    def forget_history(self) -> None:
        """Of several equally good reasons, take those that a fresh load would. Nothing else changes."""
        self._undo_reservoir_narrowing()
        self._network.restart()
        self._analyse(self._analyser)

    def suppose(self, task: int, limits: dict[int, int], label: str) -> None:
        """Narrow some columns of a task's bounds until the next edit, unless that fails."""
        self._lease.end()
        self._analyser.suppose(task, limits, label)
        self._lease = Lease(self._analyser)
        self.analysis = Analysis.of(self._lease, self.clock)

    def balances(self, probe_index: int) -> dict[str, Balances]:
        """The interval balances by `ReservoirId.key`, on the windows that links and durations alone leave."""
        if probe_index in self._balances:
            return self._balances[probe_index]
        problem, plan, probe = self.problem, self.plan, self.plan.probes[probe_index]
        if not self._balances:
            self._links_only = self._links_only or problem.network(Network, is_shared=False)
            self._links_only.settle()
            self._bounds_by_links = within_horizon(self._links_only.task_bounds(), plan.horizon)
        found = self._balances[probe_index] = {}
        for index in problem.reservoirs_of[probe.id]:
            tasks, light, heavy = self._analyser.users(index)
            users = Users(tasks, self._bounds_by_links[tasks], light, heavy, ~problem.is_floating[tasks])
            supply = problem.reservoirs[index].supply
            # The method starts from the first level, and judges every interval.
            if not (supply.now or probe.measurements) and (sheet := supply.kind.balances(supply, users)):
                found[supply.id.key] = sheet
        return found

    @collector.paused()
    def _build(self, plan: Plan) -> None:
        self.problem = Problem(plan)
        self._network, self._links_only = self.problem.network(Network), None
        self._analyse(None)

    def _resupply(self, plan: Plan, with_fresh_reasons: bool) -> None:
        """Contacts and sunlight change the curves, and the windows of requests with conditions."""
        self._undo_reservoir_narrowing()
        self._read_again(self.problem.resupply(plan))
        self._settle(with_fresh_reasons)

    def _settle(self, with_fresh_reasons: bool) -> None:
        self._network.settle()
        if with_fresh_reasons and self._network.failures:
            self._network.restart()
        self._analyse(self._analyser)
        if self.analysis.refutations:
            self.forget_history()

    def _read_again(self, tasks: Collection[int]) -> None:
        for network in self._networks():
            network.expect_edits(len(tasks))
        for task in tasks:
            self.problem.tasks[task] = self.problem.read_task(task)
            for network in self._networks():
                self.problem.update(network, task)

    def _undo_reservoir_narrowing(self) -> None:
        """Return the network to the temporal fixpoint, before a change."""
        self._lease.end()
        self._network.roll_back(self._mark)

    def _analyse(self, earlier: Analyser | None) -> None:
        self._mark = self._network.mark()
        self._balances: dict[int, dict[str, Balances]] = {}
        self._analyser = Analyser(self.problem, self._network, earlier)
        self._lease = Lease(self._analyser, partial(_analyse_afresh, self.plan, self.problem.links))
        self.analysis = Analysis.of(self._lease, self.clock)

    def _networks(self) -> list[Network]:
        return [self._network, *([self._links_only] if self._links_only else [])]

    def _fits_lags(self, links: tuple[Link, ...]) -> bool:
        """Whether known links keep their ends and their order, with the new ones after them.

        Either-or and time-dependent links must stay as they are.
        """
        problem, last = self.problem, -1
        if [link for link in links if not link.is_plain] != [
            link for link in self.plan.links_in_force if not link.is_plain
        ]:
            return False
        for link in links:
            lag = problem.lag_index.get(link.id, len(problem.links))
            if lag < last:
                return False
            if lag < len(problem.links):
                known = problem.links[lag]
                if (known.source, known.target) != (link.source, link.target):
                    return False
            last = lag
        return True

    def _set_links(self, links: tuple[Link, ...], before: tuple[Link, ...]) -> None:
        problem = self.problem
        problem.links = problem.links.copy()  # Earlier analyses keep the table as it was.
        dropped = {link.id: link for link in before}
        for link in links:
            if dropped.pop(link.id, None) is link or not link.is_plain:
                continue
            if link.id in problem.lag_index:
                problem.links[problem.lag_index[link.id]] = link
                for network in self._networks():
                    network.set_lag(problem.lag_index[link.id], link.min, link.max)
            else:
                problem.lag_index[link.id] = len(problem.links)
                problem.links.append(link)
                for network in self._networks():
                    network.add_lag(problem.lag(link))
        for name in dropped:
            for network in self._networks():
                network.set_lag(problem.lag_index[name], None, None)


def _analyse_afresh(plan: Plan, table: Sequence[Link]) -> Analyser:
    return Engine(plan, None, table)._analyser
