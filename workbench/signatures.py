"""Recognises a conflict again after an edit, without building its sentence."""

from typing import NamedTuple

from netlander.workbench.analysis import Analysis


class Signature(NamedTuple):
    kind: str
    tasks: frozenset[int] = frozenset()
    reservoirs: frozenset[int] = frozenset()
    interval: tuple[float, float] = (float("-inf"), float("inf"))

    def is_like(self, other: "Signature") -> bool:
        if self.reservoirs & other.reservoirs:
            return self.interval[0] <= other.interval[1] and other.interval[0] <= self.interval[1]
        return self == other


def signatures(analysis: Analysis) -> list[Signature]:
    """In the order in which `Findings` lists the conflicts."""
    found = [
        Signature(fault.kind, frozenset([task]))
        for task, own in sorted(analysis.problem.faults.items())
        for fault in own
    ]
    found += [
        Signature("time", frozenset(s.task for s in failure.support)) for failure in analysis.network.failures
    ]
    found += [
        Signature("level", frozenset(), frozenset([index]), (shortfall.empty, shortfall.deepest))
        for index, envelope in enumerate(analysis.envelopes)
        for shortfall in envelope.shortfalls
    ]
    causes = (refutation.causes for refutation in analysis.refutations)
    return found + [Signature("trial", frozenset(each.tasks), frozenset(each.reservoirs)) for each in causes]
