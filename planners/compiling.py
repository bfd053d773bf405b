"""Keeps the compiling and loading of kernels out of a planner's time limit."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event

from netlander.planners.monitor import Monitor

_COMPILING = "Compiling the engine, which is done once"


class _Listener(event.Listener):  # type: ignore[misc]
    """Calls back when numba begins and ends its work."""

    def __init__(self, begin: Callable[[], object], end: Callable[[], object]) -> None:
        self._begin, self._end = begin, end

    def on_start(self, _: object) -> None:
        self._begin()

    def on_end(self, _: object) -> None:
        self._end()


@contextmanager
def compiling_is_free(monitor: Monitor) -> Iterator[None]:
    """The monitor's stopwatch stands while any thread holds numba's compiler."""
    tell, stage = monitor.tell, ""

    def note(words: str) -> None:
        nonlocal stage
        tell(stage := words)

    monitor.tell = note
    try:
        with (
            event.install_listener(
                "numba:compiler_lock", _Listener(monitor.stopwatch.pause, monitor.stopwatch.resume)
            ),
            event.install_listener("numba:compile", _Listener(lambda: tell(_COMPILING), lambda: tell(stage))),
        ):
            yield
    finally:
        monitor.tell = tell
