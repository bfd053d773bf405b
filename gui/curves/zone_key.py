"""Draws the lines of the zones' plot, and names them: in a key, at their peaks, and in tooltips."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from netlander.gui.curves.geometry import level_at
from netlander.gui.curves.pane import ROW, Pane
from netlander.gui.curves.subjects.zones import Zones
from netlander.gui.painting import drawing
from netlander.gui.painting.theme import Theme, faded
from netlander.gui.timeline.time_axis import GUTTER
from netlander.model.times.clock import Clock
from netlander.model.units import printable
from netlander.workbench.queries.zone_peaks import ZonePeak, percentages

_SAMPLE, _GAP, _MOST_NAMED, _MOST_LISTED = 17, 6, 4, 32


def paint_lines(painter: QPainter, pane: Pane, zones: Zones) -> None:
    """The fullest lies on top. So many of pyqtgraph's curves would take several times as long."""
    reach = 10_000 * pane.height  # Qt overflows on a point that is very far out of view.
    is_on_screen = drawing.is_on_screen(painter)
    drawing.smooth(painter, not is_on_screen)
    for trace, line in reversed(list(zip(pane.traces, zones.lines, strict=True))):
        x, y = pane.axis.x(trace.time), pane.y(trace.level).clip(-reach, reach)
        stroke = QPen(line.pen)
        stroke.setJoinStyle(Qt.PenJoinStyle.BevelJoin)
        stroke.setCosmetic(is_on_screen)  # Qt is slow with a line wider than a pixel of the device.
        painter.setPen(stroke)
        painter.drawPolyline(drawing.polygon(x + 0.5, y + 0.5))
    drawing.smooth(painter, False)


def paint_key(painter: QPainter, pane: Pane, zones: Zones, time: int | None, when: str, theme: Theme) -> None:
    """The fullest come first: at the crosshair, or else by their peaks."""
    painter.fillRect(
        QRectF(GUTTER, 1, pane.axis.right - GUTTER, pane.key_height - 1), drawing.ink(theme.panel)
    )
    metrics, cells, names, amounts = drawing.metrics_of(painter), pane.key_cells, [], []
    for (place, level), cell in zip(zones.ranking(pane.curves, time), cells, strict=False):
        line, amount, (left, top, width, _) = zones.lines[place], zones.amount(level), cell
        if zones.peaks[place].envelope.supply.id.key == zones.opened:
            drawing.rects(painter, QRectF(left - 2, top + 1, width - 2, ROW - 1), theme.band)
        painter.setPen(line.pen)
        for y in (top + ROW // 2, top + ROW // 2 + 1):
            painter.drawLine(QPointF(left, y), QPointF(left + _SAMPLE - 4, y))
        taken = metrics.width(amount) + 1
        name = metrics.cut_middle(printable(line.name), int(width) - _SAMPLE - taken - _GAP - 3)
        after = left + _SAMPLE + metrics.width(name) + 4
        names.append(((left + _SAMPLE, top + 1, width, ROW - 1), name, drawing.LEFT))
        amounts.append(((after, top + 1, taken, ROW - 1), amount, drawing.LEFT))
    rest = len(zones.lines) - len(cells)
    caption = (f"{rest} more · " if rest else "") + (when or "Peaks")
    left = cells[-1][0] + cells[-1][2] if cells and cells[-1][1] == pane.key_height - ROW else GUTTER
    box = left, pane.key_height - ROW + 1, pane.axis.right - left - 4, ROW - 1
    drawing.texts(painter, names, theme.muted)
    drawing.texts(painter, [*amounts, (box, caption, drawing.RIGHT)], theme.text)


def paint_names(painter: QPainter, pane: Pane, zones: Zones, theme: Theme) -> None:
    """The fullest in view are named at their peaks, as colours alone cannot tell many lines apart."""
    metrics, box, taken = drawing.metrics_of(painter), pane.box, list[QRectF]()
    tops = sorted(zip(pane.traces, zones.lines, strict=True), key=lambda each: -each[0].highs.max())
    for place, (trace, line) in enumerate(tops[:_MOST_NAMED]):
        column, width = int(trace.highs.argmax()), metrics.width(printable(line.name)) + 6
        if not box.top() <= (y := pane.y(trace.highs.item(column))) <= box.bottom():
            continue
        left = min(max(trace.left + column - width / 2, box.left()), box.right() - width)
        label = QRectF(left, y - ROW + 2 if y - ROW + 2 >= box.top() else y + 4, width, ROW - 3)
        hides_a_fuller = any(pane.crosses(fuller, label) for fuller, _ in tops[:place])
        if not hides_a_fuller and not any(map(label.intersects, taken)):
            taken.append(label)
            drawing.rects(painter, label, faded(theme.canvas, 0.85), line.pen)
            drawing.text(painter, label, line.name, theme.text, drawing.CENTRE)


def zone_at(pane: Pane, at: QPointF) -> ZonePeak | None:
    """The entry of the key at a point of the pane. There is no crosshair while the key is pointed at."""
    if not isinstance(zones := pane.subject, Zones):
        return None
    entries = zip(zones.peaks, pane.key_cells, strict=False)
    return next((peak for peak, cell in entries if QRectF(*cell).contains(at)), None)


def describe(pane: Pane, zones: Zones, at: QPointF, clock: Clock) -> list[str]:
    """The tooltip: of one entry of the key, of every peak, or of every zone at a time."""
    if peak := zone_at(pane, at):
        supply = peak.envelope.supply
        return [
            f"{peak.name} holds {supply.kind.format(supply.full)}.",
            f"Peak: {peak}, at {clock.format(round(peak.time / 1000) * 1000)}",
            f"Click to {'close its' if supply.id.key == zones.opened else 'open it as a'} plot.",
        ]
    if at.y() < pane.key_height:
        heading, lines = "Peaks:", [f"{peak.name}: {peak}" for peak in zones.peaks]
    elif 0 <= (time := round(pane.axis.time(at.x()) / pane.axis.snap) * pane.axis.snap) <= pane.axis.horizon:
        heading, lines = f"At {clock.format(time)}:", []
        for place, level in zones.ranking(pane.curves, time):
            envelope, worst = zones.peaks[place].envelope, zones.amount(level)
            best = zones.amount(level_at(percentages(envelope.supply, envelope.optimistic), time))
            shares = worst if best == worst else f"{best} at best, {worst} at worst"
            lines.append(f"{zones.lines[place].name}: {shares}")
    else:
        return []
    rest = [f"and {len(lines) - _MOST_LISTED} more"] if len(lines) > _MOST_LISTED else []
    return [heading, *lines[:_MOST_LISTED], *rest]
