"""Reads the cells of one table, which as a whole settles its decimal mark and the order of day and month."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, TypeVar

from netlander.formats.incoming.columns.headers import Column
from netlander.formats.incoming.grids.sheet import Choices, DecimalMark, Row, Sheet
from netlander.model.consistency import require_known
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.quantities import Unit, size_of
from netlander.model.times import dates
from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.units import parse_number, unit_length
from netlander.model.values import DURATION, NUMBER, Kind, quantity

Value = TypeVar("Value")
_TEXT_FIELDS = (
    "id",
    "probe",
    "mode",
    "orbiter",
    "state",
    "selected",
    "windows",
    "alternatives",
    "group",
    "note",
    "after",
    "links_json",
    "instrument",
)
_UTC_FORMS = ("", "utc", "utcg", "gmt", "z", "iso", "iso-yd", "iso-ymd", "iso 8601", "doy", "utcgregorian")
_BARE = re.compile(r"[-+\u2212]?[\d.,][\d.,\s'\u2019]*([eE][-+]?\d+)?")
_LEADING_NUMBER = re.compile(r"[-+]?\d[\d.,]*(?![\d.,:/-])")
# What is left of a date that a spreadsheet showed as minutes and seconds.
_MINUTES_ONLY = re.compile(r"\d\d:\d\d\.\d")


class Cells:
    """Reads the cells of a sheet's current row as times, durations and amounts.

    The order of day and month, and the decimal mark, are decided once for the whole sheet.
    """

    def __init__(self, plan: Plan, sheet: Sheet, columns: Mapping[str, Column], choices: Choices) -> None:
        self._sheet, self._columns, self._chosen_probe = sheet, columns, choices.probe
        self._clocks = {probe.id: Clock.of(plan, TimeSystem.ELAPSED, probe.id) for probe in plan.probes}
        self.clock, self.row = Clock.of(plan), Row(0, [])
        self.shown_clock = choices.clock or self.clock
        self._refuse_lost_dates()
        orders = {dates.order_shown(text) for text in self._numeric()} - {None}
        if len(orders) > 1 and not choices.date_order:
            raise PlanError("some dates are day/month and others month/day; write them like 2008-04-03")
        self._order = choices.date_order or next(iter(orders), None)
        marks = set(map(_mark_shown, self._numeric())) - {None}
        self._decimal = choices.decimal or (next(iter(marks)) if len(marks) == 1 else None)
        self._usual_decimal = None if marks else sheet.usual_decimal

    def go_to(self, row: Row) -> None:
        self.row = row
        if len(row.cells) > len(self._sheet.header):
            cause = "a decimal comma, or a comma in a name, needs quotes"
            raise PlanError(
                f"the row has {len(row.cells)} cells and the header {len(self._sheet.header)}; {cause}"
            )

    def has(self, field: str) -> bool:
        return field in self._columns

    def text(self, field: str) -> str:
        position = self._columns[field].position if field in self._columns else len(self.row.cells)
        return self.row.cells[position] if position < len(self.row.cells) else ""

    def probe(self, default: str | None = None) -> str:
        """Solar times in the row are then that probe's."""
        name = self.text("probe") or self._chosen_probe or default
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
            raise PlanError(f"{self._sheet.header[self._columns[field].position]}: {error}{hint}") from None

    def value(self, field: str, kind: Kind) -> Any:
        return self.read(field, lambda text: kind.read(text, self.clock))

    def number(self, field: str) -> float | None:
        return self.read(field, lambda text: NUMBER.read(self._plain(text), self.clock))

    def amount(self, field: str, unit: Unit) -> float | None:
        def parse(text: str) -> float:
            own = self._columns[field].unit
            if own == "MW" and self._title(field).isupper():
                raise PlanError('in capitals, "MW" is ambiguous: write the header with mW or W')
            if own and not size_of(own, unit):
                raise PlanError(f'"{own}" is no unit for {unit}')
            return float(quantity(unit).read(self._with_unit(text, own), self.clock))

        return self.read(field, parse)

    def duration(self, field: str, text: str | None = None) -> int | None:
        def parse(whole: str) -> int:
            own = self._columns[field].unit
            if own and not unit_length(own) and _BARE.fullmatch(text or whole):
                raise PlanError(f'"{own}" is no unit of time')
            return int(DURATION.read(self._with_unit(text or whole, own), self.clock))

        return self.read(field, parse)

    def time(self, field: str) -> int | None:
        def parse(text: str) -> int:
            form = self._columns[field].unit.lower()
            is_spelling = re.fullmatch(r"[ymdhs:/.\- tz]{5,}", form)
            if form not in _UTC_FORMS and not is_spelling and not unit_length(form) and form != "elapsed":
                raise PlanError(f'times in "{form}" cannot be placed; write the file with UTC dates')
            if dates.looks_like_date(text) and "sol" not in text.lower():
                order = self._order or ("dmy" if form[:2] == "dd" else "mdy" if form[:5] == "mm/dd" else None)
                return self.clock.since_epoch(dates.parse_date(text, order))
            if form and form in _UTC_FORMS:
                raise PlanError(f'"{text}" is no UTC date; a spreadsheet may have lost its day')
            return self.clock.parse(self._with_unit(text, form if unit_length(form) else ""))

        return self.read(field, parse)

    def _title(self, field: str) -> str:
        return self._sheet.header[self._columns[field].position]

    def _with_unit(self, text: str, unit: str) -> str:
        text = self._plain(text)
        return f"{parse_number(text)!r} {unit}" if _BARE.fullmatch(text) else text

    def _plain(self, text: str) -> str:
        """With a decimal point, where the number could be read two ways and the table tells which."""
        match = _LEADING_NUMBER.match(text)
        if not match or not re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", number := match[0]):
            return text
        is_comma = "," in number
        mark = self._decimal or (self._usual_decimal if is_comma else None)
        if mark is None and (is_comma or self._usual_decimal):
            raise PlanError(
                f'"{text}" is ambiguous: it may mark thousands or decimals; choose which (--decimal)'
            )
        is_decimal = (mark == "comma") == is_comma
        return re.sub("[.,]", "." if is_decimal else "", number) + text[match.end() :]

    def _numeric(self) -> Iterator[str]:
        positions = [column.position for field, column in self._columns.items() if field not in _TEXT_FIELDS]
        return (row.cells[at] for row in self._sheet.rows for at in positions if at < len(row.cells))

    def _refuse_lost_dates(self) -> None:
        for field in ("start", "end", "window_start", "window_end", "time"):
            for row in self._sheet.rows:
                self.row = row
                if _MINUTES_ONLY.fullmatch(text := self.text(field)):
                    raise PlanError(
                        f'line {row.line}: "{text}" has only minutes and seconds: the dates were lost '
                        "when the file was saved from a spreadsheet. Export "
                        "it again from the tool that made it"
                    )


def _mark_shown(text: str) -> DecimalMark | None:
    """The decimal mark of a number that can only be read one way."""
    match = _LEADING_NUMBER.match(text)
    if (
        not match
        or dates.looks_like_date(text)
        or re.fullmatch(r"[-+]?(\d+|[1-9]\d{0,2}[.,]\d{3})", match[0])
    ):
        return None
    last = max(".,", key=match[0].rfind)
    return "comma" if (last == ",") == (match[0].count(last) == 1) else "point"


def known_name(kind: str, name: str, known: Collection[str]) -> str:
    """Letter case and spacing may differ, if only one name fits."""
    if name in known:
        return name
    fitting = [each for each in known if each.casefold().split() == name.casefold().split()]
    if len(fitting) != 1:
        require_known("", kind, name, known)
    return fitting[0]
