"""What a network is made of, as its caller describes it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple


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
    """A least gap by departure (rows) and arrival (columns): bilinear inside, and constant outside."""

    departures: Sequence[int]
    arrivals: Sequence[int]
    lags: Sequence[Sequence[int]]


class TimeLag(NamedTuple):
    """`least <= target - source <= most`, between two points. `timed` is a further, varying, least gap."""

    source: int
    target: int
    least: int | None
    most: int | None
    timed: Table | Callable[[int, int], float] | None = None

    @property
    def is_void(self) -> bool:
        return self.least is None and self.most is None and self.timed is None


class Choice(NamedTuple):
    """Exactly one of the `branches` is chosen, and holds. Each has a flag, numbered in order of the choices.

    It stands for the either-or link `lag`; or it `is_order` of two rivals, for the deep rules; or else it is
    the mode of one task, and its branches are the modes' durations.
    """

    branches: Sequence[TimeLag]
    lag: int | None = None
    is_order: bool = False

    @property
    def is_mode(self) -> bool:
        return self.lag is None and not self.is_order

    @property
    def tasks(self) -> list[int]:
        return list(dict.fromkeys(point >> 1 for branch in self.branches for point in branch[:2]))
