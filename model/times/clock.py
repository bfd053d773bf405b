"""Tells and reads the time in any of the five systems. Every time that a person sees or types comes here."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from enum import Enum

from netlander.model.errors import PlanError
from netlander.model.plan import Plan, Site
from netlander.model.times import mars
from netlander.model.times.dates import looks_like_date, parse_date
from netlander.model.units import (
    DAY,
    SECOND,
    format_time,
    format_utc,
    milliseconds,
    parse_duration,
)

_LONGEST_TEXT = 400
_SOL = re.compile(
    r"(?:(?P<probe>.+?)\s+)?sol[\s-]?(?P<sol>-?\d{1,7})\s*(?P<kind>[mt])?\s*"
    r"(?P<time>(?<!\d)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?)?\s*(?P<system>lmst|ltst)?",
    re.IGNORECASE,
)


class TimeSystem(Enum):
    ELAPSED = "elapsed"
    UTC = "utc"
    DAY_OF_YEAR = "doy"
    MEAN_SOLAR = "lmst"
    TRUE_SOLAR = "ltst"

    @property
    def is_solar(self) -> bool:
        return self in (TimeSystem.MEAN_SOLAR, TimeSystem.TRUE_SOLAR)


@dataclass(frozen=True)
class Clock:
    """Converts plan times to and from one time system, such as UTC or a probe's local time.

    A reading counts the system's own milliseconds; each of its days has `DAY` of them.
    """

    epoch: datetime
    system: TimeSystem = TimeSystem.ELAPSED
    probe: str | None = None
    sites: Mapping[str, Site] = field(default_factory=dict)

    @staticmethod
    def of(plan: Plan, system: TimeSystem = TimeSystem.ELAPSED, probe: str | None = None) -> "Clock":
        """Solar time is that of `probe`, or else of the first probe with a site; without one, UTC."""
        sites = {each.id: each.site for each in plan.probes if each.site}
        probe = probe if probe in sites else next(iter(sites), None)
        return Clock(plan.epoch, TimeSystem.UTC if system.is_solar and not sites else system, probe, sites)

    @property
    def title(self) -> str:
        if self.system.is_solar:
            return f"{self.probe} {self.system.value.upper()}"
        return "Elapsed time" if self.system is TimeSystem.ELAPSED else "UTC"

    def reading(self, time: float) -> float:
        if self.system is TimeSystem.ELAPSED:
            return time
        if not self.system.is_solar:
            midnight = self.epoch.replace(hour=0, minute=0, second=0, microsecond=0)
            return time + (self.epoch - midnight).total_seconds() * SECOND
        site, days = self.sites[self.probe or ""], mars.days_since_j2000(self.epoch)
        longitude = site.longitude_deg if site.clock_longitude_deg is None else site.clock_longitude_deg
        first = math.floor(mars.local_sols(days, longitude)) - site.first_sol
        return (
            mars.local_sols(days + time / DAY, longitude, self.system is TimeSystem.TRUE_SOLAR) - first
        ) * DAY

    def time_at(self, reading: float) -> float:
        if not self.system.is_solar:
            return reading - self.reading(0)
        time = 0.0
        # The true sun's pace is within 0.2% of the mean one's, so each round gains three digits.
        for _ in range(5):
            time += (reading - self.reading(time)) * mars.SOL_IN_DAYS
        return time

    def day_name(self, day: int) -> str:
        """Names the day that starts at the reading `day * DAY`."""
        if self.system is TimeSystem.ELAPSED:
            return f"{day}d"
        if self.system.is_solar:
            return f"sol {day}"
        moment = self.epoch + timedelta(days=day)
        return f"{moment:%Y-%j}" if self.system is TimeSystem.DAY_OF_YEAR else moment.date().isoformat()

    def format(self, time: float) -> str:
        if self.system is TimeSystem.ELAPSED:
            return format_time(time)
        if self.system is TimeSystem.UTC:
            return format_utc(self.epoch, round(time))
        if self.system is TimeSystem.DAY_OF_YEAR:
            day, rest = divmod(round(self.reading(time)), DAY)
            return f"{self.day_name(day)}T{format_time(rest)}Z"
        sol, rest = divmod(round(self.reading(time) / SECOND) * SECOND, DAY)
        return f"{self.probe} sol {sol} {format_time(rest)} {self.system.value.upper()}"

    def span(self, start: float, end: float) -> str:
        return f"{self.format(start)} to {self.format(end)}"

    def parse(self, text: str) -> int:
        """Read a time in any system: its spelling says which."""
        if len(text) > _LONGEST_TEXT:
            raise PlanError(f'"{text[:40]}..." is too long to be a time')
        if solar := _SOL.fullmatch(text.strip()):
            return self._parse_solar(solar)
        if looks_like_date(text):
            return self.since_epoch(parse_date(text))
        if self.system is not TimeSystem.ELAPSED and re.fullmatch(r"\s*\d\d?:\d\d(:[\d.,]+)?\s*", text):
            raise PlanError(
                f'"{text}" has no day; write it like {self.format(0)}, or 0d {text.strip()} if elapsed'
            )
        return parse_duration(text)

    def since_epoch(self, moment: datetime) -> int:
        try:
            return milliseconds((moment - self.epoch).total_seconds())
        except PlanError:
            raise PlanError(f"{format_utc(moment)} is more than 316 years from the plan's epoch") from None

    def _parse_solar(self, match: re.Match[str]) -> int:
        probe = match["probe"] or self.probe
        if probe not in self.sites:
            owner = f'there is no probe "{probe}" with a site' if probe else "no probe has a site"
            raise PlanError(f'"{match[0]}" is a solar time, but {owner}')
        named = match["system"] or {"m": "lmst", "t": "ltst"}.get((match["kind"] or "").lower())
        own = self.system if self.system.is_solar else TimeSystem.MEAN_SOLAR
        clock = replace(self, probe=probe, system=TimeSystem(named.lower()) if named else own)
        of_day = parse_duration((match["time"] or "0").replace(",", "."))
        if of_day > DAY:
            raise PlanError(f'"{match[0]}" is past the end of the sol, which has 24 local hours')
        return milliseconds(clock.time_at(int(match["sol"]) * DAY + of_day) / SECOND)
