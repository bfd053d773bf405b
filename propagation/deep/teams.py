"""Teams: the sets of tasks that a deep rule reasons about together, and the table that it works on.

A team is a clique, whose members run one at a time, or draws on one capacity.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from netlander.propagation.jit import Floats, Ints, integer, lean_kernel
from netlander.propagation.store import (
    ECT,
    EST,
    FIRM,
    LCT,
    LST,
    NONE,
    Store,
    conclude,
    holds,
    record,
    rest_on,
    rest_on_guard,
)

# Columns of `team`. ORDERS is where a clique's square of order guards starts, or NONE.
FIRST, SIZE, IS_CLIQUE, ORDERS = range(4)
# Columns of `work`, which holds one team in one direction of time, sorted by OPENS. `member` has the
# first three. BY_CLOSE lists the rows by CLOSES; CITED marks the rows that a deduction rests on.
TASK, GUARD, LENGTH, SEAT, OPENS, CLOSES, BY_CLOSE, CITED, SPARE = range(9)
# In a square of orders, where there is no flag.
ALWAYS, NEVER = -1, -2
LONG_AGO = -(1 << 60)


class Member(NamedTuple):
    """Runs for `length` or longer, and takes `share` of the capacity, while `guard` holds."""

    task: int
    guard: int
    length: int
    share: float = 1.0


class Team(NamedTuple):
    """`group` is the network's group for the capacity, or None for a clique."""

    members: Sequence[Member]
    group: int | None = None


class Teams(NamedTuple):
    team: Ints
    member: Ints
    share: Floats
    order: Ints  # for seats i and j of a clique, the guard of "i before j"
    first: Ints  # task t is in the teams `joined[first[t] : first[t + 1]]`
    joined: Ints
    dirty: Ints  # a queue for each depth of rule
    work: Ints
    height: Floats  # the share of each row of `work`
    lists: Ints  # room for three more sorted lists


def new_teams(teams: Sequence[Team], tasks: int, orders: Mapping[int, list[int]]) -> Teams:
    rows, squares, members = [], list[int](), list[Member]()
    for index, team in enumerate(teams):
        rows.append(
            (len(members), len(team.members), team.group is None, len(squares) if index in orders else NONE)
        )
        members += team.members
        squares += orders.get(index, ())
    pairs = {
        (task, index)
        for index, team in enumerate(teams)
        for member in team.members
        for task in (member.task, member.guard >> 2)
        if task >= 0
    }
    joined = np.array(sorted(pairs), np.int64).reshape(-1, 2)
    largest = max((len(team.members) for team in teams), default=1)
    return Teams(
        team=np.array(rows, np.int64).reshape(-1, ORDERS + 1),
        member=np.array([member[:3] for member in members], np.int64).reshape(-1, 3),
        share=np.array([member.share for member in members], np.float64),
        order=np.array(squares, np.int64),
        first=np.searchsorted(joined[:, 0], np.arange(tasks + 1)).astype(np.int64),
        joined=joined[:, 1].copy(),
        dirty=np.zeros((3, len(teams) + 2, 2), np.int64),
        work=np.zeros((largest, SPARE + 1), np.int64),
        height=np.zeros(largest),
        lists=np.zeros((4, largest, 2), np.int64),
    )


