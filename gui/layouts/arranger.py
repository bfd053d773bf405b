"""Applies a named layout, keeps it in proportion, and remembers what the operator made of it."""

from itertools import pairwise

from PySide6.QtCore import QByteArray, QEvent, QObject, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication, QMainWindow

from netlander.gui.layouts.docks import Docks
from netlander.gui.layouts.filling import Filling
from netlander.gui.layouts.named import LAYOUTS, PLANNING, TALL, Layout, Tabs
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.timeline.view import Timeline

_RIGHT, _BOTTOM = Qt.DockWidgetArea.RightDockWidgetArea, Qt.DockWidgetArea.BottomDockWidgetArea
_ACROSS, _DOWN = Qt.Orientation.Horizontal, Qt.Orientation.Vertical


@guarded
class Arranger(QObject):
    """Until the operator moves a panel or a divider, the layout's shares hold at any size of the window."""

    def __init__(self, window: QMainWindow, session: Session, timeline: Timeline, docks: Docks) -> None:
        super().__init__(window)
        self._window, self._session, self._timeline, self.docks = window, session, timeline, docks
        self.layout, self._is_tall = PLANNING, True
        self.filling = Filling(window, timeline, docks)
        self._is_adjusted = False
        self._fit_timer = QTimer(self, singleShot=True, interval=0)
        self._fit_timer.timeout.connect(self._fit)
        window.installEventFilter(self)
        timeline.room_changed.connect(self._fit_timer.start)
        timeline.splitter.splitterMoved.connect(self._note_adjustment)
        for dock in docks.by_title.values():
            dock.topLevelChanged.connect(self._note_adjustment)
        session.listen(self, self.follow_content, session.document, session.selection, session.preview)

    def choose(self, layout: Layout) -> None:
        self._session.options.set_shows_all_probes(layout.shows_all_probes)
        self._apply(layout)
        counts, first = self._session.displayed.findings.counts, self._places[0].titles
        if first[0] == "Findings" and not (counts["conflict"] or counts["risk"]):
            self.docks.by_title[first[1]].raise_()  # With nothing wrong, the next tab has more to say.

    def bring_forward(self, title: str) -> None:
        if self.filling.view is not self.docks.by_title[title]:
            self.stop_filling()
        was_hidden = self.docks.by_title[title].isHidden()
        self.docks.bring_forward(title)
        if was_hidden:
            self._share_room()

    def toggle_filling(self) -> None:
        if self.filling.view:
            self.stop_filling()
        else:
            self.filling.start()
            self._session.tell("F11 brings the other views back.")

    def stop_filling(self) -> None:
        if self.filling.view:
            self.filling.stop()
            self._fit()

    def follow_content(self) -> None:
        is_busy = self.filling.view or self._session.dragging.is_active
        if not is_busy and self.docks.follow_content():
            self._share_room()

    def save(self, settings: QSettings) -> None:
        self.stop_filling()
        settings.remove("layout")
        settings.setValue("layout/name", self.layout.name)
        if self._is_adjusted or not self._has_own_panels:
            settings.setValue("layout/open", "\n".join(sorted(self.docks.open_titles)))
        if self._is_adjusted:
            settings.setValue("layout/docks", self._window.saveState())
            settings.setValue("layout/splitter", self._timeline.splitter.saveState())

    def restore(self, settings: QSettings) -> None:
        """The keys `docks` and `splitter` of older settings describe another window, and are not read."""
        self._apply(LAYOUTS.get(str(settings.value("layout/name")), PLANNING))
        for key, owner in (("docks", self._window), ("splitter", self._timeline.splitter)):
            if isinstance(state := settings.value(f"layout/{key}"), QByteArray):
                self._is_adjusted |= owner.restoreState(state)
        if isinstance(titles := settings.value("layout/open"), str):
            self.docks.open_only(titles.split("\n"))
            self._share_room()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if kind in (QEvent.Type.Resize, QEvent.Type.Show):
            self._fit_timer.start()
        elif kind == QEvent.Type.MouseButtonRelease and self._window.testAttribute(
            Qt.WidgetAttribute.WA_SetCursor
        ):
            self._is_adjusted = True  # The window sets a cursor of its own only over a divider.
        return False

    @property
    def _places(self) -> tuple[Tabs, ...]:
        return *self.layout.column_for(self._is_tall), *self.layout.row

    @property
    def _own_titles(self) -> set[str]:
        return {title for tabs in self._places for title in tabs.titles}

    @property
    def _has_own_panels(self) -> bool:
        return self.docks.open_titles == self._own_titles

    def _note_adjustment(self) -> None:
        self._is_adjusted = True

    def _apply(self, layout: Layout, titles: set[str] | None = None) -> None:
        """`titles` are the panels to open, if not the layout's own."""
        self.filling.stop()
        window, docks, focus = self._window, self.docks.by_title, QApplication.focusWidget()
        self.layout, self._is_tall = layout, window.height() >= TALL
        for dock in docks.values():
            dock.setFloating(False)
            window.removeDockWidget(dock)
        others = [title for title in docks if title not in self._own_titles]
        for number, tabs in enumerate(self._places):
            stack = [docks[title] for title in (*tabs.titles, *(others if number == 0 else ()))]
            window.addDockWidget(_BOTTOM if tabs in layout.row else _RIGHT, stack[0])
            for first, second in pairwise(stack):
                window.tabifyDockWidget(first, second)
        self.docks.open_only(self._own_titles if titles is None else titles)
        for tabs in self._places:
            docks[tabs.titles[0]].raise_()
        self._is_adjusted = False
        self._share_room()
        (focus if focus and focus.isVisible() else self._timeline.gantt).setFocus()

    def _fit(self) -> None:
        if self.filling.view or self._session.dragging.is_active:
            return
        if not self._is_adjusted and self._is_tall != (self._window.height() >= TALL):
            first = [self.docks.by_title[title] for title in self._places[0].titles]
            # A tab that is behind another lies outside the window.
            front = [dock for dock in first if dock.isVisible() and dock.x() >= 0]
            self._apply(self.layout, self.docks.open_titles)
            for dock in front:
                dock.raise_()
        self.docks.follow_content()
        self._share_room()

    def _share_room(self) -> None:
        self.docks.fit_titles()
        if self._is_adjusted:
            return
        layout, width, height = self.layout, self._window.width(), self._window.height()
        column = layout.column_for(self._is_tall)
        self._resize(dict.fromkeys(column, layout.column_width * width), _ACROSS)
        self._resize(dict.fromkeys(layout.row, layout.row_height * height), _DOWN)
        self._resize({tabs: tabs.share * width for tabs in layout.row}, _ACROSS)
        # The first tabs take the room of those that are hidden.
        rest = {tabs: tabs.share * height for tabs in column[1:] if self._shown(tabs)}
        self._resize({column[0]: height - sum(rest.values()), **rest}, _DOWN)
        if placing := self._window.layout():
            placing.activate()
        self._timeline.share_height(layout.plots_height, layout.least_chart * width * height)

    def _shown(self, tabs: Tabs) -> list[str]:
        return [title for title in tabs.titles if not self.docks.by_title[title].isHidden()]

    def _resize(self, sizes: dict[Tabs, float], direction: Qt.Orientation) -> None:
        """Qt takes a place's size from the tab in front, so each tab is given it."""
        wanted = {title: round(size) for tabs, size in sizes.items() for title in self._shown(tabs)}
        if wanted:
            docks = [self.docks.by_title[title] for title in wanted]
            self._window.resizeDocks(docks, list(wanted.values()), direction)
