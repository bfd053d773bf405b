"""An XLSX workbook in which all text is marked as text."""

import contextlib
import io
import re
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from netlander.formats.guarding import IN_XLSX, guarded
from netlander.formats.outgoing import table
from netlander.formats.outgoing.stamp import Stamp
from netlander.formats.outgoing.table import Cell
from netlander.model.errors import PlanError
from netlander.model.units import format_duration, format_utc
from netlander.workbench.analysis import Analysis

# XML cannot hold these. A workbook spells them _xHHHH_, so text that looks like that is spelt out too.
_ESCAPED = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_LONGEST_CELL = 32_767


def write(analysis: Analysis) -> bytes:
    plan, stamp, file = analysis.plan, Stamp.of(analysis), io.BytesIO()
    sheets: dict[str, list[list[Cell]]] = {
        "Requests": list(table.requests(analysis, is_stamped=False)),
        "Plan": [
            ["Plan", stamp.plan],
            ["Content hash", stamp.plan_hash],
            ["Verdict", stamp.verdict],
            ["Epoch", format_utc(plan.epoch)],
            ["Horizon", format_duration(plan.horizon)],
        ],
    }
    for waiver in stamp.waivers:
        sheets["Plan"].append(["Waived", str(waiver.rule), waiver.reason])
    for warning in stamp.warnings():
        sheets["Plan"].append(["Relay warning", warning])
    spelt = {title: [[_spelt(cell) for cell in row] for row in rows] for title, rows in sheets.items()}
    book = Workbook(write_only=True)
    book.properties.creator = "Netlander"
    try:
        for title, rows in spelt.items():
            _fill(book.create_sheet(title), rows)
        book.save(file)
    except OSError as error:
        _abandon(book)
        raise OSError(
            error.errno, f"{error.strerror}, in the folder for temporary files", "the workbook"
        ) from None
    return file.getvalue()


def _abandon(book: Any) -> None:
    """openpyxl writes each sheet to a temporary file. One left open would fail again when it is collected."""
    for sheet in book:
        with contextlib.suppress(Exception):
            sheet.close()
        with contextlib.suppress(Exception):
            sheet._writer.close()


def _spelt(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    text = _ESCAPED.sub(lambda match: f"_x{ord(match[0]):04X}_", guarded(cell, IN_XLSX))
    if len(text) > _LONGEST_CELL:
        raise PlanError(f'"{cell[:30]}..." is longer than the {_LONGEST_CELL:,} letters that a cell holds')
    return text or None


def _fill(sheet: Any, rows: Sequence[Iterable[Cell]]) -> None:
    for number, column in enumerate(zip_longest(*rows[:200]), 1):
        width = max(len(str(cell or "")) for cell in column)
        sheet.column_dimensions[get_column_letter(number)].width = min(width + 2, 50)
    sheet.freeze_panes = "B2"
    for index, row in enumerate(rows):
        cells = [WriteOnlyCell(sheet, value) for value in row]
        for cell in cells:
            if isinstance(cell.value, str):
                cell.data_type, cell.number_format = "s", "@"
            if not index:
                cell.font = Font(bold=True)
        sheet.append(cells)
