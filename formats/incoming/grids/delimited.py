"""CSV, and what a spreadsheet puts on the clipboard."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterator

from netlander.formats import guarding
from netlander.formats.incoming.grids import header_row
from netlander.formats.incoming.grids.sheet import Row, Sheet, filled
from netlander.model.errors import PlanError

_DELIMITERS, _SAMPLED_ROWS = ",;\t|", 200
_DECLARED = re.compile(r'"?sep=(.)"?[^\S\n]*\n', re.IGNORECASE)


def read(text: str) -> Sheet:
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], "\n" + text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda each: header_row.score(_sample(text, each)))
    sheet = header_row.to_sheet(filled(_rows(text, delimiter)))
    # Spreadsheets part cells with semicolons where the comma is the decimal mark.
    sheet.usual_decimal = "comma" if delimiter == ";" else None
    return sheet


def _sample(text: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    with contextlib.suppress(PlanError):
        for row in itertools.islice(_rows(text[: 2**20], delimiter), _SAMPLED_ROWS):
            rows += filled([row])
    return rows


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    # The reader would take an unclosed quote for one long cell. This last line shows when it has.
    lines = itertools.chain(io.StringIO(text.removesuffix("\n") + "\n"), ["\ufdd0"])
    line = 1
    try:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        for cells in reader:
            if cells == ["\ufdd0"]:
                return
            if cells and cells[-1].endswith("\n\ufdd0"):
                raise PlanError(f"line {line}: a quote is never closed")
            yield Row(line, [guarding.unguarded(cell, guarding.IN_CSV) for cell in cells])
            line = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        if isinstance(error, PlanError):
            raise
        raise PlanError(f"line {line}: not readable as CSV ({error}); is a quote never closed?") from None
