"""Choices: either-or links, the order of two rivals, and the durations of modes (Lopez, rule 22).

Here a flag is named by its task f in the store, and its branch has the arcs 2f and 2f+1. A branch that the
bounds rule out is false. The last one left is true, and its arcs then carry bounds like any other.
"""

from netlander.model.arrays import Ints
from netlander.model.task_bounds import EST, LST
from netlander.propagation.core.rule_tables import FIRST_FLAG, IS_MODE, IS_ON, LAST_FLAG, LEAST_DEPTH
from netlander.propagation.core.store import (
    COMPULSORY_PARTS,
    DEPTH,
    NONE,
    RIVAL_PAIRS,
    Store,
    conclude,
    enqueue,
    record,
    rest_on,
)
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import BRANCH, CHOICE
from netlander.propagation.temporal.arcs import HEAD, TAIL, WEIGHT


@lean_kernel
def _rule_out(store: Store, flag: int, choice: int, premise: int, other: int) -> bool:
    """Make a flag false, because of the bound `premise` and, unless it is NONE, the bound `other`."""
    new = record(store, 4 * flag + LST, integer(0), integer(CHOICE), choice, integer(NONE), integer(2))
    if new == NONE:
        return False
    rest_on(store, new, premise)
    if other != NONE:
        rest_on(store, new, other)
    return conclude(store, new)


@lean_kernel
def _rest_on_false(store: Store, new: int, first: int, last: int, skipped: int) -> None:
    """Make the false flags of a choice, but for `skipped`, premises of the entry `new`."""
    for flag in range(first, last):
        if flag != skipped and store.value[4 * flag + LST] == 0:
            rest_on(store, new, 4 * flag + LST)


@lean_kernel
def _carry(store: Store, arc: Ints, own: int, first: int, last: int) -> bool:
    """Revise an arc that holds because its flag is true, or because every flag left has one as strong."""
    flag = own >> 1
    for mirror in range(2):
        origin = 2 * arc[own, HEAD] + 1 if mirror else 2 * arc[own, TAIL]
        bound = 2 * arc[own, TAIL] + 1 if mirror else 2 * arc[own, HEAD]
        value = store.value[origin] + arc[own, WEIGHT]
        if value > store.value[bound]:
            new = record(store, bound, value, integer(BRANCH), own, origin, last - first)
            if new == NONE:
                return False
            if store.value[4 * flag + EST] > 0:
                rest_on(store, new, 4 * flag + EST)
            else:
                _rest_on_false(store, new, first, last, flag)
            if not conclude(store, new):
                return False
    return True


@lean_kernel
def revise_choice(store: Store, arc: Ints, table: Ints, choice: int) -> bool:
    """Rule out the branches that cannot hold, choose the last one left, and carry bounds along it."""
    value, first, last = store.value, table[choice, FIRST_FLAG], table[choice, LAST_FLAG]
    if table[choice, IS_MODE]:
        enqueue(store.queue, integer(RIVAL_PAIRS), store.owner[first])
        enqueue(store.queue, integer(COMPULSORY_PARTS), store.owner[first])
    if not table[choice, IS_ON] or store.state[DEPTH] < table[choice, LEAST_DEPTH]:
        return True
    chosen, left, survivor = integer(NONE), 0, first
    for flag in range(first, last):
        if store.given[4 * flag + EST] > 0:
            return True  # The caller has chosen, and has checked the branch.
        if value[4 * flag + EST] > 0:
            chosen = flag
    for flag in range(first, last):
        is_passed_over = chosen != NONE and chosen != flag and value[4 * flag + LST] < 0
        if is_passed_over and not _rule_out(store, flag, choice, 4 * chosen + EST, integer(NONE)):
            return False
        for own in range(2 * flag, 2 * flag + 2):
            tail, head = 2 * arc[own, TAIL], 2 * arc[own, HEAD] + 1
            is_broken = chosen == NONE and value[tail] + arc[own, WEIGHT] + value[head] > 0
            if is_broken and value[4 * flag + LST] < 0 and not _rule_out(store, flag, choice, tail, head):
                return False
        if value[4 * flag + LST] < 0:
            left, survivor = left + 1, flag
    if left <= 1 and chosen == NONE:
        new = record(
            store, 4 * survivor + EST, integer(1), integer(CHOICE), choice, integer(NONE), last - first
        )
        if new == NONE:
            return False
        _rest_on_false(store, new, first, last, survivor)
        if not conclude(store, new):
            return False
    if left != 1 and not table[choice, IS_MODE]:
        return True
    # All the modes of a task limit the same duration, so the weakest limit holds even before one is chosen.
    for side in range(2):
        weakest = 2 * survivor + side
        for flag in range(first, last):
            if value[4 * flag + LST] < 0 and arc[2 * flag + side, WEIGHT] < arc[weakest, WEIGHT]:
                weakest = 2 * flag + side
        if not _carry(store, arc, weakest, first, last):
            return False
    return True
