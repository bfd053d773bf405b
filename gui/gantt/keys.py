"""The keyboard on the chart. A run of arrow keys is one drag: Enter keeps it, and Esc takes it back."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from netlander.gui.gantt.chart import Chart
from netlander.model.times.grid import ceil_to
from netlander.workbench.edits.drag import Drag
from netlander.workbench.edits.drag_range import Grip

Key, Modifier = Qt.Key, Qt.KeyboardModifier
SHEET = (
    ("Left, Right", "Move the selected experiment; with none selected, scroll in time"),
    ("Ctrl+Left, Ctrl+Right", "Move its end"),
    ("Alt+Left, Alt+Right", "Move its start"),
    ("Home, End", "Move it as early, or as late, as is allowed"),
    ("Shift", "With any of these, or with the mouse: force it past what stops it"),
    ("Enter", "Keep the move"),
    ("Esc", "Cancel the move; or clear the selection"),
    ("Up, Down", "Select the nearest experiment in the row above or below"),
    ("Comma, Full stop", "Select the previous or next experiment in the lane"),
    ("C, Shift+C", "Collapse or expand its lane, or its probe"),
    ("Page Up, Page Down", "Scroll the lanes"),
)


def press(view: Chart, event: QKeyEvent) -> bool:
    """Whether the key meant something."""
    session, key, modifiers = view.session, event.key(), event.modifiers()
    sign = -1 if key in (Key.Key_Left, Key.Key_Home, Key.Key_Up, Key.Key_Comma, Key.Key_PageUp) else 1
    if key in (Key.Key_Left, Key.Key_Right, Key.Key_Home, Key.Key_End):
        _move(view, sign, key in (Key.Key_Home, Key.Key_End), modifiers)
    elif key in (Key.Key_Return, Key.Key_Enter):
        session.end_drag()
    elif key == Key.Key_Escape and session.dragging.bar:
        session.end_drag(keep=False)
    elif key == Key.Key_Escape:
        session.select([])
    elif key in (Key.Key_Up, Key.Key_Down, Key.Key_Comma, Key.Key_Period):
        _select_neighbour(view, sign, key in (Key.Key_Up, Key.Key_Down))
    elif key in (Key.Key_PageUp, Key.Key_PageDown):
        view.scroll_bar.setValue(view.scroll_bar.value() + sign * view.scroll_bar.pageStep())
    elif (
        key == Key.Key_C
        and session.selection.current is not None
        and not modifiers & Modifier.ControlModifier
    ):
        instrument = session.analysis.problem.modes[session.selection.current].instrument
        probe = session.plan.experiments[session.selection.current].probe
        view.toggle_lane((probe, None if modifiers & Modifier.ShiftModifier else instrument))
    else:
        return False
    return True


def _move(view: Chart, sign: int, to_limit: bool, modifiers: Qt.KeyboardModifier) -> None:
    session, axis = view.session, view.axis
    if session.selection.current is None:
        axis.pan(sign * (axis.horizon if to_limit else axis.span / 8))
        return
    if not session.may_edit():
        return
    grip = Grip.END if modifiers & Modifier.ControlModifier else Grip.BODY
    grip = Grip.START if modifiers & Modifier.AltModifier else grip

    def move(drag: Drag) -> None:
        if to_limit:
            drag.move_to(drag.room.first.time - 1 if sign < 0 else drag.room.last.time + 1)
        else:
            step = ceil_to(axis.nudge, session.plan.time_grid)
            drag.step(sign * ((-sign * drag.time) % step or step), bool(modifiers & Modifier.ShiftModifier))

    if (drag := session.dragging.bar) and drag.grip is grip:
        session.dragging.move_bar(move)
    else:
        session.end_drag()
        if not session.may_move(session.selection.current):
            return
        drag = session.prepare_drag(session.selection.current, grip)
        session.start_drag(drag, move)
    if not axis.start <= drag.time <= axis.end:
        axis.pan(drag.time - axis.start - axis.span / 2)


def _select_neighbour(view: Chart, sign: int, is_vertical: bool) -> None:
    session, layout = view.session, view.rows
    middles, current = layout.extents(session.displayed_analysis).mean(axis=1), session.selection.current
    if current is None:
        order = np.lexsort(
            (np.abs(middles - view.axis.start), layout.top < view.scroll_bar.value(), layout.top)
        )
        seen = order[layout.top[order] >= view.scroll_bar.value()]
        session.select((seen if len(seen) else order)[:1].tolist(), reveal=True)
    elif is_vertical:
        beyond = np.flatnonzero(sign * (layout.top - layout.top[current]) > 0)
        order = np.lexsort((np.abs(middles[beyond] - middles[current]), sign * layout.top[beyond]))
        session.select(beyond[order[:1]].tolist() or [current], reveal=True)
    elif lane := layout.lane_at(layout.top[current]):
        tasks = sorted(lane.tasks, key=lambda task: middles[task])
        session.select([tasks[min(max(tasks.index(current) + sign, 0), len(tasks) - 1)]], reveal=True)
