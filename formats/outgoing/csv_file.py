"""CSV that spreadsheets open as it was meant."""

import csv
import io
from collections.abc import Iterable, Sequence

from netlander.formats.guarding import IN_CSV, guarded
from netlander.formats.outgoing.table import Cell


def as_text(rows: Iterable[Sequence[Cell]], delimiter: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [guarded(cell, IN_CSV) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue()


def encode(rows: Iterable[Sequence[Cell]]) -> bytes:
    # Without the byte-order mark Excel reads the text in a Windows code page.
    return as_text(rows).encode("utf-8-sig")
