"""CSV that spreadsheets open as it was meant."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from netlander.formats import table
from netlander.formats.table import Cell
from netlander.workbench.analysis import Analysis

# Text that a spreadsheet would run. Leading apostrophes count too, so that guarding can be undone.
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")


def guarded(cell: Cell) -> Cell:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def encode(rows: Iterable[Sequence[Cell]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([guarded(cell) for cell in row] for row in rows)
    # Without the byte-order mark Excel reads the text in a Windows code page.
    return text.getvalue().encode("utf-8-sig")


def write(analysis: Analysis) -> bytes:
    return encode([table.COLUMNS, *table.rows(analysis)])
