"""The map of an imaging instance: every strip, the path of the camera, the gain and the slack."""

import math

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, Qt
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QDockWidget, QHBoxLayout, QPushButton, QSpinBox, QToolTip, QVBoxLayout, QWidget

from netlander.gui.host import Host
from netlander.gui.painting import drawing
from netlander.gui.painting.theme import faded
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.gui.widgets.pinch import follow_pinch
from netlander.model.errors import PlanError
from netlander.model.files import describe_failure, write_atomically
from netlander.model.task_bounds import EST, LST
from netlander.model.units import format_duration, format_number
from netlander.model.wording import counted
from netlander.planners.imaging import checker
from netlander.planners.imaging.as_plan import name_of, sequence_of, toggled
from netlander.planners.imaging.instance import Instance, write_solution

_TITLE, _REACH, _MARGIN = "Map", 7, 14


@guarded
class StripMap(QWidget):
    """The satellite flies from left to right.

    A click picks a strip, and a double-click adds or removes it.
    """

    def __init__(self, session: Session, instance: Instance, picked: QSpinBox, toggle: QPushButton) -> None:
        super().__init__()
        self._session, self._instance, self._picked, self._toggle = session, instance, picked, toggle
        self._ends = np.array([[end[:2] for end in strip.ends] for strip in instance.strips]).reshape(
            -1, 2, 2
        ) * [1, -1]
        self._scale, self._shift, self._held = 1.0, np.zeros(2), QPointF()
        self.setAccessibleName("Map of the strips")
        self.setMinimumSize(220, 110)
        self.setFont(drawing.smaller(self.font()))

    def pixels(self) -> np.ndarray:
        result: np.ndarray = self._ends * self._scale + self._shift
        return result

    def resizeEvent(self, event: QResizeEvent) -> None:
        if len(self._ends):
            low, high, room = (
                self._ends.min(axis=(0, 1)),
                self._ends.max(axis=(0, 1)),
                np.array([self.width(), self.height()]),
            )
            self._scale = float(((room - 2 * _MARGIN) / np.maximum(high - low, 1)).min())
            self._shift = room / 2 - (low + high) / 2 * self._scale

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, ends, shots = (
            self._session.theme,
            self.pixels(),
            sequence_of(self._instance, self._session.plan),
        )
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.canvas)
            drawing.smooth(painter)
            x0, y0, x1, y1 = ends.reshape(-1, 4).T
            drawing.lines(painter, (x0, y0, x1, y1), drawing.pen(faded(theme.muted, 0.55), width=3))
            path = np.array([ends[s.strip, [s.direction, 1 - s.direction]] for s in shots]).reshape(-1, 2)
            painter.setPen(drawing.pen(theme.accent, drawing.DOTTED))
            painter.drawPolyline(drawing.polygon(path[:, 0], path[:, 1]))
            for line in (QLineF(*each) for each in path.reshape(-1, 4).tolist()):
                painter.setPen(drawing.pen(theme.accent, width=3))
                painter.drawLine(line)
                drawing.arrow_head(painter, line.p2(), math.atan2(line.dy(), line.dx()), theme.accent, 8)
            for strip in (
                n for n, each in enumerate(self._instance.strips) if each.id == self._picked.value()
            ):
                painter.setPen(drawing.pen(theme.text))
                painter.setBrush(drawing.NO_BRUSH)
                radius = float(np.linalg.norm(np.diff(ends[strip], axis=0))) / 2 + _REACH
                painter.drawEllipse(QPointF(*ends[strip].mean(axis=0)), radius, radius)
            metres = 10 ** math.floor(math.log10(120 / self._scale))
            left, y = 8, self.height() - 6
            drawing.lines(painter, (left, y, left + metres * self._scale, y), drawing.pen(theme.text))
            painter.drawText(left, y - 4, f"{format_number(metres / 1000)} km")

    def strip_at(self, at: QPointF) -> int | None:
        start, course = self.pixels()[:, 0], np.diff(self.pixels(), axis=1)[:, 0]
        offset = np.array([at.x(), at.y()]) - start
        share = np.clip((offset * course).sum(axis=1) / np.maximum((course**2).sum(axis=1), 1e-9), 0, 1)
        away = np.linalg.norm(offset - share[:, None] * course, axis=1)
        return int(away.argmin()) if len(away) and away.min() <= _REACH else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held = event.position()
        if (strip := self.strip_at(event.position())) is not None:
            self._picked.setValue(self._instance.strips[strip].id)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.strip_at(event.position()) is not None:
            self._toggle.click()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        move, self._held = event.position() - self._held, event.position()
        self._shift = self._shift + np.array([move.x(), move.y()])
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._zoom_at(1.25 ** (event.angleDelta().y() / 120), event.position())

    def _zoom_at(self, factor: float, pointer: QPointF) -> None:
        at = np.array([pointer.x(), pointer.y()])
        if 1e-6 < self._scale * factor < 0.1:
            self._scale, self._shift = self._scale * factor, at + (self._shift - at) * factor
            self.update()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            index, words = self.strip_at(QPointF(event.pos())), ""
            if index is not None:
                strip = self._instance.strips[index]
                request = self._instance.requests[strip.request]
                size = (
                    f"{format_number(strip.area)} km² at {format_number(request.gain)} each, "
                    f"{format_number(strip.duration, 6)} s{', stereo' if request.is_stereo else ''}"
                )
                words = drawing.tooltip(
                    f"Strip {strip.id} of request {request.id}", size, "Double-click to add or remove it."
                )
            QToolTip.showText(event.globalPos(), words, self)
            return True
        return follow_pinch(event, self._zoom_at) or super().event(event)


