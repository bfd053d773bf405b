"""Switches off one rule instance of each conflict, so that propagation can go on and find the others."""

from typing import TYPE_CHECKING

from netlander.propagation import sharing, store
from netlander.propagation.arcs import ON, STATUS, WAIVED
from netlander.propagation.extras import FIRST_FLAG, IS_ON, LAST_FLAG
from netlander.propagation.reasons import Failure
from netlander.propagation.retraction import retract_reason, retract_task

if TYPE_CHECKING:
    from netlander.propagation.network import Network


class Waivers:
    def __init__(self, network: "Network") -> None:
        self._network = network
        watch = network.extras.watch
        self._window_heads = watch[watch[:, 0] == store.WINDOWS, 1]
        self.count = self._pairs = 0

    @property
    def is_full(self) -> bool:
        return self._pairs >= 2 * sharing.MOST_WAIVERS - 1

    def clear(self) -> None:
        network = self._network
        status = network.graph.arc[:, STATUS]
        status[status == WAIVED] = ON
        network.sharing.task[:, sharing.WAIVERS] = self.count = self._pairs = 0
        network.sharing.waiver[:] = store.NONE
        network.extras.window[self._window_heads, 1] = 1
        is_on = [all(network.tasks[task].active for task in choice.tasks) for choice in network.choices]
        network.extras.choice[:, IS_ON] = is_on

    def waive_links(self) -> None:
        network = self._network
        status = network.graph.arc[network.first_gap_arc :, STATUS]
        status[status == ON] = WAIVED
        network.extras.window[self._window_heads, 1] = network.extras.choice[:, IS_ON] = 0

    def waive(self, failure: Failure) -> None:
        """Take the strongest rule in a proof, at the instance nearest to the failure."""
        network, self.count = self._network, self.count + 1
        links = (s for s in failure.support if s.rule != store.ARC or network.gap_of(s.source) is not None)
        step = max(links, key=lambda step: step.rule)
        if step.rule in (store.ARC, store.TIMED):
            network.graph.arc[step.source, STATUS] = WAIVED
            network.retract_arc(step.source)
        elif step.rule == store.WINDOWS:
            watch = network.extras.watch[slice(*network.extras.first[step.task : step.task + 2])]
            network.extras.window[watch[watch[:, 0] == store.WINDOWS, 1], 1] = 0
            retract_reason(network.store, step.task, step.rule, step.source)
        elif step.rule in (store.BRANCH, store.CHOICE, store.MODE):
            self._waive_choice(network.choice_of(step))
        elif step.rule == store.EXCLUSION:
            self._waive_sharing(step.task, step.rule, step.source)
            self._waive_sharing(step.source, step.rule, step.task)
        else:
            self._waive_sharing(step.task, step.rule, step.source)

    def _waive_choice(self, choice: int) -> None:
        network, row = self._network, self._network.extras.choice[choice]
        row[IS_ON] = 0
        for flag in range(row[FIRST_FLAG], row[LAST_FLAG]):
            retract_task(network.store, flag)
            for task in network.choices[choice].tasks:
                for arc in (2 * flag, 2 * flag + 1):
                    retract_reason(network.store, task, store.BRANCH, arc)

    def _waive_sharing(self, task: int, rule: int, source: int) -> None:
        shared = self._network.sharing
        shared.waiver[self._pairs] = task, source if rule == store.EXCLUSION else ~source
        shared.task[task, sharing.WAIVERS] = 1
        self._pairs += 1
        retract_reason(self._network.store, task, rule, source)
