"""The data of the rules that most tasks do not have: choices, several windows and time-dependent lags."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import task_at
from netlander.propagation.inputs import Choice, Table, TimeLag
from netlander.propagation.rules import CHOICE, MODE, TIMED, WINDOWS

# Columns of `choice`. Its flags are the store's tasks from FIRST_FLAG up to LAST_FLAG, which is exclusive.
# It is only revised if IS_ON, and if the store's DEPTH is at least LEAST_DEPTH.
FIRST_FLAG, LAST_FLAG, IS_ON, IS_MODE, LEAST_DEPTH = range(5)
# Columns of `window`, with IS_ON: its task's windows are the rows of `span` from FIRST_SPAN up to LAST_SPAN.
FIRST_SPAN, LAST_SPAN = range(2)
# Columns of `timed`. OFFSET is where its departures, arrivals and lags start in `numbers`. The last two say
# whether the lag is monotone in both times.
TIMED_ARC, OFFSET, ROWS, COLUMNS, NEVER_FALLS, NEVER_GROWS = range(6)
# The value of a bound, or the weight of an arc, that sets no limit.
FREE = -(1 << 60)


class RuleTables(NamedTuple):
    """The tables of those rules, and for each task the instances to revise when its bounds change."""

    first: Ints  # task t is watched by `watch[first[t] : first[t + 1]]`
    watch: Ints  # (rule, index): the index is a row of that rule's table, or for MODE a task
    choice: Ints
    window: Ints  # a row for each task that can have several windows
    span: Ints  # (opens, closes); within one task's rows, both rise
    timed: Ints
    numbers: Floats


def new_rule_tables(
    count: int,
    lags: Sequence[TimeLag],
    choices: Sequence[Choice],
    windowed: Collection[int],
) -> RuleTables:
    """The `windowed` tasks get their rows of `window`, but no windows yet."""
    watches: list[tuple[int, int, int]] = []
    choice_rows, flag = [], count
    for index, choice in enumerate(choices):
        flags = range(flag, flag + len(choice.branches))
        least_depth = 1 if choice.is_order else 0  # Orders are for the deep rules.
        choice_rows.append((flags.start, flags.stop, True, choice.is_mode, least_depth))
        watches += [(task, CHOICE, index) for task in (*choice.tasks, *flags)]
        if choice.is_mode:
            watches += [(task, MODE, choice.tasks[0]) for task in flags]
        flag = flags.stop
    if any(choice.is_mode for choice in choices):
        watches += [(task, MODE, task) for task in range(count)]
    watches += [(task, WINDOWS, row) for row, task in enumerate(windowed)]
    timed_rows: list[tuple[int, ...]] = []
    numbers: list[float] = []
    for index, lag in enumerate(lags):
        if isinstance(table := lag.timed, Table):
            watches += [(task, TIMED, len(timed_rows)) for task in {task_at(lag.source), task_at(lag.target)}]
            matrix = np.array(table.lags)
            slopes = np.concatenate([np.diff(matrix, axis=axis).ravel() for axis in (0, 1)])
            trends = int((slopes >= 0).all()), int((slopes <= 0).all())
            timed_rows.append((2 * (flag + index), len(numbers), *matrix.shape, *trends))
            numbers += [*table.departures, *table.arrivals, *matrix.ravel().tolist()]
    watch = np.array(sorted(watches), np.int64).reshape(-1, 3)
    return RuleTables(
        first=np.searchsorted(watch[:, 0], np.arange(flag + 1)).astype(np.int64),
        watch=watch[:, 1:].copy(),
        choice=np.array(choice_rows, np.int64).reshape(-1, LEAST_DEPTH + 1),
        window=np.tile(np.array([0, 0, 1], np.int64), (len(windowed), 1)),
        span=np.zeros((0, 2), np.int64),
        timed=np.array(timed_rows, np.int64).reshape(-1, NEVER_GROWS + 1),
        numbers=np.array(numbers, np.float64),
    )
