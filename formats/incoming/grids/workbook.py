"""XLSX workbooks: which sheet is read, and what its layout adds to its cells."""

import contextlib
import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter

from netlander.formats.incoming.grids import header_row, reports, shapes, typed_cells
from netlander.formats.incoming.grids.sheet import Row, Sheet, filled
from netlander.formats.incoming.grids.sheet_layout import Layout
from netlander.formats.incoming.grids.typed_cells import Fault, Hours, Number
from netlander.model import limits
from netlander.model.consistency import require_known
from netlander.model.errors import PlanError
from netlander.model.wording import listed

_MOST_PARTS = 2000
# Real workbooks unpack to about 20 times their size.
_MOST_INFLATION, _ALWAYS_ALLOWED = 100, 16 * 2**20
_MINUTES_AND_SECONDS = re.compile(r"(?i)(?<![\w:])(mm?|min):(ss?|sec)")
_NAME_TITLE = re.compile(r"(?i)(?<![a-z])(id|name|group|notes?|comments?|mode|probe|orbiter|satellite)$")


def read(data: bytes, name: str | None, probes: Collection[str] | None = None) -> Sheet:
    """The named sheet, or else the one that looks most like a table of ours. `probes` are for reports."""
    try:
        _check_size(data)
        with warnings.catch_warnings(action="ignore"), _open(data) as book:
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            scores = {each.title: header_row.score(_sample(each)) for each in visible}
            if name is not None:
                require_known("", "sheet", name, book.sheetnames)
            name = name or max(scores, key=lambda each: (scores[each][0], scores[each][2] > 1))
            layout = Layout(book[name])
            rows = layout.unmerged(filled(_rows(book[name], layout.formulas, None)))
    except PlanError:
        raise
    except Exception as error:  # A damaged workbook fails in any of the ways of zip, XML and openpyxl.
        raise PlanError(f"not a readable XLSX workbook ({type(error).__name__}: {error!s:.100})") from None
    if reports.is_report(rows):
        sheet = reports.from_rows(rows, probes)
    else:
        sheet = header_row.to_sheet(rows, "workbook")
        _settle_typed_cells(sheet)
        sheet.notes += layout.hidden_notes(sheet)
    sheet.other_sheets = [each for each in scores if each != name]
    if sheet.other_sheets:
        sheet.notes.append(f'The sheet "{name}" was read.')
    if tables := [f'"{each}"' for each in sheet.other_sheets if scores[each][0]]:
        sheet.notes.append(f"Not read, though it has a table too: {listed(tables)} (--sheet).")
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


def _open(data: bytes) -> contextlib.closing[Any]:
    return contextlib.closing(
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    )


def _sample(page: Any) -> list[Row]:
    return filled(Row(line, cells[: limits.COLUMNS]) for line, cells in _rows(page, (), 200))


def _rows(page: Any, formulas: Collection[tuple[int, int]], last: int | None) -> Iterator[Row]:
    page.reset_dimensions()  # Other programs state them wrongly.
    for line, cells in enumerate(page.iter_rows(max_row=last), 1):
        texts = (
            typed_cells.text(cell, (line, at) in formulas, page.parent.epoch) for at, cell in enumerate(cells)
        )
        yield Row(line, list(texts))


def _settle_typed_cells(sheet: Sheet) -> None:
    """What a cell's type means now that its column has a title."""
    for at, title in enumerate(sheet.header):
        is_names, is_minutes = _NAME_TITLE.search(title), _MINUTES_AND_SECONDS.search(title)
        for line, cells in sheet.rows:
            cell = cells[at] if at < len(cells) else ""
            if isinstance(title, Fault) and cell:
                raise PlanError(title.cause)
            if isinstance(cell, Fault):
                sheet.unreadable.setdefault(at, cell.cause)
            elif isinstance(cell, Hours) and is_minutes:
                cause = "holds hours and minutes, under a title of minutes and seconds; type it like 0:10:30"
                sheet.unreadable.setdefault(at, f"cell {get_column_letter(at + 1)}{line} {cause}")
            elif isinstance(cell, Number) and not is_names:
                cell = cell.unmistakable()
            if cell:
                cells[at] = str(cell)
    sheet.rows = [row for row in sheet.rows if not all(map(shapes.is_fault, filter(None, row.cells)))]
    sheet.notes += [
        f'The column "{sheet.header[at]}" cannot be used: {cause}.' for at, cause in sheet.unreadable.items()
    ]
