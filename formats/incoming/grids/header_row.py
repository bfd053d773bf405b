"""Finds the header among the rows of a table."""

from collections.abc import Sequence

from netlander.formats.incoming.columns.headers import count_known
from netlander.formats.incoming.grids.sheet import Row, Sheet
from netlander.model.errors import PlanError

_SEARCHED_ROWS = 60


def score(rows: Sequence[Row]) -> tuple[int, int, int]:
    """How much the rows look like a table: by known headers, or else by their usual width, and how usual."""
    widths = sorted(len(row.cells) for row in rows[:_SEARCHED_ROWS]) or [0]
    known = max((count_known(row.cells) for row in rows[:_SEARCHED_ROWS]), default=0)
    usual = widths[len(widths) // 2]
    return known if known > 1 else 0, usual, widths.count(usual)


def to_sheet(rows: list[Row]) -> Sheet:
    """What stands above the header is a title."""
    if not rows:
        raise PlanError("the file is empty")
    known, width, _ = score(rows)
    first = next(
        index
        for index, row in enumerate(rows)
        if (count_known(row.cells) == known if known else len(row.cells) >= width)
    )
    header = rows[first].cells
    return Sheet(header, [row for row in rows[first + 1 :] if row.cells != header])
