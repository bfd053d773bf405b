"""What a plot shows, apart from where and at what scale."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtGui import QPen

from netlander.gui.curves.geometry import Trace, level_at
from netlander.gui.curves.scale import Scale
from netlander.model.arrays import Floats
from netlander.model.plan import Probe
from netlander.resources.balances.balances import Balances
from netlander.resources.envelope.envelope import Shortfall
from netlander.workbench.queries.measurements import Reading

OVERDRAWN_OPACITY = 0.7
IN_DEBT = "in debt"


class Line(NamedTuple):
    """A curve's entry in the key. A plot that is too low for a key reads out its main lines alone."""

    name: str
    pen: QPen
    is_main: bool = True


class Limit(NamedTuple):
    """A level that holds at all times, or only at the horizon. A floor has its name on the plot."""

    name: str
    pen: QPen
    level: float
    is_final: bool = False
    is_floor: bool = False


class Fill(NamedTuple):
    """Colours each column of pixels in which `upper` is above `lower`. An alarm is left out in the past."""

    upper: Floats | float
    lower: Floats | float
    colour: str
    is_alarm: bool = False


class Subject(ABC):
    """One quantity of one probe. It never changes, so a plot is drawn again only for a new subject."""

    probe: Probe
    key: str  # among the subjects of its probe
    title: str
    unit: str
    lines: list[Line]
    limits: list[Limit]
    sheet: Balances | None = None
    measured: Sequence[Reading] = ()
    can_run_out = False  # If so, its plot keeps room under zero.

    @property
    def id(self) -> tuple[str, str]:
        """It lasts through edits."""
        return self.probe.id, self.key

    @abstractmethod
    def amount(self, level: float) -> str:
        """With its unit."""

    def missing(self, amount: float) -> str:
        """An amount that is missing, which must never read as 0."""
        return self.amount(amount)

    def is_in_debt(self, balance: float) -> bool:
        """Whether an interval balance is so low that its figure would mislead."""
        return False

    def balance(self, level: float) -> str:
        """An interval balance in words."""
        return IN_DEBT if self.is_in_debt(level) else self.amount(level)

    @abstractmethod
    def curves(self, start: float, end: float) -> Sequence[Floats]:
        """For each of the `lines`, (time, level) rows that cover at least this stretch of the horizon."""

    @abstractmethod
    def fills(self, traces: Sequence[Trace]) -> list[Fill]:
        """The areas between the traces of its curves, from back to front."""

    @abstractmethod
    def whole_scale(self) -> Scale:
        """One that shows zero, the limits and the curves over the whole horizon."""

    def readings(self, curves: Sequence[Floats], time: float) -> list[str]:
        """What to quote for each line."""
        return [self.amount(level_at(rows, time)) for rows in curves]

    def brief(self, curves: Sequence[Floats], time: float) -> str:
        """What a plot that is too low for a key reads out."""
        amounts = zip(self.lines, self.readings(curves, time), strict=True)
        return joined([amount for line, amount in amounts if line.is_main])

    def places(self, reading: Reading) -> tuple[float, float]:
        """Where one that was `measured` lies on its scale, and where the nearest prediction does."""
        return reading.measured, reading.measured - reading.difference

    def final_fills(self) -> list[Fill]:
        """By how much the level at the horizon misses the final level, from back to front."""
        return []

    def balances_at(self, time: float) -> tuple[float, ...]:
        """Those of the interval that holds a time, at best and at worst, if they are shown."""
        if not (sheet := self.sheet):
            return ()
        index = min(max(bisect_left(sheet.cuts, time) - 1, 0), len(sheet.cuts) - 2)
        return sheet.optimistic.balance[index], sheet.pessimistic.balance[index]

    def dips(self) -> list[tuple[Shortfall, str]]:
        """Those to mark, each with its severity."""
        return []

    def owner_of(self, dip: Shortfall) -> str:
        """The line that one of the `dips` belongs to, if the plot shows several reservoirs."""
        return ""


def joined(amounts: Sequence[str]) -> str:
    """As in `2.09 / 1.09 Mbit`. Equal amounts are given once, and so is a unit that they share."""
    *others, last = dict.fromkeys(amounts)
    unit = " " + last.rpartition(" ")[2]
    return " / ".join([*(amount.removesuffix(unit) for amount in others), last])