class ImagingPanel(QWidget):
    """The map with its figures and buttons. It exists only while an imaging plan is open."""

    def __init__(self, host: Host, instance: Instance, is_linear: bool, bound: float | None) -> None:
        super().__init__()
        self._host, self._session, self._instance = host, host.session, instance
        self._is_linear, self._bound = is_linear, bound
        self._position = {strip.id: index for index, strip in enumerate(instance.strips)}
        self._first_gain = checker.gain(instance, sequence_of(instance, self._session.plan), is_linear)
        self.words, self.picked = widgets.label(wraps=True), QSpinBox(prefix="Strip ")
        self.picked.setRange(min(self._position, default=0), max(self._position, default=0))
        self.picked.setKeyboardTracking(False)
        self.toggle, save = QPushButton("Remove"), QPushButton("Save the solution…")
        self.map = StripMap(self._session, instance, self.picked, self.toggle)
        row, column = QHBoxLayout(), QVBoxLayout(self)
        for widget in (self.picked, self.toggle, save):
            row.addWidget(widget)
        row.insertStretch(2)
        column.setContentsMargins(2, 0, 2, 2)
        column.setSpacing(2)
        column.addWidget(self.words)
        column.addWidget(self.map, 1)
        column.addLayout(row)
        self.picked.valueChanged.connect(self._pick)
        self.toggle.clicked.connect(self._toggle)
        save.clicked.connect(self._save)
        session = self._session
        session.listen(self, self._follow, session.document, session.selection, session.results)
        self._follow()

    def _tasks(self) -> dict[int, int]:
        """For each strip that is taken, its experiment."""
        index = self._session.analysis.problem.index
        return {
            shot.strip: index[name_of(self._instance, shot)]
            for shot in sequence_of(self._instance, self._session.plan)
        }

    def _pick(self) -> None:
        task = self._tasks().get(self._position.get(self.picked.value(), -1))
        if task is None or task != self._session.selection.current:
            self._session.select([] if task is None else [task], reveal=True)

    def _toggle(self) -> None:
        if (strip := self._position.get(self.picked.value())) is not None:
            label = f"{self.toggle.text()} strip {self.picked.value()}"
            self._session.edit(
                lambda editor: editor.revise(label, toggled(self._instance, editor.plan, strip))
            )
            self._pick()

    def _save(self) -> None:
        shots, window = sequence_of(self._instance, self._session.plan), self._host.window
        try:
            if fault := next(iter(checker.faults(self._instance, shots)), None):
                raise PlanError(f"This sequence is not valid: {fault}.")
            if path := self._host.documents.choose_to_write("Save the solution", "Text (*.txt)", "txt"):
                write_atomically(path, write_solution(self._instance, shots))
        except (PlanError, OSError) as error:
            widgets.complain(
                window, "Not saved", describe_failure(error) if isinstance(error, OSError) else str(error)
            )

    def _follow(self) -> None:
        session, tasks = self._session, self._tasks()
        for strip in (strip for strip, task in tasks.items() if task == session.selection.current):
            self.picked.setValue(self._instance.strips[strip].id)
        self.toggle.setText("Remove" if self._position.get(self.picked.value()) in tasks else "Add")
        gain = checker.gain(self._instance, sequence_of(self._instance, session.plan), self._is_linear)
        words = f"{counted(len(tasks), 'image')}, gain {gain:,.0f}"
        if abs(gain - self._first_gain) >= 0.5:
            words += f" ({gain - self._first_gain:+,.0f})"
        words += f" of at most {self._bound:,.0f}." if self._bound else "."
        bounds = session.analysis.task_bounds[
            [task for task in tasks.values() if session.analysis.problem.is_floating[task]]
        ]
        if session.analysis.is_infeasible:
            words += " They do not all fit."
        elif len(bounds):
            slack = bounds[:, LST] - bounds[:, EST]
            words += f" Slack {format_duration(slack.min())} to {format_duration(slack.max())}."
        self.words.setText(words)
        self.map.update()


def show_imaging(host: Host, instance: Instance, is_linear: bool, bound: float | None) -> None:
    """The map stays until another plan is opened."""
    dock, window = QDockWidget(_TITLE, host.window), host.window
    dock.setObjectName(_TITLE)
    dock.setFeatures(
        QDockWidget.DockWidgetFeature.DockWidgetMovable | QDockWidget.DockWidgetFeature.DockWidgetFloatable
    )
    dock.setWidget(ImagingPanel(host, instance, is_linear, bound))
    window.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, dock)
    dock.show()
    dock.raise_()
    window.resizeDocks([dock], [window.height() * 2 // 5], Qt.Orientation.Vertical)
    host.session.document.opened.connect(dock.deleteLater)
