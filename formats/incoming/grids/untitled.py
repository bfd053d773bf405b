"""Cells under no title: the times beside a column of dates, side notes, and tabs that only align."""

from typing import Literal

from netlander.formats.incoming.grids import shapes
from netlander.formats.incoming.grids.sheet import Row, Sheet
from netlander.model.errors import PlanError
from netlander.model.wording import listed


def numbered(count: int) -> list[str]:
    return [f"Column {number}" for number in range(1, count + 1)]


def close_up(sheet: Sheet) -> None:
    """Where runs of tabs align the columns, they part no empty cells."""
    titles = list(filter(None, sheet.header))
    rows = [Row(row.line, list(filter(None, row.cells))) for row in sheet.rows]
    if all(len(row.cells) == len(titles) for row in rows):
        if not all(_is_under_titles(row, sheet.header) for row in sheet.rows):
            sheet.header, sheet.rows = titles, rows
        return
    first = next(at for at, title in enumerate(sheet.header) if title)
    for row, closed in zip(sheet.rows, rows, strict=True):
        is_astray = not _is_under_titles(
            Row(row.line, row.cells[first : len(sheet.header)]), sheet.header[first:]
        )
        if is_astray and len(closed.cells) <= len(titles):
            raise PlanError(
                f"line {row.line}: the cells do not line up with the titles; part all of them by one tab each"
            )


def _is_under_titles(row: Row, header: list[str]) -> bool:
    return all(at < len(header) and header[at] for at, cell in enumerate(row.cells) if cell)


def settle(sheet: Sheet, side_notes: Literal["any", "words"] | None) -> None:
    """In text, a cell past the header may come of a stray comma. Then it stays, and its row is refused."""
    _join_times(sheet)
    if side_notes:
        _drop_side_notes(sheet, side_notes == "any")
    for at, name in enumerate(numbered(len(sheet.header))):
        if not sheet.header[at] and any(_column(sheet, at)):
            sheet.header[at] = name


def _column(sheet: Sheet, at: int) -> list[str]:
    return [row.cells[at] if at < len(row.cells) else "" for row in sheet.rows]


def _join_times(sheet: Sheet) -> None:
    """One title that was merged over a date and a time."""
    for at, title in enumerate(sheet.header):
        if not title or sheet.header[at + 1 : at + 2] not in ([], [""], [title]):
            continue
        pairs = [pair for pair in zip(_column(sheet, at), _column(sheet, at + 1), strict=True) if pair[1]]
        if pairs and all(shapes.is_day(day) and shapes.is_clock(time) for day, time in pairs):
            for _, cells in sheet.rows:
                if any(cells[at + 1 : at + 2]):
                    cells[at : at + 2] = [f"{cells[at]} {cells[at + 1]}", ""]
                while not cells[-1]:
                    cells.pop()
            sheet.header[at + 1 : at + 2] = [""]


def _drop_side_notes(sheet: Sheet, takes_numbers: bool) -> None:
    """A column that is full of values is no note: it gets a number for a title, and can be matched."""
    width = len(sheet.header)
    if not takes_numbers and any(cell.isdigit() for cell in _column(sheet, width)):
        return
    while sheet.rows and all(map(shapes.is_value, _column(sheet, width))):
        sheet.header.append("")
        width += 1
    notes = [f'"{cell:.40}" (line {row.line})' for row in sheet.rows for cell in row.cells[width:] if cell]
    sheet.rows = [Row(row.line, row.cells[:width]) for row in sheet.rows if any(row.cells[:width])]
    if notes:
        sheet.notes.append(f"Beside the table, and not used: {listed(notes)}.")
