"""Several windows: a task starts no earlier than the first of them that can still hold it."""

from netlander.model.arrays import Ints
from netlander.model.task_bounds import ECT, EST, LST
from netlander.propagation.core.rule_tables import FIRST_SPAN, IS_ON, LAST_SPAN
from netlander.propagation.core.store import MIRROR, NONE, Store, conclude, record, rest_on
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import WINDOWS
from netlander.propagation.temporal.arcs import WEIGHT

_NEVER = 1 << 60


@lean_kernel
def _edges(span: Ints, rows: tuple[int, int], number: int, mirror: int) -> tuple[int, int]:
    """A task's window by its place in the direction of time."""
    if mirror:
        return -span[rows[1] - 1 - number, 1], -span[rows[1] - 1 - number, 0]
    return span[rows[0] + number, 0], span[rows[0] + number, 1]


@lean_kernel
def fit_windows(store: Store, arc: Ints, window: Ints, span: Ints, task: int) -> bool:
    """Move the start or the end of a task into a window. `window` is the task's row of that table."""
    value, rows = store.value, (window[FIRST_SPAN], window[LAST_SPAN])
    count = rows[1] - rows[0]
    if not (window[IS_ON] and count):
        return True
    for mirror in (0, MIRROR):
        first, low, high = _NEVER, 0, count
        start, end = 4 * task + (EST ^ mirror), 4 * task + (ECT ^ mirror)
        while low < high:  # Pass the windows that close before the task can end.
            middle = (low + high) // 2
            low, high = (
                (middle + 1, high) if _edges(span, rows, middle, mirror)[1] < value[end] else (low, middle)
            )
        for number in range(low, count):
            opens, closes = _edges(span, rows, number, mirror)
            if max(opens, value[start]) + arc[2 * task, WEIGHT] <= closes:
                first = opens
                break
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
