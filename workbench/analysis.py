"""The result of analysing a plan: the verdict, bounds, curves and conflicts, and the questions about them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from netlander.model.arrays import Bools, Ints, read_only
from netlander.model.caching import cached
from netlander.model.plan import Plan
from netlander.model.times.clock import Clock
from netlander.propagation.clashes import Clashes
from netlander.propagation.core.encoding import bound_count, task_of
from netlander.propagation.core.reasons import Failure
from netlander.propagation.core.task_bounds import differing
from netlander.propagation.inputs import TimeLag
from netlander.propagation.network import Network
from netlander.resources.envelope.envelope import Envelope
from netlander.workbench.analyser import Analyser, Refutation
from netlander.workbench.explain.assumptions import Assumptions
from netlander.workbench.problem import Fault, Problem
from netlander.workbench.resource_usage import Option
from netlander.workbench.verdicts import Verdict, decide


class Lease:
    """An analysis's use of the analyser that made it, which ends when that analyser moves on.

    Copying the reasons of every bound would cost each edit more than the edit does. They depend on the plan
    alone, so `redo` finds them again if an old analysis is ever asked for one.
    """

    def __init__(self, analyser: Analyser, redo: Callable[[], Analyser] | None = None) -> None:
        self._analyser: Analyser | None = analyser
        self._redo = redo

    def end(self) -> None:
        self._analyser = None

    def analyser(self) -> Analyser:
        if self._analyser is None:
            if self._redo is None:
                raise RuntimeError("the reasons of an intermediate analysis are gone once the next is begun")
            self._analyser = self._redo()
        return self._analyser

    def __getstate__(self) -> dict[str, object]:
        return {"_analyser": self.analyser(), "_redo": None}


@dataclass(frozen=True, eq=False)
class Analysis:
    """What follows from one state of a plan. It is read-only, and later edits do not change it.

    Tasks are numbered as the plan's experiments, and time lags as `problem.links`. Views and exports use the
    fields and the named queries; `network` and `assumptions` are for the workbench's own explanations.
    """

    plan: Plan
    clock: Clock  # how sentences tell the time
    task_bounds: Ints  # a row a task, with the columns of `model.task_bounds`
    is_selected: Bools
    is_floating: Bools
    envelopes: Sequence[Envelope]  # one for each reservoir
    is_infeasible: bool
    faults: Mapping[int, Sequence[Fault]]
    clashes: Clashes
    failures: Sequence[Failure]
    refutations: Sequence[Refutation]
    has_more_conflicts: bool  # the search for further ones was given up
    _lease: Lease
    _shown_envelopes: Sequence[Envelope]
    _literals: Ints
    _probe_of: Ints
    _reservoirs_of: Mapping[str, Sequence[int]]
    is_finished: bool = True  # The deep rules may be stopped before their end.
    seconds_taken: float = 0.0
    follows_data: bool = False  # Its reader has asked when the data reaches Earth.

    @staticmethod
    def of(lease: Lease, clock: Clock) -> "Analysis":
        """Of the leased analyser as it stands."""
        analyser = lease.analyser()
        problem, network = analyser.problem, analyser.network
        shown = [
            analyser.first_envelopes[index]
            if each.is_short and analyser.assumptions.has_narrowed(index)
            else each
            for index, each in enumerate(analyser.envelopes)
        ]
        return Analysis(
            plan=analyser.plan,
            clock=clock,
            task_bounds=analyser.task_bounds,
            is_selected=read_only(problem.is_selected.copy()),
            is_floating=read_only(problem.is_floating.copy()),
            envelopes=tuple(analyser.envelopes),
            is_infeasible=analyser.is_infeasible,
            faults=problem.faults.copy(),
            clashes=network.clashes,
            failures=tuple(network.failures),
            refutations=tuple(analyser.refutations),
            has_more_conflicts=network.has_more_failures,
            _lease=lease,
            _shown_envelopes=shown,
            _literals=network.store.value[bound_count(len(problem.tasks)) :].copy(),
            _probe_of=problem.probe_of,
            _reservoirs_of=problem.reservoirs_of,
        )

    def on_clock(self, clock: Clock) -> "Analysis":
        """The same analysis, with sentences in another time system."""
        return self if clock == self.clock else replace(self, clock=clock)

    def following_data(self, is_asked: bool) -> "Analysis":
        """The same analysis, for a summary or an export that is asked to follow the data to Earth."""
        return replace(self, follows_data=True) if is_asked else self

    # Verdicts and conflicts.

    @cached
    def verdict(self) -> Verdict:
        return decide(self.is_infeasible, bool(self.is_floating.any()), self.envelopes)

    @cached
    def probe_verdicts(self) -> list[Verdict]:
        """The verdict as far as each probe's own experiments and reservoirs go."""
        floating = np.bincount(self._probe_of, self.is_floating, len(self.plan.probes)).tolist()
        failing, verdicts = set(self._probe_of[list(self.tasks_in_conflict)].tolist()), []
        for number, probe in enumerate(self.plan.probes):
            envelopes = [self.envelopes[index] for index in self._reservoirs_of[probe.id]]
            has_conflict = number in failing or any(envelope.is_short for envelope in envelopes)
            verdicts.append(decide(has_conflict, floating[number] > 0, envelopes))
        return verdicts

    def probe_verdict(self, index: int) -> Verdict:
        return self.probe_verdicts[index]

    @cached
    def tasks_in_conflict(self) -> frozenset[int]:
        """The tasks of every conflict but a shortfall, in which most of a probe's tasks have a share."""
        refuted = (refutation.step.task for refutation in self.refutations)
        tasks = frozenset((*self.faults, *self.clashes.tasks.tolist(), *refuted))
        return tasks.union(*(failure.tasks for failure in self.failures))

    @cached
    def lags_in_conflict(self) -> frozenset[int]:
        steps = (step for failure in self.failures for step in failure.support)
        return frozenset(lag for step in steps if (lag := self.network.lag_in(step)) is not None)

    # Reservoirs.

    def envelopes_of(self, probe: str) -> dict[str, Envelope]:
        """The envelopes to quote and draw for a probe, by `ReservoirId.key`."""
        shown = (self._shown_envelopes[index] for index in self._reservoirs_of[probe])
        return {envelope.supply.id.key: envelope for envelope in shown}

    def is_short_by_its_own_deductions(self, reservoir: int) -> bool:
        """Whether a reservoir ran out only after it had narrowed windows so as not to.

        That proves a conflict. But with a little more capacity it would not have narrowed them, so the depth
        of its curve says nothing of how much is missing. Its curves from before that narrowing are shown.
        """
        return self._shown_envelopes[reservoir] is not self.envelopes[reservoir]

    # What has changed.

    def moved_since(self, before: Ints) -> Ints:
        """The selected tasks whose four bounds differ from the task bounds of an earlier analysis."""
        return np.flatnonzero(differing(before, self.task_bounds) & self.is_selected)

    def restated_since(self, old: "Analysis") -> Bools:
        """Which tasks have changed otherwise: in selection, placement, conflict, or the choices left to them.

        `old` is an earlier analysis of the same requests, at the same effort.
        """
        changed: Bools = (old.is_selected != self.is_selected) | (old.is_floating != self.is_floating)
        changed[list(old.tasks_in_conflict ^ self.tasks_in_conflict)] = True
        if len(old._literals) != len(self._literals):
            changed[:] = True
        elif len(self._literals):
            flags = len(changed) + task_of(np.flatnonzero(old._literals != self._literals))
            changed[self.network.store.owner[flags]] = True
        return changed

    # The constraint network.

    def possible_options(self, task: int) -> list[Option]:
        """The modes that a task can still run in."""
        return self._lease.analyser().possible_options(task)

    def lags_at(self, task: int) -> list[int]:
        """The links in force that touch a task."""
        return self.network.lags_at(task)

    def deduced_orders(self) -> list[TimeLag]:
        """The arcs, from one task's end to another's start, that the deep rules have added."""
        return self.network.chosen_orders()

    def distance(self, source: int, target: int) -> tuple[int, int]:
        """The least and greatest time from one time point to another that the links and bounds allow."""
        return self.network.distance(source, target)

    def dependants(self, task: int) -> set[int]:
        """The other tasks with a limit that rests on this one, by way of reservoirs too."""
        return self.assumptions.dependants(task)

    @property
    def problem(self) -> Problem:
        return self._lease.analyser().problem

    @property
    def network(self) -> Network:
        return self._lease.analyser().network

    @property
    def assumptions(self) -> Assumptions:
        return self._lease.analyser().assumptions
