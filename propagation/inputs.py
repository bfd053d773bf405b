"""What a network is made of, as its caller describes it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from netlander.model.task_bounds import task_at


class Task(NamedTuple):
    """Runs inside [start, end], which must hold its shortest duration. An inactive task has no effect.

    A `placed` task runs over the whole of [start, end]. Overlaps among such tasks are clashes, not failures.
    """

    start: int
    end: int
    shortest: int
    longest: int
    active: bool
    placed: bool = False


class Table(NamedTuple):
    """A least time lag by departure (rows) and arrival (columns): bilinear inside, and constant outside."""

    departures: Sequence[int]
    arrivals: Sequence[int]
    lags: Sequence[Sequence[int]]


class TimeLag(NamedTuple):
    """`least <= target - source <= most`, between two points. `timed` is a further minimum, which varies."""

    source: int
    target: int
    least: int | None
    most: int | None
    timed: Table | Callable[[int, int], float] | None = None

    @property
    def is_void(self) -> bool:
        return self.least is None and self.most is None and self.timed is None


class Choice(NamedTuple):
    """Alternatives, of which exactly one is chosen and holds. Each of the `branches` has a flag.

    There are three kinds: the either-or link numbered `lag`; the order of two rivals, if `is_order`; and
    otherwise the mode of one task, whose branches are the modes' durations.
    """

    branches: Sequence[TimeLag]
    lag: int | None = None
    is_order: bool = False

    @property
    def is_mode(self) -> bool:
        return self.lag is None and not self.is_order

    @property
    def tasks(self) -> list[int]:
        return list(dict.fromkeys(task_at(point) for branch in self.branches for point in branch[:2]))
