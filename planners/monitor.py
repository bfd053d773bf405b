"""How a planner hears that it should stop, and hands over what it has so far."""

import copy
import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Literal

from netlander.model.plan import Plan
from netlander.model.times.clock import Clock

Status = Literal["best", "found", "impossible", "not found"]


class Note(str):
    """A note about one experiment. It reads as any other note, and carries the experiment's id."""

    experiment: str

    @classmethod
    def about(cls, experiment: str, words: str) -> "Note":
        note = cls(words)
        note.experiment = experiment
        return note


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


class OutOfTime(Exception):
    """Ends work that is of no use unless it is finished, such as building a model."""


class Stopwatch:
    """It stands while any thread has paused it."""

    def __init__(self) -> None:
        self._lock, self._counted, self._since = threading.Lock(), 0.0, time.monotonic()
        self._pauses: list[threading.Thread] = []
        self._ignored: set[threading.Thread] = set()

    @property
    def seconds(self) -> float:
        with self._lock:
            return self._counted + (0.0 if self._pauses else time.monotonic() - self._since)

    def pause(self) -> None:
        with self._changing():
            if threading.current_thread() not in self._ignored:
                self._pauses.append(threading.current_thread())

    def resume(self) -> None:
        with self._changing(), suppress(ValueError):
            self._pauses.remove(threading.current_thread())

    def ignore(self, thread: threading.Thread) -> None:
        """Nothing waits for this thread any more, so its pauses no longer count."""
        with self._changing():
            self._ignored.add(thread)
            self._pauses = [each for each in self._pauses if each is not thread]

    @contextmanager
    def _changing(self) -> Iterator[None]:
        with self._lock:
            now = time.monotonic()
            self._counted, self._since = self._counted + (0.0 if self._pauses else now - self._since), now
            yield

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.pause()
        try:
            yield
        finally:
            self.resume()


class Monitor:
    """The time runs from its making. Its parts share its stopwatch."""

    def __init__(
        self,
        seconds: float = math.inf,
        is_cancelled: Callable[[], bool] = lambda: False,
        offer: Callable[[Proposal], object] = lambda _: None,
        tell: Callable[[str], object] = lambda _: None,
        clock: Clock | None = None,
    ) -> None:
        self.clock = clock  # how notes tell the time; without one, as elapsed time
        self.is_cancelled, self.offer, self.tell = is_cancelled, offer, tell
        self.stopwatch, self._deadline = Stopwatch(), seconds
        # How a planner is rid of a thread that it has told to stop. A process about to end need not wait.
        self.dismiss: Callable[[threading.Thread], object] = threading.Thread.join

    @property
    def left(self) -> float:
        return 0.0 if self.is_cancelled() else max(self._deadline - self.stopwatch.seconds, 0.0)

    def check(self) -> None:
        if not self.left:
            raise OutOfTime

    def part(self, seconds: float, is_over: Callable[[], bool] | None = None) -> "Monitor":
        """It ends after `seconds`, with this one, or once `is_over`."""
        part = copy.copy(self)
        part._deadline = min(self.stopwatch.seconds + seconds, self._deadline)
        if is_over:
            part.is_cancelled = lambda: is_over() or self.is_cancelled()
        return part

    def nothing_found(self, what: str = "a plan") -> Proposal:
        cause = "The search was stopped" if self.is_cancelled() else "The time ran out"
        return Proposal("not found", f"{cause} before {what} was found. One may still exist.")
