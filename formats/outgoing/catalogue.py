"""The formats that a plan can be exported to. This page imports nothing heavy, as `--help` reads it."""

from pathlib import Path
from typing import NamedTuple

from netlander.model.errors import PlanError


class Format(NamedTuple):
    """One export format: its title in menus, and its file suffix."""

    title: str
    suffix: str
    needs_qt: bool = False


FORMATS = {
    "csv": Format("Requests as CSV", "csv"),
    "xlsx": Format("Requests as an Excel workbook", "xlsx"),
    "commands": Format("Command list", "txt"),
    "plandev": Format("PlanDev plan", "plandev.json"),
    "openmct": Format("Open MCT plan", "openmct.json"),
    "curves": Format("Memory and battery curves as CSV", "curves.csv"),
    "graphml": Format("Distance graph as GraphML", "graphml"),
    "dot": Format("Distance graph as DOT", "dot"),
    "svg": Format("A view as SVG", "svg", needs_qt=True),
    "png": Format("A view as PNG", "png", needs_qt=True),
    "pdf": Format("Report as PDF", "pdf", needs_qt=True),
    "plan": Format("Netlander plan", "plan.json"),
}
VIEWS = {
    "timeline": "Gantt chart and curves",
    "chart": "Gantt chart",
    "curves": "Memory and battery",
    "graph": "Distance graph",
    "order": "Order",
    "trace": "Trace",
    "findings": "Findings",
    "window": "The whole window",
}


def format_for(path: Path, asked: str | None) -> str:
    """The one asked for, or else the one with the longest suffix that the file's name has."""
    if asked is None:
        fitting = [name for name, own in FORMATS.items() if path.name.lower().endswith(f".{own.suffix}")]
        if name := max(fitting, key=lambda name: len(FORMATS[name].suffix), default=None):
            return name
    elif (name := asked.lower().replace("-", "").replace("_", "")) in FORMATS:
        return name
    cause = f'there is no format "{asked}"' if asked else f"{path}: its name tells no format"
    raise PlanError(f"{cause}; --format takes {', '.join(FORMATS)}")
