"""Contact reports of GMAT and access reports of STK, as a table of visibility windows."""

import re
from collections.abc import Collection, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from netlander.formats.incoming.grids import body, delimited, lighting, other_reports, shapes
from netlander.formats.incoming.grids.parties import Parties, has_class
from netlander.formats.incoming.grids.sheet import Row, Sheet, filled
from netlander.model.errors import PlanError
from netlander.model.units import format_utc
from netlander.model.wording import listed

# GMAT's modified Julian date is JD - 2430000.
_GMAT_DAY_ZERO = datetime(1941, 1, 5, 12, tzinfo=UTC)
_EMPTY = re.compile(r"there are no contact events|no contacts detected|no access found", re.IGNORECASE)
_HEADER = re.compile(r"(start time|pass number)\b.*\b(stop time|time) *\(", re.IGNORECASE)
# With one of these titles it is somebody's own table, and no tool's report.
_OWN_TITLE = re.compile(
    r"(?i)(probe|lander|satellite|orbiter|(ground )?station|gateway|mode|spacecraft|site"
    r"|relay|(time )?zone|date|sol)"
)
_NAMES_PARTIES = re.compile(
    r"(?i:^(target|observer) *:|\b(from object|strand name)\b|^pass number observer)|\S-To-\S"
)
_COLUMNS = re.compile(r"\s*\t\s*|\s{2,}")
_TOP = 20_000


class _Window(NamedTuple):
    line: int
    parties: tuple[str, str]  # the one on the ground first, where the report tells
    start: str
    end: str
    duration: str


def _is_summary(line: str) -> bool:
    return body.is_statistic(line) or shapes.is_rule(line)


def recognises(text: str) -> bool:
    return _is_aligned(text) or _is_delimited(text)


def is_report(rows: Sequence[Row]) -> bool:
    """For cells that are parted already. One that names no parties is read like any other table."""
    top = rows[:200]
    return any(map(_is_header, top)) and (
        any(_NAMES_PARTIES.search(_text(row)[:1000]) for row in top[:12])
        or other_reports.kind_of(rows) in other_reports.OF_LIGHT
    )


def read(text: str, probes: Collection[str] | None) -> Sheet:
    if _is_aligned(text):
        return from_rows(_aligned_rows(text), probes)
    delimiter, rows = delimited.split(text)
    sheet = from_rows(filled(rows), probes)
    sheet.usual_decimal = "comma" if delimiter == ";" else None
    return sheet


def from_rows(rows: Sequence[Row], probes: Collection[str] | None) -> Sheet:
    """With no `probes` to go by, the party on the ground is the probe."""
    if seems := other_reports.kind_of(rows):
        return lighting.read(rows, probes) or Sheet([], [], seems=seems)
    forms: set[str] = set()
    parties = Parties()
    windows = list(_windows(rows, forms, parties))
    if len(forms) > 1:
        raise PlanError(f"the report mixes the time forms {listed(sorted(forms))}; write it with UTC dates")
    known = {name.casefold() for name in probes or ()}
    if not parties.is_sure:
        windows = [_probe_first(window, known) for window in windows]
    names = [list(dict.fromkeys(window.parties[side] for window in windows)) for side in (0, 1)]
    named = (side for side in (0, 1) if known.intersection(map(str.casefold, names[side])))
    own = next(named, 0 if probes is None else None)
    other = 1 - own if own is not None else 0 if len(names[0]) > 1 and len(names[1]) == 1 else 1
    form = f" ({min(forms)})" if forms else ""
    header = [f"start{form}", f"end{form}", "duration", "orbiter"]
    if own is not None:
        header.append("probe")
    table = (
        Row(w.line, [w.start, w.end, w.duration, w.parties[other], w.parties[1 - other]][: len(header)])
        for w in windows
    )
    notes = [] if windows else ["The report has no contacts."]
    if all(map(any, names)) and (own is None or (probes is None and not parties.is_sure)):
        mine, theirs = listed(names[1 - other]), listed(names[other])
        notes.append(
            f"The report does not say which party is on the ground. Assumed: {mine}, which it names first."
            if probes is None
            else f"No party has a probe's name. Assumed: {mine} for the probe, and {theirs} for the orbiter."
        )
    return Sheet(header, filled(table), notes, content="visibility")


def _probe_first(window: _Window, probes: Collection[str]) -> _Window:
    first, second = window.parties
    is_turned = second.casefold() in probes and first.casefold() not in probes
    return window._replace(parties=(second, first)) if is_turned else window


