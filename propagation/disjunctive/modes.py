"""Lopez, rule 21: a mode is impossible if it can go neither before nor after the rivals it would have."""

from netlander.model.arrays import Ints
from netlander.model.task_bounds import ECT, EST, LCT, LST
from netlander.propagation.core.resource_groups import (
    ACTIVE,
    FIRST_RIVAL,
    LAST_RIVAL,
    LITERAL,
    TASK,
    ResourceGroups,
    neighbours,
)
from netlander.propagation.core.rule_tables import FIRST_FLAG, IS_ON
from netlander.propagation.core.store import NONE, Store, conclude, holds, record, rest_on, rest_on_literal
from netlander.propagation.disjunctive.forbidden_precedence import has_length
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import MODE
from netlander.propagation.temporal.arcs import WEIGHT


@lean_kernel
def _find_room(store: Store, arc: Ints, sharing: ResourceGroups, literal: int, conclusion: int) -> int:
    """Look for a start at which a task fits in the mode `literal`, stepping past each rival in the way.

    Returns the number of steps if the window runs out, and 0 if there is room. Unless `conclusion` is NONE,
    the rivals that were passed become premises of that entry.
    """
    value, table, task = store.value, sharing.task, store.owner[literal >> 2]
    length, opens, closes = arc[literal >> 1, WEIGHT], value[4 * task + EST], -value[4 * task + LCT]
    start, steps, known = opens, 0, -1
    while length > 0 and steps > known:
        known = steps
        for rivalry in range(table[task, FIRST_RIVAL], table[task, LAST_RIVAL]):
            if sharing.rival[rivalry, 1] != NONE and sharing.rival[rivalry, 1] != literal:
                continue
            low, high = neighbours(sharing.member, sharing.first, sharing.rival[rivalry, 0], opens, closes)
            for row in range(low, high):
                other, theirs = sharing.member[row, TASK], sharing.member[row, LITERAL]
                is_rival = other != task and table[other, ACTIVE] and holds(value, theirs)
                is_in_the_way = -value[4 * other + LST] - length < start < value[4 * other + ECT]
                if is_rival and is_in_the_way and has_length(value, arc, other):
                    start, steps = value[4 * other + ECT], steps + 1
                    if conclusion != NONE:
                        rest_on(store, conclusion, 4 * other + LST)
                        rest_on(store, conclusion, 4 * other + ECT)
                        rest_on_literal(store, conclusion, theirs)
                    if start > -value[4 * task + LST] or start + length > closes:
                        return steps
    return 0


@lean_kernel
def _try_mode(store: Store, arc: Ints, sharing: ResourceGroups, choices: Ints, literal: int) -> bool:
    """Rule out a mode that has no room.

    One that was deduced to be true is tried too, or the result would depend on which rule came first.
    """
    task = store.owner[literal >> 2]
    if (
        literal == NONE
        or store.value[literal + 1] == 0
        or store.given[literal]
        or not sharing.task[task, ACTIVE]
    ):
        return True
    steps = _find_room(store, arc, sharing, literal, integer(NONE))
    if steps == 0:
        return True
    choice = 0
    while choice + 1 < len(choices) and choices[choice + 1, FIRST_FLAG] <= literal >> 2:
        choice += 1
    if not choices[choice, IS_ON]:
        return True
    new = record(store, literal + 1, integer(0), integer(MODE), choice, integer(NONE), 3 * steps + 3)
    if new == NONE:
        return False
    for bound in (EST, LST, LCT):
        rest_on(store, new, 4 * task + bound)
    _find_room(store, arc, sharing, literal, new)
    return conclude(store, new)


@lean_kernel
def _try_modes(store: Store, arc: Ints, sharing: ResourceGroups, choices: Ints, task: int) -> bool:
    for rivalry in range(sharing.task[task, FIRST_RIVAL], sharing.task[task, LAST_RIVAL]):
        if not _try_mode(store, arc, sharing, choices, sharing.rival[rivalry, 1]):
            return False
    return True


@lean_kernel
def revise_modes(store: Store, arc: Ints, sharing: ResourceGroups, choices: Ints, task: int) -> bool:
    """Try the open modes of `task`, and those of the tasks that it may be in the way of."""
    value, table = store.value, sharing.task
    for rivalry in range(table[task, FIRST_RIVAL], table[task, LAST_RIVAL]):
        if holds(value, sharing.rival[rivalry, 1]):
            start, end = value[4 * task + EST], -value[4 * task + LCT]
            low, high = neighbours(sharing.member, sharing.first, sharing.rival[rivalry, 0], start, end)
            for row in range(low, high):
                if not _try_modes(store, arc, sharing, choices, sharing.member[row, TASK]):
                    return False
    return _try_modes(store, arc, sharing, choices, task)
