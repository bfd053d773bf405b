"""Columns that no field took. One that could change what the others mean stops the import."""

import contextlib
import re
from collections.abc import Iterator

from netlander.formats.incoming.columns import durations, headers, headings, levels, shapes, titles
from netlander.formats.incoming.columns.cells import Cells
from netlander.formats.incoming.columns.durations import DurationColumn
from netlander.formats.incoming.columns.headers import DURATIONS, TIMES
from netlander.formats.incoming.columns.headings import Heading
from netlander.formats.incoming.columns.layout import Layout, is_zone
from netlander.formats.incoming.grids.sheet import Choices
from netlander.model.errors import PlanError
from netlander.model.times import zones
from netlander.model.units import DAY
from netlander.model.wording import listed

# One letter from a known header, but words in their own right.
_OTHER_WORDS = (
    *("delay", "stage", "slate", "nodes", "votes", "model", "prob", "stat", "stats", "smart", "chart"),
    *("tower", "lower", "polar", "sonar", "weight", "attitude", "form", "late", "alter", "latency", "lunar"),
    *("curing", "turing", "outsize", "blocked", "clocked", "docked", "looked", "block", "clock"),
)
_GEOMETRY = re.compile(r"(?i)^(az|azi|azimuth|el|elev|elevation|range|lat|lon|orbit|rev|deg|°|km|doppler)$")
_CALLED_OFF = re.compile(r"(?i)cancell?ed|rejected|deleted|denied|declined|withdrawn|scrubbed")
_KEYWORDS = {
    "start": "start|begin|aos|time",
    "end": "end|stop|finish|los|until",
    "window_start": "earliest|window|opens",
    "window_end": "latest|deadline|due|closes",
    "duration": "duration|dur|length|runtime|minutes|mins|hours|seconds",
    "priority": "priority|prio",
    "downlink": "downlink|rate|bitrate|datarate|bps|kbps|mbps",
    "mask": "mask|elevation|elev|el|horizon|cutoff",
}
# What the product's own exports add, which is worked out from the rest.
_STAMP = ("plan", "plan_hash", "verdict")
_DERIVED = (
    *("earliest_start", "latest_start", "earliest_end", "latest_end"),
    *("relay_warning", "instrument", "waivers"),
)
_JOURNEY = ("leaves_probe", "on_earth", "on_earth_is")


def refuse_doubtful(layout: Layout) -> None:
    if doubts := [doubt for at in layout.free() if (doubt := next(_doubts(layout, at), None))]:
        raise PlanError(". ".join(doubts[:6]))


def refuse_zone_in_remarks(layout: Layout, choices: Choices) -> None:
    """As in a comment that says "times in CET"."""
    timed = [own for field, own in layout.columns.items() if field in TIMES]
    if choices.zone or "zone" in layout.columns or all(Heading.of(own.unit).zone for own in timed):
        return
    notes = (
        [layout.columns["note"].position]
        if "note" in layout.columns and "plan_hash" not in layout.header
        else []
    )
    for at in (*layout.free(), *notes):
        said = [text for text in layout.texts(at) if re.search(r"(?i)\btimes (are|in)\b", text)]
        if (zone := headings.zone_above(said[:1])).upper() not in ("", "UTC", "GMT"):
            raise PlanError(
                f"the column {layout.name(at)} says that times are in {zone}; choose their zone (--zone)"
            )


def cancellations(layout: Layout) -> dict[int, str]:
    """By line, the passes that an unused column calls off."""
    return {
        row.line: f'it is marked "{text}"; to take it all the same, --ignore-column {layout.name(at)}'
        for at in layout.free()
        for row in layout.sheet.rows
        if _CALLED_OFF.fullmatch(text := shapes.cell(row, at))
    }


