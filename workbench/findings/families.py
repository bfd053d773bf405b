"""Sorts the conflicts of an analysis into families, the worst first. Each family is one finding.

A family is usually one conflict. Where one instrument, store or kind of rule has many, they are one family.
"""

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from netlander.model.wording import counted
from netlander.propagation.core.reasons import Failure
from netlander.resources.envelope.envelope import Shortfall
from netlander.workbench.analyser import Refutation
from netlander.workbench.analysis import Analysis
from netlander.workbench.explain import rule_labels
from netlander.workbench.findings import conflict_keys, levels, placements, temporal
from netlander.workbench.findings.conflict_keys import ConflictKey
from netlander.workbench.findings.finding import Finding
from netlander.workbench.findings.placements import Clash
from netlander.workbench.problem import Fault

MOST_APART = 8
_Member = TypeVar("_Member")
_FAULTS = {
    "window": "do not keep their windows",
    "duration": "are placed for too long or too short a time",
    "overdraw": "each need more than a capacity allows",
}
_RULES = {
    "link": "links",
    "exclusion": "instruments that are shared",
    "bus": "the bus limit",
    "resource": "shared resources",
    "mode": "modes",
    "window": "windows",
}


@dataclass
class Family(ABC):
    """One conflict, or many of one kind, that is listed as a single finding."""

    analysis: Analysis

    @property
    @abstractmethod
    def size(self) -> int:
        """How many conflicts it stands for."""

    @abstractmethod
    def finding(self) -> Finding: ...

    @abstractmethod
    def conflict_keys(self) -> list[ConflictKey]: ...

    def _led_by(self, example: Finding, summary: str, tasks: Iterable[int]) -> Finding:
        everyone, brief = tuple(dict.fromkeys((*example.tasks, *tasks))), example.brief
        brief = brief and brief._replace(what=f"{brief.what} ({self.size:,})")
        return replace(example, message=f"{summary} {example.message}", tasks=everyone, brief=brief)


@dataclass
class Faults(Family):
    """Experiments that are wrong by themselves, all in the same way."""

    members: list[tuple[int, Fault]]

    @property
    def size(self) -> int:
        return len(self.members)

    def finding(self) -> Finding:
        first = temporal.from_fault(self.analysis, *self.members[0])
        if self.size == 1:
            return first
        summary = f"{counted(self.size, 'experiment')} {_FAULTS[self.members[0][1].kind]}. The first:"
        return self._led_by(first, summary, (task for task, _ in self.members))

    def conflict_keys(self) -> list[ConflictKey]:
        return [conflict_keys.of_fault(task, fault.kind) for task, fault in self.members]


@dataclass
class SmallClash(Family):
    """Placed runs that overlap, of which none can be left out."""

    clash: Clash

    @property
    def size(self) -> int:
        return 1

    def finding(self) -> Finding:
        return placements.from_small_clash(self.analysis, self.clash)

    def conflict_keys(self) -> list[ConflictKey]:
        return [conflict_keys.of_clash(self.clash)]


@dataclass
class LargeClashes(Family):
    """Many placed runs that overlap on one instrument or capacity. `numbers` are of the network's clashes."""

    numbers: list[int]

    @cached_property
    def tasks(self) -> list[int]:
        clashes = self.analysis.clashes
        tasks, first = clashes.tasks.tolist(), clashes.first.tolist()
        return [task for number in self.numbers for task in tasks[first[number] : first[number + 1]]]

    @property
    def size(self) -> int:
        return len(self.tasks) - len(self.numbers)

    def finding(self) -> Finding:
        group = self.analysis.clashes.group.item(self.numbers[0])
        return placements.from_large_clashes(self.analysis, group, self.tasks)

    def conflict_keys(self) -> list[ConflictKey]:
        return [conflict_keys.of_clash(placements.clash_at(self.analysis, number)) for number in self.numbers]


@dataclass
class Failures(Family):
    """Contradictions that propagation has met, the one that lacks the most time first."""

    members: list[Failure]

    @property
    def size(self) -> int:
        return len(self.members)

    @property
    def without_room(self) -> list[int]:
        """The floating requests that these conflicts leave no dates, if each conflict is of that kind."""
        floats = self.analysis.problem.is_floating
        is_of_that_kind = all(floats[each.task] and not each.is_loop for each in self.members)
        return list(dict.fromkeys(each.task for each in self.members)) if is_of_that_kind else []

    def finding(self) -> Finding:
        worst = temporal.from_failure(self.analysis, self.members[0])
        if self.size == 1:
            return worst
        lead = "At least " if self.analysis.has_more_conflicts else ""
        if len(names := self.without_room) > 1:
            summary = f"{lead}{counted(len(names), 'request')} on {worst.probe} have no room. The worst:"
            return self._led_by(worst, summary, names)
        shares = Counter(task for each in self.members for task in sorted(each.tasks))
        ((chief, share),) = shares.most_common(1)
        summary = f"{lead}{counted(self.size, 'conflict')} on {worst.probe} come from {_RULES[worst.kind]}"
        if 2 * share <= self.size:
            return self._led_by(worst, f"{summary}. The worst:", shares)
        summary += f", and {self.analysis.problem.name(chief)} is in {share} of them. The worst:"
        whole = self._led_by(worst, summary, shares)
        return replace(whole, tasks=tuple(dict.fromkeys((chief, *whole.tasks))))

    def conflict_keys(self) -> list[ConflictKey]:
        return list(map(conflict_keys.of_failure, self.members))


