"""Reads a file of element sets, by what it holds and not by its name."""

from datetime import datetime

from netlander.formats.incoming.elements import omm, tle
from netlander.formats.incoming.elements.satellites import Satellites, choose
from netlander.formats.incoming.grids.code_pages import decode_table
from netlander.formats.incoming.grids.sheet import Choices
from netlander.model.errors import PlanError
from netlander.model.files import decode, marked_encoding


def read_satellites(data: bytes, start: datetime | None, span_s: float, choices: Choices) -> Satellites:
    """Those that SGP4 can follow for `span_s` from `start`. Raises `PlanError` if there is none.

    Of `choices`, the encoding and the date order count.
    """
    if data.startswith(b"PK\x03\x04"):
        raise PlanError("this is a workbook or a ZIP archive; give the element sets as text or CSV")
    text, notes = _decode(data, choices.encoding)
    records = omm.records_in(text)
    found = list(omm.read(records, choices.date_order)) if records else list(tle.read(text))
    satellites = choose(found, start, span_s)
    return satellites._replace(notes=satellites.notes + notes)


def _decode(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """Only names depend on the code page, so doubt about it is no reason to refuse the file."""
    try:
        return decode(data), []
    except PlanError:
        if marked_encoding(data) or b"\0" in data:
            raise
    try:
        return decode_table(data, encoding, ())
    except PlanError:
        if encoding:
            raise
    return decode(data, "latin-1"), ["The file is not UTF-8. If names look wrong, give its --encoding."]
