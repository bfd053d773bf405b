"""Warms the kernels up. What is not yet in the cache is compiled on two cores."""

import gc
import multiprocessing
import os
import signal
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.process import BaseProcess
from typing import Any

from netlander.propagation import jit
from netlander.workbench.runtime.warm_up import warm_up, warm_up_propagation, warm_up_the_rest

_CONTEXT = multiprocessing.get_context("spawn")


class Compiler:
    """Compiles the live kernels, or loads them from the cache.

    numba compiles one kernel at a time in a process, so a helper process compiles half of them into the
    cache.
    """

    def __init__(self) -> None:
        self.has_compiled = False
        self._helper: BaseProcess | None = None
        self._helped: Any = None

    @property
    def share(self) -> float:
        """How much is done. Another thread may ask, to show progress."""
        return min(jit.share_compiled() + (self._helped.value if self._helper else 0.0), 1.0)

    def run(self, *others: Callable[[], None]) -> None:
        """The `others` warm up kernels of the caller's own."""
        with jit.on_compiling(self._call_helper):
            for part in (warm_up_propagation, *others):
                part()
        if self._helper:
            # Whatever it leaves undone is compiled here.
            self._helper.join()
        warm_up()

    def abandon(self) -> None:
        if self._helper:
            self._helper.kill()

    def _call_helper(self) -> None:
        if not self.has_compiled and jit.has_cache() and (os.cpu_count() or 1) > 1:
            with suppress(OSError):
                self._helped = _CONTEXT.RawValue("d")
                helper = _CONTEXT.Process(target=_help, args=(self._helped,), daemon=True)
                helper.start()
                self._helper = helper
        self.has_compiled = True


def _help(share: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.disable()  # It would take a tenth of the time, in a process that is about to end.
    with jit.on_compiling(lambda: setattr(share, "value", jit.share_compiled())):
        warm_up_the_rest()
