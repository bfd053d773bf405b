"""Powers, energies, data and rates as people type them. Each is kept in the plan file's unit."""

import math
import re
from fractions import Fraction
from typing import Literal

from netlander.model.errors import PlanError
from netlander.model.units import LARGEST_AMOUNT, SECOND, format_typed, parse_number, unit_length

Unit = Literal["W", "Wh", "bit", "bit/s", "°", "m"]
_EXAMPLES = {
    "W": "420 mW",
    "Wh": "2.3 Wh",
    "bit": "20 Mbit",
    "bit/s": "160 kbit/h",
    "°": "-22.5",
    "m": "120 m",
}
_LARGE = {"": 1, "k": 10**3, "K": 10**3, "M": 10**6, "G": 10**9, "g": 10**9, "T": 10**12}
_BINARY = {"Ki": 2**10, "Mi": 2**20, "Gi": 2**30, "Ti": 2**40}
_SMALL = {"m": Fraction(1, 10**3), **dict.fromkeys("uµμ", Fraction(1, 10**6))}
_WORDS = {"milli": "m", "kilo": "k", "mega": "M", "giga": "G"}
_METRES = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), Fraction(1)),
    **dict.fromkeys(("km", "kmeter", "kmeters", "kmetre", "kmetres"), Fraction(1000)),
    **dict.fromkeys(("ft", "foot", "feet"), Fraction("0.3048")),
}
_SPLIT = re.compile(r"([-+\u2212]?[\d.,][\d.,\s'\u2019]*(?:[eE][-+]?\d+)?)(.*)", re.DOTALL)


def size_of(name: str, unit: Unit) -> Fraction | None:
    """How many `unit` one `name` is. Case matters where it changes the meaning: mW and MW, Mb and MB."""
    name = re.sub(r"[\s·]", "", re.sub(r"(?i)\sper\s", "/", name))
    name = re.sub(r"(?i)^(milli|kilo|mega|giga)", lambda prefix: _WORDS[prefix[0].lower()], name)
    if unit == "m":
        return _METRES.get(name.lower())
    if unit == "°":
        if name.lower() in ("rad", "radian", "radians"):
            return Fraction(180 / math.pi)
        return Fraction(1) if name.lower() in ("°", "deg", "degree", "degrees") else None
    if unit == "bit/s":
        name = re.sub(r"^m(?=bps|bit)", "M", name)  # No one counts thousandths of a bit.
        data, _, per = re.sub(r"(?i)ps$", "/s", name).partition("/")
        size, length = size_of(data, "bit"), unit_length(per)
        return size * SECOND / length if size and length else None
    if unit == "bit":
        match = re.fullmatch(r"(.??i?)((?i:bits?|bytes?|b))", name)
        prefix = match and (_LARGE | _BINARY).get(match[1])
        is_bytes = match and (match[2] == "B" or match[2].lower().startswith("byte"))
        return Fraction(prefix * (8 if is_bytes else 1)) if prefix else None
    bases = {"w|watts?": Fraction(1)} if unit == "W" else {"wh": Fraction(1), "j": Fraction(1, 3600)}
    for pattern, base in bases.items():
        if match := re.fullmatch(f"(.?)(?i:{pattern})", name):
            return base * factor if (factor := _SMALL.get(match[1]) or _LARGE.get(match[1])) else None
    return None


def parse_quantity(text: str, unit: Unit) -> float:
    """A bare number is in `unit`."""
    match = _SPLIT.fullmatch(text.strip())
    size = match and (size_of(match[2], unit) if match[2].strip() else Fraction(1))
    if not match or not size:
        raise PlanError(f'"{text}" is not an amount in {unit}; write it like {_EXAMPLES[unit]}')
    value = float(Fraction(repr(parse_number(match[1]))) * size)
    if abs(value) > LARGEST_AMOUNT:
        raise PlanError(f'"{text}" is above the limit of {format_typed(LARGEST_AMOUNT)} {unit}')
    return value


def format_quantity(value: float, unit: Unit) -> str:
    """The shortest of the usual spellings that reads back as `value`, or else six digits of it."""
    names = {
        "W": ("W", "mW"),
        "Wh": ("Wh",),
        "bit": ("bit", "kbit", "Mbit", "Gbit"),
        "bit/s": ("bit/s", "kbit/s", "Mbit/s", "kbit/h", "Mbit/h"),
        "°": ("°",),
        "m": ("m",),
    }[unit]
    value = float(value)
    spellings = [(format_typed(value / (size_of(name, unit) or 1), 10), name) for name in names]
    exact = [each for each in spellings if _reads_as(" ".join(each), unit, value)]
    number, name = min(
        exact,
        key=lambda each: (0 < abs(float(each[0])) < 1, len(each[0])),
        default=(format_typed(value, 6), unit),
    )
    return number + name if unit == "°" else f"{number} {name}"


def _reads_as(text: str, unit: Unit, value: float) -> bool:
    try:
        return parse_quantity(text, unit) == value
    except PlanError:  # In a small unit, a large amount has too many digits to be read.
        return False
