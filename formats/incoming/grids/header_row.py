"""Finds the header among the rows of a table."""

import itertools
from collections.abc import Sequence
from typing import Literal

from netlander.formats.incoming.columns.headers import count_known
from netlander.formats.incoming.grids import body, other_reports, shapes, two_rows, untitled
from netlander.formats.incoming.grids.sheet import Row, Sheet
from netlander.model.errors import PlanError
from netlander.model.wording import listed

# "padded" is text with as many cells in every line, as a spreadsheet saves it.
Origin = Literal["workbook", "padded", "text"]
SEARCHED_ROWS = 60


def score(rows: Sequence[Row]) -> tuple[int, int, int]:
    """How much the rows look like a table: by known headers, or else by their usual width, and how usual."""
    rows = rows[:SEARCHED_ROWS]
    widths = sorted(len(row.cells) for row in rows if not body.is_commented(row.cells)) or [0]
    usual = widths[len(widths) // 2]
    return max((known_titles(row.cells) for row in rows), default=0), usual, widths.count(usual)


def known_titles(cells: Sequence[str]) -> int:
    """One alone may be chance, and so may those of a line such as `Start, 1 May, End, 2 May`."""
    known = count_known(cells)
    return known if known > 1 and 2 * sum(map(shapes.is_value, cells)) < known else 0


def to_sheet(rows: list[Row], origin: Origin = "text", has_tabs: bool = False) -> Sheet:
    """What stands above the header is a title."""
    rows = [row for row in rows if not all(map(shapes.is_rule, filter(None, row.cells)))]
    if not rows:
        raise PlanError("the file is empty")
    first, has_header = _find(rows[: SEARCHED_ROWS + 1])
    header, first, end = _titles(rows, first) if has_header else ([], first, first)
    above = [" ".join(dict.fromkeys(filter(None, row.cells))) for row in rows[:first]]
    sheet = Sheet(header, rows[end:], has_header=has_header, titles_above=above)
    sheet.notes += _rows_above(rows[:first], header)
    sheet.seems = other_reports.kind_of(rows)
    body.keep_data(sheet, rows[:end], takes_comments=origin != "workbook")
    if has_tabs and has_header and not (origin == "padded" and all(header)):
        untitled.close_up(sheet)
    if not has_header:
        sheet.header = untitled.numbered(max((len(row.cells) for row in sheet.rows), default=0))
    elif origin == "text":
        untitled.settle(sheet, None)
    else:
        untitled.settle(sheet, "any" if origin == "workbook" else "words")
    return sheet


def _find(rows: list[Row]) -> tuple[int, bool]:
    """Where the table starts, and whether it does so with a header."""
    known, width, _ = score(rows)
    if known:
        return _best_known(rows, known), True
    wide = [at for at, row in enumerate(rows) if len(row.cells) >= width and not body.is_commented(row.cells)]
    first = wide[0] if wide else 0
    has_values = [any(map(shapes.is_value, rows[at].cells)) for at in wide[:3]]
    if has_values == [True, False, True]:
        return wide[1], True
    if not any(has_values[:1]):
        return first, True
    before = rows[first - 1].cells if first else []
    is_header = len(before) >= width if body.is_commented(before) else len(before) > 1 and "" in before
    return (first - 1, True) if is_header and not any(map(shapes.is_value, before)) else (first, False)


def _best_known(rows: list[Row], known: int) -> int:
    best = [at for at, row in enumerate(rows) if known_titles(row.cells) == known]
    plain = [at for at in best if not body.is_commented(rows[at].cells)] or best[-1:]
    at = plain[0]
    for later in plain[1:]:
        # A line such as `Lander, NL1, Orbiter, MEX` has no rows of its own.
        has_rows = any(shapes.is_value(cell) for row in rows[at:later] for cell in row.cells)
        is_details = sum(map(bool, rows[at].cells)) >= 2 * known > sum(map(bool, rows[later].cells))
        if is_details and not has_rows and not two_rows.is_sub_row(rows[at].cells, rows[later].cells):
            at = later
    is_under_titles = (
        at and len(rows[at - 1].cells) >= len(rows[at].cells) and two_rows.is_units_row(rows[at].cells)
    )
    return at - 1 if is_under_titles and not any(map(shapes.is_value, rows[at - 1].cells)) else at


def _rows_above(rows: Sequence[Row], header: Sequence[str]) -> list[str]:
    """A table above the one that is read is never passed over in silence."""
    titles = {title.casefold() for title in header if title}
    for row, below in itertools.pairwise(rows):
        shared = titles.intersection(map(str.casefold, row.cells))
        if (
            len(shared) > max(1, len(row.cells) / 2)
            and len(below.cells) > 1
            and not body.is_commented(row.cells)
        ):
            raise PlanError(f"line {row.line}: a table with other columns starts here; import each by itself")
    lines = [
        f"line {row.line}"
        for row in rows
        if sum(map(shapes.is_value, row.cells)) > 1 and not body.is_commented(row.cells)
    ]
    return [f"Above the header, and not read as data: {listed(lines)}."] if lines else []


def _titles(rows: list[Row], at: int) -> tuple[list[str], int, int]:
    """The header, with the index of its first row and of the row after its last."""
    header, first, end = _uncommented(rows[at].cells), at, at + 1
    if at and rows[at - 1].line >= rows[at].line - 2 and two_rows.is_group_row(rows[at - 1].cells, header):
        header, first = two_rows.joined(rows[at - 1].cells, header), at - 1
    for row in rows[end : end + 2]:
        if len(header) < 2 or not two_rows.is_sub_row(header, lower := _uncommented(row.cells)):
            break
        header, end = two_rows.joined(header, lower), end + 1
    return [" ".join(title.split()) if "\n" in title else title for title in header], first, end


def _uncommented(cells: list[str]) -> list[str]:
    """A "#" alone is the title of the row numbers."""
    return [cells[0].lstrip("# ") or cells[0], *cells[1:]] if body.is_commented(cells) else list(cells)
