"""What commands and panels may use of the window. `Workspace` provides it, and none of them imports that."""

from collections.abc import Iterable
from typing import Protocol, TypeVar

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QDockWidget, QWidget

from netlander.gui.editing.builder import Builder
from netlander.gui.exchange.importer import Importer
from netlander.gui.layouts.arranger import Arranger
from netlander.gui.services.documents import Documents
from netlander.gui.session import Session
from netlander.gui.timeline.view import Timeline
from netlander.gui.window import MainWindow

Widget = TypeVar("Widget", bound=QWidget)


class Host(Protocol):
    """The window, as a command or the factory of a panel sees it. Panels are named by their titles."""

    window: MainWindow
    session: Session
    timeline: Timeline
    arranger: Arranger
    documents: Documents
    builder: Builder
    importer: Importer
    answers: dict[str, dict[str, object]]  # what was last given to each planner's form, by its title

    def panel(self, kind: type[Widget]) -> Widget:
        """The one panel of a class."""

    def dock(self, title: str) -> QDockWidget: ...

    def go_to(self, title: str) -> None:
        """Bring a panel to the front, and give it the keyboard."""

    def reset_layout(self) -> None: ...

    def actions(self) -> Iterable[QAction]:
        """One for each command."""
