"""The crosshair, and the key that quotes each line's value there. It never lies over a curve."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPen

from netlander.gui.curves import backdrop, zone_key
from netlander.gui.curves.pane import ROW, Pane
from netlander.gui.curves.subjects.zones import Zones
from netlander.gui.painting import drawing
from netlander.gui.painting.theme import Theme, faded
from netlander.gui.session import Session
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis

_SAMPLE, _GAP = 18, 10
# An amount is given at least this room, so that the key holds still while the figures change.
_USUAL_AMOUNT = "0.00 "


class Entry(NamedTuple):
    pen: QPen
    name: str
    amount: str = ""


def cut_pen(theme: Theme) -> QPen:
    return drawing.pen(faded(theme.upstream, 0.7), drawing.DOTTED)


def time_of(axis: TimeAxis) -> int | None:
    """The round time that is read out, if the crosshair is in view."""
    if axis.cursor is None or not max(axis.start, 0) <= axis.cursor <= min(axis.end, axis.horizon):
        return None
    return min(round(axis.cursor / axis.snap) * axis.snap, axis.horizon)


def entries(pane: Pane, theme: Theme, time: int | None) -> list[Entry]:
    """The most important come first."""
    subject = pane.subject
    amounts = [""] * len(subject.lines) if time is None else pane.read_out(time)
    found = [Entry(line.pen, line.name, amount) for line, amount in zip(subject.lines, amounts, strict=True)]
    if sheet := subject.sheet:
        found.append(Entry(cut_pen(theme), "Cut"))
        if sheet.optimistic.recharges:
            found.append(Entry(drawing.pen(theme.upstream, width=3), "Recharge"))
    return found + [Entry(each.pen, f"{each.name} {subject.amount(each.level)}") for each in subject.limits]


def paint(painter: QPainter, session: Session, pane: Pane) -> None:
    theme, axis = session.theme, pane.axis
    # An export is not about where the pointer happens to be.
    time = time_of(axis) if drawing.is_on_screen(painter) else None
    if time is not None:
        line = QRectF(round(axis.x(float(time))), pane.box.top(), 1, pane.box.height())
        painter.fillRect(line, drawing.ink(faded(theme.text, 0.45)))
    if not pane.is_compact and isinstance(pane.subject, Zones):
        # The kept picture has the key of peaks, which is the one to watch in a drag.
        if time is not None and not session.dragging.is_active:
            zone_key.paint_key(painter, pane, pane.subject, time, session.clock.format(time), theme)
        return
    if not pane.is_compact:
        when = "" if time is None or pane.top else session.clock.format(time)
        paint_key(painter, entries(pane, theme, time), when, axis.right, theme, pane.subject.unit)
        return
    words, colour = pane.subject.title, theme.muted
    if time is not None:
        words, colour = pane.subject.brief(pane.curves, time), theme.text
    box = QRectF(8, ROW - 2, backdrop.name_width(painter, pane), ROW - 2)
    if drawing.metrics_of(painter).width(words) > box.width():
        # The ticks give way.
        box.setRight(GUTTER - 2)
        painter.fillRect(
            QRectF(0, ROW - 2, GUTTER - 1, pane.height), drawing.ink(backdrop.ground(session, pane))
        )
    drawing.text(painter, box, words, colour)


def paint_key(
    painter: QPainter, key: Sequence[Entry], when: str, right: int, theme: Theme, unit: str = ""
) -> None:
    """One row, with the time at its end. Short of room, names go before amounts do."""
    measure = drawing.metrics_of(painter).width
    end, least = right - (measure(when) + _GAP if when else 0), measure(f"{_USUAL_AMOUNT}M{unit}")
    names = [measure(entry.name) + 4 for entry in key]
    amounts = [max(measure(entry.amount) + 1, least) if entry.amount else 0 for entry in key]
    needed = sum(
        _SAMPLE + name + amount + _GAP for name, amount in zip(names, amounts, strict=True) if amount
    )
    left, has_names = GUTTER + 4, GUTTER + needed <= end
    muted, plain = [], [((end, 1, right - end - 4, ROW - 1), when, drawing.RIGHT)] if when else []
    for entry, name, amount in zip(key, names, amounts, strict=True):
        name *= has_names or not amount
        if left + _SAMPLE + name + amount > end:
            break
        painter.setPen(entry.pen)
        painter.drawLine(left, ROW // 2, left + _SAMPLE - 4, ROW // 2)
        if name:
            muted.append(((left + _SAMPLE, 1, name, ROW - 1), entry.name, drawing.LEFT))
        if amount:
            plain.append(((left + _SAMPLE + name, 1, amount, ROW - 1), entry.amount, drawing.LEFT))
        left += _SAMPLE + name + amount + _GAP
    drawing.texts(painter, muted, theme.muted)
    drawing.texts(painter, plain, theme.text)
