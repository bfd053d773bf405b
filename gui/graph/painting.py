"""Paints the part of a scene that is in sight."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF

from netlander.gui.graph.camera import READABLE, Camera
from netlander.gui.graph.detail import RADIUS
from netlander.gui.graph.routes import HEAD
from netlander.gui.graph.scene import TIME_ZERO, Arc, Label, Node, Reason, Scene
from netlander.gui.graph.subject import Marks
from netlander.gui.graph.wording import CROSS
from netlander.gui.painting import drawing
from netlander.gui.painting.drawing import DASHED, SOLID, Rect, pen
from netlander.gui.painting.text_metrics import screen_metrics
from netlander.gui.painting.theme import Theme, faded

# An arrow's head, by the side of the box that it points at.
_HEADS = [QPolygonF([QPointF(), QPointF(x, -3.5), QPointF(x, 3.5)]) for x in (-HEAD, HEAD)]
_BAR = 3


class Style(NamedTuple):
    """How an arc is drawn. The heavier are drawn last."""

    width: int
    is_failing: bool
    colour: str


class Text(NamedTuple):
    """A label as it is drawn. With a `ground`, it hides the arc behind it."""

    label: Label
    colour: str
    ground: str = ""
    mark: str = ""

    def words(self) -> str:
        words = self.label.words
        return self.mark + (words if isinstance(words, str) else words())


class Picture:
    """What a camera sees. A label is left out unless all of it is in sight, so none is ever cut off.

    The `live` texts can change in a drag. They are painted apart, so that the rest can be cached.
    """

    def __init__(self, scene: Scene, camera: Camera, marks: Marks, theme: Theme, pointed: int | None) -> None:
        self._marks, self._theme, self._pointed = marks, theme, pointed
        self.transform, self._seen, self._bounds = camera.transform, camera.seen, scene.bounds
        self._room, near = camera.room, camera.seen.adjusted(-RADIUS, 0, RADIUS, 0)
        self.nodes = {key: node for key, node in scene.nodes.items() if near.intersects(node.box)}
        if not any(kind == "given" for kind, _ in marks.failing):
            self.nodes.pop(TIME_ZERO, None)
        self.arcs = [(self._arc_style(arc), arc) for arc in scene.arcs if self._shows(arc, scene.is_in_rows)]
        self.arcs.sort(key=lambda each: each[0])
        texts = self._texts() if camera.scale >= READABLE else ()
        whole = [text for text in texts if self._seen.contains(text.label.box)]
        self.fixed = [text for text in whole if isinstance(text.label.words, str)]
        self.live = [text for text in whole if not isinstance(text.label.words, str)]

    @property
    def looks(self) -> object:
        """Two pictures of one scene and camera with equal looks are painted alike."""
        marks = self._marks
        nodes = [
            (
                key,
                self._fill(node),
                marks.conflicts.isdisjoint(node.tasks),
                marks.floating[node.lead],
                self._style([("duration", node.lead)]),
            )
            for key, node in self.nodes.items()
        ]
        return nodes, [(style, id(arc)) for style, arc in self.arcs], bool(marks.failing), self._pointed

    def paint(self, painter: QPainter) -> None:
        """All but the live texts."""
        painter.save()
        painter.setTransform(self.transform, combine=True)
        self._paint_lines(painter)
        for key, node in self.nodes.items():
            self._paint_box(painter, key, node)
        drawing.smooth(painter)
        self._paint_heads(painter)
        for node in self.nodes.values():
            self._paint_points(painter, node)
        drawing.smooth(painter, False)
        write(painter, ((text, text.words()) for text in self.fixed))
        painter.restore()
        self._paint_scroll_marks(painter)

    def _shows(self, arc: Arc, is_in_rows: bool) -> bool:
        if not self._seen.intersects(arc.extent) or (arc.reasons and arc.reasons <= self._marks.gone):
            return False
        has_both_ends = arc.wire.source.box in self.nodes and arc.wire.target.box in self.nodes
        return not is_in_rows or has_both_ends or self._arc_style(arc).width > 1

    def _style(self, reasons: Iterable[Reason]) -> Style:
        if not self._marks.failing.isdisjoint(reasons):
            return Style(2, True, self._theme.conflict)
        if not self._marks.active.isdisjoint(reasons):
            return Style(2, False, self._theme.accent)
        return Style(1, False, self._theme.muted)

    def _arc_style(self, arc: Arc) -> Style:
        style = self._style(arc.reasons)
        is_pointed = self._pointed in (arc.wire.source.box, arc.wire.target.box)
        return Style(2, False, self._theme.text) if is_pointed and style.width == 1 else style

    def _fill(self, node: Node) -> str:
        if node.tasks and self._marks.selected.issuperset(node.tasks):
            return self._theme.band
        return self._theme.canvas if node.is_outside or not node.tasks else self._theme.panel

    def _texts(self) -> Iterable[Text]:
        theme = self._theme
        for node in self.nodes.values():
            for label in node.labels:
                if label.role == "limit":
                    style = self._style([("duration", node.lead)])
                    yield Text(label, style.colour, self._fill(node), CROSS * style.is_failing)
                else:
                    yield Text(label, theme.text if label.role == "name" else theme.muted)
        for style, arc in self.arcs:
            if box := arc.route.label:
                yield Text(
                    Label(box, arc.words, "limit"), style.colour, theme.canvas, CROSS * style.is_failing
                )

    def _paint_lines(self, painter: QPainter) -> None:
        segments: dict[tuple[Style, Qt.PenStyle], set[tuple[float, ...]]] = defaultdict(set)
        for style, arc in self.arcs:
            segments[style, arc.line].update((*start, *end) for start, end in pairwise(arc.route.corners))
        left, top, right, bottom = cast(Rect, self._seen.adjusted(-200, -200, 200, 200).getCoords())
        for (style, line), own in segments.items():
            # A dashed line costs its whole length, in sight or not.
            ends = np.clip(np.array(sorted(own), np.float64), (left, top) * 2, (right, bottom) * 2)
            drawing.lines(painter, ends, pen(style.colour, line, style.width))

    def _paint_box(self, painter: QPainter, key: int, node: Node) -> None:
        if not node.tasks:
            return
        theme, box, fill = self._theme, node.box, self._fill(node)
        colour, width = theme.accent if fill == theme.band else faded(theme.muted, 0.6), 1
        if not self._marks.conflicts.isdisjoint(node.tasks):
            colour, width = theme.conflict, 2
        elif key == self._pointed:
            colour = theme.text
        drawing.rects(painter, box, fill, pen(colour, DASHED if node.is_outside else SOLID, width))
        if node.share:
            bar = QRectF(box.left() + 1, box.bottom() - _BAR, (box.width() - 1) * node.share, _BAR)
            drawing.rects(painter, bar, theme.accent)
        if node.points:
            style, start = self._style([("duration", node.lead)]), node.points[0]
            line = QRectF(start.x(), start.y() - style.width // 2, box.width() - RADIUS - 2, style.width)
            drawing.rects(painter, line, style.colour)

    def _paint_heads(self, painter: QPainter) -> None:
        heads = {
            (tip, end.side): (end.head, style.colour)
            for style, arc in self.arcs
            for end, tip in zip(arc.wire[:2], arc.route.tips, strict=True)
            if end.head and self._seen.contains(*tip)
        }
        for (tip, side), (head, colour) in heads.items():
            painter.setPen(pen(colour))
            painter.setBrush(drawing.brush(colour if head == "filled" else self._theme.canvas))
            painter.drawPolygon(_HEADS[side].translated(*tip))

    def _paint_points(self, painter: QPainter, node: Node) -> None:
        """Those of a floating request are hollow."""
        if not node.points:
            return
        theme = self._theme
        if node.tasks:
            colour = self._style([("duration", node.lead)]).colour
            drawing.arrow_head(painter, node.points[1] - QPointF(RADIUS, 0), 0, colour, HEAD)
        is_floating = node.tasks and self._marks.floating[node.lead]
        painter.setPen(pen(theme.text))
        painter.setBrush(drawing.brush(theme.canvas if is_floating else theme.text))
        for point in node.points:
            painter.drawEllipse(point, RADIUS - 0.5, RADIUS - 0.5)

    def _paint_scroll_marks(self, painter: QPainter) -> None:
        """Thin bars along two edges show that there is more, and where."""
        seen, whole, colour = self._seen, self._bounds | self._seen, faded(self._theme.muted, 0.5)
        width, height = self._room.width(), self._room.height()
        if whole.width() > seen.width() + 2:
            start, length = _thumb(seen.left() - whole.left(), seen.width(), whole.width(), width)
            drawing.rects(painter, QRectF(start, height - _BAR, length, _BAR), colour)
        if whole.height() > seen.height() + 2:
            start, length = _thumb(seen.top() - whole.top(), seen.height(), whole.height(), height)
            drawing.rects(painter, QRectF(width - _BAR, start, _BAR, length), colour)


def _thumb(before: float, seen: float, whole: float, pixels: float) -> tuple[int, int]:
    length = max(math.ceil(pixels * seen / whole), 12)
    return round((pixels - length) * before / (whole - seen)), length


def write(painter: QPainter, texts: Iterable[tuple[Text, str]]) -> None:
    """Each text with its words, in the scene's units."""
    metrics = screen_metrics(painter.font())
    by_colour: dict[str, list[tuple[Rect, str, Qt.AlignmentFlag]]] = defaultdict(list)
    for text, words in texts:
        box = text.label.box
        if text.ground:
            spare = max(box.width() - metrics.width(words) - 6, 0) / 2
            painter.fillRect(box.adjusted(spare, 2, -spare, -2), drawing.ink(text.ground))
        by_colour[text.colour].append((cast(Rect, box.getRect()), words, text.label.align))
    for colour, items in by_colour.items():
        drawing.texts(painter, items, colour)
