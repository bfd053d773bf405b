"""What openpyxl leaves out when it streams a sheet: merged cells, hidden ones, and where formulas are."""

import bisect
from typing import Any
from xml.parsers import expat

from openpyxl.utils import coordinate_to_tuple, get_column_letter, range_boundaries

from netlander.formats.incoming.grids.sheet import Row, Sheet
from netlander.model import limits
from netlander.model.errors import PlanError
from netlander.model.wording import listed

_MOST_MERGED_CELLS = 20 * limits.ROWS


class Layout:
    """Lines count from 1 and columns from 0, as in a `Row`."""

    def __init__(self, page: Any) -> None:
        self.formulas: set[tuple[int, int]] = set()
        self._merged: list[str] = []
        self._hidden_lines: set[int] = set()
        self._hidden_columns: list[range] = []
        self._line = self._column = 0
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler = self._take
        with page._get_source() as source:
            parser.ParseFile(source)

    def _take(self, tag: str, keys: dict[str, str]) -> None:
        space, _, name = tag.rpartition(" ")
        is_hidden = keys.get("hidden") in ("1", "true")
        if not space.endswith("/main") or "microsoft" in space:
            return
        if name == "c":
            self._column = coordinate_to_tuple(keys["r"])[1] if "r" in keys else self._column + 1
        elif name == "f":
            self.formulas.add((self._line, self._column - 1))
        elif name == "row":
            self._line, self._column = int(float(keys.get("r", self._line + 1))), 0
            if is_hidden:
                self._hidden_lines.add(self._line)
        elif name == "col" and is_hidden:
            self._hidden_columns.append(range(int(keys["min"]) - 1, int(keys["max"])))
        elif name == "mergeCell":
            self._merged.append(keys["ref"])

    def unmerged(self, rows: list[Row]) -> list[Row]:
        """Each cell of a merged range gets its value. A line with nothing of its own stays out."""
        lines, count = [row.line for row in rows], 0
        for merged in self._merged:
            left, top, right, bottom = (edge or 1 for edge in range_boundaries(merged))
            right = min(right, limits.COLUMNS)
            covered = rows[bisect.bisect_left(lines, top) : bisect.bisect_right(lines, bottom)]
            if (count := count + len(covered) * max(1, right - left + 1)) > _MOST_MERGED_CELLS:
                raise PlanError(f"more than {_MOST_MERGED_CELLS:,} cells are merged, which is the limit")
            if covered and covered[0].line == top and any(value := covered[0].cells[left - 1 : left]):
                for _, cells in covered:
                    cells += [""] * (right - len(cells))
                    cells[left - 1 : right] = value * (right - left + 1)
        return rows

    def hidden_notes(self, sheet: Sheet) -> list[str]:
        """Hidden cells are read, as a spreadsheet writes them into CSV too."""
        lines = [f"row {row.line}" for row in sheet.rows if row.line in self._hidden_lines]
        columns = [
            f"column {get_column_letter(at + 1)} ({title})"
            for at, title in enumerate(sheet.header)
            if title and any(at in hidden for hidden in self._hidden_columns)
        ]
        return [f"Hidden, and read like the rest: {listed(each, 8)}." for each in (lines, columns) if each]
