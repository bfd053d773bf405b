"""Contact reports of GMAT and access reports of STK, as a table of visibility windows."""

import re
from collections.abc import Collection, Iterator
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from netlander.formats.incoming.grids.sheet import Row, Sheet, filled
from netlander.model.errors import PlanError
from netlander.model.units import format_utc

# GMAT's modified Julian date is JD - 2430000.
_GMAT_DAY_ZERO = datetime(1941, 1, 5, 12, tzinfo=UTC)
_EMPTY = re.compile(r"there are no contact events|no contacts detected|no access found", re.IGNORECASE)
_HEADER = re.compile(r"(start time|pass number)\b.*\b(stop time|time) *\(", re.IGNORECASE)
_SUMMARY = re.compile(r"(min|max|mean|total) duration|number of events|(global )?statistics|[-=\s]+$", re.I)
_CLASS = re.compile(r"^(satellite|facility|place|target|groundvehicle|sensor|aircraft)[-/]", re.IGNORECASE)
_COLUMNS = re.compile(r"\s*\t\s*|\s{2,}")


class _Window(NamedTuple):
    line: int
    parties: tuple[str, str]  # the one on the ground first, where the report tells
    start: str
    end: str
    duration: str


def is_summary(line: str) -> bool:
    """STK's `Min Duration` and `Max Duration` rows repeat real windows."""
    return bool(_SUMMARY.match(line))


def recognises(text: str) -> bool:
    lines = [line.strip() for line in text[:20_000].replace("\xa0", " ").splitlines()]
    is_spaced = any(_HEADER.search(line) and not re.search(r"[,;|]", line) and "  " in line for line in lines)
    return is_spaced or any(_EMPTY.match(line) for line in lines)


def read(text: str, probes: Collection[str] | None) -> Sheet:
    """A party named like a probe is that probe. Otherwise the one that varies is the orbiter.

    With no `probes` to go by, the party on the ground is the probe.
    """
    forms: set[str] = set()
    windows = list(_windows(text, forms))
    known = {name.casefold() for name in probes or ()}
    names = [{window.parties[side].casefold() for window in windows} for side in (0, 1)]
    own = next((side for side in (0, 1) if names[side] & known), 0 if probes is None else None)
    other = 1 - own if own is not None else 0 if len(names[0]) > 1 else 1
    form = f" ({min(forms)})" if forms else ""
    header = [f"start{form}", f"end{form}", "duration", "orbiter"]
    if own is not None:
        header.append("probe")
    rows = (
        Row(w.line, [w.start, w.end, w.duration, w.parties[other], w.parties[1 - other]][: len(header)])
        for w in windows
    )
    return Sheet(
        header, filled(rows), [] if windows else ["The report has no contacts."], content="visibility"
    )


def _windows(text: str, forms: set[str]) -> Iterator[_Window]:
    ground = flier = ""
    header: list[str] = []
    passes: dict[tuple[str, str, str], _Window] = {}
    for number, line in enumerate(map(str.strip, text.replace("\xa0", " ").split("\n")), 1):
        cells = _COLUMNS.split(line)
        if not line or is_summary(line) or _EMPTY.match(line):
            continue
        if named := re.match(r"(?i)(target|observer) *:(.*)", line):
            is_target, header = named[1].lower() == "target", []
            ground, flier = ("", named[2].strip()) if is_target else (named[2].strip(), flier)
        elif _HEADER.search(line):
            header = [cell.lower() for cell in cells]
        elif len(pair := re.split(r"-To-", line.partition(": ")[0], maxsplit=1)) == 2:
            ground, flier, header = _CLASS.sub("", pair[0]), _CLASS.sub("", pair[1]), []
        elif not header:
            if len(re.findall(r"\d\d:\d\d:\d\d", line)) > 1 and len(cells) > 2:
                raise PlanError(f"line {number}: this row has no header above it")
            ground = _CLASS.sub("", line) if _CLASS.match(line) else ground
        elif len(cells) != len(header):
            if len(cells) > 1 or line[0].isdigit():
                raise PlanError(
                    f"line {number}: there are {len(cells)} columns under a header of {len(header)}"
                )
        else:
            row = _cells(number, header, cells, forms)
            parties = row.get("observer", ground), row.get("name", flier)
            if "pass number" in row:
                key = *parties, row["pass number"]
                first = passes.get(key, _Window(number, parties, row.get("time", ""), "", ""))
                passes[key] = first._replace(end=row.get("time", ""))
            else:
                start, end, duration = (row.get(key, "") for key in ("start time", "stop time", "duration"))
                yield _Window(number, parties, start, end, duration)
    yield from passes.values()


def _cells(line: int, header: list[str], cells: list[str], forms: set[str]) -> dict[str, str]:
    row = {}
    for title, cell in zip(header, cells, strict=True):
        name, _, form = (part.strip() for part in title.partition(")")[0].partition("("))
        row[name] = f"{cell} {form}" if name == "duration" else cell
        if name in ("start time", "stop time", "time"):
            if form in ("utc-mjd", "utcmodjulian"):
                row[name] = _from_gmat_days(line, cell)
            elif not form.startswith("utc"):
                forms.add(form)
    return row


def _from_gmat_days(line: int, text: str) -> str:
    try:
        return format_utc(_GMAT_DAY_ZERO + timedelta(milliseconds=round(float(text) * 86_400_000)))
    except (ValueError, OverflowError):
        raise PlanError(f'line {line}: "{text}" is not a modified Julian date') from None
