"""Writes an analysis in any format that needs no drawing."""

from typing import NamedTuple

from netlander.formats.outgoing import command_list, csv_file, other_tools, table
from netlander.formats.outgoing.omissions import omissions
from netlander.formats.outgoing.stamp import Stamp
from netlander.formats.outgoing.uplink import Scope, stretches
from netlander.model import collector, plan_file
from netlander.model.waivers import waivers_of
from netlander.workbench.analysis import Analysis
from netlander.workbench.findings import relay


class Export(NamedTuple):
    """A file's bytes, and notes for the operator on what it leaves out."""

    data: bytes
    notes: list[str]


@collector.paused()
def export(
    analysis: Analysis,
    name: str,
    probe: str | None = None,
    is_forced: bool = False,
    scope: Scope | None = None,
) -> Export:
    notes = omissions(analysis.plan, name, probe=probe)
    if name in ("plandev", "openmct"):
        data, own_notes = (other_tools.plandev if name == "plandev" else other_tools.open_mct)(analysis)
        notes += own_notes
    elif name == "commands":
        covered = None if scope is None else stretches(analysis, scope, probe)
        data = command_list.write(analysis, probe, is_forced, covered)
        notes[:0] = [f"{owner}: {words}" for owner, own in (covered or {}).items() for words in own.words]
    else:
        data = _write(analysis, name)
    if name in ("curves", "plandev", "openmct") and waivers_of(analysis.plan):
        notes += _unlisted_waivers(Stamp.of(analysis), data)
    return Export(data, relay.warnings(analysis.plan, clock=analysis.clock) + notes)


def _unlisted_waivers(stamp: Stamp, data: bytes) -> list[str]:
    """For a file that has its stamp only in its records, of which none may be ours."""
    rest = stamp.waiver_lines()[stamp.waivers_in_field if stamp.plan_hash.encode() in data else 0 :]
    return [f"The verdict is {stamp.verdict}. The file has no room for these:", *rest] if rest else []


def _write(analysis: Analysis, name: str) -> bytes:
    if name in ("graphml", "dot"):
        from netlander.formats.outgoing import graph_files

        return (graph_files.dot if name == "dot" else graph_files.graphml)(analysis)
    if name == "xlsx":
        from netlander.formats.outgoing import xlsx_file

        return xlsx_file.write(analysis)
    if name == "plan":
        return plan_file.to_bytes(analysis.plan)
    return csv_file.encode(table.curves(analysis) if name == "curves" else table.requests(analysis))
