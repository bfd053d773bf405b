"""Sets up an aircraft approach by clicking, and steps through its solution."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QPushButton,
    QSlider,
    QSpinBox,
    QWidget,
)

from netlander.gui.editing.forms import combo_box
from netlander.gui.missions.board_view import BoardView
from netlander.gui.planning.runner import Killed, Runner
from netlander.gui.services.error_log import write_log
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.model.errors import PlanError
from netlander.planners.approach.board import EXAMPLE, LARGEST, Airspace, Board, Square, bits
from netlander.planners.approach.propagation import next_squares
from netlander.planners.serving import Message, Offer
from netlander.workbench.runtime.ipc import Failed, Stage

_SECONDS = 120.0
_HELP = (
    "Aircraft move like kings, all at once, and may never touch. They land from the green square.\n\n"
    "Click, or press Space, to add or remove an aircraft. Right-click, or press W, for a wall.\n\n"
    "Propagation rules out the hatched squares for the next move: for "
    "all, or for the aircraft that you point at."
)


@guarded
class ApproachDialog(QDialog):
    """The board, its settings and a slider over the steps. It has its own planner process."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Aircraft approach")
        self.resize(860, 560)
        self.airspace, self.paths = EXAMPLE, list[list[Square]]()
        self.view, self.runner = BoardView(session), Runner(self)
        self.side, self.spacing = (
            QSpinBox(minimum=1, maximum=LARGEST, value=EXAMPLE.size),
            QSpinBox(minimum=2, maximum=10, suffix=" steps"),
        )
        self.no_turning, self.order = (
            QCheckBox("No turning back"),
            combo_box(["Trajectories first", "Landing order first"]),
        )
        self.solve, clear = QPushButton("Land them"), QPushButton("Clear", autoDefault=False)
        self.step, self.step_name = QSlider(Qt.Orientation.Horizontal), widgets.label()
        self.step.setPageStep(1)
        self.words = widgets.label(wraps=True)
        panel, row = QWidget(), QHBoxLayout(self)
        panel.setFixedWidth(290)
        form = QFormLayout(panel)
        for title, entry in (("Size", self.side), ("Between landings", self.spacing), ("Search", self.order)):
            form.addRow(title, entry)
        for widget in (
            self.no_turning,
            self.solve,
            clear,
            self.words,
            self.step,
            self.step_name,
            widgets.label(_HELP, wraps=True),
        ):
            form.addRow(widget)
        row.addWidget(self.view, 1)
        row.addWidget(panel)
        for signal in (self.side.valueChanged, self.spacing.valueChanged, self.no_turning.toggled):
            signal.connect(self._read_settings)
        for signal in (self.step.valueChanged, self.view.pointed):
            signal.connect(self._draw)
        self.view.chosen.connect(self._toggle)
        self.solve.clicked.connect(self._start_or_stop)
        clear.clicked.connect(self._clear)
        self.runner.received.connect(self._receive)
        self._set(EXAMPLE)

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self.runner.shut_down()

    def _clear(self) -> None:
        self._set(replace(self.airspace, aircraft=(), walls=frozenset()))

    def _read_settings(self) -> None:
        size, old = self.side.value(), self.airspace
        aircraft, walls = (
            [square for square in each if max(square) <= size] for each in (old.aircraft, old.walls)
        )
        self._set(
            Airspace(
                size, tuple(aircraft), frozenset(walls), not self.no_turning.isChecked(), self.spacing.value()
            )
        )

    def _toggle(self, x: int, y: int, is_wall: bool) -> None:
        old, square = self.airspace, (x, y)
        if self.step.value():
            self.step.setValue(0)  # The click was on a later position.
        elif is_wall or square in old.walls:
            self._set(replace(old, walls=old.walls ^ {square}))
        else:
            others = tuple(each for each in old.aircraft if each != square)
            self._set(replace(old, aircraft=others if square in old.aircraft else (*others, square)))

    def _set(self, airspace: Airspace) -> None:
        try:
            airspace.check()
        except PlanError as error:
            self.words.setText(f"Not done: {error}.")
            return
        self.runner.shut_down()
        self.airspace, self._board = airspace, Board(airspace.size, airspace.walls)
        self._show_paths([], "")

    def _start_or_stop(self) -> None:
        if self.runner.is_running:
            self.runner.stop()
            return
        order = ("trajectories", "landings")[self.order.currentIndex()]
        self.runner.start("approach.search.plan_approach", (self.airspace, order), _SECONDS)
        self._show_paths([], "Starting…")

    def _receive(self, message: Message | Killed) -> None:
        match message:
            case Offer():
                self._show_paths(message.proposal.detail.paths or [], message.proposal.summary)
            case Stage():
                self.words.setText(f"{message.words}…")
            case Failed():
                self._show_paths(self.paths, f"The search failed. {write_log(message.details)}")
            case _:
                self._show_paths(self.paths, "Stopped.")

    def _show_paths(self, paths: list[list[Square]], words: str) -> None:
        self.paths = paths
        self.words.setText(words)
        self.solve.setText("Stop" if self.runner.is_running else "Land them")
        self.step.setRange(0, len(paths[0]) - 1 if paths else 0)
        self.step.setEnabled(bool(paths))
        self._draw()

    def _draw(self) -> None:
        view, board, step = self.view, self._board, self.step.value()
        positions = [list(each) for each in zip(*self.paths, strict=True)] or [list(self.airspace.aircraft)]
        history = [list(map(board.bit, each)) for each in positions[max(step - 1, 0) : step + 1]]
        left = next_squares(self.airspace, board, history) if history[-1] else []
        whose = [k for k, square in enumerate(positions[step]) if square == view.pointer] or range(
            len(history[-1])
        )
        near = {bit for k in whose for bit in bits(board.after(history[-1][k]))}
        allowed = {bit for k in whose for bit in bits(left[k])} if left else set()
        view.side, view.walls, view.aircraft = self.airspace.size, self.airspace.walls, positions[step]
        view.next = positions[step + 1] if step + 1 < len(positions) else []
        view.ruled_out = {board.square[bit] for bit in near - allowed}
        stuck = "Propagation proves that no move exists." if left is None else ""
        self.step_name.setText(f"Step {step} of {len(positions) - 1}" if self.paths else stuck)
        view.update()
