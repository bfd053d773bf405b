"""One thing that the operator should know."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from netlander.workbench.explain.assumptions import Causes
from netlander.workbench.explain.explanation_path import ExplanationPath

Severity = Literal["conflict", "risk", "adjustment", "advice"]


@dataclass(frozen=True)
class Finding:
    """A conflict, risk, adjustment or piece of advice, with its sentence and its place in the plan.

    `tasks` and `lags` are the ones to show, the chief one first. Where they alone do not cause a conflict,
    `trace` gives all that do. That is slower, so it is called only when needed.
    """

    kind: str
    severity: Severity
    message: str
    tasks: tuple[int, ...]
    probe: str | None
    interval: tuple[float, float]
    lags: tuple[int, ...] = ()
    explanation: ExplanationPath = field(default_factory=ExplanationPath)
    missing_time: int = 0
    trace: Callable[[], Causes] | None = None

    def causes(self) -> Causes:
        causes = Causes(set(self.tasks), set(self.lags))
        if self.trace:
            causes.add(self.trace())
        return causes
