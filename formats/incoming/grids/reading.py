"""From the bytes of any table or report to a sheet."""

from collections.abc import Collection, Iterable

from netlander.formats.incoming.grids import delimited, reports
from netlander.formats.incoming.grids.code_pages import decode_table
from netlander.formats.incoming.grids.sheet import Choices, Sheet
from netlander.model.errors import PlanError

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_table(
    data: bytes, choices: Choices, probes: Collection[str] | None = None, names: Iterable[str] = ()
) -> tuple[Sheet | str, list[str]]:
    """The sheet, or the text if it is JSON; and notes. `names` are those that the file is likely to hold."""
    if data.startswith(_OLD_EXCEL):
        raise PlanError("this is an old or a password-protected workbook; save it as XLSX or CSV")
    if data.startswith(_ZIP):
        from netlander.formats.incoming.grids import workbook

        return workbook.read(data, choices.sheet, probes), []
    text, notes = decode_table(data, choices.encoding, names)
    if text.lstrip().startswith("{"):
        return text, notes
    return reports.read(text, probes) if reports.recognises(text) else delimited.read(text), notes
