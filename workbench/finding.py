"""One thing that the operator should know."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from netlander.workbench.grounds import Causes
from netlander.workbench.trail import Trail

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
    trail: Trail = field(default_factory=Trail)
    missing_time: int = 0
    trace: Callable[[], Causes] | None = None

    def causes(self) -> Causes:
        causes = Causes(set(self.tasks), set(self.gaps))
        if self.trace:
            causes.add(self.trace())
        return causes
