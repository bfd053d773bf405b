"""Switches off one rule instance of each conflict, so that propagation can go on and find the others.

Instances have a fixed order. One is suspended exactly if it conflicts with the earlier ones that are not.
That set is unique, so it does not depend on the order in which conflicts are met; and each suspension keeps
its proof, so an edit need only take back those whose proof it touches.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from netlander.propagation import rules
from netlander.propagation.core import resource_groups, store
from netlander.propagation.core.reasons import Failure, Step
from netlander.propagation.core.rule_tables import FIRST_FLAG, IS_ON, LAST_FLAG
from netlander.propagation.rules import RULES, Switch
from netlander.propagation.state import NetworkState
from netlander.propagation.temporal.arcs import HEAD, ON, STATUS, SUSPENDED, TAIL


class Instance(NamedTuple):
    """One constraint that can be switched off.

    `first` is its arc, choice or task. `second` is the other task of a pair, or the group of a capacity.
    Instances are ordered as tuples.
    """

    switch: Switch
    first: int
    second: int = 0


class _Proof(NamedTuple):
    """Why an instance is suspended: the conflict, and the instances and tasks that it needs."""

    failure: Failure | None  # None for a loop that was given up
    instances: frozenset[tuple[Switch, int, int]]
    tasks: frozenset[int]


Proofs = dict[Instance, _Proof]


class Suspensions:
    """Suspends and reinstates the rule instances of a network, and keeps their `proofs`.

    The network makes one for each use. Keeping it would form a reference cycle, and a discarded network's
    arrays would then wait for the garbage collector.
    """

    def __init__(self, network: NetworkState, proofs: Proofs) -> None:
        self._network, self._proofs = network, proofs

    def __len__(self) -> int:
        return len(self._proofs)

    @property
    def failures(self) -> list[Failure]:
        return [failure for _, (failure, _, _) in sorted(self._proofs.items()) if failure]

    def clear(self) -> None:
        """Reinstate every instance. The caller then solves from scratch."""
        network = self._network
        self._proofs.clear()
        status = network.graph.arc[:, STATUS]
        status[status == SUSPENDED] = ON
        network.sharing.task[:, [resource_groups.SUSPENSIONS, resource_groups.IGNORES_PLACED]] = 0
        network.sharing.suspension[:] = store.NONE
        network.rule_tables.window[:, IS_ON] = 1
        is_on = [all(network.tasks[task].active for task in choice.tasks) for choice in network.choices]
        network.rule_tables.choice[:, IS_ON] = is_on

    def suspend_links(self) -> None:
        """Switch off all time lags, several windows and choices, when they conflict too often to list."""
        network = self._network
        status = network.graph.arc[network.first_lag_arc :, STATUS]
        status[status == ON] = SUSPENDED
        network.rule_tables.window[:, IS_ON] = network.rule_tables.choice[:, IS_ON] = 0

    def suspend(self, failure: Failure, is_proved: bool) -> None:
        """Suspend the last instance that a failure needs. Suspensions whose proofs need that one are void."""
        is_arc = rules.where(failure.rules, lambda rule: rule.switch is Switch.LAG)
        is_other = rules.where(failure.rules, lambda rule: rule.switch not in (None, Switch.LAG))
        arcs = failure.sources[is_arc & (failure.sources >= self._network.first_lag_arc)].tolist()
        steps = map(failure.step, np.flatnonzero(is_other).tolist())
        others = (each for step in steps for each in self._instances(step))
        instances = frozenset((*((Switch.LAG, arc, 0) for arc in arcs), *others))
        last = Instance(*max(instances))
        self._reinstate(lambda proof: last in proof.instances)
        self._proofs[last] = _Proof(failure if is_proved else None, instances, failure.tasks)
        self._switch(last, is_on=False)

    def reinstate_for_task(self, task: int) -> None:
        """Take back the suspensions whose proofs need a task that is being edited."""
        self._reinstate(lambda proof: task in proof.tasks)

    def reinstate_for_arc(self, arc: int) -> None:
        self._reinstate(lambda proof: Instance(Switch.LAG, arc) in proof.instances)

    def _reinstate(self, is_void: Callable[[_Proof], bool]) -> None:
        for instance in [instance for instance, proof in self._proofs.items() if is_void(proof)]:
            del self._proofs[instance]
            self._switch(instance, is_on=True)

    def _instances(self, step: Step) -> Iterator[Instance]:
        """The instances that a step applies, for a step that is not along a time lag."""
        switch = RULES[step.rule].switch
        if switch is Switch.RIVAL_PAIR and self._network.tasks[step.source].placed:
            switch = Switch.PLACED_RIVALS
        if switch is Switch.WINDOWS or switch is Switch.PLACED_RIVALS:
            yield Instance(switch, step.task)
        elif switch is Switch.CHOICE:
            yield Instance(switch, self._network.choice_of(step))
        elif switch is Switch.RIVAL_PAIR:
            yield Instance(switch, max(step.task, step.source), min(step.task, step.source))
        elif switch is Switch.CAPACITY_USE:
            yield from (Instance(switch, task, step.source) for task in (step.task, *step.others))

    def _switch(self, instance: Instance, is_on: bool) -> None:
        network, (switch, first, second) = self._network, instance
        if switch is Switch.LAG:
            network.graph.arc[first, STATUS] = ON if is_on else SUSPENDED
            tasks = [network.graph.arc.item(first, end) >> 1 for end in (TAIL, HEAD)]
        elif switch is Switch.WINDOWS:
            network.rule_tables.window[network.window_row[first], IS_ON] = is_on
            tasks = [first]
        elif switch is Switch.CHOICE:
            row = network.rule_tables.choice[first]
            row[IS_ON] = is_on
            tasks = [*range(row[FIRST_FLAG], row[LAST_FLAG]), *network.choices[first].tasks]
        elif switch is Switch.PLACED_RIVALS:
            network.sharing.task[first, resource_groups.IGNORES_PLACED] = not is_on
            tasks = [first]
        else:
            tasks = [first, second] if switch is Switch.RIVAL_PAIR else [first]
            self._rewrite_table(tasks)
        for task in tasks:
            network.derive_again(task)

    def _rewrite_table(self, changed: list[int]) -> None:
        """List the suspended pairs and uses of capacities where the kernels look for them."""
        shared, rows = self._network.sharing, list[tuple[int, int]]()
        for switch, first, second in self._proofs:
            if switch is Switch.RIVAL_PAIR:
                rows += (first, second), (second, first)
            elif switch is Switch.CAPACITY_USE:
                rows.append((first, ~second))
        shared.suspension[: len(rows) + 1] = [*rows, (store.NONE, store.NONE)]
        for task in changed:
            shared.task[task, resource_groups.SUSPENSIONS] = any(task == row[0] for row in rows)
