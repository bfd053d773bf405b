"""Time-dependent lags (Pralet and Verfaillie): earliest arrival and latest departure, by false position.

The delay, departure + least lag - arrival, must never fall with the departure nor grow with the arrival.
"""

import math
from collections.abc import Callable

from netlander.model.arrays import Floats, Ints
from netlander.propagation.core.rule_tables import COLUMNS, NEVER_FALLS, NEVER_GROWS, OFFSET, ROWS, TIMED_ARC
from netlander.propagation.core.store import FOLLOWS_PARENT, NONE, Store, conclude, record, rest_on
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import TIMED
from netlander.propagation.temporal.arcs import HEAD, ON, STATUS, TAIL

# A delay of up to this many milliseconds is put down to rounding.
ROUNDING = 1e-4


@lean_kernel
def false_position(late: int, late_delay: float, good: int, good_delay: float, step: int) -> int:
    """The next time to try, strictly between one that is late and one that is not.

    Every third step halves the bracket, so that it closes on any function and the answer is exact.
    """
    share = 0.5 if step % 3 == 2 else late_delay / (late_delay - good_delay)
    return min(max(late + math.ceil(share * (good - late)), late + 1), good - 1)


@lean_kernel
def _locate(numbers: Floats, first: int, count: int, time: int) -> tuple[int, float]:
    """The last of `count` sorted times that is not after `time`, and the fraction of the way to the next."""
    low, high = 0, count - 1
    while low < high:
        middle = (low + high + 1) >> 1
        low, high = (middle, high) if numbers[first + middle] <= time else (low, middle - 1)
    if low == count - 1 or time <= numbers[first]:
        return low, 0.0
    return low, (time - numbers[first + low]) / (numbers[first + low + 1] - numbers[first + low])


@lean_kernel
def table_lag(table: Ints, numbers: Floats, departure: int, arrival: int) -> float:
    """The least lag between a departure and an arrival, by bilinear interpolation."""
    rows, columns = table[ROWS], table[COLUMNS]
    row, down = _locate(numbers, table[OFFSET], rows, departure)
    column, across = _locate(numbers, table[OFFSET] + rows, columns, arrival)
    corner = table[OFFSET] + rows + columns + row * columns + column
    right, below = 1 if across > 0 else 0, columns if down > 0 else 0
    upper = numbers[corner] + across * (numbers[corner + right] - numbers[corner])
    lower = numbers[corner + below] + across * (numbers[corner + below + right] - numbers[corner + below])
    return float(upper + down * (lower - upper))


@lean_kernel
def _delay(table: Ints, numbers: Floats, origin: int, bound: int, mirror: int) -> float:
    """How much too early `bound` is. With `mirror`, `origin` is the arrival and both are negated."""
    lag = table_lag(table, numbers, -bound, -origin) if mirror else table_lag(table, numbers, origin, bound)
    return float(lag - (bound - origin) - ROUNDING)


@lean_kernel
def carry(
    store: Store, arc: int, origin: int, bound: int, value: int, follows_parent: bool, limit: int
) -> bool:
    """Record a deduction along a time-dependent lag. `limit` is a further premise, or NONE."""
    new = record(store, bound, value, integer(TIMED), arc, origin, integer(1))
    if new == NONE:
        return False
    store.entry[new, FOLLOWS_PARENT] = follows_parent
    if limit != NONE:
        rest_on(store, new, limit)
    return conclude(store, new)


@lean_kernel
def revise_timed(store: Store, arc: Ints, table: Ints, numbers: Floats) -> bool:
    """Raise the earliest arrival and lower the latest departure, for a lag that a table gives."""
    own = table[TIMED_ARC]
    if arc[own, STATUS] != ON:
        return True
    for mirror in range(2):
        origin = 2 * arc[own, HEAD] + 1 if mirror else 2 * arc[own, TAIL]
        bound = 2 * arc[own, TAIL] + 1 if mirror else 2 * arc[own, HEAD]
        fixed, late = store.value[origin], store.value[bound]
        late_delay = _delay(table, numbers, fixed, late, mirror)
        if late_delay <= 0:
            continue
        # Bracket the answer between a time that is `late`, with a positive delay, and a `good` one.
        good = late + math.ceil(late_delay)
        while _delay(table, numbers, fixed, good, mirror) > 0:
            good += good - late
        good_delay, step = _delay(table, numbers, fixed, good, mirror), 0
        while good - late > 1:
            time = false_position(late, late_delay, good, good_delay, step)
            delay, step = _delay(table, numbers, fixed, time, mirror), step + 1
            if delay > 0:
                late, late_delay = time, delay
            else:
                good, good_delay = time, delay
        # Proposition 8: a loop only proves inconsistency if no lap can be shorter than the one before.
        follows_parent = bool(table[NEVER_GROWS if mirror else NEVER_FALLS])
        if not carry(store, own, origin, bound, good, follows_parent, integer(NONE)):
            return False
    return True


def revise_function(store: Store, arc: Ints, own: int, least_lag: Callable[[int, int], float]) -> bool:
    """As `revise_timed`, for a Python function, which is only called inside the bounds.

    Returns whether a bound moved.
    """
    tail, head = arc.item(own, TAIL), arc.item(own, HEAD)
    if arc[own, STATUS] != ON:
        return False
    for origin, bound in ((2 * tail, 2 * head), (2 * head + 1, 2 * tail + 1)):
        fixed, late, good = store.value.item(origin), store.value.item(bound), -store.value.item(bound ^ 1)

        def delay_at(time: int, fixed: int = fixed, mirror: int = bound & 1) -> float:
            return (
                (least_lag(-time, -fixed) if mirror else least_lag(fixed, time)) - (time - fixed) - ROUNDING
            )

        if (late_delay := delay_at(late)) <= 0:
            continue
        good_delay, step = delay_at(good), 0
        while good_delay <= 0 and good - late > 1:
            time = false_position(late, late_delay, good, good_delay, step)
            if (delay := delay_at(time)) > 0:
                late, late_delay = time, delay
            else:
                good, good_delay = time, delay
            step += 1
        # If even the opposite bound is too early, the new value crosses it, and rests on it.
        value, limit = (good + math.ceil(good_delay), bound ^ 1) if good_delay > 0 else (good, NONE)
        carry(store, own, origin, bound, value, False, limit)
        return True
    return False