def _doubts(layout: Layout, at: int) -> Iterator[str]:
    title, name = layout.header[at], layout.name(at)
    leave = f"leave it out (--ignore-column {name})"
    for field, own in layout.columns.items():
        is_twin = title and titles.key(title) == titles.key(layout.header[own.position])
        differ = (shapes.cell(row, at) != shapes.cell(row, own.position) for row in layout.sheet.rows)
        if is_twin and field not in layout.chosen and field != "note" and any(differ):
            yield (
                f'columns {own.position + 1} and {at + 1} are both "{title}", and differ; choose one '
                f"(--column {field}={at + 1}), or {leave}"
            )
    if (level := layout.level_titles.get(at)) == levels.VAGUE:
        if not any(levels.is_level(field) and field != "charge" for field in layout.columns):
            yield (
                f"the column {name} does not say whether it is free or used memory; add that to its title, "
                f"match it (--column free={name}), or {leave}"
            )
    elif level in layout.columns and level not in layout.chosen:
        own = layout.columns[level]
        if ("%" in title) == ("%" in layout.header[own.position]) and layout.texts(at) != layout.texts(
            own.position
        ):
            yield f"the columns {layout.name(own.position)} and {name} both give {level}; {leave}"
    offered = [field for field, own in layout.offered.items() if any(column.position == at for column in own)]
    is_known = any(field not in ("date", "zone") or field not in _wanted(layout) for field in offered)
    if is_known and not {"unit", "units"} & {word.lower() for word in titles.words(title)}:
        return
    if titles.key(title) == "lateststart" and "window_end" in _wanted(layout) and "mode" in layout.columns:
        way = 'add the duration to it, and title it "Latest end"'
        yield f"the column {name} is not used: a window closes at the latest end; {way}, or {leave}"
    for field in _wanted(layout):
        if field in offered:
            continue
        if _is_misspelt(title, headers.fields_of(layout.kind)[field]) or _speaks_of(layout, at, field):
            way = f"match it (--column {field}={name}), or {leave}"
            yield f"the column {name} is not used, but looks like {field}; {way}"
    if part := _qualifies(layout, at):
        yield (
            f"the column {name} is not used, but may give the {part} of other columns; "
            f"match it (--column {part}={name}), or {leave}"
        )


def _wanted(layout: Layout) -> list[str]:
    return [f for f in headers.fields_of(layout.kind) if f not in layout.columns and f not in layout.chosen]


def _is_misspelt(title: str, spellings: str) -> bool:
    names = [name for name in titles.readings(title, "time") if name not in _OTHER_WORDS]
    return any(_is_near(name, known) for name in names for known in headers.keys(spellings))


def _is_near(name: str, known: str) -> bool:
    """One slip of the fingers apart, or two in a long name. In a short one, only a swap counts."""
    if len(known) < 5:
        return (
            len(known) > 2 and sorted(name) == sorted(known) and name != known and _is_within(name, known, 1)
        )
    if {name[:3], known[:3]} == {"min", "max"}:
        return False
    return name != known and _is_within(name, known, 1 if len(known) < 10 else 2)


def _is_within(one: str, other: str, slips: int) -> bool:
    """Damerau's edit distance: a letter added, dropped or changed, or two swapped."""
    while one and other and one[0] == other[0]:
        one, other = one[1:], other[1:]
    if one == other or not slips or abs(len(one) - len(other)) > slips:
        return one == other
    rests = [(one[1:], other), (one, other[1:]), (one[1:], other[1:])]
    if one[:2] == other[1::-1]:
        rests.append((one[2:], other[2:]))
    return any(_is_within(*rest, slips - 1) for rest in rests)


def _speaks_of(layout: Layout, at: int, field: str) -> bool:
    """As "Planned duration" does, in a table that gives none."""
    has, words = (
        layout.columns.keys(),
        [word.lower() for word in titles.words(re.sub(r"[()\[\]]", " ", layout.header[at]))],
    )
    if not set(words) & set(_KEYWORDS.get(field, "").split("|")) or (
        layout.header[at] in _DERIVED[:4] and "window_end" in has
    ):
        return False
    if field != "mask" and any(map(_GEOMETRY.match, words)):
        return False
    if field == "duration" and ({"min_duration", "max_duration"} & has or {"start", "end"} <= has):
        return False
    if field == "end" and layout.kind != "requests" and "duration" in has:
        return False
    if field == "start" and "time" in words and len(words) > 1 and not {"start", "begin", "aos"} & set(words):
        return (
            layout.holds(at, lambda text: shapes.is_date(text) or shapes.is_clock(text))
            and "window_start" not in has
        )
    return layout.holds(at, lambda text: re.search(r"\d", text))


