"""Two-line element sets, among whatever else a bulletin or a web page holds."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from sgp4.alpha5 import from_alpha5
from sgp4.io import compute_checksum

from netlander.formats.incoming.elements.skipped import Skipped
from netlander.model.errors import PlanError
from netlander.resources.satellites.element_set import RANGES, ElementSet, sgp4_model

_NUMBER = r"(?P<number>[A-HJ-NP-Z]\d{4}|\d{1,5})"
_POWER = r"[-+]?[ \d]{4}\d[-+ ]\d"  # 12345-4 is 0.12345e-4
_ANGLES = ("INCLINATION", "RA_OF_ASC_NODE", "ECCENTRICITY", "ARG_OF_PERICENTER", "MEAN_ANOMALY")
# Fields are told by their shapes, since mail and web pages close up the spaces between them.
_FIRST = re.compile(
    rf"1 +{_NUMBER}[A-Z]? .{{0,10}}?(?<= )(?P<year>\d\d)(?P<day>[ \d]{{2}}\d\.\d{{8}}) +[-+0]?\.\d{{8}}"
    rf" +(?:{_POWER} +)?(?P<drag>{_POWER})(?: (?P<type>\w)(?= |$)| |$)",
    re.ASCII,
)
_SECOND = re.compile(
    rf"2 +{_NUMBER}"
    + "".join(
        rf" +(?P<{key}>\d{{1,7}})" if key == "ECCENTRICITY" else rf" +(?P<{key}>\d+\.\d+)" for key in _ANGLES
    )
    + r" +(?P<MEAN_MOTION>\d\d?\.\d{8})",
    re.ASCII,
)
_POINTS_AT = {"1": (23, 34), "2": (11, 20, 37, 46, 54)}
_CHECKSUM_AT = 68
# A legend has letters where these have figures.
_ELEMENT_LINE = re.compile(r"[12] +(\w{1,6} .*\d\.\d{4}|\w?\d{4,5}[UCS]\b)")
_NO_NAME = re.compile(r"[12] .{40,}|.{70,}|.*:|(\S+ +){3,}\S+[.!]|[\W_]*|[\d ]{40,}")
_WRAPPING = re.compile(r"</?(?:pre|br|p|code|html|body)\b[^<>]{0,200}>", re.I)
_LONGEST_LINE = 300


def read(text: str) -> Iterator[ElementSet | Skipped]:
    name, lines = "", [(at, line) for at, raw in enumerate(text.split("\n"), 1) if (line := _tidy(raw))]
    lines.reverse()
    while lines:
        at, line = lines.pop()
        if not _ELEMENT_LINE.match(line):
            name = "" if _NO_NAME.fullmatch(line) else line.removeprefix("0 ").strip()
            continue
        following = lines[-1][1] if lines else ""
        try:
            if line[0] == "2":
                raise PlanError("a second line has no first line before it")
            if not (following.startswith("2") and _ELEMENT_LINE.match(following)):
                raise PlanError("a first line has no second line after it")
            yield from_lines(f"line {at}", name, line, lines.pop()[1])
        except PlanError as error:
            yield Skipped(f"line {at}", name, str(error))
        name = ""


def from_lines(place: str, name: str, first: str, second: str) -> ElementSet:
    one, two = _fields(first, _FIRST, "first"), _fields(second, _SECOND, "second")
    number = from_alpha5(one["number"])
    if number != from_alpha5(two["number"]):
        raise PlanError(f"its lines are for two satellites, {one['number']} and {two['number']}")
    year, day = int(one["year"]), float(one["day"].replace(" ", "0"))
    if not 0 <= day < 367:
        raise PlanError(f"its epoch is on day {day:g} of the year")
    epoch = datetime(year + (2000 if year < 57 else 1900), 1, 1, tzinfo=UTC) + timedelta(days=day - 1)
    elements = {key: float(two[key]) for key in RANGES if key in two}
    elements["ECCENTRICITY"] /= 1e7
    drag = one["drag"]
    elements["BSTAR"] = float(f"{drag[:-2].replace(' ', '0')}e{drag[-2:].strip()}") / 1e5
    model = sgp4_model(epoch, elements, one["type"] or "")
    is_uneven = any(
        _is_borne_out(whole) and whole[_CHECKSUM_AT : _CHECKSUM_AT + 1].isdigit() and not _is_borne_out(other)
        for whole, other in ((first, second), (second, first))
    )
    doubt = "only one of its lines has a checksum, so the other may have lost a figure" if is_uneven else ""
    return ElementSet(place, name, f"{number:05}", epoch, model, doubt=doubt)


def _tidy(line: str) -> str:
    """Without the marks of mail, web pages and spreadsheets. A comment becomes empty."""
    line = _WRAPPING.sub("", line[:_LONGEST_LINE]).replace("&nbsp;", " ")
    line = re.sub(r"\s", " ", line).replace("\u2212", "-").strip(' >",;\ufeff')
    return "" if line.startswith("#") else line


def _fields(line: str, layout: re.Pattern[str], which: str) -> dict[str, str]:
    if not (match := layout.match(line)):
        raise PlanError(f"its {which} line is cut short, or has a field that is no number")
    if not _is_borne_out(line):
        # Only a checksum shows that spaces were lost, and no figure.
        if any(line[at : at + 1] != "." for at in _POINTS_AT[line[0]]):
            raise PlanError(f"its {which} line is out of its columns, and no checksum bears it out")
        if line[_CHECKSUM_AT : _CHECKSUM_AT + 1].isdigit():
            raise PlanError(f"its {which} line has a wrong checksum")
    return match.groupdict()


def _is_borne_out(line: str) -> bool:
    """By the checksum in its column, or at the end of a line that is shorter."""
    line = line[: _CHECKSUM_AT + 1]
    return line.isascii() and line[-1] == str(compute_checksum(line[:-1]))
