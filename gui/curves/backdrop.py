"""What lies behind and beside a plot's curves: nights, contacts, the finding in focus, names and buttons."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from netlander.gui.curves.pane import ROW, Pane
from netlander.gui.curves.subjects.zones import Zones
from netlander.gui.gantt.backdrop import shade
from netlander.gui.painting import drawing
from netlander.gui.painting.theme import Theme, faded
from netlander.gui.session import Session
from netlander.gui.timeline.time_axis import GUTTER
from netlander.model.units import printable
from netlander.workbench.findings.finding import Finding

ZOOM_IN, ZOOM_OUT, FIT, RESET = "+", "\N{MINUS SIGN}", "Fit", "All"
_BUTTON_WIDTHS = {ZOOM_IN: 18, ZOOM_OUT: 18, FIT: 26, RESET: 26}


def buttons(pane: Pane) -> dict[str, QRectF]:
    """The buttons that change its scale. A low plot only has the way back, while it is zoomed."""
    if pane.is_compact:
        return {RESET: QRectF(GUTTER + 3, 3, _BUTTON_WIDTHS[RESET], ROW - 2)} if pane.is_zoomed else {}
    found, left = {}, 8
    for name, width in _BUTTON_WIDTHS.items():
        found[name], left = QRectF(left, 2 * ROW + 7, width, ROW + 1), left + width + 2
    return found


def paint_buttons(painter: QPainter, pane: Pane, theme: Theme) -> None:
    for name, box in buttons(pane).items() if drawing.is_on_screen(painter) else ():
        is_lit = name == RESET and pane.is_zoomed
        drawing.rects(painter, box, theme.accent if is_lit else theme.panel, drawing.pen(theme.grid))
        drawing.text(painter, box, name, theme.on_accent if is_lit else theme.text, drawing.CENTRE)


def name_width(painter: QPainter, pane: Pane) -> float:
    """The room that the labels of the ticks leave in the gutter."""
    return GUTTER - 18 - max(drawing.metrics_of(painter).width(words) for _, words in pane.ticks)


def ground(session: Session, pane: Pane) -> str:
    """The colour of its gutter, which marks the probe in focus among all."""
    is_marked = session.options.shows_all_probes and _has_focus(session, pane)
    return session.theme.band if is_marked else session.theme.canvas


def looks(session: Session, pane: Pane) -> tuple[object, ...]:
    """All that `paint` depends on."""
    subject, place = (
        pane.subject,
        (pane.times, pane.height, pane.scale, pane.is_zoomed, pane.axis.horizon, pane.ends),
    )
    shown = subject.probe, subject.title, _finding_on(session, pane), _is_first_of_probe(session, pane)
    return (
        place,
        shown,
        session.displayed_analysis.plan.now,
        session.theme,
        session.clock,
        ground(session, pane),
    )


def paint(painter: QPainter, session: Session, pane: Pane, width: int) -> None:
    theme, axis, box, height = session.theme, pane.axis, pane.box, pane.height
    painter.fillRect(QRectF(0, 0, width, height), drawing.ink(theme.canvas))
    painter.save()
    painter.setClipRect(box, Qt.ClipOperation.IntersectClip)
    shade(painter, axis, theme, session.displayed_analysis, pane.subject.probe, 0, height)
    columns = [tick.x for tick in axis.ticks(session.clock)]
    drawing.lines(painter, (columns, 0, columns, height), drawing.pen(faded(theme.grid, 0.7)))
    if finding := _finding_on(session, pane):
        (left, right), colour = axis.pixels(np.array(finding.interval)), theme.colour_of(finding.severity)
        stretch = (left, -1, max(right - left, 1), height + 2)
        drawing.rects(painter, stretch, faded(colour, 0.09), drawing.pen(colour, drawing.DASHED))
    painter.restore()
    painter.fillRect(QRectF(0, 0, GUTTER, height), drawing.ink(ground(session, pane)))
    if not pane.is_compact:
        painter.fillRect(QRectF(0, 0, width, ROW), drawing.ink(theme.panel))
    edge = theme.muted if _is_first_of_probe(session, pane) else theme.grid
    drawing.lines(painter, (0, 0, width, 0), drawing.pen(edge))
    _paint_names(painter, pane, theme)
    if not pane.is_compact:
        paint_buttons(painter, pane, theme)


def _paint_names(painter: QPainter, pane: Pane, theme: Theme) -> None:
    """A low plot leads with its probe. Its title is painted with the read-out, which takes that place."""
    subject, font, room = pane.subject, painter.font(), name_width(painter, pane)

    def write(words: str, box: QRectF) -> None:
        # Names that are alike mostly differ at their ends.
        cut = painter.fontMetrics().elidedText(
            printable(words), Qt.TextElideMode.ElideMiddle, int(box.width()) - 1
        )
        drawing.text(painter, box, cut, theme.text)

    painter.setFont(drawing.bold(font))
    if pane.is_compact:
        write(subject.probe.id, QRectF(8, 1, room, ROW - 2))
    else:
        write(subject.title, QRectF(8, 1, GUTTER - 12, ROW - 1))
    painter.setFont(font)
    if not pane.is_compact:
        write(subject.probe.id, QRectF(8, ROW + 3, room, ROW))


def _has_focus(session: Session, pane: Pane) -> bool:
    probes, focus = session.plan.probes, session.selection.probe
    return focus < len(probes) and probes[focus].id == pane.subject.probe.id


def _is_first_of_probe(session: Session, pane: Pane) -> bool:
    """Whether a darker line parts it from the probe above."""
    probe = pane.subject.probe
    has_zones = probe.memory and probe.memory.zones
    keys = [Zones.key] if has_zones else session.displayed_analysis.envelopes_of(probe.id)
    return session.options.shows_all_probes and next(iter(keys), None) == pane.subject.key


def _finding_on(session: Session, pane: Pane) -> Finding | None:
    return session.selection.finding if _has_focus(session, pane) else None
