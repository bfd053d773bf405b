"""Copies requests: as a plan for another Netlander window, and as a table for a spreadsheet."""

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QApplication

from netlander.formats.outgoing import csv_file, table
from netlander.model import plan_file
from netlander.model.editing import requests
from netlander.model.files import decode
from netlander.model.wording import counted

if TYPE_CHECKING:
    from netlander.gui.workspace import Workspace

_PLAN = "application/x-netlander-plan"


def copy(workspace: "Workspace") -> None:
    session, data = workspace.session, QMimeData()
    part = requests.part(session.plan.without_snapshots, session.selection)
    header, *rows = table.requests(session.analysis)
    data.setText(csv_file.as_text([header, *(rows[task] for task in sorted(session.selection))], "\t"))
    data.setData(_PLAN, plan_file.to_bytes(part))
    QApplication.clipboard().setMimeData(data)
    names = {experiment.id for experiment in part.experiments}
    cut = sum(bool(link.experiments & names) for link in session.plan.constraints) - len(part.constraints)
    words = f"Copied {counted(len(names), 'request')} and {counted(len(part.constraints), 'link')}"
    session.told.emit(words + (f", but not {counted(cut, 'link')} to other requests" if cut else ""))


def cut(workspace: "Workspace") -> None:
    copy(workspace)
    workspace.builder.delete()


def paste(workspace: "Workspace") -> None:
    """At the pointer, if it is on the chart. Elsewhere the copies keep their windows, and float."""
    data, session, axis = QApplication.clipboard().mimeData(), workspace.session, workspace.timeline.axis
    if not data or not data.hasFormat(_PLAN):
        workspace.importer.from_clipboard()
        return
    part, distance = plan_file.from_text(decode(bytes(data.data(_PLAN).data()))), 0
    if axis.cursor is None:
        part = replace(part, experiments=tuple(replace(e, start=None, end=None) for e in part.experiments))
    else:
        first = min(((e.placement or e.window)[0] for e in part.experiments), default=0)
        distance = round(axis.cursor / axis.nudge) * axis.nudge - first
    is_of_one_probe = len({e.probe for e in part.experiments}) == 1 and session.plan.probes
    probe = session.plan.probes[session.focus].id if is_of_one_probe else None
    label = f"Paste {counted(len(part.experiments), 'request')}"
    workspace.builder.propose(label, requests.paste(session.plan, part, [distance], probe))
