"""Orbit mean-elements messages (CCSDS 502.0) as XML and KVN, and with their keywords as JSON and CSV."""

import csv
import io
import json
import re
import unicodedata
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

from defusedxml import DefusedXmlException, ElementTree
from sgp4.alpha5 import from_alpha5

from netlander.formats.incoming.elements import tle
from netlander.formats.incoming.elements.skipped import Skipped
from netlander.model import limits
from netlander.model.errors import PlanError
from netlander.model.files import naming
from netlander.model.times import dates
from netlander.model.wording import listed
from netlander.resources.satellites.element_set import RANGES, ElementSet, sgp4_model

# What SGP4 takes for granted. A message may leave these out, but not say otherwise.
_ASSUMED = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE"),
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME", "TEME OF DATE", "TEMEOFDATE"),
    "TIME_SYSTEM": ("UTC",),
}
_DEGREES = ("deg", "degree", "degrees", "°")
_UNITS = {
    "MEAN_MOTION": ("rev/day", "rev/d", "revs/day"),
    "BSTAR": ("1/er", "1/[earth radii]"),
    "ECCENTRICITY": ("n/a", "-"),
}
_WITH_UNIT = re.compile(r"([^\[(]*)[\[(](.*)[\])]")
_KVN_LINE = re.compile(r"^[ \t]*([A-Za-z_0-9]+)[ \t]*=(.*)$", re.M)
_MARKS = {"MEAN_MOTION", "MEAN_ANOMALY", "TLE_LINE1", "LINE1"}  # Any of these shows an element set.
_AROUND = re.compile(r"^(```|//).*", re.M)  # a code fence, or a comment
_UNKNOWN = ("", "UNKNOWN", "NONE", "NULL", "N/A", "TBD")


class Record(NamedTuple):
    """One message's values by keyword. A unit follows its value, in brackets."""

    place: str
    fields: dict[str, str]


def records_in(text: str) -> list[Record | Skipped] | None:
    """None if the text is in none of the four forms."""
    text = _AROUND.sub("", text)
    if re.match(r'\s*(\[\s*[]{]|\{\s*["}])', text):
        return list(_from_json(text))
    if text.lstrip().startswith("<") and re.search(r"<(\w+:)?(omm|ndm|segment)\b", text, re.I):
        return list(_from_xml(text))
    if any(match[1].upper() in _MARKS | {"CCSDS_OMM_VERS"} for match in _KVN_LINE.finditer(text)):
        return list(_from_kvn(text))
    return _from_csv(text)


def read(records: list[Record | Skipped], order: dates.DateOrder | None) -> Iterator[ElementSet | Skipped]:
    shown = {dates.order_shown(each.fields.get("EPOCH", "")) for each in records if isinstance(each, Record)}
    shown.discard(None)
    order = order or (shown.pop() if len(shown) == 1 else None)
    for record in records:
        if isinstance(record, Skipped):
            yield record
            continue
        name = _known(record.fields, "OBJECT_NAME", "NAME", "TLE_LINE0").removeprefix("0 ")
        try:
            yield _element_set(record, name, order)
        except PlanError as error:
            yield Skipped(record.place, name, str(error))


def from_rows(header: list[str], rows: Iterable[tuple[int, list[str]]]) -> Iterator[Record | Skipped]:
    """`rows` are numbered by their lines."""
    titles = [_split(title) for title in header]
    keys = [_keyword(title) for title, _ in titles]
    if twice := [key for key in ("EPOCH", "NORAD_CAT_ID", *RANGES) if keys.count(key) > 1]:
        raise PlanError(f"the header has {listed(twice)} twice")
    for line, cells in rows:
        cells = [cell.strip() for cell in cells]
        if sum(map(bool, cells)) < 2 or cells[0].startswith("#") or cells == [t.strip() for t in header]:
            continue
        if len(cells) < len(keys) or any(cells[len(keys) :]):
            yield Skipped(f"line {line}", "", f"the row has {len(cells)} cells and the header {len(keys)}")
            continue
        fields = {
            key: f"{cell} [{unit}]" if unit and cell and key in RANGES else cell
            for key, (_, unit), cell in zip(keys, titles, cells, strict=False)
        }
        if zone := next((unit for key, (_, unit) in zip(keys, titles, strict=True) if key == "EPOCH"), ""):
            fields.setdefault("TIME_SYSTEM", zone)
        yield Record(f"line {line}", fields)


def is_header(titles: Iterable[str]) -> bool:
    keys = [_keyword(_split(title)[0]) for title in titles]
    return len(keys) > 1 and not _MARKS.isdisjoint(keys)


def _element_set(record: Record, name: str, order: dates.DateOrder | None) -> ElementSet:
    place, fields = record
    for key, allowed in _ASSUMED.items():
        if fields.get(key) and fields[key].upper() not in allowed:
            raise PlanError(f"its {key} is {fields[key]}, and only {allowed[0]} can be followed")
    lines = [_known(fields, f"TLE_LINE{number}", f"LINE{number}") for number in (1, 2)]
    if all(lines) and not fields.get("MEAN_MOTION"):
        return tle.from_lines(place, name, *lines)
    if missing := [key for key in ("EPOCH", *RANGES) if not fields.get(key)]:
        raise PlanError(f"it has no {listed(missing, 8)}")
    with naming("EPOCH"):
        epoch = _date(fields["EPOCH"], order)
    with naming("DECAY_DATE"):
        decay = _date(text, order) if (text := _known(fields, "DECAY_DATE")) else None
    elements = {key: _number(key, fields[key]) for key in RANGES}
    model = sgp4_model(epoch, elements, re.sub(r"[.,]0+$", "", fields.get("EPHEMERIS_TYPE", "")))
    return ElementSet(place, name, _catalogue_number(fields), epoch, model, decay)


