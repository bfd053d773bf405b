"""The six deduction rules that Mancel (2004) reads from the balances, in sections 6.3.1.3 and 6.3.2.3."""

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

import numpy as np

from netlander.resources.balances.balances import Balances

# In one interval, only the largest users get advice of their own.
_MOST_SINGLED_OUT = 20


class Rule(Enum):
    """Which of the thesis's rules gave a piece of advice, by its number there."""

    SHORT = 1
    ENOUGH = 2
    PLACED_TOO_MUCH = 3
    FLOATING_TOO_MUCH = 4
    PLACED_ONE = 5
    FLOATING_ONE = 6
    # Rule 6 on the pessimistic side, as the thesis uses it in its example.
    SAFE_LIMIT = 7


class Advice(NamedTuple):
    """`tasks` need `need` of the `room` that is left to them. `allowed` is the time one task may take."""

    rule: Rule
    start: int
    end: int
    tasks: tuple[int, ...]
    need: float
    room: float
    allowed: float = 0.0


def advise(balances: Balances) -> Iterator[Advice]:
    users, high, low = balances.users, balances.optimistic, balances.pessimistic
    noise = 1e-9 * max(1.0, high.available[0])
    best, worst = (np.subtract(side.balance, balances.floors).tolist() for side in (high, low))
    if min(worst) >= -noise:
        yield Advice(Rule.ENOUGH, 0, balances.cuts[-1], (), 0.0, max(min(worst), 0.0))
        return
    for index, (start, end) in enumerate(zip(balances.cuts, balances.cuts[1:], strict=False)):
        if min(best[index], worst[index]) >= -noise:
            continue
        least, available = high.use(index), high.available[index] - balances.floors[index]
        if best[index] < -noise:
            for rule, members, recharging in (
                (Rule.SHORT, least > 0, high.recharging[index]),
                (Rule.PLACED_TOO_MUCH, (least > 0) & users.is_placed, 0.0),
                (Rule.FLOATING_TOO_MUCH, (least > 0) & ~users.is_placed, high.recharging[index]),
            ):
                need = float(least[members].sum()) + recharging
                if need > available + noise and (rule is Rule.SHORT or members.any()):
                    order = np.argsort(-least[members], kind="stable")
                    yield Advice(
                        rule, start, end, tuple(users.tasks[members][order].tolist()), need, available
                    )
            use, room = least, best[index] + least
            singled_out = (room > noise) & (least > 0)
        else:
            use = low.use(index)
            room = worst[index] + use
            singled_out = (room >= least - noise) & ~users.is_placed
        rows = np.flatnonzero(singled_out)
        for row in np.sort(rows[np.argsort(-use[rows], kind="stable")[:_MOST_SINGLED_OUT]]).tolist():
            rule = Rule.PLACED_ONE if users.is_placed[row] else Rule.FLOATING_ONE
            left = max(room.item(row), 0.0)
            rule = rule if use is least else Rule.SAFE_LIMIT
            yield Advice(
                rule,
                start,
                end,
                (users.tasks.item(row),),
                use.item(row),
                left,
                left / (users.rate if use is least else users.heavy_rate).item(row),
            )
