"""Gateways, satellites and their visibility windows. Times are whole seconds from the epoch."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from netlander.formats.incoming.grids.sheet import Choices
from netlander.model.errors import PlanError

LONGEST_S, MOST_CELLS = 14 * 86_400, 200_000_000
SKYBRIDGE = "53:80/20/15"


class Window(NamedTuple):
    """A time in which a gateway sees a satellite."""

    satellite: int
    start: int
    end: int


class Hop(NamedTuple):
    """A link in a window, from `start` until the double visibility after the next hop starts."""

    window: Window
    start: int


@dataclass(frozen=True)
class Terms:
    """A link lasts `least_link` besides its two handovers. None is no limit on a satellite's antennas."""

    double_visibility: int = 60
    least_link: int = 120
    antennas: int | None = None

    def __post_init__(self) -> None:
        if min(self.double_visibility, self.least_link) < 0 or self.double_visibility + self.least_link < 1:
            raise PlanError("the double visibility and the least link cannot be negative, nor both 0")
        if self.antennas is not None and self.antennas < 1:
            raise PlanError("a satellite needs at least one antenna")


@dataclass(frozen=True)
class Source:
    """One of `windows`, `walker` and `elements`. The last two need `gateways`.

    `choices` settle how the table is read: that of the windows, or else that of the gateways.
    """

    windows: Path | None = None
    walker: str | None = None
    altitude_km: float = 1457.0
    elements: Path | None = None
    gateways: Path | None = None
    least_elevation_deg: float = 10.0
    start: datetime | None = None
    horizon: int | None = None
    choices: Choices = field(default_factory=Choices)


@dataclass(frozen=True)
class Network:
    """A handover problem: the gateways, the satellites, and when each sees each."""

    epoch: datetime
    horizon: int
    gateways: list[str]
    satellites: list[str]
    windows: list[list[Window]]  # for each gateway
    notes: tuple[str, ...] = ()  # what was skipped or assumed in reading it


def check_size(horizon: int, satellites: int) -> None:
    if not 0 < horizon <= LONGEST_S or horizon * satellites > MOST_CELLS:
        raise PlanError(
            f"the horizon should be from 1 s to 14 days, and horizon x satellites at most {MOST_CELLS:,} s"
        )
