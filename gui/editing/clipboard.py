"""Copies requests: as a plan for another Netlander window, and as a table for a spreadsheet."""

from dataclasses import replace

from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QApplication

from netlander.formats.outgoing import csv_file, table
from netlander.gui.host import Host
from netlander.model import plan_file
from netlander.model.editing import requests
from netlander.model.editing.references import lost_in_copying
from netlander.model.editing.sparing import removable
from netlander.model.files import decode
from netlander.model.wording import counted

_PLAN = "application/x-netlander-plan"


def copy(host: Host) -> None:
    _copy(host, host.session.selection.tasks)


def _copy(host: Host, tasks: list[int]) -> None:
    session, data = host.session, QMimeData()
    part = requests.part(session.plan.without_snapshots, tasks)
    header, *rows = table.requests(session.analysis, has_links=False)
    data.setText(csv_file.as_text([header, *(rows[task] for task in sorted(tasks))], "\t"))
    data.setData(_PLAN, plan_file.to_bytes(part))
    QApplication.clipboard().setMimeData(data)
    names = {experiment.id for experiment in part.experiments}
    cut = sum(bool(link.experiments & names) for link in session.plan.constraints) - len(part.constraints)
    words = f"Copied {counted(len(names), 'request')} and {counted(len(part.constraints), 'link')}"
    session.tell(words + (f", but not {counted(cut, 'link')} to other requests" if cut else ""))


def cut(host: Host) -> None:
    host.session.end_drag()
    if free := removable(host.session.plan, host.session.selection.tasks).free:
        _copy(host, free)
    host.builder.delete()


def paste(host: Host) -> None:
    """At the pointer, if it is on the chart. Elsewhere the copies keep their windows, and float."""
    data, session, axis = QApplication.clipboard().mimeData(), host.session, host.timeline.axis
    if not data or not data.hasFormat(_PLAN):
        host.importer.from_clipboard()
        return
    part, distance = plan_file.from_text(decode(bytes(data.data(_PLAN).data()))), 0
    if axis.cursor is None:
        part = replace(part, experiments=tuple(replace(e, start=None, end=None) for e in part.experiments))
    else:
        first = min(((e.placement or e.window)[0] for e in part.experiments), default=0)
        distance = round(axis.cursor / axis.nudge) * axis.nudge - first
    is_of_one_probe = len({e.probe for e in part.experiments}) == 1 and session.plan.probes
    probe = session.plan.probes[session.selection.probe].id if is_of_one_probe else None
    label = f"Paste {counted(len(part.experiments), 'request')}"
    pasted = requests.paste(session.plan, part, [distance], probe)
    host.builder.propose(label, pasted, losses=lost_in_copying(session.plan, pasted, part))
