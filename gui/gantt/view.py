"""The chart as a widget: it paints a frame, and turns the mouse into gestures."""

from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QFocusEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from netlander.gui.gantt import keys, revealing
from netlander.gui.gantt.backdrop import paint_backdrop
from netlander.gui.gantt.frame import RULER, Frame
from netlander.gui.gantt.gestures import BarDrag, Gesture, Pan, RubberBand
from netlander.gui.gantt.hints import contact_at, hint_at
from netlander.gui.gantt.layout import LaneKey, Layout
from netlander.gui.gantt.painters import overlay
from netlander.gui.gantt.painters.bars import paint_bars
from netlander.gui.gantt.painters.comparison import paint_comparison
from netlander.gui.gantt.rows import Rows
from netlander.gui.gantt.scene import Scene
from netlander.gui.gantt.tools import DrawLink, DrawRequest, Tool, paint_link_start
from netlander.gui.painting import drawing
from netlander.gui.painting.layer_cache import LayerCache
from netlander.gui.painting.text_metrics import screen_metrics
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis
from netlander.gui.widgets.pinch import follow_pinch
from netlander.model.editing.sparing import why_fixed
from netlander.workbench.edits.drag_range import Grip

Modifier, Button, Cursor = Qt.KeyboardModifier, Qt.MouseButton, Qt.CursorShape


def turn_wheel(axis: TimeAxis, event: QWheelEvent) -> None:
    """Sideways or with Shift the wheel scrolls in time; otherwise it zooms about the pointer."""
    turn = event.angleDelta()
    if abs(turn.x()) > abs(turn.y()) or event.modifiers() & Modifier.ShiftModifier:
        axis.pan(-(turn.x() or turn.y()) / 1200 * axis.span)
    else:
        axis.zoom_at(1.3 ** (turn.y() / 120), event.position())


