"""How a planner hears that it should stop, and hands over what it has so far."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from netlander.model.plan import Plan

Status = Literal["best", "found", "impossible", "not found"]


@dataclass(frozen=True)
class Proposal:
    """`best` is proved, and so is `impossible`. `not found` only means that the time ran out.

    A planner whose result is more than a plan keeps the rest in `detail`.
    """

    status: Status
    summary: str
    plan: Plan | None = None
    notes: Sequence[str] = ()
    value: float | None = None
    bound: float | None = None
    detail: Any = None


class Monitor:
    def __init__(
        self,
        seconds: float = math.inf,
        is_cancelled: Callable[[], bool] = lambda: False,
        offer: Callable[[Proposal], object] = lambda _: None,
        tell: Callable[[str], object] = lambda _: None,
    ) -> None:
        self.seconds, self.is_cancelled, self.offer, self.tell = seconds, is_cancelled, offer, tell
        self.start()

    def start(self) -> None:
        """A planner calls this once its kernels are compiled, so that compiling costs it no time."""
        self._deadline = time.monotonic() + self.seconds

    @property
    def left(self) -> float:
        return 0.0 if self.is_cancelled() else max(self._deadline - time.monotonic(), 0.0)

    def part(self, seconds: float) -> "Monitor":
        return Monitor(min(seconds, self.left), self.is_cancelled, self.offer, self.tell)
