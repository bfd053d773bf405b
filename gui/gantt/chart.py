"""What gestures and keys may use of the chart. `GanttView` provides it, and none of them imports that."""

from typing import Protocol

from PySide6.QtWidgets import QScrollBar

from netlander.gui.gantt.frame import Frame
from netlander.gui.gantt.layout import LaneKey, Layout
from netlander.gui.session import Session
from netlander.gui.timeline.time_axis import TimeAxis


class Chart(Protocol):
    session: Session
    axis: TimeAxis
    scroll_bar: QScrollBar

    @property
    def rows(self) -> Layout: ...

    def frame(self) -> Frame: ...

    def toggle_lane(self, key: LaneKey) -> None: ...

    def update(self) -> None:
        """Ask for a repaint."""
