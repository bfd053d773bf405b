"""Recognises a conflict again after an edit, without building its sentence."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from netlander.propagation.core.reasons import Failure
from netlander.resources.envelope.envelope import Shortfall
from netlander.workbench.analyser import Refutation
from netlander.workbench.analysis import Analysis
from netlander.workbench.findings.placements import Clash, clash_at, taken_apart


class ConflictKey(NamedTuple):
    """What identifies a conflict across edits: its kind, and its tasks or its reservoir and time."""

    kind: str
    tasks: frozenset[int] = frozenset()
    reservoirs: frozenset[int] = frozenset()
    interval: tuple[float, float] = (float("-inf"), float("inf"))
    group: int | None = None  # of a clash


def of_fault(task: int, kind: str) -> ConflictKey:
    return ConflictKey(kind, frozenset([task]))


def of_clash(clash: Clash) -> ConflictKey:
    return ConflictKey("clash", frozenset(clash.tasks), group=clash.group)


def of_failure(failure: Failure) -> ConflictKey:
    return ConflictKey("time", failure.tasks)


def of_shortfall(reservoir: int, shortfall: Shortfall) -> ConflictKey:
    return ConflictKey("level", frozenset(), frozenset([reservoir]), (shortfall.empty, shortfall.deepest))


def of_refutation(refutation: Refutation) -> ConflictKey:
    return ConflictKey("trial", frozenset(refutation.causes.tasks), frozenset(refutation.causes.reservoirs))


def conflict_keys(analysis: Analysis) -> list[ConflictKey]:
    """A key for each conflict of an analysis."""
    found = [of_fault(task, fault.kind) for task, own in analysis.faults.items() for fault in own]
    for number in range(len(analysis.clashes.group)):
        found += map(of_clash, taken_apart(analysis, clash_at(analysis, number)))
    found += map(of_failure, analysis.failures)
    for index, envelope in enumerate(analysis.envelopes):
        found += (of_shortfall(index, shortfall) for shortfall in envelope.shortfalls)
    return [*found, *map(of_refutation, analysis.refutations)]


class KnownConflicts:
    """A set of conflicts, indexed so that a look-up does not depend on how many there are."""

    def __init__(self, known: Iterable[ConflictKey]) -> None:
        self._exact = set(known)
        self._levels = defaultdict[int, list[tuple[float, float]]](list)
        self._clashes = defaultdict[tuple[int, int], list[int]](list)
        for number, each in enumerate(self._exact):
            for reservoir in each.reservoirs:
                self._levels[reservoir].append(each.interval)
            if each.group is not None:
                for task in each.tasks:
                    self._clashes[each.group, task].append(number)

    def persist_in(self, conflict: ConflictKey) -> bool:
        """Whether a conflict still holds any part of a known one."""
        return self._meets(conflict) or self._shared_tasks(conflict) > 1

    def include(self, conflict: ConflictKey) -> bool:
        """Whether a conflict is nothing new: a known one, or what is left of it."""
        return self._meets(conflict) or self._shared_tasks(conflict) == len(conflict.tasks) > 0

    def _meets(self, conflict: ConflictKey) -> bool:
        since, until = conflict.interval
        stretches = (stretch for own in conflict.reservoirs for stretch in self._levels.get(own, ()))
        return conflict in self._exact or any(start <= until and since <= end for start, end in stretches)

    def _shared_tasks(self, conflict: ConflictKey) -> int:
        """The most that a clash has in common with one known clash."""
        if conflict.group is None:
            return 0
        counts = Counter(n for task in conflict.tasks for n in self._clashes.get((conflict.group, task), ()))
        return max(counts.values(), default=0)
