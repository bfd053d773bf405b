"""Several windows: a task starts no earlier than the first of them that can still hold it."""

from netlander.model.arrays import Ints
from netlander.model.task_bounds import ECT, EST, LST
from netlander.propagation.core.store import MIRROR, NONE, Store, conclude, record, rest_on
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import WINDOWS
from netlander.propagation.temporal.arcs import WEIGHT

_NEVER = 1 << 60


@lean_kernel
def fit_windows(store: Store, arc: Ints, window: Ints, task: int, head: int) -> bool:
    """Move the start or the end of a task into a window. `head` is the task's header row in `window`."""
    value, count, is_on = store.value, window[head, 0], window[head, 1]
    if not is_on:
        return True
    for mirror in (0, MIRROR):
        first = _NEVER
        start, end = 4 * task + (EST ^ mirror), 4 * task + (ECT ^ mirror)
        for row in range(head + 1, head + 1 + count):
            opens, closes = (-window[row, 1], -window[row, 0]) if mirror else (window[row, 0], window[row, 1])
            if max(value[end], max(opens, value[start]) + arc[2 * task, WEIGHT]) <= closes:
                first = min(first, opens)
        if first > value[start]:
            latest = 4 * task + (LST ^ mirror)
            # With no window left, any start is too early.
            new_value = 1 - value[latest] if first == _NEVER else first
            new = record(store, start, new_value, integer(WINDOWS), task, integer(NONE), integer(2))
            if new == NONE:
                return False
            rest_on(store, new, start)
            rest_on(store, new, end)
            return conclude(store, new)
    return True
