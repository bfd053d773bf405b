"""Runs the reservoirs on top of the temporal fixpoint.

Their deductions are assumptions on the network, made in a fixed number of rounds from the temporal fixpoint
and rolled back at the next edit. So they depend on the plan alone, and not on the edits that led to it.
"""

from itertools import compress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.propagation.core import reasons
from netlander.propagation.core.encoding import opposite
from netlander.propagation.core.reasons import Step
from netlander.propagation.core.store import FAILED
from netlander.propagation.network import Network
from netlander.resources.envelope.envelope import Envelope, envelope_between
from netlander.workbench.explain.assumptions import Assumptions, Batch, Causes
from netlander.workbench.problem import Problem
from netlander.workbench.resource_usage import Option

if TYPE_CHECKING:  # Only a plan with zones loads their kernels.
    from netlander.resources.zones.envelopes import ZonedEnvelopes

# Narrowing can creep on in ever smaller steps, so the rounds are counted.
_ROUNDS_IN_SMALL_PLANS, _ROUNDS, _SMALL = 24, 4, 100


class Refutation(NamedTuple):
    """A conflict that only showed once deductions from outside the network had been propagated."""

    causes: Causes
    step: Step  # the deduction that could not hold
    excess: int


class Analyser:
    """The working state of one analysis: a network at its fixpoint, and the envelope of each reservoir.

    The deep rules and the quick planner go on narrowing it. Everyone else reads an `Analysis`.
    """

    def __init__(self, problem: Problem, network: Network, earlier: "Analyser | None" = None) -> None:
        """The envelopes of an `earlier` analyser are reused where the plan has not changed."""
        self.problem, self.network, self.plan = problem, network, problem.plan
        self.assumptions = Assumptions(network)
        self.refutations: list[Refutation] = []
        self.task_bounds: Ints
        self.envelopes: list[Envelope] = []
        self.first_envelopes: list[Envelope] = []  # before any reservoir narrowed a window
        self._muted: set[int] = set()  # reservoirs whose narrowings led to a failure, and are no longer used
        # For each reservoir, the envelopes of this analysis, round by round.
        self._computed: list[list[Envelope]] = [[] for _ in problem.reservoirs]
        self._reusable = earlier._computed if earlier else self._computed
        self._zoned: dict[int, ZonedEnvelopes] = earlier._zoned.copy() if earlier else {}  # the latest
        self.narrow(_ROUNDS_IN_SMALL_PLANS if len(problem.tasks) <= _SMALL else _ROUNDS)
        self._reusable = self._computed

    def narrow(self, rounds: int) -> None:
        """Let the envelopes narrow the bounds, and the bounds the envelopes."""
        self.update_envelopes()
        for _ in range(rounds):
            useful = [
                (i, e) for i, e in enumerate(self.envelopes) if i not in self._muted and len(e.narrowings)
            ]
            if not useful:
                break
            entries, mark = self.network.current_entries(), self.network.mark()
            batches = len(self.assumptions)
            is_consistent = self.assumptions.assume(
                [Batch(e.narrowings, entries, index, e) for index, e in useful]
            )
            if is_consistent:
                self.update_envelopes()
                continue
            blamed = (
                self.note_refutation().causes.reservoirs - self._muted if self.network.has_failed else set()
            )
            self._muted |= blamed or {index for index, _ in useful}
            self.network.roll_back(mark)
            self.assumptions.truncate(batches)

    def suppose(self, task: int, limits: dict[int, int], label: str) -> bool:
        """Narrow some columns of a task's bounds until the next edit. False, and no change, if that fails."""
        rows = np.array([[task, column, value, 0, 0] for column, value in limits.items()])
        mark, batches = self.network.mark(), len(self.assumptions)
        if not self.assumptions.assume([Batch(rows, self.network.current_entries(), label=label)]):
            self.network.roll_back(mark)
            self.assumptions.truncate(batches)
            return False
        self.narrow(_ROUNDS)
        return True

    def note_refutation(self) -> Refutation:
        """Keep the failure that the network has just stopped at."""
        store = self.network.store
        failed = reasons.step_of(store, store.state.item(FAILED))
        excess = max(failed.value + store.value.item(opposite(failed.bound)), 0)
        self.refutations.append(Refutation(self.assumptions.trace_failure(), failed, excess))
        return self.refutations[-1]

    def possible_options(self, task: int) -> list[Option]:
        options, choice = self.problem.options[task], self.problem.mode_choice.get(task)
        return (
            options if choice is None else list(compress(options, self.network.possible(choice))) or options
        )

    def users(self, index: int) -> tuple[Ints, Floats, Floats]:
        """The selected tasks of a reservoir, with the least and greatest rate of the modes left to each."""
        tasks, heavy = self.problem.selected_users(index)
        if not self.problem.mode_choice:
            return tasks, heavy, heavy
        light, heavy, supply = heavy.copy(), heavy.copy(), self.problem.reservoirs[index].supply
        for row in np.flatnonzero(np.isin(tasks, list(self.problem.mode_choice))).tolist():
            rates = [
                supply.demand(option.mode) * supply.per_unit for option in self.possible_options(tasks[row])
            ]
            light[row], heavy[row] = min(rates), max(rates)
        return tasks, light, heavy

    def __getstate__(self) -> dict[str, object]:
        """A copy sent to another process is only read, so it leaves the reusable envelopes behind."""
        return vars(self) | {"_computed": [], "_reusable": []}

    def update_envelopes(self) -> None:
        self.task_bounds = self.network.task_bounds()
        horizon = self.plan.horizon
        tasks_at_fault = (self.problem.tasks[task] for task in self.problem.faults)
        is_cut = any(task.start < 0 or task.end > horizon for task in tasks_at_fault)
        inside = within_horizon(self.task_bounds, horizon) if is_cut else self.task_bounds
        envelopes, last, bounds = list[Envelope](), None, inside
        while (index := len(envelopes)) < len(self.problem.reservoirs):
            tasks, light, heavy = self.users(index)
            if tasks is not last:  # A probe's reservoirs often have the same users.
                last, bounds = tasks, inside.take(tasks, axis=0)
            envelopes.append(self._envelope(index, tasks, bounds, light, heavy))
            if index in self.problem.zones_of:
                envelopes[index:] = self._with_zones(index, envelopes[index], inside)
        self.envelopes = envelopes
        self.first_envelopes = self.first_envelopes or envelopes

    @property
    def is_infeasible(self) -> bool:
        in_time = (
            self.problem.faults
            or self.network.failures
            or len(self.network.clashes.group)
            or self.refutations
        )
        return bool(in_time) or any(envelope.is_short for envelope in self.envelopes)

    def _with_zones(self, index: int, whole: Envelope, task_bounds: Ints) -> list[Envelope]:
        """The envelopes of a memory and of its zones, which share its link and so are made together."""
        from netlander.resources.zones.envelopes import ZonedEnvelopes
        from netlander.resources.zones.memory import ZoneUsers

        zones, latest = self.problem.zones_of[index], self._zoned.get(index)
        users = [
            ZoneUsers(tasks, task_bounds.take(tasks, axis=0), *rates)
            for tasks, *rates in map(self.users, zones)
        ]
        if not (latest and latest.is_for(whole, users)):
            supplies = [self.problem.reservoirs[zone].supply for zone in zones]
            latest = self._zoned[index] = ZonedEnvelopes(whole, supplies, users, latest)
        return [latest.whole, *latest.zones]

    def _envelope(self, index: int, tasks: Ints, bounds: Ints, light: Floats, heavy: Floats) -> Envelope:
        supply = self.problem.reservoirs[index].supply
        computed, reusable = self._computed[index], self._reusable[index]
        for envelope in (known := computed[-1:] + reusable):
            if envelope.supply is supply and envelope.is_for(tasks, bounds, light, heavy):
                break
        else:
            # The same round of the earlier analysis is likely to differ least.
            nearest = (reusable[len(computed) :] or known)[0] if known else None
            envelope = envelope_between(supply, tasks, bounds, light, heavy, nearest)
        if envelope not in computed:
            computed.append(envelope)
            del computed[:-_ROUNDS_IN_SMALL_PLANS]
        return envelope


def within_horizon(task_bounds: Ints, horizon: int) -> Ints:
    """Cut off what was placed outside the horizon."""
    bounds = task_bounds.copy()
    np.clip(bounds[:, :4], 0, horizon, out=bounds[:, :4])
    bounds[:, LONGEST] = np.minimum(bounds[:, LONGEST], bounds[:, LCT] - bounds[:, EST])
    bounds[:, SHORTEST] = np.maximum(
        np.minimum(bounds[:, SHORTEST], bounds[:, LONGEST]), bounds[:, ECT] - bounds[:, LST]
    )
    return bounds
