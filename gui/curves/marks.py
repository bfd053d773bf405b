"""What is written over a plot's curves: floors, now, measurements, shortfalls, risks, and the balances."""

from itertools import pairwise

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from netlander.gui.curves import backdrop, measured, zone_key
from netlander.gui.curves.pane import ROW, Pane
from netlander.gui.curves.read_out import cut_pen
from netlander.gui.curves.subjects.subject import joined
from netlander.gui.curves.subjects.zones import Zones
from netlander.gui.painting import drawing
from netlander.gui.painting.theme import Theme, faded
from netlander.gui.timeline import past
from netlander.gui.timeline.time_axis import GUTTER
from netlander.resources.balances.balances import Balances
from netlander.resources.envelope.envelope import Shortfall

_MOST_MARKS, _MOST_LABELS, _MARK_SPACING = 24, 4, 18
_FINAL_MARK, _FINAL_FILL = 14, 6  # Their widths.
_WHY_IN_DEBT = (
    "In debt: the balance owes more than the battery holds.",
    "An unpaid debt grows in each interval, so its figure is no battery level. The report has it.",
)
Stretch = tuple[float, float]  # From left to right, in pixels.


def paint(painter: QPainter, pane: Pane, theme: Theme, now: int | None) -> None:
    painter.save()
    painter.setClipRect(pane.box, Qt.ClipOperation.IntersectClip)
    if sheet := pane.subject.sheet:
        _paint_intervals(painter, pane, sheet, theme)
    _paint_floors(painter, pane, theme)
    if isinstance(pane.subject, Zones):
        zone_key.paint_lines(painter, pane, pane.subject)
        zone_key.paint_names(painter, pane, pane.subject, theme)
    past.paint_now(painter, pane.axis, theme, now, 0, pane.height)
    if not pane.top:
        past.name_now(painter, pane.axis, theme, now, pane.height - past.FLAG_HEIGHT)
    measured.paint(painter, pane, theme)
    taken = _paint_dips(painter, pane, theme)
    if sheet:
        _paint_recharges(painter, pane, sheet, theme, taken)
    if pane.is_compact:
        backdrop.paint_buttons(painter, pane, theme)
    painter.restore()
    if isinstance(pane.subject, Zones) and not pane.is_compact:
        zone_key.paint_key(painter, pane, pane.subject, None, "", theme)


def describe(pane: Pane, x: float) -> list[str]:
    """The tooltip of a column: the dip marked there and the balances, which a low plot has no room for."""
    subject = pane.subject
    lines = [
        f"{subject.title}: {_shortage(pane, dip, severity)}"
        for at, dip, severity in _gravest(pane)
        if abs(at - x) < _MARK_SPACING / 2
    ]
    is_at_horizon = abs(x - pane.axis.x(pane.axis.horizon)) <= _FINAL_MARK
    lines += [
        f"{limit.name}: {subject.amount(limit.level)}{' at the horizon' if limit.is_final else ''}"
        for limit in subject.limits
        if (is_at_horizon if limit.is_final else limit.is_floor)
    ]
    if balances := subject.balances_at(pane.axis.time(x)):
        lines.append(
            "Balance of this interval: {} at best, {} at worst".format(*map(subject.balance, balances))
        )
    return [*lines, *_WHY_IN_DEBT] if any(map(subject.is_in_debt, balances)) else lines


def _shortage(pane: Pane, dip: Shortfall, severity: str) -> str:
    words = f"{'' if severity == 'conflict' else 'up to '}{pane.subject.missing(dip.missing)} short"
    return f"{owner} {words}" if (owner := pane.subject.owner_of(dip)) else words


def _paint_floors(painter: QPainter, pane: Pane, theme: Theme) -> None:
    """A final level is a short bar that ends at the horizon. A floor is named where that hides no curve."""
    subject, box, end = pane.subject, pane.box, pane.axis.pixel(pane.axis.horizon)
    for upper, lower, colour, _ in subject.final_fills():
        top, bottom = pane.y(np.array([upper, lower])).clip(0, pane.height).tolist()
        drawing.rects(painter, QRectF(end - _FINAL_FILL, top, _FINAL_FILL, max(bottom - top, 1)), colour)
    for limit in subject.limits:
        if (
            not (limit.is_final or limit.is_floor)
            or not box.top() <= (y := pane.y(limit.level)) <= box.bottom()
        ):
            continue
        if limit.is_final:
            drawing.rects(painter, QRectF(end - _FINAL_MARK, round(y) - 1, _FINAL_MARK, 3), limit.pen.brush())
        if limit.is_floor and not pane.is_compact:
            width = drawing.metrics_of(painter).width(limit.name) + 4
            left = end - _FINAL_FILL - width - 1 if limit.is_final else box.left() + 2
            for label in (QRectF(left, top, width, ROW - 3) for top in (y - ROW + 1, y + 2)):
                if box.contains(label) and not any(pane.crosses(trace, label) for trace in pane.traces):
                    _label(painter, label, limit.name, theme.conflict, theme)
                    break


