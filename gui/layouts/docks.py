"""The docks of the main window. Those whose panels have nothing to say take no room."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QDockWidget, QLineEdit, QMainWindow, QTabBar, QTabWidget, QWidget


class Content(NamedTuple):
    """What a dock needs to know of its panel."""

    widget: QWidget
    has_content: Callable[[], object]
    focus: Callable[[], QWidget]  # what takes the keyboard


class Docks(QObject):
    """Holds a dock for each panel, `by_title`.

    A panel is `resting` while it is hidden only for want of content. It comes back when it has some.
    """

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self._window = window
        self.by_title: dict[str, QDockWidget] = {}
        self.resting: set[str] = set()
        self.shows_every_title = False
        self._contents: dict[str, Content] = {}
        self._had_content: dict[str, bool] = {}
        self._titles_timer = QTimer(self, singleShot=True, interval=0)
        self._titles_timer.timeout.connect(self.fit_titles)
        window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        window.setCorner(Qt.Corner.BottomRightCorner, Qt.DockWidgetArea.RightDockWidgetArea)

    def add(self, title: str, content: Content) -> QDockWidget:
        if title in self.by_title:
            raise ValueError(f"two panels have the title {title!r}")
        dock, widget = QDockWidget(title, self._window), content.widget
        self.by_title[title], self._contents[title] = dock, content
        dock.setObjectName(title)
        widget.setAutoFillBackground(True)  # Or the dock would paint itself behind every change.
        if not widget.sizeHint().isValid() and widget.minimumSize().isNull():
            widget.setMinimumSize(120, 80)  # One that only paints would otherwise get no room.
        dock.setWidget(widget)
        dock.visibilityChanged.connect(self._fit_titles_soon)
        dock.topLevelChanged.connect(self._fit_titles_soon)
        return dock

    @property
    def open_titles(self) -> set[str]:
        return {title for title, dock in self.by_title.items() if not dock.isHidden()} | self.resting

    def open_only(self, titles: Collection[str]) -> None:
        """Those of them that have no content rest."""
        self._had_content = {title: self._has_content(title) for title in self.by_title}
        self.resting = {title for title in self.by_title if title in titles and not self._had_content[title]}
        for title, dock in self.by_title.items():
            dock.setVisible(title in titles and self._had_content[title])

    def follow_content(self) -> bool:
        """Hide the panels that have run out of content, and wake those that have gained some. True if any."""
        has_changed = False
        for title, dock in self.by_title.items():
            has_content = self._has_content(title)
            if has_content == self._had_content.get(title):
                continue
            self._had_content[title] = has_content
            if has_content and title in self.resting:
                self.resting.remove(title)
                dock.show()
                has_changed = True
            elif not has_content and not dock.isHidden():
                self.resting.add(title)
                dock.hide()
                has_changed = True
        return has_changed

    def bring_forward(self, title: str) -> None:
        self.resting.discard(title)
        self.by_title[title].show()
        self.by_title[title].raise_()

    def give_keyboard(self, title: str) -> None:
        target = self._contents[title].focus()
        target.setFocus()
        if isinstance(target, QLineEdit):
            target.selectAll()

    def fit_titles(self) -> None:
        """A tab names its panel, so a title bar under it is only a handle, shown when it is asked for."""
        for dock in self.by_title.values():
            has_tab = any(not other.isHidden() for other in self._window.tabifiedDockWidgets(dock))
            wants_title, blank = self.shows_every_title or not has_tab, dock.titleBarWidget()
            if wants_title and blank:
                dock.setTitleBarWidget(None)  # type: ignore[arg-type]
                blank.deleteLater()
            elif not wants_title and not blank:
                dock.setTitleBarWidget(QWidget(dock))
        # The window makes its rows of tabs as it needs them.
        for bar in self._window.children():
            if isinstance(bar, QTabBar) and not bar.property("is_followed"):
                bar.setProperty("is_followed", True)
                bar.tabBarClicked.connect(self._follow_tab)

    def toggle_titles(self) -> None:
        self.shows_every_title = not self.shows_every_title
        self.fit_titles()

    def _follow_tab(self, index: int) -> None:
        """A click on a tab gives that view the keyboard."""
        if isinstance(bar := self.sender(), QTabBar) and (title := bar.tabText(index)) in self.by_title:
            self.give_keyboard(title)

    def _has_content(self, title: str) -> bool:
        return bool(self._contents[title].has_content())

    def _fit_titles_soon(self) -> None:
        self._titles_timer.start()
