"""Tables in text: CSV, Markdown, aligned columns, and what a spreadsheet puts on the clipboard."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterator

from netlander.formats import guarding
from netlander.formats.incoming.grids import header_row, spaced
from netlander.formats.incoming.grids.sheet import Row, Sheet, filled
from netlander.model import limits
from netlander.model.errors import PlanError

_DELIMITERS, _SAMPLED_ROWS = ",;\t|", 200
_DECLARED = re.compile(r'"?sep=(.)"?[^\S\n]*\n', re.IGNORECASE)
_BOXED = re.compile(r"^ *[\u2502\u2503\u2551].*", re.MULTILINE)
_EMPHASIS = re.compile(r"(\*\*|`)(.+)\1")


def read(text: str) -> Sheet:
    delimiter, rows = split(text)
    is_padded = delimiter != " " and len({len(row.cells) for row in rows if any(row.cells)}) == 1
    sheet = header_row.to_sheet(filled(rows), "padded" if is_padded else "text", delimiter == "\t")
    # Spreadsheets part cells with semicolons where the comma is the decimal mark.
    sheet.usual_decimal = "comma" if delimiter == ";" else None
    return sheet


def split(text: str) -> tuple[str, list[Row]]:
    """The delimiter, which is a space for aligned columns, and the cells of each line."""
    text = _BOXED.sub(lambda line: re.sub("[\u2502\u2503\u2551]", "|", line[0]), text)
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], "\n" + text[declared.end() :]
    else:
        delimiter = _delimiter(text)
    found = spaced.rows(text) if delimiter == " " else _rows(text, delimiter)
    rows = list(itertools.islice(found, 4 * limits.ROWS + 2))
    return delimiter, _unframed(rows) if delimiter == "|" else rows


def _delimiter(text: str) -> str:
    def merit(delimiter: str) -> tuple[int, bool, int, int]:
        rows = _sample(text, delimiter)[: header_row.SEARCHED_ROWS]
        known, width, count = header_row.score(rows)
        # A comma in every line may be a decimal mark. The other delimiters have no such use.
        return known, delimiter != "," and width > 1 and count > 0.8 * len(rows), width, count

    (known, _, width, _), best = max(((merit(each), each) for each in _DELIMITERS), key=lambda pair: pair[0])
    if known:
        # Aligned titles such as "Start, h" have commas too.
        return " " if best == "," and spaced.known_titles(text) > 2 * known else best
    is_aligned = width < 2 and bool(re.search(r"\d[^\S\n]+\S", text[: 2**16]))
    return " " if is_aligned or ((best == "," or width < 2) and spaced.known_titles(text)) else best


def _sample(text: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    with contextlib.suppress(PlanError):
        for line, cells in itertools.islice(_rows(text[: 2**20], delimiter), _SAMPLED_ROWS):
            rows += filled([Row(line, cells[: limits.COLUMNS])])
    return rows


def _unframed(rows: list[Row]) -> list[Row]:
    """A Markdown table has a bar before its first column, and may have bold cells."""
    if any(row.cells[0] for row in rows if len(row.cells) > 2):
        return rows
    return [
        Row(line, [match[2] if (match := _EMPHASIS.fullmatch(cell)) else cell for cell in cells[1:] or cells])
        for line, cells in rows
    ]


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
