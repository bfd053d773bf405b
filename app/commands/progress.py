"""Shows on a terminal that a long command is at work."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from netlander.model.units import format_number, printable

QUIET_S, _TICK_S = 1.0, 0.2


@contextmanager
def progress(title: str, seconds: float | None = None) -> Iterator[Callable[[str], None]]:
    """Yields `tell`, which names the present stage. With `seconds`, a bar fills as that time passes.

    The line goes to standard error, if that is a terminal. It appears after a second, and is cleared at the
    end: print results after the block.
    """
    stage, began, is_done = "", time.monotonic(), threading.Event()
    total = seconds if seconds and math.isfinite(seconds) else None

    def tell(text: str) -> None:
        nonlocal stage
        stage = text

    def words() -> str:
        limit = f" of {format_number(total, 6)}" if total else ""
        return printable(f"{title}, {time.monotonic() - began:.0f}{limit} s{stage and ': '}{stage}")

    def show() -> None:
        if is_done.wait(QUIET_S):
            return
        from tqdm import tqdm

        tqdm.monitor_interval = 0  # This thread redraws the line, so tqdm needs none of its own.
        layout = "|{bar:20}| {desc}" if total else "{desc}"
        with tqdm(desc=words(), total=total, bar_format=layout, leave=False, dynamic_ncols=True) as line:
            while not is_done.wait(_TICK_S):
                line.n = min(time.monotonic() - began, total or 0)
                line.set_description_str(words())

    if sys.stderr is None or not sys.stderr.isatty():
        yield tell
        return
    painter = threading.Thread(target=show, name="progress", daemon=True)
    painter.start()
    try:
        yield tell
    finally:
        is_done.set()
        painter.join()