def _is_aligned(text: str) -> bool:
    lines = text[:_TOP].replace("\xa0", " ").split("\n")
    titles = [line.strip() for line in lines if re.search(r"(?i)time *\(", line)]
    if titles and not any("  " in line and not re.search("[,;|]", line) for line in titles):
        return False
    rows = _aligned_rows(text[:_TOP])
    return any(_is_header(row) or _EMPTY.match(row.cells[0]) for row in rows) or bool(
        other_reports.kind_of(rows)
    )


def _is_delimited(text: str) -> bool:
    top = text[:_TOP].rpartition("\n")[0] if len(text) > _TOP else text
    if not _HEADER.search(top.replace("\xa0", " ")):
        return False
    try:
        return is_report(filled(delimited.split(top)[1]))
    except PlanError:
        return False


def _aligned_rows(text: str) -> list[Row]:
    lines = enumerate(text.replace("\xa0", " ").split("\n"), 1)
    return [Row(number, _COLUMNS.split(line.strip())) for number, line in lines if line.strip()]


def _text(row: Row) -> str:
    return " ".join(filter(None, row.cells)).replace("\xa0", " ")


def _is_header(row: Row) -> bool:
    return (
        len(row.cells) > 1
        and bool(_HEADER.search(_text(row)))
        and not any(map(_OWN_TITLE.fullmatch, row.cells))
    )


def _windows(rows: Sequence[Row], forms: set[str], parties: Parties) -> Iterator[_Window]:
    ground = flier = ""
    header: list[str] = []
    passes: dict[tuple[str, str, str], _Window] = {}
    for row in rows:
        number, cells, line = row.line, list(filter(None, row.cells)), _text(row)
        if _is_summary(line) or _EMPTY.match(line) or body.is_commented(cells):
            continue
        is_row = len(cells) == len(header) and any(map(shapes.is_value, cells))
        if named := re.match(r"(?i)(target|observer) *:(.*)", line):
            is_target, header = named[1].lower() == "target", []
            ground, flier = ("", named[2].strip()) if is_target else (named[2].strip(), flier)
            parties.name(f"{'Satellite' if is_target else 'Facility'}-{named[2].strip()}")
        elif _HEADER.search(line):
            header = [cell.replace("\xa0", " ").lower() for cell in cells]
        elif not is_row and len(pair := ", ".join(cells).partition(":")[0].split("-To-", 1)) == 2:
            (ground, flier), header = parties.pair(*pair), []
        elif not header:
            if len(re.findall(r"\d\d:\d\d:\d\d", line)) > 1 and len(cells) > 2:
                raise PlanError(f"line {number}: this row has no header above it")
            ground = parties.name(line.partition(":")[0]) if has_class(line) else ground
        elif len(cells) != len(header):
            if (len(cells) > 1 or line[0].isdigit()) and not body.may_be_aside(cells[0]):
                raise PlanError(
                    f"line {number}: there are {len(cells)} columns under a header of {len(header)}"
                )
        else:
            own = _cells(number, header, cells, forms)
            both = _parties_of(own, ground, flier, parties)
            if "pass number" in own and "time" in own:
                key = *both, own["pass number"]
                first = passes.get(key, _Window(number, both, own["time"], "", ""))
                passes[key] = first._replace(end=own["time"])
            else:
                start, end, duration = (own.get(key, "") for key in ("start time", "stop time", "duration"))
                yield _Window(number, both, start, end, duration)
    yield from passes.values()


def _parties_of(row: dict[str, str], ground: str, flier: str, parties: Parties) -> tuple[str, str]:
    if "from object" in row and "to object" in row:
        ground, flier = parties.pair(row["from object"], row["to object"])
    elif len(strand := re.split(r" to |-To-", row.get("strand name", ""))) == 2:
        ground, flier = parties.pair(*strand)
    if "observer" in row:
        return row["observer"], flier
    return parties.ordered(ground, row.get("name", flier))


def _cells(line: int, header: list[str], cells: list[str], forms: set[str]) -> dict[str, str]:
    row = {}
    for title, cell in zip(header, cells, strict=True):
        name, _, form = (part.strip() for part in title.partition(")")[0].partition("("))
        row[name] = f"{cell} {form}" if name == "duration" else cell
        if name in ("start time", "stop time", "time"):
            if form in ("utc-mjd", "utcmodjulian"):
                row[name] = _from_gmat_days(line, cell)
            elif not re.fullmatch("utc[a-z]*", form):
                forms.add(form)
    return row


def _from_gmat_days(line: int, text: str) -> str:
    try:
        return format_utc(_GMAT_DAY_ZERO + timedelta(milliseconds=round(float(text) * 86_400_000)))
    except (ValueError, OverflowError):
        raise PlanError(f'line {line}: "{text}" is not a modified Julian date') from None
