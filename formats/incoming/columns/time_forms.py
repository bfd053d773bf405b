"""Settles, once for a table, the zone of its times, where their days come from and what its numbers count."""

import contextlib
import re
from collections.abc import Mapping

from netlander.formats.incoming.columns import headings, shapes
from netlander.formats.incoming.columns.headers import TIMES, Column
from netlander.formats.incoming.columns.headings import SOLAR, Heading
from netlander.formats.incoming.columns.notation import Notation
from netlander.formats.incoming.columns.times import YEARLESS, DayColumn, TimeColumn, day_of_year
from netlander.formats.incoming.grids.sheet import Choices, Row, Sheet
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.times import zones
from netlander.model.times.clock import Clock
from netlander.model.times.counts import COUNTS
from netlander.model.units import DAY, HOUR, SECOND, parse_number

_PAIRS = (("start", "end"), ("window_start", "window_end"))
# From 1989 to 2103. As seconds from an epoch, these would be decades.
_UNIX_SECONDS = (6e8, 4.2e9)
# GMAT's dates stay below this until 2050, and the usual ones have been above it since 1968.
_GMAT_BELOW = 40_000
_YEAR = 366 * DAY


class TimeForms:
    """`columns` has a reader for each field of times, and `notes` what had to be assumed."""

    def __init__(
        self, plan: Plan, sheet: Sheet, columns: Mapping[str, Column], choices: Choices, notation: Notation
    ) -> None:
        self._plan, self._sheet, self._matched, self._choices = plan, sheet, columns, choices
        self._notation = notation
        self.notes: list[str] = []
        self.columns = {
            field: TimeColumn(own.position, Heading.of(own.unit), notation, plan.horizon, choices.zone or "")
            for field, own in columns.items()
            if field in TIMES
        }
        self._texts = {field: shapes.filled_cells(sheet, own.position) for field, own in self.columns.items()}
        if choices.zone:
            zones.parse_zone(choices.zone)
        self._share_within_pairs()
        for field, column in self.columns.items():
            self._settle_form(field, column)
        self._settle_numbers()
        self._settle_zones()
        for field, column in self.columns.items():
            self._settle_days(field, column)
        self.notes = list(dict.fromkeys(self.notes))

    def day_column(self, field: str) -> DayColumn:
        own, matched = self._matched[field], self._matched
        heading = Heading.of("sol" if field == "sol" else own.unit)
        year, month = (matched[part].position if part in matched else None for part in ("year", "month"))
        title = self._sheet.header[own.position]
        return DayColumn(title, own.position, heading, self._notation, self._plan.horizon, year, month)

    def read_listed(self, text: str, own: Column, row: Row, clock: Clock) -> int:
        """A time in a cell that lists several. A date among them has the zone of the other times."""
        if not shapes.is_date(text):
            return clock.parse(text)
        others = (column.heading.zone for column in self.columns.values())
        zone = Heading.of(own.unit).zone or next(filter(None, others), "")
        if not (zone or self._choices.zone or "zone" in self._matched):
            zone = headings.zone_above(self._sheet.titles_above)
        beside = self._matched["zone"].position if "zone" in self._matched else None
        column = TimeColumn(
            own.position, Heading(zone=zone), self._notation, 0, self._choices.zone or "", beside
        )
        return column.read(text, row, clock)

    def _has_bare(self, field: str) -> bool:
        return any(map(shapes.is_bare, self._texts[field]))

    def _share_within_pairs(self) -> None:
        for pair in _PAIRS:
            if all(field in self.columns for field in pair):
                start, end = (self.columns[field] for field in pair)
                end.start, end.longest_overnight = start, 12 * HOUR if pair[0] == "start" else 25 * HOUR
                for field, own, other in ((pair[0], start, end.heading), (pair[1], end, start.heading)):
                    if self._has_bare(field) and not (own.heading.unit or own.heading.form):
                        own.heading.unit, own.heading.form = other.unit, other.form

    def _settle_form(self, field: str, column: TimeColumn) -> None:
        heading, texts, chosen = column.heading, self._texts[field], self._choices.time_form
        column.has_dates = any(shapes.is_date(text) or shapes.is_sol(text) for text in texts)
        if not (heading.unit or heading.clock or heading.form):
            above = Heading.of(headings.unit_above(self._sheet.titles_above, "time"))
            heading.unit, heading.clock = above.unit, above.clock
        if chosen == "elapsed" or (chosen in COUNTS and heading.length in (None, 1, SECOND, DAY)):
            heading.form = heading.form or chosen or ""
        if heading.form == "unix" and (heading.length == 1 or max(self._numbers(field), default=0) > 1e11):
            heading.form = "unix-ms"
        if heading.form == "mjd" and max(self._numbers(field), default=_GMAT_BELOW) < _GMAT_BELOW:
            heading.form = "gmat-mjd"
        has_site = any(probe.site for probe in self._plan.probes)
        if not heading.form and heading.unit.startswith("sol") and has_site:
            is_numbered = heading.unit == "sol" or heading.system or any(map(shapes.is_sol, texts))
            heading.form = "sol" if is_numbered else ""
            if self._has_bare(field):
                origin = "the start of that sol, in local time" if is_numbered else "two sols after the epoch"
                self.notes.append(f'Under "{self._sheet.header[column.position]}", 2 is {origin}.')
        if not heading.form and heading.is_day_of_year:
            heading.form = "doy"
        days = [int(match[1]) for match in map(YEARLESS.fullmatch, texts) if match]
        if days and not heading.form:
            self._settle_yearless(column, days)

    def _settle_yearless(self, column: TimeColumn, days: list[int]) -> None:
        """`060T04:00:00` may be a day of the year, or of the plan."""
        plan = self._plan
        is_dated = all(1 <= day <= 366 for day in days) and any(
            -DAY
            <= (day_of_year(day, plan.epoch, plan.horizon) - plan.epoch).total_seconds() * SECOND
            <= plan.horizon
            for day in set(days)
        )
        if is_dated and min(days) * DAY <= plan.horizon and not column.heading.zone:
            title = self._sheet.header[column.position]
            way = 'add "(DOY)" to the header, or give --time-form elapsed'
            raise PlanError(f'the days under "{title}" may be days of the year or of the plan; {way}')
        column.heading.is_day_of_year = is_dated or bool(column.heading.zone)

    def _numbers(self, field: str) -> list[float]:
        numbers = []
        for text in filter(shapes.is_bare, self._texts[field]):
            with contextlib.suppress(PlanError):
                numbers.append(parse_number(self._notation.plain(text)))
        return numbers

    def _settle_numbers(self) -> None:
        """A bare number counts seconds from the epoch, unless it is plainly a date."""
        for length in (None, SECOND, 1):
            fields = [
                f for f, own in self.columns.items() if not own.heading.form and own.heading.length == length
            ]
            numbers = [number for field in fields for number in self._numbers(field)]
            if numbers and (form := self._form_of(numbers, length)):
                for field in fields:
                    self.columns[field].heading.form = form
                self.notes.append(f"Times that are numbers were read as {COUNTS[form].name}.")

    def _form_of(self, numbers: list[float], length: float | None) -> str:
        plan, least, most = self._plan, min(numbers), max(numbers)
        is_within = least * (length or SECOND) <= 2 * plan.horizon
        for form in ("unix", "unix-ms"):
            scale = SECOND / COUNTS[form].length
            fits = _UNIX_SECONDS[0] * scale <= least and most <= _UNIX_SECONDS[1] * scale
            if fits and not is_within and length in (None, COUNTS[form].length):
                return form
        for form in () if length else ("serial", "mjd", "jd", "gmat-mjd"):
            first, last = (COUNTS[form].since(plan.epoch, number) for number in (least, most))
            if first < -2 * _YEAR or last > plan.horizon + 2 * _YEAR:
                continue
            meets = first <= plan.horizon + DAY and last >= -DAY
            has_fractions = any(number % 1 for number in numbers)
            if meets and (not is_within or (has_fractions and form == "serial")):
                return form
            if meets or (has_fractions and form == "serial"):
                raise PlanError(
                    f"times such as {least:.12g} may be seconds from the epoch, or {COUNTS[form].name}; "
                    f"say which (--time-form elapsed or {form})"
                )
        return ""

    def _settle_zones(self) -> None:
        """A column with no zone has that of the column of zones, the title lines or the other headers."""
        named = {own.heading.zone for own in self.columns.values()} - {""}
        systems = {own.heading.system.value for own in self.columns.values() if own.heading.system}
        if "date" in self._matched:
            named |= {Heading.of(self._matched["date"].unit).zone} - {""}
        for field, column in self.columns.items():
            heading, texts = column.heading, self._texts[field]
            if "zone" in self._matched:
                column.zone_position = self._matched["zone"].position
                continue
            is_open = heading.form in ("serial", "sol", "doy") or any(
                shapes.is_sol(text)
                or ((shapes.is_date(text) or shapes.is_clock(text)) and not zones.split_zone(text)[1])
                for text in texts
            )
            is_named = heading.system or (heading.zone and not zones.is_vague(heading.zone))
            if is_named or column.chosen_zone or not is_open or heading.form == "elapsed":
                continue
            others = set() if heading.zone else named | systems
            above = headings.zone_above(self._sheet.titles_above)
            if not above and len({name.upper() for name in others}) > 1:
                title = self._sheet.header[column.position]
                raise PlanError(f'"{title}" names no zone, and the other headers differ; choose one (--zone)')
            zone = above or next(iter(others), "")
            if zone.lower() in SOLAR:
                heading.system = SOLAR[zone.lower()]
            elif zone.upper() not in ("", "UTC", "UTCG", "GMT", "Z") or heading.zone:
                heading.zone = zone or heading.zone
                if zones.is_convertible(zone):
                    self.notes.append(f"Times that name no zone were converted from {zone}.")

    def _settle_days(self, field: str, column: TimeColumn) -> None:
        heading, texts = column.heading, self._texts[field]
        if heading.form or all(shapes.is_date(text) or shapes.is_sol(text) for text in texts):
            return
        shared = [name for name in ("date", "sol") if name in self._matched]
        if len(shared) == 2:
            if not (heading.system or heading.zone or column.chosen_zone):
                title = self._sheet.header[column.position]
                way = 'add "(UTC)" or "(LMST)" to its header, or leave one out (--ignore-column)'
                raise PlanError(f'"{title}" may go with the date or with the sol; {way}')
            shared = ["sol" if heading.system else "date"]
        column.has_own_days = f"{field}_date" in self._matched
        if column.has_own_days or shared:
            column.days = self.day_column(f"{field}_date" if column.has_own_days else shared[0])
            self._refuse_numbers(column.days, column, texts)
        elif column.start and column.start.days:
            column.days = column.start.days
        elif (
            not column.has_dates
            and not (column.start and column.start.has_dates)
            and heading.clock != "mm:ss"
        ):
            self._take_day_above(column, texts)

    def _refuse_numbers(self, days: DayColumn, column: TimeColumn, texts: list[str]) -> None:
        """Beside a day, digits alone are a time only if they are plainly hhmm."""
        bare = [text for text in texts if shapes.is_bare(text)]
        is_clock = all(re.fullmatch(r"([01]\d|2[0-4])[0-5]\d([0-5]\d)?", text) for text in bare)
        others = (text for own in self._texts.values() for text in own)
        is_plain = (
            is_clock and not column.heading.unit and any(re.fullmatch(r"0\d{3,5}", text) for text in others)
        )
        if bare and column.heading.clock != "hhmm" and not is_plain:
            raise PlanError(
                f'"{days.title}" gives a day, but "{self._sheet.header[column.position]}" has the bare '
                f"number {bare[0]}; write times of day like 09:10, "
                f'or leave the day out (--ignore-column "{days.title}")'
            )

    def _take_day_above(self, column: TimeColumn, texts: list[str]) -> None:
        if not shapes.mostly(shapes.is_clock, texts):
            return
        days = headings.days_above(self._sheet.titles_above)
        if not days:
            self.notes.append("Times with no day were counted from the plan's epoch.")
            return
        between = (row for row in self._sheet.rows if not shapes.is_clock(shapes.cell(row, column.position)))
        days = headings.days_above([*self._sheet.titles_above, *(" ".join(row.cells) for row in between)])
        clocks = (shapes.time_of_day(shapes.cell(row, column.position)) for row in self._sheet.rows)
        times = [time for time in clocks if time is not None]
        wraps = not column.start and "mode" not in self._matched and times != sorted(times)
        if len(days) > 1 or wraps:
            way = "add a date column, or give --time-form elapsed"
            raise PlanError(
                f"the times have no day, and may not all be on {days[0]}, as the title says; {way}"
            )
        heading = Heading(order=column.heading.order)
        column.days = DayColumn(days[0], None, heading, self._notation, self._plan.horizon, fixed=days[0])
        self.notes.append(f"Times with no day were put on {days[0]}, as the title says.")
