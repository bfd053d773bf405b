"""Runs memory and energy on top of the temporal fixpoint, and gives the verdict.

Their deductions are a trial on the network, made in fixed rounds from the temporal fixpoint and rolled
back at the next edit. So they too depend on the plan alone.
"""

from collections import defaultdict
from itertools import compress
from typing import NamedTuple

import numpy as np

from netlander.model.caching import cached
from netlander.propagation import reasons
from netlander.propagation.jit import Floats, Ints
from netlander.propagation.network import Network
from netlander.propagation.parts import Gap
from netlander.propagation.reasons import Step
from netlander.propagation.store import ECT, EST, FAILED, LCT, LONGEST, LST, SHORTEST
from netlander.resources.envelope import Envelope, envelope_between
from netlander.resources.supply import Kind
from netlander.workbench.grounds import Batch, Causes, Grounds
from netlander.workbench.problem import Problem
from netlander.workbench.sharing import Option, draw
from netlander.workbench.verdicts import Verdict

# Narrowing can creep on in ever smaller steps, so the rounds are counted.
_ROUNDS_IN_SMALL_PLANS, _ROUNDS, _SMALL = 24, 4, 100


class Refutation(NamedTuple):
    """A conflict that only showed once deductions from outside the network had been propagated."""

    causes: Causes
    step: Step  # the deduction that could not hold
    excess: int


