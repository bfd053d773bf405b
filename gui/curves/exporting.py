"""Saves one plot as a picture, or its data as CSV."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from netlander.formats.outgoing import csv_file
from netlander.formats.outgoing.stamp import Stamp
from netlander.formats.outgoing.table import Cell
from netlander.gui.curves.pane import Pane
from netlander.gui.curves.subjects.subject import Subject
from netlander.gui.exchange import exporter, pictures
from netlander.gui.host import Host
from netlander.gui.widgets.basic import complain
from netlander.model.errors import PlanError
from netlander.model.units import SECOND
from netlander.workbench.analysis import Analysis

_LEAST_HEIGHT = 320


def export_plot(host: Host, pane: Pane, suffix: str) -> None:
    analysis, view = host.session.displayed_analysis, host.timeline.curves
    if suffix == "csv":
        data = csv_file.encode(table(pane.subject, analysis))
    else:
        tall = replace(pane, top=0, height=max(pane.height, _LEAST_HEIGHT))
        plot = pictures.Part(view.axis.right, tall.height, view.font(), lambda on: view.paint_pane(on, tall))
        parts = [pictures.of_chart(host.timeline.gantt, 0, 0), plot]
        data = pictures.picture_of(parts, host.session.theme, Stamp.of(analysis), suffix)
    try:
        exporter.save(host, f"Plot as {suffix.upper()}", suffix, data)
    except PlanError as error:
        complain(host.window, "Not done", str(error))


def table(subject: Subject, analysis: Analysis) -> Iterator[list[Cell]]:
    """Every point of every curve and limit, over the whole horizon. A jump is two rows with one time."""
    horizon, clock, stamp = analysis.plan.horizon, analysis.clock, Stamp.of(analysis).fields()
    curves = [(line.name, rows) for line, rows in zip(subject.lines, subject.curves(0, horizon), strict=True)]
    for limit in subject.limits:
        times = (horizon,) if limit.is_final else (0, horizon)
        curves.append((limit.name, np.array([(time, limit.level) for time in times])))
    yield ["probe", "curve", "time (s)", clock.title, f"{subject.title} ({subject.unit})", *stamp]
    for name, rows in curves:
        for time, level in rows.tolist():
            yield [subject.probe.id, name, time / SECOND, clock.format(time), level, *stamp.values()]
