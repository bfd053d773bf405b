"""Why a satellite's eclipses, sunlight or passes may be wrong. These risks leave the verdict alone."""

import functools
import math
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, NamedTuple

from netlander.model.plan import Panel, Plan, Profile, Satellite, Station, Visibility
from netlander.model.times.clock import Clock
from netlander.model.units import SECOND
from netlander.model.wording import counted

if TYPE_CHECKING:
    from netlander.workbench.findings.finding import Finding

KIND = "orbit"
_PASS_SLACK = 30 * SECOND  # Another tool's passes differ from ours by less.


class Doubt(NamedTuple):
    """`words` has `{time}` for the start, on the reader's clock, and `{probe}` for the probe."""

    probe: str
    start: int
    end: int
    what: str
    words: str

    def message(self, clock: Clock) -> str:
        return self.words.format(probe=self.probe, time=clock.format(self.start))

    def finding(self, clock: Clock) -> "Finding":
        # Reading a file needs this module, and should not wait for the engine to be imported.
        from netlander.workbench.findings.finding import Brief, Finding

        brief, interval = Brief(self.probe, self.what, self.start), (self.start, self.end)
        return Finding(KIND, "risk", self.message(clock), (), self.probe, interval, brief=brief)


class _Flight(NamedTuple):
    """All that the checks read of one satellite and its plan."""

    probe: str
    satellite: Satellite
    epoch: datetime
    horizon: int
    panel: Panel | None
    solar: Profile
    stations: tuple[Station, ...]
    visibility: tuple[Visibility, ...]

    def __hash__(self) -> int:
        """Without the long tables: this is asked at every edit."""
        return hash((self.probe, self.satellite, self.epoch, self.horizon))


def doubts(plan: Plan) -> list[Doubt]:
    found: list[Doubt] = []
    for p in plan.probes:
        if p.satellite:
            panel, solar = (p.power.panel, p.power.solar) if p.power else (None, ())
            found += _check(
                _Flight(
                    p.id, p.satellite, plan.epoch, plan.horizon, panel, solar, plan.stations, p.visibility
                )
            )
    return found


def warnings(plan: Plan, clock: Clock | None = None) -> list[str]:
    return [f"Warning: {doubt.message(clock or Clock(plan.epoch))}" for doubt in doubts(plan)]


@functools.lru_cache(maxsize=256)
def _check(flight: _Flight) -> tuple[Doubt, ...]:
    return *_lost(flight), *_old(flight), *_other_sunlight(flight), *_other_passes(flight)


def _lost(flight: _Flight) -> Iterator[Doubt]:
    from netlander.resources.satellites.track import track_of

    track = track_of(flight.satellite, flight.epoch, flight.horizon)
    if track.why_lost:
        words = f"{{probe}} has no sunlight and no passes from {{time}} on: {track.why_lost}."
        yield Doubt(flight.probe, track.end, flight.horizon, "Orbit has decayed", words)


def _old(flight: _Flight) -> Iterator[Doubt]:
    from netlander.resources.satellites.element_set import OLD

    at_start = flight.epoch - flight.satellite.epoch
    age = max(at_start, at_start + timedelta(milliseconds=flight.horizon), key=abs)
    if abs(age) > OLD:
        how = "old by the end of the plan" if age > OLD else "later than the start of the plan"
        words = (
            f"The elements of {{probe}}, of {flight.satellite.epoch:%Y-%m-%d}, are "
            f"{counted(abs(age).days, 'day')} {how}, so eclipses and passes may be minutes out, or more. "
            "Import a set from nearer the plan's dates."
        )
        yield Doubt(flight.probe, 0, flight.horizon, "Elements are far from the plan's dates", words)


def _other_sunlight(flight: _Flight) -> Iterator[Doubt]:
    from netlander.resources.satellites.solar import solar_profile

    if not flight.panel:
        return
    due = solar_profile(flight.epoch, flight.horizon, flight.satellite, flight.panel)
    # Another processor may round the last figure, or a second, the other way.
    if len(due) != len(flight.solar) or not all(
        abs(time - other) <= SECOND and math.isclose(watts, level, abs_tol=flight.panel.rating_w / 200)
        for (time, watts), (other, level) in zip(due, flight.solar, strict=True)
    ):
        words = (
            "The solar profile of {probe} is not what its panel gives in this orbit on these dates. "
            "Compute the solar power again, or take the panel out to keep the profile."
        )
        yield Doubt(flight.probe, 0, flight.horizon, "Solar profile is out of date", words)


def _other_passes(flight: _Flight) -> Iterator[Doubt]:
    """Passes that were deleted or cut short are the operator's choice."""
    from netlander.resources.conditions.spans import holds
    from netlander.resources.satellites.track import track_of

    track = track_of(flight.satellite, flight.epoch, flight.horizon)
    stations = {station.id: station for station in flight.stations}
    for span in flight.visibility:
        start, end = max(span.start, 0) + _PASS_SLACK, min(span.end, flight.horizon) - _PASS_SLACK
        station = stations.get(span.orbiter or "")
        if station and start <= end and not holds(track.passes(station), start, end):
            words = (
                "The visibility of {probe} that starts at {time} is not a pass of its orbit over that "
                "station. Compute the visibility again."
            )
            yield Doubt(flight.probe, span.start, span.end, "Passes are out of date", words)
            return
