"""Tells a file of element sets from a table or a plan, without importing sgp4."""

import re

_TLE_LINE = re.compile(
    rb"(?<![\w.])(1 +\w?\d{1,5}[UCS] .{0,12}\d{3}\.\d{8}|2 +\w?\d{1,5} +\d+\.\d{4} +\d+\.\d{4} +\d{7} )"
)
_OMM_KEY = re.compile(rb"CCSDS_OMM_VERS|RA.OF.ASC.NODE|ARG.OF.PERICENTER", re.IGNORECASE)
_OWN_PLAN = re.compile(rb'"format"\s*:\s*"netlander-plan"')
_HEAD = 20_000


def recognises(data: bytes) -> bool:
    head = data[:_HEAD].replace(b"\0", b"")  # What counts is ASCII, so this reads UTF-16 too.
    return bool(_TLE_LINE.search(head) or _OMM_KEY.search(head)) and not _OWN_PLAN.search(head)