class Analysis:
    """What follows from a plan. It reads the network for reasons, so it holds until the next edit."""

    def __init__(self, problem: Problem, network: Network, earlier: "Analysis | None" = None) -> None:
        self.problem, self.network, self.plan = problem, network, problem.plan
        self.clock = problem.clock
        self.grounds = Grounds(network)
        self.refutations: list[Refutation] = []
        self.boxes: Ints
        self.envelopes: list[Envelope] = []
        self.is_finished, self.seconds_taken = True, 0.0  # The deep rules may be stopped before their end.
        self._muted: set[int] = set()
        self._computed: list[list[Envelope]] = [[] for _ in problem.reservoirs]
        self._reusable = earlier._computed if earlier else self._computed
        self._before_narrowing: list[Envelope] = []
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
            entries, mark, batches = self.network.current_entries(), self.network.mark(), len(self.grounds)
            is_consistent = self.grounds.assume(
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
            self.grounds.truncate(batches)

    def suppose(self, task: int, limits: dict[int, int], label: str) -> bool:
        """Narrow some columns of a task's box until the next edit. False, and no change, if that fails."""
        rows = np.array([[task, column, value, 0, 0] for column, value in limits.items()])
        mark, batches = self.network.mark(), len(self.grounds)
        if not self.grounds.assume([Batch(rows, self.network.current_entries(), label=label)]):
            self.network.roll_back(mark)
            self.grounds.truncate(batches)
            return False
        self.narrow(_ROUNDS)
        return True

    def note_refutation(self) -> Refutation:
        """Keep the failure that the network has just stopped at."""
        store = self.network.store
        failed = reasons.step_of(store, store.state.item(FAILED))
        excess = max(failed.value + store.value.item(failed.bound ^ 1), 0)
        self.refutations.append(Refutation(self.grounds.trace_failure(), failed, excess))
        self.__dict__.pop("tasks_in_conflict", None)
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
                draw(option.mode, supply.kind) * supply.per_unit
                for option in self.possible_options(tasks[row])
            ]
            light[row], heavy[row] = min(rates), max(rates)
        return tasks, light, heavy

    def deduced_orders(self) -> list[Gap]:
        """The arcs, from one task's end to another's start, that the deep rules have added."""
        return self.network.chosen_orders()

    def __getstate__(self) -> dict[str, object]:
        """A copy sent to another process is only read."""
        return self.__dict__ | {"_computed": [], "_reusable": []}

    def update_envelopes(self) -> None:
        self.boxes = self.network.boxes()
        horizon, tasks_at_fault = (
            self.plan.horizon,
            (self.problem.tasks[task] for task in self.problem.faults),
        )
        is_cut = any(task.start < 0 or task.end > horizon for task in tasks_at_fault)
        inside = within_horizon(self.boxes, horizon) if is_cut else self.boxes
        envelopes, last, box = [], None, inside
        for index in range(len(self.problem.reservoirs)):
            tasks, light, heavy = self.users(index)
            if tasks is not last:  # A probe's two stores often have the same users.
                last, box = tasks, inside.take(tasks, axis=0)
            envelopes.append(self._envelope(index, tasks, box, light, heavy))
        self.envelopes = envelopes
        self._before_narrowing = self._before_narrowing or envelopes

    @property
    def is_infeasible(self) -> bool:
        in_time = (
            self.problem.faults
            or self.network.failures
            or len(self.network.clashes.group)
            or self.refutations
        )
        return bool(in_time) or any(envelope.is_short for envelope in self.envelopes)

    @property
    def verdict(self) -> Verdict:
        return _verdict(self.is_infeasible, bool(self.problem.is_floating.any()), self.envelopes)

    @cached
    def tasks_in_conflict(self) -> set[int]:
        """The tasks of every conflict but a shortfall, in which most of a probe's tasks have a share."""
        tasks = {*self.problem.faults, *self.network.clashes.tasks.tolist()}
        tasks.update(*(failure.tasks for failure in self.network.failures))
        tasks.update(refutation.step.task for refutation in self.refutations)
        return tasks

    @cached
    def gaps_in_conflict(self) -> set[int]:
        steps = (step for failure in self.network.failures for step in failure.support)
        return {gap for step in steps if (gap := self.network.gap_in(step)) is not None}

    @property
    def probe_verdicts(self) -> list[Verdict]:
        """The verdict as far as each probe's own experiments, memory and battery go."""
        problem, envelopes = self.problem, defaultdict[str, list[Envelope]](list)
        for reservoir, envelope in zip(problem.reservoirs, self.envelopes, strict=True):
            envelopes[reservoir.probe].append(envelope)
        floating = np.bincount(problem.probe_of, problem.is_floating, len(self.plan.probes)).tolist()
        failing = set(problem.probe_of[list(self.tasks_in_conflict)].tolist())
        return [
            _verdict(
                index in failing or any(e.is_short for e in envelopes[p.id]),
                floating[index] > 0,
                envelopes[p.id],
            )
            for index, p in enumerate(self.plan.probes)
        ]

    def probe_verdict(self, index: int) -> Verdict:
        return self.probe_verdicts[index]

    def is_short_by_its_own_deductions(self, index: int) -> bool:
        """Whether a reservoir ran out only after it had narrowed windows so as not to.

        That proves a conflict. But with a little more capacity it would not have narrowed them, so the depth
        of its curve says nothing of how much is missing.
        """
        return self.envelopes[index].is_short and self.grounds.has_narrowed(index)

    def shown_envelope(self, index: int) -> Envelope:
        """The one whose levels may be quoted and drawn."""
        return (self._before_narrowing if self.is_short_by_its_own_deductions(index) else self.envelopes)[
            index
        ]

    def envelopes_of(self, probe: str) -> dict[Kind, Envelope]:
        return {
            each.supply.kind: each for each in map(self.shown_envelope, self.problem.reservoirs_of[probe])
        }

    def _envelope(self, index: int, tasks: Ints, box: Ints, light: Floats, heavy: Floats) -> Envelope:
        supply = self.problem.reservoirs[index].supply
        computed, reusable = self._computed[index], self._reusable[index]
        for envelope in (known := computed[-1:] + reusable):
            if envelope.supply is supply and envelope.is_for(tasks, box, light, heavy):
                break
        else:
            # The same round of the analysis before is the likeliest to be near.
            nearest = (reusable[len(computed) :] or known)[0] if known else None
            envelope = envelope_between(supply, tasks, box, light, heavy, nearest)
        if envelope not in computed:
            computed.append(envelope)
            del computed[:-_ROUNDS_IN_SMALL_PLANS]
        return envelope


def within_horizon(boxes: Ints, horizon: int) -> Ints:
    """Cut off what was placed outside the horizon."""
    box = boxes.copy()
    np.clip(box[:, :4], 0, horizon, out=box[:, :4])
    box[:, LONGEST] = np.minimum(box[:, LONGEST], box[:, LCT] - box[:, EST])
    box[:, SHORTEST] = np.maximum(np.minimum(box[:, SHORTEST], box[:, LONGEST]), box[:, ECT] - box[:, LST])
    return box


def _verdict(has_conflict: bool, floats: bool, envelopes: list[Envelope]) -> Verdict:
    if has_conflict:
        return "infeasible"
    if not floats:
        return "valid"
    return "safe" if all(envelope.is_safe for envelope in envelopes) else "open"
