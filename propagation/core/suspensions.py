"""Switches off one rule instance of each conflict, so that propagation can go on and find the others.

Instances have a fixed order. One is suspended exactly if it conflicts with the earlier ones that are not.
That set is unique, so it does not depend on the order in which conflicts are met; and each suspension keeps
its proof, so an edit need only take back those whose proof it touches.
"""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netlander.model.arrays import Ints
from netlander.propagation.core import resource_groups, store
from netlander.propagation.core.reasons import Failure, Step
from netlander.propagation.core.rule_tables import FIRST_FLAG, IS_ON, LAST_FLAG
from netlander.propagation.temporal.arcs import HEAD, ON, STATUS, SUSPENDED, TAIL

if TYPE_CHECKING:
    from netlander.propagation.network import Network


class Instance(NamedTuple):
    """An arc, a task's windows, a choice, a pair of floating rivals, all the placed rivals of a task, or a
    task's use of a capacity."""

    rule: int
    first: int
    second: int = 0


class _Proof(NamedTuple):
    failure: Failure | None  # None for a loop that was given up
    instances: frozenset[tuple[int, int, int]]
    tasks: frozenset[int]


Proofs = dict[Instance, _Proof]


class Suspensions:
    """A passing view of a network's `proofs`. If the network kept it, only the collector could free them."""

    def __init__(self, network: "Network", proofs: Proofs) -> None:
        self._network, self._proofs = network, proofs

    @property
    def _window_heads(self) -> Ints:
        watch = self._network.rule_tables.watch
        heads: Ints = watch[watch[:, 0] == store.WINDOWS, 1]
        return heads

    def __len__(self) -> int:
        return len(self._proofs)

    @property
    def failures(self) -> list[Failure]:
        return [failure for _, (failure, _, _) in sorted(self._proofs.items()) if failure]

    def clear(self) -> None:
        network = self._network
        self._proofs.clear()
        status = network.graph.arc[:, STATUS]
        status[status == SUSPENDED] = ON
        network.sharing.task[:, [resource_groups.SUSPENSIONS, resource_groups.IGNORES_PLACED]] = 0
        network.sharing.suspension[:] = store.NONE
        network.rule_tables.window[self._window_heads, 1] = 1
        is_on = [all(network.tasks[task].active for task in choice.tasks) for choice in network.choices]
        network.rule_tables.choice[:, IS_ON] = is_on

    def suspend_links(self) -> None:
        network = self._network
        status = network.graph.arc[network.first_lag_arc :, STATUS]
        status[status == ON] = SUSPENDED
        network.rule_tables.window[self._window_heads, 1] = network.rule_tables.choice[:, IS_ON] = 0

    def suspend(self, failure: Failure, is_proved: bool) -> None:
        """Take the last instance that the failure needs."""
        is_arc = (failure.rules == store.ARC) | (failure.rules == store.TIMED)
        arcs = failure.sources[is_arc & (failure.sources >= self._network.first_lag_arc)].tolist()
        steps = map(failure.step, np.flatnonzero(~is_arc & (failure.rules != store.GIVEN)).tolist())
        others = (each for step in steps for each in self._instances(step))
        instances = frozenset((*((store.ARC, arc, 0) for arc in arcs), *others))
        last = Instance(*max(instances))
        self._reinstate(lambda proof: last in proof.instances)
        self._proofs[last] = _Proof(failure if is_proved else None, instances, failure.tasks)
        self._switch(last, is_on=False)

    def doubt_task(self, task: int) -> None:
        """Take back the suspensions whose proofs need a task as it was."""
        self._reinstate(lambda proof: task in proof.tasks)

    def doubt_arc(self, arc: int) -> None:
        self._reinstate(lambda proof: Instance(store.ARC, arc) in proof.instances)

    def _reinstate(self, is_void: Callable[[_Proof], bool]) -> None:
        for instance in [instance for instance, proof in self._proofs.items() if is_void(proof)]:
            del self._proofs[instance]
            self._switch(instance, is_on=True)

    def _instances(self, step: Step) -> Iterator[Instance]:
        """For a step that follows no link."""
        if step.rule == store.WINDOWS:
            yield Instance(store.WINDOWS, step.task)
        elif step.rule in (store.BRANCH, store.CHOICE, store.MODE):
            yield Instance(store.CHOICE, self._network.choice_of(step))
        elif step.rule == store.NO_GAP or (
            step.rule == store.EXCLUSION and self._network.tasks[step.source].placed
        ):
            yield Instance(store.NO_GAP, step.task)
        elif step.rule == store.EXCLUSION:
            yield Instance(store.EXCLUSION, max(step.task, step.source), min(step.task, step.source))
        elif step.rule == store.CAPACITY:
            yield from (Instance(store.CAPACITY, task, step.source) for task in (step.task, *step.others))

    def _switch(self, instance: Instance, is_on: bool) -> None:
        network, (rule, first, second) = self._network, instance
        if rule == store.ARC:
            network.graph.arc[first, STATUS] = ON if is_on else SUSPENDED
            tasks = [network.graph.arc.item(first, end) >> 1 for end in (TAIL, HEAD)]
        elif rule == store.WINDOWS:
            watch = network.rule_tables.watch[slice(*network.rule_tables.first[first : first + 2])]
            network.rule_tables.window[watch[watch[:, 0] == store.WINDOWS, 1], 1] = is_on
            tasks = [first]
        elif rule == store.CHOICE:
            row = network.rule_tables.choice[first]
            row[IS_ON] = is_on
            tasks = [*range(row[FIRST_FLAG], row[LAST_FLAG]), *network.choices[first].tasks]
        elif rule == store.NO_GAP:
            network.sharing.task[first, resource_groups.IGNORES_PLACED] = not is_on
            tasks = [first]
        else:
            tasks = [first, second] if rule == store.EXCLUSION else [first]
            self._list_sharing(tasks)
        for task in tasks:
            network.derive_again(task)

    def _list_sharing(self, changed: list[int]) -> None:
        shared, rows = self._network.sharing, list[tuple[int, int]]()
        for rule, first, second in self._proofs:
            if rule == store.EXCLUSION:
                rows += (first, second), (second, first)
            elif rule == store.CAPACITY:
                rows.append((first, ~second))
        shared.suspension[: len(rows) + 1] = [*rows, (store.NONE, store.NONE)]
        for task in changed:
            shared.task[task, resource_groups.SUSPENSIONS] = any(task == row[0] for row in rows)
