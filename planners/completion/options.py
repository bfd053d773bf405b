"""What a completion is asked for. The window imports this, and no solver."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

Objective = Literal["feasible", "priority", "fair", "makespan"]


@dataclass(frozen=True)
class CompletionOptions:
    """With `only`, just these experiments get their dates. If it `stretches`, new runs are made long."""

    objective: Objective = "feasible"
    is_quick: bool = False
    only: Collection[str] | None = None
    stretches: bool = False

    @property
    def is_choosing(self) -> bool:
        return self.objective in ("priority", "fair")