@dataclass
class Shortfalls(Family):
    """Times at which one memory or battery runs out, the deepest first."""

    reservoir: int
    members: list[Shortfall]

    @property
    def size(self) -> int:
        return 1 if self.analysis.is_short_by_its_own_deductions(self.reservoir) else len(self.members)

    def finding(self) -> Finding:
        analysis = self.analysis
        worst = levels.from_shortfall(analysis, self.reservoir, self.members[0], True)
        if self.size == 1:
            return worst
        start, end = min(each.empty for each in self.members), max(each.deepest for each in self.members)
        noun = analysis.problem.reservoirs[self.reservoir].supply.noun
        summary = (
            f"{worst.probe} runs out of {noun} {self.size} times, "
            f"from {analysis.clock.span(*map(levels.to_the_second, (start, end)))}. The worst:"
        )
        return replace(self._led_by(worst, summary, ()), interval=(start, end))

    def conflict_keys(self) -> list[ConflictKey]:
        return [conflict_keys.of_shortfall(self.reservoir, each) for each in self.members]


@dataclass
class Refuted(Family):
    """A conflict that a deep rule, or a deduction from memory or energy, has led to."""

    refutation: Refutation

    @property
    def size(self) -> int:
        return 1

    def finding(self) -> Finding:
        return levels.from_refutation(self.analysis, self.refutation)

    def conflict_keys(self) -> list[ConflictKey]:
        return [conflict_keys.of_refutation(self.refutation)]


def families(analysis: Analysis) -> list[Family]:
    """The largest first. Then come faults, overlaps, failures and shortfalls, each from its worst down."""
    if not analysis.is_infeasible:
        return []
    found = [*_faults(analysis), *_clashes(analysis), *_failures(analysis), *_shortfalls(analysis)]
    found += (Refuted(analysis, refutation) for refutation in analysis.refutations)
    return sorted(found, key=lambda family: -family.size)


def _split(members: Sequence[_Member]) -> list[list[_Member]]:
    return [list(members)] if len(members) > MOST_APART else [[member] for member in members]


def _faults(analysis: Analysis) -> list[Family]:
    alike = defaultdict[tuple[str, str], list[tuple[int, Fault]]](list)
    for task, faults in sorted(analysis.faults.items()):
        for fault in faults:
            alike[fault.kind, analysis.plan.experiments[task].probe].append((task, fault))
    found = [Faults(analysis, own) for members in alike.values() for own in _split(members)]
    return [*sorted(found, key=lambda family: family.members[0][0])]


def _clashes(analysis: Analysis) -> Iterator[Family]:
    small: list[Clash] = []
    for numbers in (own for place in placements.clashes_by_place(analysis) for own in _split(place)):
        if len(numbers) > 1 or len(analysis.clashes.tasks_of(numbers[0])) > placements.MOST_TAKEN_APART:
            yield LargeClashes(analysis, numbers)
        else:
            small += placements.taken_apart(analysis, placements.clash_at(analysis, numbers[0]))

    def overlap(clash: Clash) -> int:
        start, end = placements.common_time(analysis, clash.tasks)
        return end - start

    yield from (SmallClash(analysis, clash) for clash in sorted(small, key=overlap, reverse=True))


def _failures(analysis: Analysis) -> list[Family]:
    alike = defaultdict[tuple[str, str], list[Failure]](list)
    for failure in sorted(analysis.failures, key=lambda failure: -failure.excess):
        chief = temporal.chief_step(failure)
        alike[rule_labels.kind_of(analysis, chief), analysis.plan.experiments[chief.task].probe].append(
            failure
        )
    found = [Failures(analysis, own) for members in alike.values() for own in _split(members)]
    return [*sorted(found, key=lambda family: -family.members[0].excess)]


def _shortfalls(analysis: Analysis) -> list[Family]:
    found: list[Shortfalls] = []
    for index, envelope in enumerate(analysis.envelopes):
        members = sorted(envelope.shortfalls, key=lambda shortfall: -shortfall.missing)
        parts = [members] if analysis.is_short_by_its_own_deductions(index) else _split(members)
        found += (Shortfalls(analysis, index, own) for own in parts)

    def share_left(family: Shortfalls) -> float:
        return analysis.envelopes[family.reservoir].supply.capacity / family.members[0].missing

    return [*sorted(found, key=share_left)]
