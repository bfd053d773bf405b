"""Lighting and eclipse reports of STK and GMAT, as a table of named intervals."""

import re
from collections.abc import Collection, Sequence

from netlander.formats.incoming.grids import body, other_reports, shapes
from netlander.formats.incoming.grids.sheet import Row, Sheet
from netlander.model.errors import PlanError
from netlander.model.wording import listed

SHADOWS = ("penumbra", "umbra", "antumbra")
ECLIPSE = "eclipse"  # any of the shadows
_SECTION = re.compile(r"(?i)(sunlight|penumbra|umbra) times")
_OWNER = re.compile(rf"(?i)spacecraft *: *(.+)|(?:{other_reports.CLASSES})-([^:]+):.*")
_TITLE = re.compile(r"([^(]*?) *(?:\((.*)\))?")
# As CSV, STK's lighting report has its tables in this order, with no names.
_UNNAMED = {2: ("sunlight", ECLIPSE), 3: ("sunlight", "penumbra", "umbra")}


def read(rows: Sequence[Row], probes: Collection[str] | None = None) -> Sheet | None:
    """None if the rows are no such report, or one in a layout that does not name each interval."""
    if (seems := other_reports.kind_of(rows)) not in other_reports.OF_LIGHT:
        return None
    lines = [Row(row.line, [cell.replace("\xa0", " ") for cell in row.cells if cell]) for row in rows]
    count = sum(bool(_titles(row.cells)) for row in lines)
    is_named = seems != other_reports.LIGHTING or any(
        _SECTION.fullmatch(" ".join(row.cells)) for row in lines
    )
    assumed = () if is_named else _UNNAMED.get(count, ())
    table, forms = _intervals(lines, assumed)
    if not all(row.cells[0] for row in table) or not (count or "GMAT" in (seems or "")):
        return None
    if len(forms) > 1:
        raise PlanError(f"the report mixes the time forms {listed(sorted(forms))}; write it with UTC dates")
    form = "".join(f" ({each})" for each in forms if each and not re.fullmatch("utc[a-z]*", each))
    header = ["condition", f"start{form}", f"end{form}", "duration", "probe"]
    notes = (
        [f"The report does not name its tables. Assumed, in STK's order: {listed(assumed)}."]
        if assumed
        else []
    )
    owners = {row.cells[-1].casefold() for row in table}
    if len(owners) < 2 and owners.isdisjoint(map(str.casefold, probes or ())):
        header, table = header[:-1], [Row(line, cells[:-1]) for line, cells in table]
    return Sheet(header, table, notes, content="conditions", seems=seems)


def _titles(cells: Sequence[str]) -> list[tuple[str, str]]:
    """The name and the unit of each column, if this is a header."""
    found = [(m[1], m[2] or "") if (m := _TITLE.fullmatch(cell.lower())) else ("", "") for cell in cells]
    return found if {"start time", "stop time"} <= dict(found).keys() else []


def _intervals(rows: Sequence[Row], assumed: Sequence[str]) -> tuple[list[Row], set[str]]:
    """Rows of condition, start, end, duration and owner; and the forms of their times."""
    table, forms, unnamed = list[Row](), set[str](), iter(assumed)
    header: list[tuple[str, str]] = []
    owner = section = ""
    for number, cells in rows:
        line = " ".join(cells)
        if not cells or body.is_statistic(line) or body.is_commented(cells):
            continue
        is_timed = len(re.findall(r"\d\d:\d\d:\d\d", line)) > 1
        if titles := _titles(cells):
            header, section = titles, next(unnamed, section)
            forms.add(dict(header)["start time"])
        elif named := _SECTION.fullmatch(line):
            section = named[1]
        elif named := _OWNER.fullmatch(line):
            owner, section = (named[1] or named[2]).strip(), ""
        elif header and len(cells) > 1 and (shapes.is_value(cells[0]) or is_timed):
            if len(cells) != len(header):
                raise PlanError(
                    f"line {number}: there are {len(cells)} columns under a header of {len(header)}"
                )
            own = {name: cell for (name, _), cell in zip(header, cells, strict=True)}
            length = f"{own['duration']} {dict(header)['duration']}".strip() if "duration" in own else ""
            name = own.get("type") or own.get("current condition") or section
            table.append(Row(number, [name.lower(), own["start time"], own["stop time"], length, owner]))
        elif is_timed and cells[0][0].isdigit():
            raise PlanError(f"line {number}: this row does not line up under a header")
    return table, forms
