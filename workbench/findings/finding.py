"""One thing that the operator should know."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from netlander.workbench.explain.assumptions import Causes
from netlander.workbench.explain.explanation_path import ExplanationPath
from netlander.workbench.explain.short_forms import short_duration

Severity = Literal["conflict", "risk", "adjustment", "advice"]


class Brief(NamedTuple):
    """A finding in a few words, for one line of a table."""

    probe: str | None
    what: str
    time: float
    amount: str = ""  # how much is missing or too much, with its unit; empty where no figure is proved
    share: float = 0.0  # that amount as a share of a reservoir's capacity
    length: float = 0.0  # or as a time

    @staticmethod
    def of_time(probe: str | None, what: str, time: float, length: float) -> "Brief":
        return Brief(probe, what, time, short_duration(length) if length else "", length=length)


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
    brief: Brief | None = None  # Every listed finding has one. A chain that is only highlighted has none.
    uses: tuple[tuple[int, str], ...] = ()  # a reservoir's largest users, each with what it takes

    def causes(self) -> Causes:
        causes = Causes(set(self.tasks), set(self.lags))
        if self.trace:
            causes.add(self.trace())
        return causes