def _date(text: str, order: dates.DateOrder | None) -> datetime:
    if not dates.looks_like_date(text):
        raise PlanError(f'"{text}" is no date like 2031-03-01T12:00:00; a spreadsheet may have changed it')
    return dates.parse_date(text, order)


def _number(key: str, text: str) -> float:
    """No element reaches a thousand, so a comma marks decimals."""
    value, unit = _split(text)
    if unit and unit.lower() not in (allowed := _UNITS.get(key, _DEGREES)):
        raise PlanError(f'{key} is in "{unit}", and should be in {allowed[0]}')
    try:
        return float(unicodedata.normalize("NFKC", value).replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        raise PlanError(f'{key} is "{text}", which is no number') from None


def _catalogue_number(fields: dict[str, str]) -> str:
    number = _known(fields, "NORAD_CAT_ID")
    digits = re.sub(r"[.,]0{1,2}$|[\s,.']", "", number)
    if re.fullmatch(r"[A-Z][0-9]{4}|[0-9]{1,18}", digits):
        return f"{from_alpha5(digits):05}"
    return number or _known(fields, "OBJECT_ID")


def _known(fields: dict[str, str], *keys: str) -> str:
    return next((fields[key] for key in keys if fields.get(key, "").upper() not in _UNKNOWN), "")


def _split(text: str) -> tuple[str, str]:
    """A value or a title, and its unit."""
    match = _WITH_UNIT.fullmatch(text.strip())
    return (match[1].strip(), match[2].strip()) if match else (text.strip(), "")


def _keyword(title: str) -> str:
    return re.sub(r"[\W_]+", "_", title.upper()).strip("_")


def _from_json(text: str) -> Iterator[Record]:
    """Messages may lie at any depth, and documents may follow each other, as in JSON Lines."""
    limits.check_nesting(text)
    decoder, documents, at = json.JSONDecoder(parse_float=str, parse_int=str), [], 0
    try:
        while start := re.compile(r"\S").search(text, at):
            document, at = decoder.raw_decode(text, start.start())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise PlanError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    for number, fields in enumerate(_messages(documents), 1):
        yield Record(f"set {number}", fields)


def _messages(node: object) -> Iterator[dict[str, str]]:
    """A message is the largest object that holds one set, so what is said around the elements counts."""
    if isinstance(node, dict):
        pairs = list(_leaves(node))
        marks = [key for key, _ in pairs if key in _MARKS]
        if len(marks) == len(set(marks)):
            yield from [dict(pairs)] if marks else []
            return
        shared = {_keyword(k): v for k, v in node.items() if _keyword(k) in _ASSUMED and isinstance(v, str)}
        yield from (shared | fields for fields in _messages(list(node.values())))
    elif isinstance(node, list):
        for child in node:
            yield from _messages(child)


def _leaves(node: object, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(node, dict):
        for own, child in node.items():
            yield from _leaves(child, own)
    elif isinstance(node, list):
        for child in node:
            yield from _leaves(child, key)
    else:
        yield _keyword(key), "" if node is None else str(node).strip()


def _from_xml(text: str) -> Iterator[Record]:
    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, DefusedXmlException) as error:
        raise PlanError(f"not valid XML: {error}") from None
    segments = (node for node in root.iter() if node.tag.rpartition("}")[2].lower() == "segment")
    for number, segment in enumerate(segments, 1):
        fields: dict[str, str] = {}
        for node in segment.iter():
            key, value = _keyword(node.tag.rpartition("}")[2]), (node.text or "").strip()
            unit = node.get("units") if key in RANGES and value else None
            fields.setdefault(key, f"{value} [{unit}]" if unit else value)
        yield Record(f"set {number}", fields)


def _from_kvn(text: str) -> Iterator[Record]:
    """A message ends where the next one gives its version, or repeats a keyword."""
    record = None
    for at, line in enumerate(text.split("\n"), 1):
        if not (match := _KVN_LINE.match(line)) or (key := match[1].upper()) == "COMMENT":
            continue
        if record and (key in record.fields or key == "CCSDS_OMM_VERS"):
            yield record
            record = None
        record = record or Record(f"line {at}", {})
        record.fields[key] = match[2].strip()
    if record:
        yield record


def _from_csv(text: str) -> list[Record | Skipped] | None:
    for found in re.finditer(r"^.*?(mean.?motion|mean.?anomaly|line1)", text, re.I | re.M):
        rest, above = text[found.start() :], text.count("\n", 0, found.start())
        mark = max(",;\t|", key=rest.partition("\n")[0].count)
        reader = csv.reader(io.StringIO(rest), delimiter=mark, skipinitialspace=True)
        try:
            if is_header(header := next(reader)):
                while not header[-1].strip():
                    header.pop()
                return list(from_rows(header, ((above + reader.line_num, cells) for cells in reader)))
        except csv.Error as error:
            raise PlanError(f"line {above + reader.line_num}: not valid CSV: {error}") from None
    return None
