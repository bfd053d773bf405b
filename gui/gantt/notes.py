"""Framed notes beside a bar, such as the dates of a drag. They keep off the bars that matter to them."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from netlander.gui.gantt.frame import RULER
from netlander.gui.gantt.scene import Scene
from netlander.gui.painting import drawing
from netlander.gui.timeline.time_axis import GUTTER
from netlander.model.arrays import Bools, Floats, Ints

Note = tuple[str, str]  # Its words and its colour.
_CLEAR, _STEP, _STEPS = 7, 10, 16
_COVERING = 60  # A note goes so many pixels further to leave one more bar or name in sight.


def place_notes(scene: Scene, size: tuple[int, int], near: QRectF, spared: Ints) -> QPointF | None:
    """The top left of a box that covers neither `near` nor the `spared` tasks, and few others; or None.

    A task is spared over its whole window, so its ghost and its allowed range are too.
    """
    frame, (width, height) = scene.frame, size
    plot, steps = frame.plot, np.arange(_STEPS) * _STEP
    beside = near.left(), near.right() - width, near.right() + 3 * _CLEAR, near.left() - width - 3 * _CLEAR
    lefts = np.append(beside, np.arange(GUTTER, plot.right(), 4 * _STEP))
    lefts = lefts.clip(GUTTER + 2, max(plot.right() - width - 3, GUTTER + 2))
    tops = np.concatenate(
        (
            near.bottom() + _CLEAR + steps,
            near.top() - _CLEAR - height - steps,
            [near.center().y() - height / 2],
        )
    ).clip(RULER + 1, max(plot.bottom() - height - 2, RULER + 1))

    def covered(edges: Floats, clear: int) -> Floats:
        """How many of these (left, top, right, bottom) each place covers, by its top and its left."""
        across: Bools = (lefts < edges[:, 2:3] + clear) & (lefts + width > edges[:, :1] - clear)
        down: Bools = (tops < edges[:, 3:] + clear) & (tops + height > edges[:, 1:2] - clear)
        return down.T.astype(np.float32) @ across.astype(np.float32)  # type: ignore[return-value]

    is_spared = np.zeros(len(frame.top), np.bool_)
    is_spared[spared] = True
    names = np.array([(n.task, n.left, n.left + n.width) for n in scene.labels]).reshape(-1, 3)
    owners, seen = names[:, 0].astype(np.int64), frame.within(GUTTER, plot.right())
    left, right = np.where(is_spared[seen, None], frame.reach[seen], frame.edges(seen)).T
    tasks = np.concatenate((seen, owners))
    top = frame.top[tasks]
    edges = np.column_stack(
        (np.append(left, names[:, 1]), top, np.append(right, names[:, 2]), top + frame.size[tasks])
    )
    is_barred = covered(np.vstack((edges[is_spared[tasks]], near.getCoords())), 4) > 0  # type: ignore[arg-type]
    if is_barred.all():
        return None
    aside = np.maximum(np.maximum(lefts - near.right(), near.left() - lefts - width), 0)
    away = np.abs(tops + height / 2 - near.center().y())
    cost = away[:, None] + aside / 2 + _COVERING * covered(edges, 0)
    row, column = divmod(np.where(is_barred, np.inf, cost).argmin().item(), len(lefts))
    return QPointF(lefts[column], tops[row])


def paint_notes(
    painter: QPainter, scene: Scene, notes: Sequence[Note], near: QRectF, spared: Ints
) -> list[QRectF]:
    """One under the other. With no free place on the chart, they lie side by side on the ruler."""
    frame, step = scene.frame, scene.metrics.height + 6
    widths, inside = [scene.metrics.width(words) + 12 for words, _ in notes], frame.plot.adjusted(2, 0, -2, 0)
    if at := place_notes(scene, (max(widths), step * len(notes)), near, spared):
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
