"""Reads powers, rates, heights and angles in the unit that their column gives."""

import re

from netlander.formats.incoming.columns import shapes
from netlander.model.errors import PlanError
from netlander.model.quantities import Unit, parse_quantity, size_of
from netlander.model.units import parse_number

_SIGNS = {"latitude": {"n": 1, "s": -1}, "longitude": {"e": 1, "w": -1}}
_SIDE = re.compile(r"(?i)(?<![a-z])(?!(?<=\d)e[-+]?\d)(north|south|east|west|[nsew])(?![a-z])")
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_SEXAGESIMAL = re.compile(
    rf"([-+\u2212]?)(\d+)\s*[°ºd:\s]\s*{_NUMBER}(?:\s*['\u2032\u2019m:\s]\s*(?:{_NUMBER}\s*(?:\"|\u2033|\u201d|'')?)?)?"
)


def header_unit(title: str, remarks: str, unit: Unit) -> str:
    """Raises if the title names a unit that does not fit, or whose letter case is lost."""
    said = " ".join(dict.fromkeys(re.sub(r"(?i)\bwatts?\b(?=.*w)", "", remarks).split()))
    if title.isupper() and re.fullmatch(r"MW|[KMG]?B(PS|/S)", said):
        readings = "mW or W" if said == "MW" else "bit/s or byte/s"
        raise PlanError(f'in capitals, "{said}" is ambiguous: write the header with {readings}')
    if said and not size_of(said, unit):
        raise PlanError(f'"{said}" is no unit for {unit}')
    return said


def read_amount(text: str, unit: Unit, header: str, beside: str) -> float:
    """A bare number has the unit in the cell `beside` it, or else the header's."""
    if not shapes.is_bare(text):
        return parse_quantity(text, unit)
    if beside and header and size_of(beside, unit) != size_of(header, unit):
        raise PlanError(f'"{beside}" goes against the header\'s "{header}"')
    return parse_quantity(f"{parse_number(text)!r} {beside or header}", unit)


def read_coordinate(text: str, field: str, remarks: str, beside: str) -> float:
    """Degrees north or east, from `-22.5`, `22.5 S` or `22°30'S`, under a header that may count west."""
    signs = _SIGNS[field]
    remarks = re.sub(r"(?i)n/s|e/w|\bdms\b|\bdd\b|decimal|wgs[- ]?84", " ", remarks)
    counted = [side[0].lower() for side in _SIDE.findall(remarks)]
    is_reversed = len(counted) == 1 and bool(re.search(r"(?i)negative|-\s*$|^\s*-", remarks))
    unit = re.sub(r"(?i)positive|negative|[-+,=]", " ", _SIDE.sub(" ", remarks))
    sides = [side[0].lower() for side in _SIDE.findall(f"{text} {beside}")]
    if len(sides) > 1 or len(counted) > 1 or not signs.keys() >= {*sides, *counted}:
        raise PlanError(f'"{text}" under this header is no {field}, which is {" or ".join(signs).upper()}')
    body = _SIDE.sub("", text).strip().replace("º", "°")
    if parts := _SEXAGESIMAL.fullmatch(body):
        minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts.groups()[2:])
        if max(minutes, seconds) >= 60:
            raise PlanError(f'"{text}" has 60 or more minutes or seconds of arc')
        degrees = (float(parts[2]) + minutes / 60 + seconds / 3600) * (1 if parts[1] in ("", "+") else -1)
    else:
        degrees = read_amount(body, "°", header_unit("", unit, "°"), "")
    if sides and degrees < 0:
        raise PlanError(f'"{text}" has both a minus and a side; give one')
    if sides:
        return degrees * signs[sides[0]]
    return degrees * (signs[counted[0]] if counted else 1) * (-1 if is_reversed else 1)
