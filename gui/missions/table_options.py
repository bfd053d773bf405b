"""A form that settles how a table is read, as the command line's flags do."""

from collections.abc import Callable
from typing import get_args

from netlander.formats.incoming.grids.sheet import TIME_FORMS, Choices, DecimalMark, matched_columns
from netlander.gui.editing.forms import choice
from netlander.gui.host import Host
from netlander.gui.planning.commands import ask
from netlander.model.times.dates import DateOrder
from netlander.model.values import NAME, optional
from netlander.workbench.tables.table import Column, Values

_FOUND, _TEXT = "As the file shows", optional(NAME)
_COLUMNS = (
    Column("columns", "Columns to match", _TEXT, "Such as latitude=North; mask=4"),
    Column("ignored", "Columns to ignore", _TEXT, "Headers or numbers, with ; between"),
    Column("sheet", "Sheet", _TEXT, "Of a workbook"),
    Column("encoding", "Encoding", _TEXT, "Such as cp1251"),
    Column("zone", "Zone", _TEXT, "Of times that name none, such as +02:00"),
    choice("time_form", "Time form", _FOUND, *TIME_FORMS),
    choice("date_order", "Date order", _FOUND, *get_args(DateOrder)),
    choice("decimal", "Decimal mark", _FOUND, *get_args(DecimalMark)),
)


def ask_for_choices(host: Host, use: Callable[[Choices], object]) -> None:
    words = "For the table of windows, or else of gateways. What is left empty is found from the file."
    ask(host, "How the table is read", words, _COLUMNS, {}, lambda values: use(_choices(values)))


def _choices(values: Values) -> Choices:
    given = {
        column.key: values[column.key] for column in _COLUMNS if values.get(column.key, _FOUND) != _FOUND
    }
    columns, ignored = (_items(given.pop(key, None)) for key in ("columns", "ignored"))
    return Choices(**given, columns=matched_columns(columns), ignored=ignored)


def _items(text: str | None) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, (text or "").split(";"))))