def _gravest(pane: Pane) -> list[tuple[int, Shortfall, str]]:
    """The dips in view, from left to right. Where marks would touch, the gravest stands for the others."""
    axis, marks = pane.axis, list[tuple[int, Shortfall, str]]()
    for dip, severity in sorted(pane.subject.dips(), key=lambda each: (each[1], -each[0].missing)):
        if axis.start <= dip.deepest <= axis.end and len(marks) < _MOST_MARKS:
            x = round(axis.x(dip.deepest))
            if all(abs(x - other) >= _MARK_SPACING for other, _, _ in marks):
                marks.append((x, dip, severity))
    return sorted(marks)


def _paint_dips(painter: QPainter, pane: Pane, theme: Theme) -> list[Stretch]:
    """An icon under the deepest point of each, with the amounts of the gravest. Gives the room taken."""
    box, marks, top = pane.box, _gravest(pane), pane.height - ROW
    if not pane.has_mark_row:
        tip = pane.height - (9 if pane.subject.sheet else 6)  # Above the recharges.
        for x, _, severity in marks:
            drawing.arrow_head(painter, QPointF(x, tip), -np.pi / 2, theme.colour_of(severity))
        return []
    lefts = [int(min(max(x - 8, box.left()), box.right() - 16)) for x, _, _ in marks]
    taken: list[Stretch] = [(left, left + 16) for left in lefts]
    for left, (_, _, severity) in zip(lefts, marks, strict=True):
        drawing.icon(painter, left, top, theme.icon(severity))
    measure = drawing.metrics_of(painter).width
    by_gravity = sorted(zip(lefts, marks, strict=True), key=lambda each: (each[1][2], -each[1][1].missing))
    for left, (_, dip, severity) in by_gravity[:_MOST_LABELS]:
        for words in (_shortage(pane, dip, severity), f"-{pane.subject.missing(dip.missing)}"):
            width = measure(words) + 4
            # Words before an icon could be read as those of the one before, unless they are well clear of it.
            places = (left + 16, 0), (left - width, 24)
            start = next((x for x, gap in places if _is_free(pane, taken, x - gap, x + width)), None)
            if start is not None:
                _label(
                    painter, QRectF(start, top + 1, width, ROW - 2), words, theme.colour_of(severity), theme
                )
                taken.append((start, start + width))
                break
    return taken


def _is_free(pane: Pane, taken: list[Stretch], left: float, right: float) -> bool:
    is_inside = left >= GUTTER and right <= pane.axis.right
    return is_inside and all(right <= start or end <= left for start, end in taken)


def _label(painter: QPainter, box: QRectF, words: str, colour: str, theme: Theme) -> None:
    drawing.rects(painter, box, faded(theme.canvas, 0.85))
    drawing.text(painter, box, words, colour, drawing.CENTRE)


def _paint_intervals(painter: QPainter, pane: Pane, sheet: Balances, theme: Theme) -> None:
    """A line at each cut. Above each interval is its balance at best and at worst, or as much as fits."""
    box, metrics, cuts = pane.box, drawing.metrics_of(painter), pane.axis.pixels(np.array(sheet.cuts))
    drawing.lines(painter, (cuts, box.top(), cuts, box.bottom()), cut_pen(theme))
    edges = [] if pane.is_compact else cuts.clip(box.left(), box.right()).tolist()
    sides = zip(
        pairwise(edges), sheet.optimistic.balance, sheet.pessimistic.balance, sheet.floors, strict=False
    )
    for (left, right), best, worst, floor in sides:
        if right <= left:
            continue
        cell = QRectF(
            left + 1, box.top() + 1, max(right - left - 1, 1), ROW - 3 if pane.has_balance_row else 2
        )
        colour = theme.conflict if best < floor else theme.risk if worst < floor else theme.upstream
        drawing.rects(painter, cell, faded(colour, 0.16 if pane.has_balance_row else 0.5))
        if pane.has_balance_row and cell.width() > 24:
            amounts = [pane.subject.balance(level) for level in (best, worst)]
            at_worst = "debt at worst" if pane.subject.is_in_debt(worst) else f"≥ {amounts[1]}"
            for words in (joined(amounts), amounts[1] if amounts[0] == amounts[1] else at_worst):
                if metrics.width(words) + 2 <= cell.width():
                    drawing.text(painter, cell, words, colour, drawing.CENTRE)
                    break


def _paint_recharges(
    painter: QPainter, pane: Pane, sheet: Balances, theme: Theme, taken: list[Stretch]
) -> None:
    axis, metrics = pane.axis, drawing.metrics_of(painter)
    for task in sheet.optimistic.recharges:
        left, right = axis.pixel(task.start), axis.pixel(min(task.start + task.length, axis.horizon))
        drawing.rects(painter, QRectF(left, pane.height - 3, max(right - left, 2), 3), theme.upstream)
        is_vast = pane.subject.is_in_debt(-task.debt)
        words = "recharge" if is_vast else f"recharge {pane.subject.amount(task.debt)}"
        width = metrics.width(words) + 4
        for start in (left, right - width):
            if pane.has_mark_row and _is_free(pane, taken, start, start + width):
                _label(
                    painter, QRectF(start, pane.height - ROW, width, ROW - 3), words, theme.upstream, theme
                )
                taken.append((start, start + width))
                break