@guarded
class GanttView(QWidget):
    """The Gantt chart. It caches the backdrop and the bars, and in a drag repaints only a strip of them."""

    request_drawn = Signal(int, object, object)
    link_drawn = Signal(object, object)
    tool_changed = Signal()
    contact_picked = Signal(object)
    contact_opened = Signal(object)
    contact_menu_asked = Signal(object, object)

    def __init__(self, session: Session, axis: TimeAxis) -> None:
        super().__init__()
        self.session, self.axis = session, axis
        self._gesture: Gesture | None = None
        self.tool: Tool | None = None
        # Where the pointer is while it zooms or pans the view, and while it looks for the start of a link.
        self._pivot: QPointF | None = None
        self._hover: QPointF | None = None
        self._backdrop, self._bars = LayerCache(self), LayerCache(self)
        self._finishing: object = None
        self._shown: tuple[object, Scene] | None = None
        self.setAccessibleName("Gantt chart")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMouseTracking(True)
        self.setMinimumSize(GUTTER + 200, 120)
        self.setFont(drawing.smaller(self.font()))
        self._rows = Rows(session, axis, screen_metrics(self.font()))
        self.scroll_bar = self._rows.scroll_bar
        self._open()
        session.document.opened.connect(self._open)
        session.listen(self, self._follow, *session.derived_from, session.preview)
        session.listen(self, self._follow_finishing, session.finishing)
        session.selection.revealed.connect(self._reveal)
        session.selection.task_revealed.connect(self._reveal_task)
        axis.cursor_moved.connect(self._redraw_plot)
        axis.moved.connect(self._follow_rows)
        self.scroll_bar.valueChanged.connect(self._redraw)

    @property
    def rows(self) -> Layout:
        if not self.isVisible() and self._rows.layout.view != self._rows.view:
            self._rows.follow()  # An export sets the width of the axis itself.
        return self._rows.layout

    def frame(self) -> Frame:
        return Frame(self.session, self.axis, self.rows, self.scroll_bar.value(), self.height())

    @property
    def gesture(self) -> Gesture | None:
        return self._gesture

    @gesture.setter
    def gesture(self, gesture: Gesture | None) -> None:
        self._gesture = gesture
        self.session.worker.set_paused(gesture is not None)

    @property
    def compact_choice(self) -> bool | None:
        return self._rows.is_compact

    @property
    def is_compact(self) -> bool:
        return self.compact_choice is True

    def prefer_compact(self, choice: bool | None) -> None:
        """True keeps every row thin, False makes room for every name, and None leaves it to the zoom."""
        self._rows.is_compact = choice
        self._lay_out()

    def set_tool(self, tool: Tool | None) -> None:
        self.session.end_drag()
        self.tool, self._hover, self._rows.shows_empty = tool, None, tool is Tool.REQUEST
        self._lay_out()
        self.setFocus()
        self.session.tell(tool.value if tool else "")
        self.tool_changed.emit()

    def toggle_lane(self, key: LaneKey) -> None:
        self._rows.collapsed ^= {key}
        self._lay_out()

    def collapse_probes(self, is_collapsed: bool) -> None:
        self._rows.collapsed = {(probe.id, None) for probe in self.session.plan.probes if is_collapsed}
        self._lay_out()

    def scroll_to_probe(self, probe: int) -> None:
        self.scroll_bar.setValue(next(lane.top for lane in self.rows.lanes if lane.probe == probe))

    def zoom_to_selection(self) -> None:
        revealing.zoom_to_selection(self)

    def paint(self, painter: QPainter) -> None:
        self.paint_part(painter, self.scroll_bar.value(), self.height())

    def paint_part(self, painter: QPainter, top: int, height: int) -> None:
        """Any stretch of the lanes, whatever the size of the widget."""
        frame = Frame(self.session, self.axis, self.rows, top, height)
        self._paint(painter, Scene(frame, drawing.metrics_of(painter)))

    def _paint(self, painter: QPainter, scene: Scene, stale: QRectF | None = None) -> None:
        session, frame = self.session, scene.frame
        self._bars.draw(painter, scene, lambda own: self._paint_bars(own, scene), stale)
        painter.setClipRect(frame.plot)
        scene.margins.paint(painter)
        paint_comparison(painter, frame)
        parts = ("probes", session.plan.probes), ("modes", session.plan.modes)
        if missing := [name for name, own in parts if not own]:
            words = f"This plan needs {' and '.join(missing)}. Add them with Set-up, in the toolbar."
            drawing.text(painter, frame.plot, words, session.theme.muted, drawing.CENTRE)
        overlay.paint_cursor(painter, frame)
        overlay.paint_overlay(painter, scene)

    def _paint_bars(self, painter: QPainter, scene: Scene) -> None:
        session, axis, frame = self.session, self.axis, scene.frame
        key = (
            axis.start,
            axis.span,
            frame.offset,
            self.rows,
            session.theme,
            session.selection.probe,
            session.clock,
            session.options.colouring,
            session.options.shows_second_ruler,
            frame.analysis.plan.now,
        )
        area = frame.plot & painter.clipBoundingRect() if painter.hasClipping() else frame.plot
        self._backdrop.draw(
            painter, (key, frame.analysis.plan.probes), lambda own: paint_backdrop(own, frame)
        )
        painter.setClipRect(area)
        overlay.paint_underlay(painter, frame)
        paint_bars(painter, scene, area)

    def paintEvent(self, event: QPaintEvent) -> None:
        session, axis = self.session, self.axis
        # The last frame is reused while nothing but the moves of a drag has happened since it was made.
        key = (
            axis.start,
            axis.span,
            self.size(),
            self.scroll_bar.value(),
            self.rows,
            session.displayed_analysis.problem,
            session.theme,
            session.options.colouring,
            session.options.shows_second_ruler,
            session.selection.search_hits,
            session.options.team_shown(session.displayed_analysis.plan),
            session.shown_completion,
        )
        if not self._shown or self._shown[0] != key or not self._shown[1].frame.can_follow:
            self._shown = key, Scene(self.frame(), screen_metrics(self.font()))
        scene = self._shown[1]
        with QPainter(self) as painter:
            self._paint(painter, scene, scene.follow())
            if self.gesture:
                self.gesture.paint(painter, scene)
            elif self._hover:
                paint_link_start(painter, scene, self._hover)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.axis.right = self.width()
        self._rows.set_page(self.height() - RULER)
        self.axis.moved.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at, session = event.position(), self.session
        if self.gesture:
            return
        hit, is_adding = self.frame().hit(at), event.modifiers() & Modifier.ControlModifier
        if event.button() == Button.RightButton:
            if hit and hit.task not in session.selection.tasks:
                session.select([hit.task])
        elif at.x() < GUTTER:
            if at.y() > RULER and (lane := self.rows.lane_at(at.y() - RULER + self.scroll_bar.value())):
                if lane.instrument or at.x() < 22 or lane.probe == session.selection.probe:
                    self.toggle_lane(lane.key)
                session.selection.focus_probe(lane.probe)
        elif self.tool and event.button() == Button.LeftButton:
            if self.tool is Tool.REQUEST:
                self.gesture = DrawRequest(self, at, self.request_drawn)
            else:
                self.gesture = DrawLink(self, at, self.link_drawn)
        elif event.button() == Button.LeftButton and not hit and (which := contact_at(self.frame(), at)):
            self.contact_picked.emit(which)
        elif event.button() == Button.MiddleButton or not (hit or is_adding):
            self.gesture = Pan(self, at)
        elif not hit:
            self.gesture = RubberBand(self, at)
        elif is_adding:
            others = [task for task in session.selection.tasks if task != hit.task]
            session.select(others if hit.task in session.selection.tasks else [*others, hit.task])
        else:
            session.select([hit.task])
            self.gesture = BarDrag(self, at, hit)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if self.gesture:
            with self._pivoting(self.gesture.at):
                self.gesture.follow(at, bool(event.modifiers() & Modifier.ShiftModifier))
        elif self.tool:
            self._hover = at if self.tool is Tool.LINK else None
            self._redraw_plot()
            self.setCursor(Cursor.CrossCursor)
        elif hit := self.frame().hit(at):
            grip = Cursor.OpenHandCursor if hit.grip is Grip.BODY else Cursor.SizeHorCursor
            is_fixed = why_fixed(self.session.displayed_analysis.plan, hit.task)
            self.setCursor(Cursor.ForbiddenCursor if is_fixed else grip)
        else:
            self.unsetCursor()
        self.axis.set_cursor(self.axis.time(at.x()) if GUTTER <= at.x() <= self.width() else None)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.gesture and not event.buttons() & (Button.LeftButton | Button.MiddleButton):
            gesture, self.gesture = self.gesture, None
            gesture.end()
            self._hover = None
            self._follow_rows()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Button.LeftButton and self.frame().hit(event.position()):
            self.zoom_to_selection()
        elif event.button() == Button.LeftButton and (which := contact_at(self.frame(), event.position())):
            self.contact_opened.emit(which)
        else:
            self.mousePressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        if event.modifiers() or event.position().y() < RULER or abs(turn.x()) > abs(turn.y()):
            with self._pivoting(event.position()):
                turn_wheel(self.axis, event)
        else:
            self.scroll_bar.setValue(self.scroll_bar.value() - turn.y() // 2)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover = None
        self.axis.set_cursor(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.gesture and event.key() == Qt.Key.Key_Escape:
            gesture, self.gesture = self.gesture, None
            gesture.cancel()
            self._follow_rows()
        elif self.gesture and event.key() == Qt.Key.Key_Shift:
            self.gesture.follow(self.gesture.at, True)
        elif self.tool and event.key() == Qt.Key.Key_Escape:
            self.set_tool(None)
        elif self.gesture or not keys.press(self, event):
            event.ignore()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if self.gesture and event.key() == Qt.Key.Key_Shift:
            self.gesture.follow(self.gesture.at, False)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.gesture = None
        self.session.end_drag()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            hint = [] if self.gesture else hint_at(self.frame(), QPointF(event.pos()))
            QToolTip.showText(event.globalPos(), drawing.tooltip(*hint) if hint else "", self)
            return True
        if isinstance(event, QContextMenuEvent) and (which := contact_at(self.frame(), QPointF(event.pos()))):
            self.contact_menu_asked.emit(which, event.globalPos())
            return True
        return follow_pinch(event, self._pinch) or super().event(event)

    def _pinch(self, factor: float, at: QPointF) -> None:
        with self._pivoting(at):
            self.axis.zoom_at(factor, at)

    @contextmanager
    def _pivoting(self, at: QPointF) -> Iterator[None]:
        """If the rows are laid out again meanwhile, the one at this point stays there."""
        self._pivot = at if at.y() > RULER else None
        try:
            yield
        finally:
            self._pivot = None

    def _redraw(self) -> None:
        self.update()

    def _redraw_plot(self) -> None:
        self.update(GUTTER, 0, self.width(), self.height())

    def _open(self) -> None:
        self.gesture = None
        self._rows.collapsed = set()
        self.axis.horizon = self.session.plan.horizon
        self.axis.show_all()
        self._lay_out()
        self.scroll_bar.setValue(0)

    def _follow(self) -> None:
        self._finishing = self.session.prospect.outlook, self.session.shown_completion
        if self.session.dragging.bar and self._shown:
            self._redraw_plot()
            return
        self._shown = None
        if isinstance(self.gesture, DrawLink) and self._has_other_requests():
            self.gesture = None  # The request that it starts from may be gone.
        if self.axis.horizon != self.session.plan.horizon:
            self.axis.horizon = self.session.plan.horizon
            self.axis.show_all()
        self._follow_rows()

    def _follow_finishing(self) -> None:
        """Most answers change nothing on the chart."""
        drawn = self.session.prospect.outlook, self.session.shown_completion
        if drawn != self._finishing:
            self._finishing = drawn
            self._redraw_plot()

    def _follow_rows(self) -> None:
        """Rows hold still while a bar, a contact, a link or a band is dragged."""
        is_free = isinstance(self.gesture, Pan | None) or self._has_other_requests()
        if is_free and not self.session.dragging.is_active:
            self._rows.follow(self._pivot)
        self.update()

    def _has_other_requests(self) -> bool:
        """A shortcut such as Undo may change the plan while a button is held."""
        return self._rows.layout.roster.is_stale(
            self.session.preview.proposal or self.session.editor.analysis
        )

    def _lay_out(self) -> None:
        self._rows.lay_out()
        self.update()

    def _reveal(self) -> None:
        revealing.reveal_selection(self)

    def _reveal_task(self, task: int) -> None:
        revealing.reveal_task(self, task)
