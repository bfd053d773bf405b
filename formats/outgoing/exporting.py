"""Writes an analysis in any format that needs no drawing."""

from typing import NamedTuple

from netlander.formats.outgoing import command_list, csv_file, other_tools, table
from netlander.formats.outgoing.omissions import omissions
from netlander.model import collector, plan_file
from netlander.workbench.analysis import Analysis
from netlander.workbench.findings import relay


class Export(NamedTuple):
    """A file's bytes, and notes for the operator on what it leaves out."""

    data: bytes
    notes: list[str]


@collector.paused()
def export(analysis: Analysis, name: str, probe: str | None = None, is_forced: bool = False) -> Export:
    notes = omissions(analysis.plan, name, probe=probe)
    if name in ("plandev", "openmct"):
        data, own_notes = (other_tools.plandev if name == "plandev" else other_tools.open_mct)(analysis)
        notes += own_notes
    elif name == "commands":
        data = command_list.write(analysis, probe, is_forced)
    else:
        data = _write(analysis, name)
    return Export(data, relay.warnings(analysis.plan, clock=analysis.clock) + notes)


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
