"""The columns of a telemetry sheet: the charge, and the free or used memory, whole or of one zone."""

import re
from collections.abc import Collection

from netlander.formats.incoming.columns import titles
from netlander.model.errors import PlanError
from netlander.model.quantities import Unit, size_of

FIELDS = ("charge", "free", "used")
VAGUE = "memory"  # Its title does not say whether it is free or used.
_PERCENT = ("%", "pct", "percent", "percentage")
_CHARGE = {"charge", "battery", "batt", "bat", "soc", "energy", "batterie"}
_MEMORY = {"memory", "mem", "storage", "ssr", "ssmm", "space", "data", "memoire", "zone"}
_FREE = {"free", "available", "avail", "remaining", "left", "libre"}
_USED = {"used", "use", "usage", "occupied", "occupancy", "fill", "filled", "stored"}
_IDLE = {"measured", "actual", "level", "state", "of", "in", "mass", "tm", "onboard", "capacity"}
_WORD = re.compile(r"%|[^\W_]+")


def is_level(field: str) -> bool:
    """That of a zone is written like `free:science`."""
    return field.partition(":")[0] in FIELDS


def unit_of(field: str) -> Unit:
    return "Wh" if field == "charge" else "bit"


def _words(text: str) -> list[str]:
    return _WORD.findall(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text))


def _is_unit(word: str) -> bool:
    return word.lower() in _PERCENT or bool(
        re.fullmatch(r"(?i)[kmgt]?i?(bits?|bytes?|b)|[kmµ]?(wh|j|ah)", word)
    )


def field_of(title: str, zones: Collection[str]) -> str | None:
    """Every word must be known, so that "Battery voltage" and "Predicted charge" are not taken."""
    words = [titles.key(word) for word in _words(title) if not _is_unit(word)]
    for zone in sorted(zones, key=len, reverse=True):
        own = [titles.key(word) for word in _words(zone) if not _is_unit(word)]
        at = next((at for at in range(len(words)) if own and words[at : at + len(own)] == own), None)
        if at is not None and (side := _side({*words[:at], *words[at + len(own) :]})):
            return side if side == VAGUE else f"{side}:{zone}"
    said = set(words)
    if said & _CHARGE and said <= _CHARGE | _IDLE | _FREE | {"stored"}:
        return None if "capacity" in said and not said & _FREE else "charge"
    return _side(said) if said & (_MEMORY - {"data", "zone", "space"} | _FREE | _USED) else None


def _side(words: set[str]) -> str | None:
    if not words <= _MEMORY | _FREE | _USED | _IDLE:
        return None
    if bool(words & _FREE) == bool(words & _USED):
        return None if "capacity" in words else VAGUE
    return "free" if words & _FREE else "used"


def unit_in(title: str, field: str) -> str:
    """The unit that a title gives, or "%". Raises if it does not fit, or if its letter case is lost."""
    found = [word for word in _words(title) if _is_unit(word)]
    said = {"%" if word.lower() in _PERCENT else word for word in found}
    if len(said) > 1:
        raise PlanError("the header names several units")
    unit = re.sub(r"^m(?=(?i:bit|byte))", "M", next(iter(said), ""))
    if re.fullmatch(r"(?i)[kmgt]?i?b|mwh", unit) and (title.isupper() or title.islower()):
        readings = "mWh or Wh" if field == "charge" else "bit or byte spelt out, as in Mbit or Mbyte"
        raise PlanError(f'with the header all in one case, "{unit}" is ambiguous: write it with {readings}')
    if unit not in ("", "%") and not size_of(unit, unit_of(field)):
        raise PlanError(f'"{unit}" is no unit for {unit_of(field)}; give {unit_of(field)} or %')
    return unit