def _qualifies(layout: Layout, at: int) -> str | None:
    """What the column may give to the others, whatever its title."""
    columns, texts = layout.columns, layout.texts(at)
    words = {word.lower() for word in titles.words(layout.header[at])}
    times = [columns[field] for field in TIMES if field in columns]
    dayless = [
        own
        for own in times
        if layout.holds(own.position, lambda text: shapes.is_clock(text) or shapes.is_bare(text))
    ]
    has_days = any(field.endswith(("date", "sol")) for field in columns)
    is_dated = len(dayless) < len(times)
    if dayless and not has_days and not is_dated and not all(Heading.of(own.unit).unit for own in dayless):
        if {"sol", "sols"} & words and "sol" not in layout.chosen:
            return "sol"
        is_clock = any(layout.holds(own.position, shapes.is_clock) for own in dayless)
        is_day = {"day", "date", "doy", "month", "year"} & words or layout.holds(at, shapes.is_day)
        if is_clock and is_day and "date" not in layout.chosen:
            return "date"
    if any(not Heading.of(own.unit).zone for own in times) and "zone" not in {*columns, *layout.chosen}:
        is_titled = {"tz", "timezone"} & words or {"time", "zone"} <= words or {"utc", "offset"} <= words
        is_titled = is_titled or ("offset" in words and is_dated and all(map(zones.is_convertible, texts)))
        is_named = all(zones.named_in(text) == [text] and not zones.is_vague(text) for text in texts)
        is_other = any(
            text.upper() not in ("UTC", "GMT", "Z", "GPS", "HST", "WEST", "WET", "0") for text in texts
        )
        if is_other and (is_titled or is_named or ("zone" in words and any(map(is_zone, texts)))):
            return "zone"
    bare = [
        own.position
        for field, own in columns.items()
        if headers.sort_of(field) != "text"
        and field not in headers.NUMBERS
        and not own.unit
        and f"{field}_unit" not in columns
        if any(map(shapes.is_bare, layout.texts(own.position)))
    ]
    if bare and "unit" not in layout.chosen:
        is_titled = {"unit", "units"} & words and any(
            titles.is_unit(text) or (at - 1 in bare and (text.islower() or len(text) < 5)) for text in texts
        )
        # With capitals, US, MS and Day are more often other things.
        are_units = all(titles.is_unit(t) and (t.islower() or not titles.length_of(t)) for t in texts)
        if is_titled or (are_units and max(map(len, texts)) > 1):
            return "unit"
    return None


def refuse_contradictions(layout: Layout, cells: Cells) -> None:
    """A day or a second duration that is not needed must at least agree with what is read."""
    used = {own.days.position for own in cells.times.columns.values() if own.days}
    for field in ("date", "sol"):
        own = layout.columns.get(field)
        if own and own.position not in used and layout.texts(own.position) and not _repeats_day(cells, field):
            name = layout.name(own.position)
            way = f"match it (--column window_start={name}), or " if layout.kind == "requests" else ""
            raise PlanError(
                f"the column {name} gives a day that no time goes with; add times of day, or {way}"
                f"leave it out (--ignore-column {name})"
            )
    for field in DURATIONS:
        for other in (
            layout.offered.get(field, ()) if field in layout.columns and field not in layout.chosen else ()
        ):
            if other.position in layout.free() and not _repeats_duration(cells, field, other):
                raise PlanError(
                    f'the column {layout.name(other.position)} does not agree with "{cells.title(field)}"; '
                    "write the duration in one column, or leave one out (--ignore-column)"
                )


def _repeats_day(cells: Cells, field: str) -> bool:
    days, agreed = cells.times.day_column(field), []
    for row in cells.sample():
        try:
            times = [time for name in TIMES if (time := cells.time(name)) is not None]
        except PlanError:
            return True  # The row's own fault is told.
        with contextlib.suppress(PlanError):
            if times and (day := days.read(row, cells.clock.epoch)) is not None:
                opens = (
                    cells.clock.parse(f"sol {day}") if isinstance(day, int) else cells.clock.since_epoch(day)
                )
                agreed.append(any(-DAY <= time - opens <= 2 * DAY for time in times))
    has_times = any(shapes.filled_cells(cells.sheet, own.position) for own in cells.times.columns.values())
    return has_times and all(agreed)


def _repeats_duration(cells: Cells, field: str, other: headers.Column) -> bool:
    own, column = cells.duration_columns[field], DurationColumn(Heading.of(other.unit), cells.notation)
    for row in cells.sample():
        with contextlib.suppress(PlanError):
            text, first = shapes.cell(row, other.position), cells.text(field)
            if text and not first:
                return False
            if text and (column.heading.unit or not shapes.is_bare(text)):
                one, two = own.read(first), column.read(text)
                if not durations.agrees(two, column.rounding(text), one):
                    return cells.has("start") and cells.has("end") and field == "duration"
    return True


def note_unused(layout: Layout) -> list[str]:
    header = layout.sheet.header
    taken, free = {own.position for own in layout.columns.values()}, layout.free()
    silent = (*_STAMP, *_DERIVED, *_JOURNEY) if set(_STAMP) <= set(header) else ()
    names = [
        title
        if title and header.count(title) == 1
        else f"{title} (column {at + 1})"
        if title
        else f"column {at + 1}"
        for at, title in enumerate(header)
        if at not in taken and title not in silent and (title or at in free)
    ]
    return [f"Columns not used: {listed(names, len(names))}."] if names else []
