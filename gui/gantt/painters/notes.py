"""Framed notes beside a bar, such as the dates of a drag. They keep off the bars that matter to them."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from netlander.gui.gantt.frame import RULER
from netlander.gui.gantt.geometry import weigh_places
from netlander.gui.gantt.scene import Scene
from netlander.gui.painting import drawing
from netlander.gui.timeline.time_axis import GUTTER
from netlander.model.arrays import Ints

Note = tuple[str, str]  # Its words and its colour.
_GAP, _STEP = 7, 40
_FURTHER = np.arange(16) * 10.0


def place_notes(scene: Scene, size: tuple[int, int], near: QRectF, spared: Ints) -> QPointF | None:
    """The top left of a box that covers neither `near` nor the `spared` tasks, and few others; or None.

    A task is spared over its whole window, so its ghost and its allowed range are too.
    """
    frame, (width, height) = scene.frame, size
    right, bottom = frame.plot.right(), frame.plot.bottom()
    box = left, top, end, foot = near.left(), near.top(), near.right(), near.bottom()
    beside = left, end - width, end + 3 * _GAP, left - width - 3 * _GAP
    last_left, last_top = max(right - width - 3, GUTTER + 2), max(bottom - height - 2, RULER + 1)
    lefts = np.array(
        [
            min(max(x, GUTTER + 2), last_left)
            for x in (*beside, *range(GUTTER, int(last_left) + _STEP, _STEP))
        ],
        np.float64,
    )
    tops = np.concatenate(
        (foot + _GAP + _FURTHER, top - _GAP - height - _FURTHER, [(top + foot - height) / 2])
    )
    tops = np.minimum(np.maximum(tops, RULER + 1), last_top)
    is_spared, cost = np.zeros(len(frame.top), np.bool_), np.empty((len(tops), len(lefts)))
    is_spared[spared] = True
    places = lefts, tops, float(width), float(height)
    weigh_places(
        frame.rows_in_view, frame.bars, frame.reach, scene.labels.spans, is_spared, box, places, cost
    )
    row, column = divmod(cost.argmin().item(), len(lefts))
    return QPointF(lefts[column], tops[row]) if cost[row, column] < np.inf else None


def paint_notes(
    painter: QPainter, scene: Scene, notes: Sequence[Note], near: QRectF, spared: Ints
) -> list[QRectF]:
    """One under the other. With no free place on the chart, they lie side by side on the ruler."""
    frame, step = scene.frame, scene.metrics.height + 6
    widths, inside = [scene.metrics.width(words) + 12 for words, _ in notes], frame.plot.adjusted(2, 0, -2, 0)
    if (at := place_notes(scene, (max(widths), step * len(notes)), near, spared)) is not None:
        places = [(at + QPointF(0, line * step), inside) for line in range(len(notes))]
    else:
        room = inside.width() - 4 * len(notes)
        widths = [int(width * min(room / sum(widths), 1)) for width in widths]
        left = max(min(near.left(), inside.right() - sum(widths) - 4 * len(notes)), inside.left())
        lefts = [left + sum(widths[:place]) + 4 * place for place in range(len(notes))]
        places = [(QPointF(x, 4), QRectF(x, 0, w, RULER)) for x, w in zip(lefts, widths, strict=True)]
    painter.save()
    painter.setClipRect(frame.plot.adjusted(0, -RULER, 0, 0))
    boxes = [
        drawing.tag(painter, corner, words, colour, frame.theme.canvas, room_for_it)
        for (words, colour), (corner, room_for_it) in zip(notes, places, strict=True)
    ]
    painter.restore()
    return boxes
