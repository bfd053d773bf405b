"""One thing that the operator should know."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from netlander.propagation.reasons import Step
from netlander.workbench.grounds import Causes

Severity = Literal["conflict", "risk", "adjustment", "advice"]


@dataclass(frozen=True)
class Finding:
    """`tasks` and `gaps` are the ones to show, the chief one first.

    Where they alone do not cause a conflict, `trace` gives all that do. It is slower, so it is put off.
    """

    kind: str
    severity: Severity
    message: str
    tasks: tuple[int, ...]
    probe: str | None
    interval: tuple[float, float]
    gaps: tuple[int, ...] = ()
    chains: tuple[tuple[Step, ...], ...] = ()
    trace: Callable[[], Causes] | None = None

    def causes(self) -> Causes:
        causes = Causes(set(self.tasks), set(self.gaps))
        if self.trace:
            causes.add(self.trace())
        return causes
