"""What is asked for: modes, experiments and links, with the resources and teams that they name."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

from pydantic import (
    Field,
)

from netlander.model.origins import Origin
from netlander.model.records.fields import Amount, Durations, Endpoint, Hour, Name, Number, Text, Time, Window
from netlander.model.units import (
    LARGEST_AMOUNT,
)


@dataclass(frozen=True, slots=True)
class Mode:
    id: Name
    instrument: Name
    duration: Durations
    power_w: Amount = 0.0
    data_rate_bps: Amount = 0.0
    excludes: tuple[Name, ...] = ()
    uses: dict[Name, Amount] = field(default_factory=dict)
    exported_as: Name | None = None  # Its type in PlanDev, or its lane in Open MCT.
    zone: Name | None = None
    during: tuple[Name, ...] = ()
    outside: tuple[Name, ...] = ()
    local_time_h: tuple[Hour, Hour] | None = None


@dataclass(frozen=True, slots=True)
class Experiment:
    """A request to run a mode on a probe. It is a candidate, floating, or placed at `start` and `end`."""

    id: Name
    probe: Name
    mode: Name
    window: Window
    duration: Durations | None = None
    selected: Annotated[bool, Field(strict=True)] = True
    priority: Annotated[Number, Field(ge=-LARGEST_AMOUNT)] = 1.0
    start: Time | None = None
    end: Time | None = None
    windows: tuple[Window, ...] = ()
    alternatives: tuple[Name, ...] = ()
    group: Name | None = None
    note: Text = ""
    origin: Origin | None = None
    during: tuple[Name, ...] = ()
    outside: tuple[Name, ...] = ()
    local_time_h: tuple[Hour, Hour] | None = None
    power_w: Amount | None = None
    data_rate_bps: Amount | None = None
    value_per_hour: Annotated[Number, Field(ge=-LARGEST_AMOUNT)] = 0.0
    locked: Annotated[bool, Field(strict=True)] = False
    team: Name | None = None
    outcome: Literal["done", "failed"] | None = None  # Its dates are then the real ones.
    waived_window: Name | None = None  # the reason
    waived_overlaps: dict[Name, Name] = field(
        default_factory=dict, hash=False
    )  # by the other's id; both ways

    def unwaived(self, horizon: int) -> "Experiment":
        """The same request with a window that counts: if its own is waived, the whole plan."""
        return (
            replace(self, window=(0, horizon), windows=(), waived_window=None) if self.waived_window else self
        )

    def has_started(self, now: int | None) -> bool:
        return now is not None and self.selected and self.start is not None and self.start < now

    def is_history(self, now: int | None) -> bool:
        """Whether it is over, with dates that were reported. Rules 1 to 3 have nothing more to say of it."""
        dates = self.placement if self.outcome else None
        return dates is not None and now is not None and dates[1] <= now

    def running(self, mode: Mode) -> Mode:
        """A mode as this request runs it: with its own power and data rate, where it gives them."""
        if self.power_w is not None:
            mode = replace(mode, power_w=self.power_w)
        return mode if self.data_rate_bps is None else replace(mode, data_rate_bps=self.data_rate_bps)

    @property
    def placement(self) -> tuple[int, int] | None:
        """The dates in force. A candidate keeps its dates, but they have no effect."""
        if not self.selected or self.start is None or self.end is None:
            return None
        return self.start, self.end

    def in_mode(self, mode: str) -> "Experiment":
        """With another of its modes as the one in force."""
        others = dict.fromkeys((self.mode, *self.alternatives))
        return (
            self
            if mode == self.mode
            else replace(self, mode=mode, alternatives=tuple(m for m in others if m != mode))
        )

    @property
    def state(self) -> Literal["candidate", "floating", "placed"]:
        if not self.selected:
            return "candidate"
        return "floating" if self.start is None else "placed"


@dataclass(frozen=True, slots=True)
class Alternative:
    """Another way to satisfy a link."""

    source: Annotated[Endpoint, Field(alias="from")]
    target: Annotated[Endpoint, Field(alias="to")]
    min: Time | None = None
    max: Time | None = None


@dataclass(frozen=True, slots=True)
class GapTable:
    """The least gap, with a row for each departure and a column for each arrival; linear between them."""

    departures: Annotated[tuple[Time, ...], Field(alias="from")]
    arrivals: Annotated[tuple[Time, ...], Field(alias="to")]
    min: tuple[tuple[Time, ...], ...]


@dataclass(frozen=True, slots=True)
class Link:
    """`min <= target - source <= max`, or else one of `otherwise`. The file calls it a constraint."""

    id: Name
    source: Annotated[Endpoint, Field(alias="from")]
    target: Annotated[Endpoint, Field(alias="to")]
    min: Time | None = None
    max: Time | None = None
    otherwise: Annotated[tuple[Alternative, ...], Field(alias="or")] = ()
    min_by_time: GapTable | None = None
    waived: Name | None = None  # the reason

    @property
    def branches(self) -> tuple[Alternative, ...]:
        return Alternative(self.source, self.target, self.min, self.max), *self.otherwise

    @property
    def experiments(self) -> set[str]:
        return {point.experiment for branch in self.branches for point in (branch.source, branch.target)}

    @property
    def is_plain(self) -> bool:
        return not (self.otherwise or self.min_by_time or isinstance(self, FunctionLink))


@dataclass(frozen=True, slots=True, kw_only=True)
class FunctionLink(Link):
    """A link whose least gap is a function of its departure and arrival, all in milliseconds."""

    least_gap: Callable[[int, int], float]


@dataclass(frozen=True, slots=True)
class Resource:
    id: Name
    capacity: Amount


@dataclass(frozen=True, slots=True)
class Team:
    id: Name
    share: Amount | None = None
