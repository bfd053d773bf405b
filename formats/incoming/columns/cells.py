"""Reads the cells of one table, whose columns are each settled once from their header and all their cells."""

import contextlib
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from netlander.formats.incoming.columns import amounts, durations, headings, levels, shapes
from netlander.formats.incoming.columns.durations import DurationColumn
from netlander.formats.incoming.columns.headers import DURATIONS, PARTS, TIMES, Column, sort_of
from netlander.formats.incoming.columns.headings import Heading
from netlander.formats.incoming.columns.notation import Notation
from netlander.formats.incoming.columns.time_forms import TimeForms
from netlander.formats.incoming.grids.sheet import Choices, Row, Sheet
from netlander.model.consistency import require_known
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.quantities import Unit
from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.times.counts import COUNTS
from netlander.model.units import MINUTE, format_duration, parse_number
from netlander.model.values import Kind, split

Value = TypeVar("Value")
_SAMPLED_ROWS = 200
# A request's duration is a demand: "1 h" is no rounding of 50 min.
_MOST_ROUNDING_OF_REQUESTS = 6 * MINUTE


class Cells:
    """Reads the cells of a sheet's current row as times, durations and amounts. `notes` has assumptions."""

    def __init__(self, plan: Plan, sheet: Sheet, columns: Mapping[str, Column], choices: Choices) -> None:
        self.sheet, self.columns, self.choices = sheet, columns, choices
        self._clocks = {probe.id: Clock.of(plan, TimeSystem.ELAPSED, probe.id) for probe in plan.probes}
        self.clock, self.row = Clock.of(plan), Row(0, [])
        self.shown_clock = choices.clock or self.clock
        numeric = [
            own for field, own in columns.items() if sort_of(field) != "text" or field in ("date", *PARTS)
        ]
        texts = {text for own in numeric for text in shapes.filled_cells(sheet, own.position)}
        self.notation = Notation(texts, sheet.usual_decimal, choices)
        self.times = TimeForms(plan, sheet, columns, choices, self.notation)
        self.notes = self.times.notes
        self.duration_columns = {
            field: self._duration_column(field) for field in DURATIONS if field in columns
        }
        self._amount_units: dict[str, str] = {}
        # A row's times are asked for again when its duration is checked.
        self._timed_row, self._row_times = (self.row, self.clock.probe), dict[str, int | None]()
        if "duration" in columns:
            self._settle_by_dates(self.duration_columns["duration"])

    def go_to(self, row: Row) -> None:
        self.row = row
        if len(row.cells) > len(self.sheet.header):
            cause = "a decimal comma, or a comma in a name, needs quotes"
            raise PlanError(
                f"the row has {len(row.cells)} cells and the header {len(self.sheet.header)}; {cause}"
            )

    def sample(self) -> Iterator[Row]:
        """Goes to each of some rows, spread over the table."""
        for row in self.sheet.rows[:: len(self.sheet.rows) // _SAMPLED_ROWS + 1]:
            self.row = row
            with contextlib.suppress(PlanError):
                self.probe()
            yield row

    def has(self, field: str) -> bool:
        return field in self.columns

    def title(self, field: str) -> str:
        position = self.columns[field].position
        return self.sheet.header[position] or f"column {position + 1}"

    def text(self, field: str) -> str:
        return shapes.cell(self.row, self.columns[field].position) if field in self.columns else ""

    def probe(self, default: str | None = None) -> str:
        """Solar times in the row are then that probe's."""
        name = self.text("probe") or self.choices.probe or default
        if name is None and len(self._clocks) != 1:
            raise PlanError("no probe is named; choose one (--probe), or add a probe column")
        name = known_name("probe", name, self._clocks) if name else next(iter(self._clocks))
        self.clock = self._clocks[name]
        return name

    def read(self, field: str, parse: Callable[[str], Value]) -> Value | None:
        """None for an empty cell. A fault names its column."""
        try:
            return parse(text) if (text := self.text(field)) else None
        except PlanError as error:
            hint = (
                "; or choose the order (--date-order)" if "is ambiguous: it may be day" in str(error) else ""
            )
            if field in (
                "state",
                "selected",
                "priority",
                "during",
                "outside",
                "local_time",
                "locked",
                "outcome",
            ):
                hint = f'; or leave the column out (--ignore-column "{self.title(field)}")'
            raise PlanError(f"{self.title(field)}: {error}{hint}") from None

    def value(self, field: str, kind: Kind) -> Any:
        return self.read(field, lambda text: kind.read(text, self.clock))

    def number(self, field: str) -> float | None:
        return self.read(field, lambda text: parse_number(self.notation.plain(text)))

    def amount(self, field: str, unit: Unit) -> float | None:
        def parse(text: str) -> float:
            if field not in self._amount_units:
                said = self.columns[field].unit or headings.unit_above(self.sheet.titles_above, field)
                self._amount_units[field] = amounts.header_unit(self.title(field), said, unit)
            own = self._amount_units[field]
            value = amounts.read_amount(self.notation.plain(text), unit, own, self._unit_beside(field))
            if value < 0 and unit not in ("°", "m"):
                raise PlanError(f'"{text}" cannot be negative')
            return value

        if field in ("latitude", "longitude"):
            return self.coordinate(field)
        return self.read(field, parse)

    def coordinate(self, field: str) -> float | None:
        """The latitude in degrees north, or the longitude in degrees east."""
        side = self.text(f"{field}_side")
        return self.read(
            field,
            lambda text: amounts.read_coordinate(
                self.notation.plain(text), field, self.columns[field].unit, side
            ),
        )

    def gap(self, field: str) -> int | None:
        """A duration that may be negative."""
        return self.read(
            field, lambda text: self.duration_columns[field].read(text, self._unit_beside(field))
        )

    def durations(self, field: str) -> tuple[int, int] | None:
        """The least and the most. One `duration` that is the row's dates, rounded, gives way to them."""

        def parse(text: str) -> tuple[int, int]:
            ends = self.duration_columns[field].range(text, self._unit_beside(field))
            if min(ends) < 0:
                raise PlanError(f'"{text}" cannot be negative')
            return ends

        ends = self.read(field, parse)
        if field != "duration" or not ends or ends[0] != ends[1] or (exact := self._between_dates()) is None:
            return ends
        if exact != ends[0] and not self._agrees(self.duration_columns[field], exact):
            raise PlanError(
                f"the dates are {format_duration(exact)} apart, but the duration is "
                f"{format_duration(ends[0])}; a spreadsheet may have rounded them. "
                f'To go by the dates, --ignore-column "{self.title(field)}"'
            )
        return exact, exact

    def duration(self, field: str) -> int | None:
        if (ends := self.durations(field)) and ends[0] != ends[1]:
            raise PlanError(f'{self.title(field)}: "{self.text(field)}" should be one duration, not a range')
        return ends[0] if ends else None

    def time(self, field: str) -> int | None:
        def parse(text: str) -> int:
            column, unit = self.times.columns[field], self._unit_beside(field)
            time = column.read(text, self.row, self.clock, unit)
            if shapes.is_bare(text) and not (
                unit or column.heading.unit or column.heading.form or column.days
            ):
                self._refuse_beside_date(text)
            return time

        if self._timed_row != (self.row, self.clock.probe):
            self._timed_row, self._row_times = (self.row, self.clock.probe), {}
        if field not in self._row_times:
            self._row_times[field] = self.read(field, parse)
        return self._row_times[field]

    def spans(self, field: str) -> tuple[tuple[int, int], ...] | None:
        """`A to B; C to D`, in the zone of the row's other times."""

        def parse(text: str) -> tuple[tuple[int, int], ...]:
            pairs = [item.rpartition(" to ") for item in split(text)]
            if not all(word for _, word, _ in pairs):
                raise PlanError(f'"{text}" should be written like 0d 06:00 to 0d 08:00')
            return tuple((end(opens.strip()), end(closes.strip())) for opens, _, closes in pairs)

        def end(text: str) -> int:
            return self.times.read_listed(text, self.columns[field], self.row, self.clock)

        return self.read(field, parse)

    def understood(self, field: str) -> str:
        """The unit, form or zone in which a column is read, if it has one."""
        if field in self.times.columns:
            column = self.times.columns[field]
            heading = column.heading
            form = COUNTS[heading.form].name if heading.form in COUNTS else heading.form or heading.unit
            zone = heading.system.value.upper() if heading.system else heading.zone or column.chosen_zone
            day = f"on the day of {column.days.title}" if column.days else ""
            return ", ".join(filter(None, (form, zone, day)))
        if levels.is_level(field):
            with contextlib.suppress(PlanError):  # Its rows tell of it.
                return levels.unit_in(self.title(field), field)
        if field in self.duration_columns:
            return self.duration_columns[field].heading.clock or self.duration_columns[field].heading.unit
        return self.columns[field].unit if sort_of(field) == "amount" and field != "value_per_hour" else ""

    def _unit_beside(self, field: str) -> str:
        unit = self.text(name := f"{field}_unit")
        if not unit and self.has(name) and shapes.is_bare(self.text(field)) and not self.columns[field].unit:
            raise PlanError(f'"{self.text(field)}" has no unit under "{self.title(name)}"')
        return unit

    def _refuse_beside_date(self, text: str) -> None:
        if dated := next((own for own in map(self.text, TIMES) if shapes.is_date(own)), None):
            raise PlanError(
                f'"{text}" is a bare number beside the date "{dated}": it may be a duration, or a date that '
                "a spreadsheet turned into a number. Give it a unit, or say what it counts (--time-form)"
            )

    def _duration_column(self, field: str) -> DurationColumn:
        family = next(own for own in (DURATIONS[:3], DURATIONS[3:]) if field in own)
        units = {self.columns[other].unit for other in family if other in self.columns} - {""}
        said = self.columns[field].unit or (units.pop() if len(units) == 1 else "")
        heading = Heading.of(said or headings.unit_above(self.sheet.titles_above, "duration"))
        if not heading.clock and not heading.unit and self.choices.time_form in ("mm:ss", "hh:mm"):
            heading.clock = self.choices.time_form or ""
        return DurationColumn(heading, self.notation)

    def _between_dates(self) -> int | None:
        start, end = self.time("start"), self.time("end")
        return None if start is None or end is None or end < start else end - start

    def _agrees(self, column: DurationColumn, exact: int) -> bool:
        text, unit = self.text("duration"), self._unit_beside("duration")
        length = column.range(text, unit)[0]
        try:
            rounding = column.rounding(text, unit)
        except PlanError:
            rounding = 0
        is_request = self.has("mode") or self.has("id")
        return durations.agrees(
            length, min(rounding, _MOST_ROUNDING_OF_REQUESTS) if is_request else rounding, exact
        )

    def _settle_by_dates(self, column: DurationColumn) -> None:
        """Where the header gives no unit, the dates beside the durations may."""
        heading = column.heading
        if (
            heading.clock
            or heading.unit
            or self.has("duration_unit")
            or not (self.has("start") and self.has("end"))
        ):
            return
        clocks = [replace(heading, clock=clock) for clock in ("mm:ss", "hh:mm")]
        units = [replace(heading, unit=unit) for unit in ("s", "min", "h", "ms", "d")]
        for name, options, is_open in (
            ("clock", clocks, durations.has_two_parts),
            ("unit", units, shapes.is_bare),
        ):
            votes, count = [0] * len(options), 0
            for _ in self.sample():
                with contextlib.suppress(PlanError):
                    if is_open(self.text("duration")) and (exact := self._between_dates()):
                        agreed = [self._agrees(replace(column, heading=each), exact) for each in options]
                        votes, count = [sum(pair) for pair in zip(votes, agreed, strict=True)], count + 1
            if 2 * max(votes) > count:
                found = getattr(options[votes.index(max(votes))], name)
                setattr(heading, name, found)
                if found != "s":
                    self.notes.append(f'"{self.title("duration")}" was read in {found}, as the dates show.')


def known_name(kind: str, name: str, known: Collection[str]) -> str:
    """Letter case and spacing may differ, if only one name fits."""
    if name in known:
        return name
    fitting = [each for each in known if each.casefold().split() == name.casefold().split()]
    if len(fitting) != 1:
        require_known("", kind, name, known)
    return fitting[0]
