"""The canvas of the distance graph: it paints the navigator's scene, and takes the mouse and the keys."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QRegion,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from netlander.gui.graph import wording
from netlander.gui.graph.camera import READABLE
from netlander.gui.graph.navigator import Navigator
from netlander.gui.graph.painting import Picture, write
from netlander.gui.graph.scene import Lettering, Level
from netlander.gui.graph.subject import Subject
from netlander.gui.painting import drawing
from netlander.gui.painting.layer_cache import LayerCache
from netlander.gui.painting.pixmap_cache import put_tile
from netlander.gui.painting.theme import Theme
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.widgets.pinch import follow_pinch

Key = Qt.Key
ZOOM_STEP = 1.3
_PAD, _NOTCH = 6, 120
_STEPS = {Key.Key_Left: (60, 0), Key.Key_Right: (-60, 0), Key.Key_Up: (0, 40), Key.Key_Down: (0, -40)}
_COMMAND_KEYS = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier


def _paint_caption(
    painter: QPainter, area: QRect, theme: Theme, is_preview: bool, heading: str, explanation: str
) -> None:
    box = QRectF(_PAD, area.top() + 2, area.width() - 2 * _PAD, area.height() / 2 - 2)
    drawing.text(painter, box.translated(0, box.height()), explanation, theme.muted)
    painter.setFont(drawing.bold(painter.font()))
    drawing.text(painter, box, heading, theme.accent if is_preview else theme.text)


@guarded
class GraphView(QWidget):
    """Does no work while out of sight. In a drag it repaints only the times that have changed.

    `navigated` follows a new scene, for the buttons above it.
    """

    navigated = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.setFont(drawing.smaller(self.font()))
        self.subject, self._letters = Subject(session), Lettering(self.font())
        self._bold_letters = Lettering(drawing.bold(self.font()))
        self._navigator, self._layer = Navigator(self.subject, self._letters), LayerCache(self)
        self._picture: Picture | None = None
        self._pictured: tuple[object, ...] = ()
        self._live_words: list[str] | None = None
        self._pointed: int | None = None
        self._pressed_at: QPointF | None = None
        self._held_at, self._is_panning = QPointF(), False
        self.setAccessibleName("Distance graph")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumSize(240, 100)
        session.document.opened.connect(self._start_again)
        session.listen_in_turn(self, self._follow, *session.derived_from, session.preview)

    @property
    def navigator(self) -> Navigator:
        self._navigator.bring_up_to_date(QSizeF(self.width(), self.height() - self._caption_height))
        return self._navigator

    def navigate(self, move: Callable[[Navigator], None]) -> None:
        move(self.navigator)
        self.update()

    def zoom(self, factor: float, at: QPointF | None = None) -> None:
        self.navigate(lambda navigator: navigator.zoom(factor, navigator.camera.middle if at is None else at))

    # Painting.

    def picture(self) -> Picture:
        navigator = self.navigator
        theme, marks = self.session.theme, self.subject.marks
        scene, camera = navigator.scene, navigator.camera
        if is_new := self._pictured[:1] != (scene,):
            self._pointed = None
        key = scene, camera.transform, theme, marks, self._pointed
        if not self._picture or key != self._pictured:
            picture = Picture(scene, camera, marks, theme, self._pointed)
            # A drag often changes marks that are out of sight.
            if not self._picture or key[:3] != self._pictured[:3] or picture.looks != self._picture.looks:
                self._picture, self._live_words = picture, None
            self._pictured = key
            if is_new:
                self.navigated.emit()
        return self._picture

    def caption(self) -> tuple[str, str]:
        """What is shown, and how to read it: each in the longest wording that fits."""
        navigator = self.navigator
        explanations = wording.explanations(
            self.subject, navigator.scene.level, navigator.camera.scale >= READABLE
        )
        heading = self._fitting(wording.headings(self.subject), self._bold_letters)
        return heading, self._fitting(explanations, self._letters)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.paint(painter, event.region())

    def paint(self, painter: QPainter, region: QRegion | None = None) -> None:
        picture = self.picture()
        self._layer.draw(painter, picture, self._paint_layer)
        if self._live_words is None:
            self._live_words = [text.words() for text in picture.live]
        texts = zip(picture.live, self._live_words, strict=True)
        painter.setTransform(picture.transform, combine=True)
        write(
            painter,
            (each for each in texts if region is None or region.intersects(self._pixels(each[0].label.box))),
        )

    @property
    def _caption_height(self) -> int:
        return 2 * self._letters.height + 4

    def _fitting(self, wordings: Sequence[str], letters: Lettering) -> str:
        room = self.width() - 2 * _PAD
        return next((words for words in wordings if letters.width(words) <= room), wordings[-1])

    def _paint_layer(self, painter: QPainter) -> None:
        theme, top = self.session.theme, self.height() - self._caption_height
        painter.save()
        painter.setClipRect(self.rect())
        painter.fillRect(self.rect(), drawing.ink(theme.canvas))
        self.picture().paint(painter)
        area, is_preview = (
            QRect(0, top, self.width(), self._caption_height),
            bool(self.session.preview.analysis),
        )
        put_tile(painter, area, theme.panel, _paint_caption, theme, is_preview, *self.caption())
        painter.restore()

    def _pixels(self, box: QRectF) -> QRect:
        assert self._picture
        return self._picture.transform.mapRect(box).toAlignedRect()

    def _start_again(self) -> None:
        self._navigator.reset()
        self.update()

    def _follow(self) -> None:
        self._navigator.note_change()
        picture, before, self._live_words = self._picture, self._live_words, None
        may_keep = (
            self.session.dragging.is_active and before is not None and not self.visibleRegion().isEmpty()
        )
        if not (picture and may_keep and self.picture() is picture):
            self.update()
            return
        self._live_words = [text.words() for text in picture.live]
        for text, old, new in zip(picture.live, before or (), self._live_words, strict=True):
            if old != new:
                self.update(self._pixels(text.label.box))

    # The mouse and the keys.

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = self._held_at = event.position()
        self._is_panning = False

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Its first click may have opened a card, so the second would land on something else."""

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if self._pressed_at is None:
            self._point_at(self._key_at(at))
        elif (
            self._is_panning
            or (at - self._pressed_at).manhattanLength() > QApplication.startDragDistance() / 2
        ):
            distance, self._held_at, self._is_panning = at - self._held_at, at, True
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
            self.navigate(lambda navigator: navigator.pan(distance))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        is_click, self._pressed_at = self._pressed_at is not None and not self._is_panning, None
        self.unsetCursor()
        if is_click and event.button() == Qt.MouseButton.LeftButton:
            self._choose(self._key_at(event.position()))

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(None)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.navigate(lambda navigator: navigator.pan(QPointF(0, turn.y() or turn.x()) / 2))
        elif abs(turn.x()) > abs(turn.y()):
            self.navigate(lambda navigator: navigator.pan(QPointF(turn.x(), 0) / 2))
        else:
            self.zoom(1.2 ** (turn.y() / _NOTCH), event.position())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if act := self._action_of(event):
            act()
        else:
            event.ignore()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            key = self._key_at(QPointF(event.pos()))
            lines = [] if key is None else wording.hint(self.subject, self.navigator.scene.level, key)
            QToolTip.showText(event.globalPos(), drawing.tooltip(*lines) if lines else "", self)
            return True
        # The chart has the same keys for zooming. They are the graph's while it has the keyboard.
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and self._action_of(event)
        ):
            event.accept()
            return True
        return follow_pinch(event, self.zoom) or super().event(event)

    def _action_of(self, event: QKeyEvent) -> Callable[[], None] | None:
        page = self.height() - self._caption_height - 40
        steps = _STEPS | {Key.Key_PageUp: (0, page), Key.Key_PageDown: (0, -page)}
        if event.modifiers() & _COMMAND_KEYS:
            return None
        if step := steps.get(key := Key(event.key())):
            return lambda: self.navigate(lambda navigator: navigator.pan(QPointF(*step)))
        actions: dict[tuple[Key, ...], Callable[[], None]] = {
            (Key.Key_Plus, Key.Key_Equal): lambda: self.zoom(ZOOM_STEP),
            (Key.Key_Minus,): lambda: self.zoom(1 / ZOOM_STEP),
            (Key.Key_0, Key.Key_Home): lambda: self.navigate(Navigator.fit),
            (Key.Key_Escape,): lambda: self.navigate(Navigator.show_overview),
            (Key.Key_Return, Key.Key_Enter): self._choose_first,
        }
        return next((act for keys, act in actions.items() if key in keys), None)

    def _key_at(self, at: QPointF) -> int | None:
        navigator = self.navigator
        is_inside = at.y() < navigator.camera.room.height()
        key = navigator.scene.key_at(navigator.camera.to_scene(at)) if is_inside else None
        return key if key in self.picture().nodes else None

    def _point_at(self, key: int | None) -> None:
        if key != self._pointed:
            self._pointed = key
            self.unsetCursor() if key is None else self.setCursor(Qt.CursorShape.PointingHandCursor)
            self.update()

    def _choose_first(self) -> None:
        seen = self.navigator.camera.seen
        self._choose(
            next((key for key, node in self.picture().nodes.items() if seen.contains(node.box)), None)
        )

    def _choose(self, key: int | None) -> None:
        """Select a node's requests on the chart, and open its component."""
        navigator = self.navigator
        if key is None or not (node := navigator.scene.nodes[key]).tasks:
            return
        experiments, index = self.subject.analysis.plan.experiments, self.session.analysis.problem.index
        names = [experiments[task].id for task in sorted(node.tasks, key=lambda task: task == node.lead)]
        is_card = navigator.scene.level is Level.CARDS
        self.session.select([index[name] for name in names if name in index], reveal=True)
        # Selecting ends the preview of a repair, and with it perhaps this scene.
        if self.subject.analysis.plan.experiments is experiments:
            (navigator.open if is_card else navigator.refocus)(node.lead)
        self._point_at(None)
        self.update()
