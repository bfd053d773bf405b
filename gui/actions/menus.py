"""Builds the menus and the toolbar from the commands, and keeps them in step with the session."""

from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QMenu, QToolBar, QToolButton

from netlander import examples
from netlander.gui.actions import menu_layout
from netlander.gui.actions.command import Command
from netlander.gui.actions.key_names import keys_of
from netlander.gui.curves.exporting import export_plot
from netlander.gui.host import Host
from netlander.gui.painting import drawing
from netlander.gui.panels.catalogue import PANELS
from netlander.gui.panels.requests_panel import RequestsPanel
from netlander.gui.widgets import basic as widgets
from netlander.model.errors import PlanError
from netlander.model.units import printable


def _literal(text: str) -> str:
    """Qt would read a user's `&` as the mark of a mnemonic."""
    return printable(text).replace("&", "&&")


class Menus:
    """The menu bar, the toolbar and the context menus. `actions` holds one action a command, by its id."""

    def __init__(self, host: Host) -> None:
        self._host, window = host, host.window
        self.actions = {command.id: self._action(command) for command in menu_layout.COMMANDS}
        self.submenus: dict[str, QMenu] = {}
        for title, items in menu_layout.MENUS.items():
            self._fill(window.menuBar().addMenu(title), items)
        self.submenus["Open &recent"].aboutToShow.connect(self._list_recent)
        for name, title in examples.TITLES.items():
            self.submenus["Open an e&xample"].addAction(title, partial(host.documents.open_example, name))
        self.submenus["&Panels"].addActions([host.dock(panel.title).toggleViewAction() for panel in PANELS])

        toolbar = self.toolbar = window.addToolBar("Toolbar")
        toolbar.setObjectName("toolbar")
        toolbar.setMovable(False)
        toolbar.setIconSize(QSize(20, 20))
        self._fill(toolbar, menu_layout.TOOLBAR)
        self.submenus["&Panels"].addAction(toolbar.toggleViewAction())
        for name, words in menu_layout.BUTTON_WORDS.items():
            self.actions[name].setIconText(words)
            if isinstance(button := toolbar.widgetForAction(self.actions[name]), QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for widget in (host.timeline.gantt, host.panel(RequestsPanel).view):
            widget.addActions([self.actions[name] for name in menu_layout.ON_BARS])
            widget.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        host.timeline.gantt.tool_changed.connect(self.follow)
        host.timeline.curves.addActions([self.actions[name] for name in menu_layout.ON_CURVES])
        host.timeline.curves.export_asked.connect(partial(export_plot, host))

    def paint_icons(self) -> None:
        for command in menu_layout.COMMANDS:
            if command.icon:
                self.actions[command.id].setIcon(self._host.session.theme.icon(command.icon))

    def follow(self) -> None:
        """Enable, tick and name each action as the session now stands."""
        host, editor = self._host, self._host.session.editor
        for command in menu_layout.COMMANDS:
            if command.is_shown:
                self.actions[command.id].setVisible(command.is_shown(host))
            self.actions[command.id].setEnabled(bool(command.is_enabled(host)))
            if command.title_in_earth_orbit is not None:
                title = command.title_in_earth_orbit if host.session.plan.is_in_earth_orbit else command.title
                self.actions[command.id].setText(title or command.title)
                self.actions[command.id].setVisible(bool(title))
            if command.is_checked:
                self.actions[command.id].setChecked(command.is_checked(host))
        for name, label in (("undo", editor.undo_label), ("redo", editor.redo_label)):
            action = self.actions[name]
            action.setText(f"&{name.title()}" + (f": {_literal(label)}" if label else ""))
            action.setToolTip(drawing.tooltip(f"{name.title()} ({keys_of(action)[0]})", label or ""))

    def _action(self, command: Command) -> QAction:
        action = QAction(command.title, self._host.window)
        action.setIconText(command.title.replace("&", "").rstrip("…"))
        action.setShortcuts([QKeySequence(keys) for keys in command.keys.split("; ") if keys])
        action.setToolTip(action.iconText() + (f" ({keys_of(action)[0]})" if command.keys else ""))
        action.setCheckable(command.is_checked is not None)
        action.triggered.connect(partial(self._run, command))
        return action

    def _run(self, command: Command, _checked: bool = False) -> None:
        # Text that is still being typed counts, so that Save saves what is on screen.
        if isinstance(entry := QApplication.focusWidget(), QLineEdit) and entry.isModified():
            entry.editingFinished.emit()
        try:
            command.run(self._host)
        except PlanError as error:
            widgets.complain(self._host.window, "Not done", str(error))
        self.follow()

    def _fill(self, menu: QMenu | QToolBar, items: tuple[str | None, ...]) -> None:
        for item in items:
            if item is None:
                menu.addSeparator()
            elif item in self.actions:
                menu.addAction(self.actions[item])
            elif isinstance(menu, QMenu):
                self.submenus[item] = menu.addMenu(item)
                self._fill(self.submenus[item], menu_layout.SUBMENUS.get(item, ()))

    def _list_recent(self) -> None:
        menu, documents = self.submenus["Open &recent"], self._host.documents
        menu.clear()
        for path in documents.recent:
            menu.addAction(_literal(str(path)), partial(documents.open, path))
        if menu.isEmpty():
            menu.addAction("No recent plans").setEnabled(False)
