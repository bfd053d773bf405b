"""Writes an analysis in any format that needs no drawing."""

from typing import NamedTuple

from netlander.formats.outgoing import command_list, csv_file, other_tools, table
from netlander.formats.outgoing.stamp import undated
from netlander.model import plan_file
from netlander.workbench.analysis import Analysis


class Export(NamedTuple):
    data: bytes
    notes: list[str]


def export(analysis: Analysis, name: str, probe: str | None = None, is_forced: bool = False) -> Export:
    if name == "commands":
        return Export(command_list.write(analysis, probe, is_forced), undated(analysis))
    if name in ("plandev", "openmct"):
        write = other_tools.plandev if name == "plandev" else other_tools.open_mct
        return Export(write(analysis), undated(analysis))
    if name in ("graphml", "dot"):
        from netlander.formats.outgoing import graph_files

        return Export((graph_files.dot if name == "dot" else graph_files.graphml)(analysis), [])
    if name == "xlsx":
        from netlander.formats.outgoing import xlsx_file

        return Export(xlsx_file.write(analysis), [])
    if name == "plan":
        return Export(plan_file.to_bytes(analysis.plan), [])
    return Export(csv_file.encode({"csv": table.requests, "curves": table.curves}[name](analysis)), [])
