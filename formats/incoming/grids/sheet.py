"""A table of text, whatever file it came from, and the choices that settle how it is read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from netlander.model import limits
from netlander.model.errors import PlanError
from netlander.model.times.clock import Clock
from netlander.model.times.dates import DateOrder

Content = Literal["requests", "visibility", "contacts", "solar", "load", "conditions", "measurements"]
DecimalMark = Literal["point", "comma"]
# What a bare number counts (`serial` is a spreadsheet's days), or what a duration of 10:30 is.
# `as-written` keeps times that are implausible.
TIME_FORMS = ("elapsed", "unix", "unix-ms", "serial", "mjd", "gmat-mjd", "jd", "mm:ss", "hh:mm", "as-written")


@dataclass(frozen=True)
class Choices:
    """None leaves a thing to be found from the file.

    `columns` gives a field its column, or none. There and in `ignored`, that is a header or a number from 1.
    """

    content: Content | None = None
    probe: str | None = None
    encoding: str | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    columns: Mapping[str, str | None] = field(default_factory=dict)
    ignored: tuple[str, ...] = ()
    zone: str | None = None  # of times that name none
    time_form: str | None = None  # one of TIME_FORMS
    creates_modes: bool = False
    condition: str | None = None  # of intervals that name none
    moves_now: bool = False  # to the last measurement
    clock: Clock | None = None  # how the outcome tells the time; it has no part in reading


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass
class Sheet:
    """Totals, comments and repeated headers are not among the rows. A header of two rows is joined in one."""

    header: list[str]
    rows: list[Row]
    notes: list[str] = field(default_factory=list)
    usual_decimal: DecimalMark | None = None
    content: Content | None = None
    other_sheets: list[str] = field(default_factory=list)
    has_header: bool = True  # if not, the titles are "Column 1" and so on
    titles_above: list[str] = field(default_factory=list)  # they may name a zone, a date or a unit
    seems: str | None = None  # what a report is, when it is not of passes: "an STK lighting report"
    unreadable: dict[int, str] = field(default_factory=dict)  # by column: why a cell of it has no value

    def require_readable(self, positions: Iterable[int]) -> None:
        """A formula that failed does harm only in a column that is used."""
        for position in positions:
            if position in self.unreadable:
                raise PlanError(self.unreadable[position])


def matched_columns(pairs: Iterable[str]) -> dict[str, str | None]:
    """For `Choices.columns`, from texts such as `start=3`."""
    columns = {}
    for each in pairs:
        name, is_matched, title = each.partition("=")
        if not is_matched:
            raise PlanError(f'--column takes FIELD=HEADER, as in mode=Activity or start=3, not "{each}"')
        columns[name.strip()] = title.strip() or None
    return columns


def filled(rows: Iterable[Row]) -> list[Row]:
    """Without empty rows, or empty cells at the end of a row."""
    kept = []
    for count, (line, cells) in enumerate(rows):
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > limits.COLUMNS:
            raise PlanError(f"line {line}: there are more than {limits.COLUMNS} columns, which is the limit")
        if cells:
            kept.append(Row(line, cells))
        # A spreadsheet may pad a short table with empty rows down to its own last one.
        if len(kept) > limits.ROWS or count > 4 * limits.ROWS:
            raise PlanError(f"there are more than {limits.ROWS:,} rows, which is the limit")
    return kept
