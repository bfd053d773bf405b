"""XLSX workbooks. Cells become the text that a person would have typed."""

import contextlib
import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

import openpyxl
from openpyxl.utils.escape import unescape

from netlander.formats import guarding
from netlander.formats.incoming.grids import header_row
from netlander.formats.incoming.grids.sheet import Row, Sheet, filled
from netlander.model import limits
from netlander.model.consistency import require_known
from netlander.model.errors import PlanError
from netlander.model.units import format_duration

_MOST_PARTS = 2000
# Real workbooks unpack to about 20 times their size.
_MOST_INFLATION, _ALWAYS_ALLOWED = 100, 16 * 2**20


def read(data: bytes, name: str | None) -> Sheet:
    """The named sheet, or else the one that looks most like a table of ours."""
    try:
        _check_size(data)
        with (
            warnings.catch_warnings(action="ignore"),
            _open(data, True) as values,
            _open(data, False) as typed,
        ):
            names = [sheet.title for sheet in values.worksheets if sheet.sheet_state == "visible"]
            if name is not None:
                require_known("", "sheet", name, values.sheetnames)
            name = name or max(
                names, key=lambda each: header_row.score(filled(_rows(values[each], None, 200)))[0]
            )
            sheet = header_row.to_sheet(filled(_rows(values[name], typed[name], None)))
    except PlanError:
        raise
    except Exception as error:  # A damaged workbook fails in any of the ways of zip, XML and openpyxl.
        raise PlanError(f"not a readable XLSX workbook ({type(error).__name__}: {error!s:.100})") from None
    sheet.other_sheets = [each for each in names if each != name]
    if sheet.other_sheets:
        sheet.notes.append(f'The sheet "{name}" was read.')
    return sheet


def _check_size(data: bytes) -> None:
    """A part is never unpacked past the size that it declares."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
    size = sum(part.file_size for part in parts)
    most = min(limits.FILE_BYTES, max(_ALWAYS_ALLOWED, _MOST_INFLATION * len(data)))
    if size > most:
        raise PlanError(f"the workbook unpacks to {size // 2**20:,} MiB; its limit is {most // 2**20} MiB")
    if len(parts) > _MOST_PARTS:
        raise PlanError(f"the workbook has {len(parts):,} parts; the limit is {_MOST_PARTS:,}")


def _open(data: bytes, as_values: bool) -> contextlib.closing[Any]:
    return contextlib.closing(
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=as_values, keep_links=False)
    )


def _rows(values: Any, typed: Any, last: int | None) -> Iterator[Row]:
    values.reset_dimensions()  # Other programs state them wrongly.
    formulas: set[tuple[int, int]] | None = None
    for line, cells in enumerate(values.iter_rows(max_row=last), 1):
        for cell in cells:
            if typed is None:
                break
            if cell.data_type == "e":
                raise PlanError(f"cell {cell.coordinate} holds the error {cell.value}")
            if cell.value is None and cell.data_type == "n" and hasattr(cell, "row"):
                formulas = _formulas(typed) if formulas is None else formulas
                if (cell.row, cell.column) in formulas:
                    cause = "has a formula but no value; open the workbook in a spreadsheet and save it"
                    raise PlanError(f"cell {cell.coordinate} {cause}")
        yield Row(line, [_text(cell.value) for cell in cells])


def _formulas(sheet: Any) -> set[tuple[int, int]]:
    sheet.reset_dimensions()
    rows = sheet.iter_rows(max_row=4 * limits.ROWS)
    return {(cell.row, cell.column) for cells in rows for cell in cells if cell.data_type == "f"}


def _text(value: object) -> str:
    if isinstance(value, str):
        return guarding.unguarded(unescape(value), guarding.IN_XLSX)
    if isinstance(value, datetime):
        return (value + timedelta(microseconds=500)).isoformat(timespec="milliseconds")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return format_duration(value.total_seconds() * 1000)
    if isinstance(value, float):
        return f"{Decimal(repr(value)):f}".removesuffix(".0")
    return "" if value is None else str(value)
