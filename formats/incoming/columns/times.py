"""Reads a column of times, with the columns that give their day and zone."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, tzinfo

from netlander.formats.incoming.columns import shapes
from netlander.formats.incoming.columns.durations import DurationColumn
from netlander.formats.incoming.columns.headings import SOLAR, Heading
from netlander.formats.incoming.columns.notation import Notation
from netlander.formats.incoming.grids.sheet import Row
from netlander.model.errors import PlanError
from netlander.model.times import dates, zones
from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.times.counts import COUNTS
from netlander.model.units import DAY, format_time, parse_duration, parse_number

# A sol's number, or the start of a day on the wall clock.
Day = int | datetime
YEARLESS = re.compile(r"(\d{3})[T/: -](\d\d:\d\d.*)")
_COMPACT = re.compile(r"((?:19|20)\d\d[01]\d[0-3]\d)[ _]?(\d{4}|\d{6})")
_DIGITS = re.compile(r"(?i)(\d\d?)(\d\d)(\d\d)?(z?)")


def day_of_year(number: int, epoch: datetime, horizon: int) -> datetime:
    """In the year that brings it nearest to the horizon."""
    years = range(max(epoch.year - 1, 1), min(epoch.year + 2 + horizon // (365 * DAY), 9999))
    days = [datetime(year, 1, 1, tzinfo=UTC) + timedelta(number - 1) for year in years]
    end = epoch + timedelta(milliseconds=horizon)
    ranked = sorted(
        (max(epoch - timedelta(1) - day, day - end, timedelta()), day)
        for day, year in zip(days, years, strict=True)
        if day.year == year
    )
    if not ranked:
        raise PlanError(f"{number} is no day of the year")
    if len(ranked) > 1 and not ranked[1][0]:
        raise PlanError(f"day {number} comes twice within the horizon; add a year column")
    return ranked[0][1]


@dataclass
class DayColumn:
    """Dates, sols or days of the year. With no position, `fixed` is the day of every row."""

    title: str
    position: int | None
    heading: Heading
    notation: Notation
    horizon: int
    year: int | None = None
    month: int | None = None
    fixed: str = ""

    def read(self, row: Row, epoch: datetime) -> Day | None:
        text = self.fixed if self.position is None else shapes.cell(row, self.position)
        if not text:
            return None
        sol = re.fullmatch(r"(?i)(sol[\s-]?)?(-?\d{1,7})(\.0+)?", text)
        if sol and (sol[1] or self.heading.unit.startswith("sol")):
            return int(sol[2])
        year, month = ("" if at is None else shapes.cell(row, at) for at in (self.year, self.month))
        if re.fullmatch(r"\d{1,3}", text):
            if self.heading.is_day_of_year:
                return (
                    dates.parse_date(f"{year}-{text:0>3}")
                    if year
                    else day_of_year(int(text), epoch, self.horizon)
                )
            if not (year and month):
                way = 'title the column "Sol" or "Day of year", or write dates'
                raise PlanError(
                    f'"{text}" under "{self.title}" may be a day of the plan, month or year; {way}'
                )
            text = f"{year}-{month}-{text}"
        elif re.fullmatch(r"\d{5}(\.0+)?", text):
            return COUNTS[self.heading.form if self.heading.form in COUNTS else "serial"].moment(float(text))
        day = dates.parse_date(zones.split_zone(text)[0], self.notation.order or self.heading.order)
        if day.hour or day.minute or day.second:
            raise PlanError(f'"{text}" under "{self.title}" has a time of day of its own')
        return day


@dataclass
class TimeColumn:
    """An end with no day takes that of its `start`. `chosen_zone` stands in for a missing or vague one."""

    position: int
    heading: Heading
    notation: Notation
    horizon: int
    chosen_zone: str = ""
    zone_position: int | None = None
    days: DayColumn | None = None
    has_own_days: bool = False
    has_dates: bool = False
    start: "TimeColumn | None" = None
    longest_overnight: int = DAY

    def read(self, text: str, row: Row, clock: Clock, unit: str = "") -> int:
        heading = self.heading
        if heading.unknown and not self.chosen_zone:
            way = "write the file with UTC dates or, if that is a zone, name it (--zone)"
            raise PlanError(f'times in "{heading.unknown}" cannot be placed; {way}')
        if compact := _COMPACT.fullmatch(text):
            text = "T".join(compact.groups())
        if shapes.is_sol(text):
            return self._solar(text, row, clock)
        if heading.unit.startswith("sol") and (parts := re.fullmatch(r"\d+[ tT]\d\d?:\d\d.*", text)):
            return self._solar("sol " + re.sub("[tT]", " ", parts[0], count=1), row, clock)
        if heading.is_day_of_year and (parts := YEARLESS.fullmatch(text)):
            text = f"{day_of_year(int(parts[1]), clock.epoch, self.horizon):%Y-%m-%d} {parts[2]}"
        if shapes.is_date(text):
            body, zone = zones.split_zone(text)
            return self._placed(
                dates.parse_date(body, self.notation.order or heading.order), zone, row, clock
            )
        if heading.form and heading.form != "elapsed" and shapes.is_bare(text):
            return self._counted(parse_number(self.notation.plain(text)), row, clock)
        if (time := self._on_its_day(text, row, clock)) is not None:
            return time
        return self._elapsed(text, row, clock, unit)

    def day(self, row: Row, clock: Clock) -> tuple[Day | None, str]:
        """The day that the cell or a column beside it gives, and the cell's zone."""
        text = shapes.cell(row, self.position)
        body, zone = zones.split_zone(text)
        if sol := re.search(r"(?i)(?<![a-z])sol[\s-]?(-?\d{1,7})", text):
            return int(sol[1]), ""
        if shapes.is_date(text):
            wall = dates.parse_date(body, self.notation.order or self.heading.order)
            return wall.replace(hour=0, minute=0, second=0, microsecond=0), zone
        return self.days.read(row, clock.epoch) if self.days else None, zone

    def _on_its_day(self, text: str, row: Row, clock: Clock) -> int | None:
        if self.heading.form == "elapsed" or self.heading.clock == "mm:ss":
            return None
        if (self.days or self.heading.clock == "hhmm") and (digits := _DIGITS.fullmatch(text)):
            text = ":".join(filter(None, digits.groups()[:3])) + digits[4]
        of_day, (body, zone) = shapes.time_of_day(text), zones.split_zone(text)
        if system := re.fullmatch(r"(?i)(.*\d)\s*(l[mt]st)", text):
            of_day, zone = shapes.time_of_day(system[1]), system[2]
        if of_day is None and self.days and not re.search(r"(?i)\d\s*[dt]", body):
            of_day = -1 if shapes.is_bare(body) else parse_duration(body)
            if not 0 <= of_day < 2 * DAY:
                raise PlanError(
                    f'"{text}" is no time of day to go with "{self.days.title}"; write it like 09:10'
                )
        if of_day is None:
            return None
        day = self.days.read(row, clock.epoch) if self.days else None
        start = shapes.cell(row, self.start.position) if self.start else ""
        follows = bool(start) and (day is None or not self.has_own_days)
        if self.start and follows:
            day, start_zone = self.start.day(row, clock)
            zone = zone or ("" if self.heading.zone else start_zone)
        if day is None:
            if self.days or self.has_dates:
                raise PlanError(f'"{text}" has no day in this row, as other times have')
            return None
        time = self._at(day, of_day, zone, row, clock)
        if self.start and follows and time < (opens := self.start.read(start, row, clock)):
            overnight = self._at(day, of_day + DAY, zone, row, clock)
            return overnight if overnight - opens <= self.longest_overnight else time
        return time

    def _at(self, day: Day, of_day: int, zone: str, row: Row, clock: Clock) -> int:
        if isinstance(day, datetime):
            if day.year == 9999:
                raise PlanError("the year 9999 is out of range")
            return self._placed(day + timedelta(milliseconds=of_day), zone, row, clock)
        return self._solar(f"sol {day + of_day // DAY} {format_time(of_day % DAY)}", row, clock, zone)

    def _zone_name(self, own: str, row: Row) -> str:
        """The cell's, or else the header's, the row's or the chosen one. A clear name beats a vague one."""
        beside = "" if self.zone_position is None else shapes.cell(row, self.zone_position)
        system = self.heading.system.value if self.heading.system else ""
        named = [name for name in (own, system, self.heading.zone, beside, self.chosen_zone) if name]
        if not named and self.zone_position is not None:
            raise PlanError("the row names no zone; give it one, or choose one for such rows (--zone)")
        if own and zones.is_vague(own):
            return self.chosen_zone or own
        return next((name for name in named if not zones.is_vague(name)), named[0] if named else "")

    def _zone(self, own: str, row: Row) -> tzinfo:
        name = self._zone_name(own, row)
        if name.lower() in SOLAR and not own:
            raise PlanError(f"a time in {name.upper()} needs a sol, and not a date; add a Sol column")
        return zones.parse_zone(name or "UTC")

    def _placed(self, wall: datetime, zone: str, row: Row, clock: Clock) -> int:
        return clock.since_epoch(zones.to_utc(wall, self._zone(zone, row)))

    def _solar(self, text: str, row: Row, clock: Clock, own: str = "") -> int:
        if re.search("(?i)l[mt]st$", text):
            return clock.parse(text)
        name = replace(self, chosen_zone="")._zone_name(own, row).lower()
        is_joined = not shapes.is_sol(shapes.cell(row, self.position))
        if is_joined and name not in ("", "local", "lst", "lt", *SOLAR):
            raise PlanError(f"a time in {name.upper()} needs a date, and not a sol")
        return replace(clock, system=SOLAR.get(name, TimeSystem.MEAN_SOLAR)).parse(text)

    def _counted(self, number: float, row: Row, clock: Clock) -> int:
        form = self.heading.form
        if form == "sol":
            sol, rest = divmod(round(number * DAY), DAY)
            return self._at(sol, rest, "", row, clock)
        if form == "doy":
            day = day_of_year(int(min(max(number, 0), 367)), clock.epoch, self.horizon)
            return self._at(day, round(number % 1 * DAY), "", row, clock)
        moment = COUNTS[form].moment(number)
        if form != "serial":
            if self.heading.zone and zones.parse_zone(self.heading.zone) != UTC:
                raise PlanError(f"{COUNTS[form].name} are in UTC, and the header says {self.heading.zone}")
            return clock.since_epoch(moment)
        return self._placed(moment, "", row, clock)

    def _elapsed(self, text: str, row: Row, clock: Clock, unit: str) -> int:
        heading, is_clock = self.heading, shapes.is_clock(text)
        if heading.unknown:
            raise PlanError(f'"{text}" is no date, and times in "{heading.unknown}" cannot be placed')
        if heading.form != "elapsed":
            if heading.wants_dates or heading.is_day_of_year or heading.zone or heading.system:
                raise PlanError(
                    f'"{text}" is no {heading.zone.upper() or "full"} date; a spreadsheet may have lost '
                    "its day. Add a date or sol column, or say what it counts (--time-form)"
                )
            is_zoned = self.chosen_zone or self.zone_position is not None or re.search("(?i)[a-z]", text)
            if is_clock and is_zoned:
                raise PlanError(f'"{text}" is a time of day with no day; add a date column')
        if shapes.is_bare(text) and (heading.unit or unit or heading.clock):
            return DurationColumn(heading, self.notation).read(text, unit)
        if re.fullmatch(r"\d+:\d\d([.,]\d+)?", text) and (heading.clock == "mm:ss" or heading.unit == "min"):
            return DurationColumn(heading, self.notation).read(text)
        return clock.parse(self.notation.plain(text))