@lean_kernel
def gather(value: Ints, teams: Teams, team: int, mirror: int) -> int:
    """Fill `work` with the members that are sure to run, and give their number."""
    work, first, count = teams.work, teams.team[team, FIRST], 0
    for seat in range(teams.team[team, SIZE]):
        task, guard = teams.member[first + seat, TASK], teams.member[first + seat, GUARD]
        if holds(value, guard):
            row, opens = count, value[4 * task + (EST ^ mirror)]
            while row > 0 and work[row - 1, OPENS] > opens:
                work[row, SEAT], work[row, OPENS] = work[row - 1, SEAT], work[row - 1, OPENS]
                row -= 1
            work[row, SEAT], work[row, OPENS], count = seat, opens, count + 1
    for row in range(count):
        for column in (TASK, GUARD, LENGTH):
            work[row, column] = teams.member[first + work[row, SEAT], column]
        teams.height[row] = teams.share[first + work[row, SEAT]]
        work[row, CLOSES], work[row, CITED], place = -value[4 * work[row, TASK] + (LCT ^ mirror)], 0, row
        while place > 0 and work[work[place - 1, BY_CLOSE], CLOSES] > work[row, CLOSES]:
            work[place, BY_CLOSE] = work[place - 1, BY_CLOSE]
            place -= 1
        work[place, BY_CLOSE] = row
    return count


@lean_kernel
def cite_inside(work: Ints, count: int, start: int, end: int) -> None:
    """Cite the task interval of [start, end]."""
    for row in range(count):
        if work[row, OPENS] >= start and work[row, CLOSES] <= end:
            work[row, CITED] = 1


@lean_kernel
def least_overlap(work: Ints, row: int, start: int, end: int) -> int:
    length = work[row, LENGTH]
    sides = min(work[row, OPENS] + length - start, end - work[row, CLOSES] + length)
    return int(max(0, min(length, end - start, sides)))


@lean_kernel
def cite_overlapping(work: Ints, count: int, start: int, end: int) -> None:
    for row in range(count):
        if least_overlap(work, row, start, end) > 0:
            work[row, CITED] = 1


@lean_kernel
def deduce(store: Store, work: Ints, count: int, bound: int, value: int, why: tuple[int, int, int]) -> bool:
    """Raise a bound for the (rule, team, parent bound), resting it on the cited rows."""
    if value > store.value[bound]:
        new = record(store, bound, value, why[0], why[1], why[2], 3 * count)
        if new == NONE:
            return False
        store.entry[new, FIRM] = 0
        for row in range(count):
            if work[row, CITED]:
                rest_on(store, new, 4 * work[row, TASK] + EST)
                rest_on(store, new, 4 * work[row, TASK] + LCT)
                rest_on_guard(store, new, work[row, GUARD])
        if not conclude(store, new):
            return False
    for row in range(count):
        work[row, CITED] = 0
    return True


@lean_kernel
def delay(store: Store, work: Ints, count: int, row: int, start: int, why: tuple[int, int, int, int]) -> bool:
    """Start `row` no earlier than `start`, for the (rule, team, mirror, row whose start was carried over)."""
    work[row, CITED], mirror = 1, why[2]
    parent = 4 * work[why[3], TASK] + (EST ^ mirror)
    return deduce(store, work, count, 4 * work[row, TASK] + (EST ^ mirror), start, (why[0], why[1], parent))


@lean_kernel
def overrun(store: Store, work: Ints, count: int, excess: int, rule: int, team: int) -> bool:
    """Fail: the cited rows need `excess` more time than they have, so the last of them ends too late."""
    row = count - 1
    while not work[row, CITED]:
        row -= 1
    end = 4 * work[row, TASK] + ECT
    return deduce(store, work, count, end, excess - store.value[end ^ 1], (rule, team, integer(NONE)))


@lean_kernel
def order_guard(teams: Teams, team: int, first: int, second: int) -> int:
    """The guard of "row `first` runs before row `second`"; negative if there is no flag."""
    if teams.team[team, ORDERS] == NONE:
        return ALWAYS
    seats = teams.work[first, SEAT] * teams.team[team, SIZE] + teams.work[second, SEAT]
    return int(teams.order[teams.team[team, ORDERS] + seats])


@lean_kernel
def forbid(store: Store, work: Ints, count: int, guard: int, rule: int, team: int) -> bool:
    """Rule out an order, which makes the opposite one an arc."""
    return deduce(store, work, count, guard + LST, integer(0), (rule, team, integer(NONE)))
