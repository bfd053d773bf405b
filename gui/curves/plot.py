"""One plot: a pyqtgraph `PlotItem` between its backdrop and its marks."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import QGraphicsItem, QGraphicsScene, QGraphicsView, QWidget

from netlander.gui.curves import backdrop, marks, read_out
from netlander.gui.curves.items import Curve, Fills, ValueAxis
from netlander.gui.curves.pane import Pane
from netlander.gui.curves.subjects.zones import Zones
from netlander.gui.painting import drawing
from netlander.gui.painting.layer_cache import LayerCache
from netlander.gui.painting.theme import faded
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.timeline.time_axis import GUTTER
from netlander.model.units import SECOND

# At exit it would search every object of the program, to mend a fault of PyQt's.
pg.setConfigOption("exitCleanup", False)


@guarded
class Plot(pg.GraphicsView):
    """Draws whichever pane it is given. The mouse goes through it, to the view that holds it.

    The scene is in seconds and in the unit of the ticks. It is brought up to date only when it is painted,
    and its picture is kept, so that moving the crosshair costs little.
    """

    def __init__(self, parent: QWidget, session: Session, pane: Pane) -> None:
        super().__init__(parent, useOpenGL=False, background=None)
        self._session, self.pane = session, pane
        self._backdrop, self._picture = LayerCache(self.viewport()), LayerCache(self.viewport())
        self._ranges: object = None
        self._looks: object = None
        self._last_painted: Pane | None = None
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.NoViewportUpdate)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.viewport().setAutoFillBackground(False)
        self.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)

        self.values, self.view_box = ValueAxis(), pg.ViewBox(enableMouse=False, enableMenu=False)
        self.item = pg.PlotItem(viewBox=self.view_box, axisItems={"left": self.values}, enableMenu=False)
        self.item.hideAxis("bottom")
        self.item.hideButtons()
        self.values.setWidth(GUTTER)
        self.view_box.disableAutoRange()
        self.view_box.borderRect.hide()
        self.curves: list[Curve] = []
        self._fills = Fills()
        self._fills.setZValue(-1)
        for frame in (self.item, self.view_box):
            frame.setFlag(QGraphicsItem.GraphicsItemFlag.ItemHasNoContents)
        for item in (self.item, self._fills):
            self.scene().addItem(item)

    def show_pane(self, pane: Pane, width: int) -> None:
        self.pane = pane
        self.setGeometry(0, pane.top, width, pane.height)
        if (name := f"{pane.subject.title} of {pane.subject.probe.id}") != self.accessibleName():
            self.setAccessibleName(name)
        self.show()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            self.paint_pane(painter, self.pane)

    def paint_pane(self, painter: QPainter, pane: Pane) -> None:
        """On any device. Only the screen gets kept pictures, so exports stay vector."""
        session = self._session
        looks = backdrop.looks(session, pane)

        area = QRectF(0, 0, pane.axis.right, pane.height)

        def paint_backdrop(own: QPainter) -> None:
            """The axis belongs to it: its scale holds still in a drag, and its labels are slow to draw."""
            backdrop.paint(own, session, pane, self.width())
            self._set_ranges(pane)
            self._show_axis(True)
            self.scene().render(own, area, area)

        def paint_picture(own: QPainter) -> None:
            self._backdrop.draw(own, looks, paint_backdrop)
            self._set_ranges(pane)
            self._set_curves(pane)
            self._show_axis(False)
            self.scene().render(own, area, area)
            marks.paint(own, pane, session.theme, session.displayed_analysis.plan.now)

        takes_turns = isinstance(pane.subject, Zones)
        if session.dragging.is_active and pane is not self._last_painted and not takes_turns:
            paint_picture(painter)  # The next move is likely to change it again.
        else:
            self._picture.draw(painter, (pane, looks), paint_picture)
        self._last_painted = pane
        read_out.paint(painter, session, pane)

    def _show_axis(self, is_on: bool) -> None:
        """Either the axis, or what it measures. If it were hidden, pyqtgraph would redo the layout."""
        self.values.setOpacity(float(is_on))
        self.view_box.setOpacity(float(not is_on))
        self._fills.setOpacity(float(not is_on))

    def _set_ranges(self, pane: Pane) -> None:
        theme, axis, values, box = self._session.theme, pane.axis, self.values, pane.box
        if (looks := (theme, self.font())) != self._looks:
            self._looks = looks
            values.setPen(drawing.pen(theme.grid))
            values.setTickPen(drawing.pen(theme.text))
            values.setTextPen(drawing.pen(theme.muted))
            values.setStyle(tickFont=QFont(self.font()))
        if (ranges := (pane.times, pane.scale, pane.height, pane.ends, pane.subject.unit)) != self._ranges:
            self._ranges, (_, size) = ranges, pane.scale.prefix
            self.item.layout.setContentsMargins(0, box.top(), 0, 0)
            self.item.setGeometry(QRectF(0, 0, box.right(), pane.height))
            self.item.layout.activate()
            levels = pane.level(box.bottom()) / size, pane.level(box.top()) / size
            self.view_box.setRange(xRange=(axis.start / SECOND, axis.end / SECOND), yRange=levels, padding=0)
            values.setTicks([[(level / size, words) for level, words in pane.ticks]])

    def _set_curves(self, pane: Pane) -> None:
        lines, (_, size), bounds = pane.subject.lines, pane.scale.prefix, self.view_box.viewRect()
        if isinstance(pane.subject, Zones):
            lines = []  # They are drawn with the marks.
        while len(self.curves) < len(lines):
            self.curves.append(curve := Curve())
            curve.setZValue(-len(self.curves))
            self.item.addItem(curve, ignoreBounds=True)
        for place, curve in enumerate(self.curves):
            curve.setVisible(place < len(lines))
        # Qt overflows on a point that is very far out of view, as a debt of the balances can be.
        reach = 10_000 * pane.scale.span
        for curve, line, trace in zip(self.curves, lines, pane.traces, strict=False):
            levels = trace.level.clip(pane.scale.low - reach, pane.scale.high + reach)
            curve.show_line(trace.time / SECOND, levels / size, line.pen, bounds)
        colour = self._session.theme.text
        self._fills.show_pane(
            pane,
            self._session.displayed_analysis.plan.now,
            drawing.pen(colour),
            drawing.pen(faded(colour, 0.1)),
        )
