"""A seeded user who tries anything. Given a seed, it does the same on any machine: it waits for, or stops,
each process that it starts.
"""

import random
import re
import time

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QContextMenuEvent, QHelpEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QLineEdit,
    QListView,
    QMessageBox,
    QSpinBox,
    QTableView,
    QTreeView,
    QWidget,
)

from netlander.formats.outgoing.exporting import export
from netlander.gui.editing.forms import Form
from netlander.gui.editing.setup_dialog import PAGES, SetupDialog
from netlander.gui.exchange.import_dialog import ImportDialog
from netlander.gui.services import guard
from netlander.gui.services.worker_client import WorkerClient
from netlander.model import plan_file
from netlander.workbench.editor import Editor
from tests.gui.conftest import LEFT, NONE

Modifier, Role = Qt.KeyboardModifier, Qt.ItemDataRole
SUBMIT = WorkerClient.submit
TEXTS = (
    *("", "0", "1", "2", "-1", "0.5", "90", "1 ms", "10 min", "3 h", "-2 h", "1 sol", "1e9", "1e18", "1e-9"),
    *(
        "yes",
        "a",
        "a.end",
        "P",
        "NL1",
        "camera",
        "<b>&é",
        "sol 1 12:00",
        "0001-01-01",
        "9999-12-31",
        "1 to 2",
    ),
)
KEYS = (
    *("Left", "Right", "Up", "Down", "Home", "End", "PgUp", "PgDown", "Return", "Esc", "Space", "Tab"),
    *("Shift+Left", "Shift+Right", "Ctrl+Left", "Ctrl+Right", "Alt+Left", "Alt+Right", "Shift+End"),
    *(",", ".", "C", "Shift+C", "K", "Shift+W", "W", "Del", "Backspace", "Ctrl+Z", "Ctrl+C", "Ctrl+V"),
)
_ROLES = Role.DisplayRole, Role.ToolTipRole, Role.DecorationRole, Role.CheckStateRole


# Each of these says first what it does to runs that are locked or have started.
_MAY_CHANGE_ANYTHING = "Change the plan's set-up", "Restore ", "Merge "


def assert_frozen_kept(old, new, label=""):
    """Nothing that was locked or had started has moved or gone, and nothing else has landed in the past."""
    after, now = {e.id: e for e in new.experiments}, float("-inf") if old.now is None else old.now
    for was in old.experiments:
        if was.selected and (was.locked or (was.start is not None and was.start < now)):
            own = after.pop(was.id, None)
            if own and own.outcome and label.startswith(("Mark ", "Import ")):
                continue  # Its real dates were given.
            assert getattr(own, "selected", False), (label, was)
            if was.start is not None:
                kept = (own.start, own.end, own.mode, own.probe, new.epoch)
                assert kept == (was.start, was.end, was.mode, was.probe, old.epoch), (label, was)
    for own in after.values():
        assert own.outcome or not own.selected or own.start is None or own.start >= now, (label, own)


def look_at(widget):
    """Paints it, and reads the first and last rows of its tables, which may be out of view."""
    widget.grab()
    for view in widget.findChildren(QAbstractItemView):
        if view.isVisible() and (model := view.model()):
            for row in {0, model.rowCount() - 1} if model.rowCount() else ():
                column = 0
                while (cell := model.index(row, column)).isValid():
                    for role in _ROLES:
                        cell.data(role)
                    column += 1


class Monkey:
    def __init__(self, operator, seed, folder, monkeypatch, is_wild):
        """One that is not wild gives each dialog its default answer."""
        self.operator, self.rng, self.is_wild = operator, random.Random(seed), is_wild
        self.window, self.workspace, self.session = operator.window, operator.workspace, operator.session
        self.actions, self._monkeypatch = self.workspace.menus.actions, monkeypatch
        self._folder, self._answering = folder, []
        self.done, self.seen = [], set()
        self._watch_the_frozen()
        monkeypatch.chdir(folder)
        plan_file.save(self.session.plan, folder / "in.json")
        (folder / "in.csv").write_bytes(table := export(self.session.analysis, "csv")[0])
        QApplication.clipboard().setText(table.decode())

    def do(self, step, *arguments):
        """Answers the dialogs that it opens. Raises what the window would have shown as an error."""
        self.done.append((step.__name__, *arguments))
        timer = QTimer(interval=1)
        # A timer does not fire again while its own slot runs, and an answer may open another dialog.
        timer.timeout.connect(lambda: QTimer.singleShot(0, self.window, self._answer))
        timer.start()
        try:
            with guard.raising():
                step(*arguments)
                QApplication.processEvents()
                self._visit_other_windows()
                self._settle()
        except Exception as error:
            error.add_note(f"At step {len(self.done)}, after {self.done[-8:]}")
            raise
        finally:
            timer.stop()

    def _watch_the_frozen(self):
        """Every edit of the open plan is looked at, and so is each move of a drag."""
        apply, held = Editor.apply, {}

        def watched(editor, label, edit, is_verbatim=False):
            if not editor._gesture or not editor._gesture.back.experiments:
                held[editor] = editor.plan
            apply(editor, label, edit, is_verbatim)
            if editor is self.session.editor and not label.startswith(_MAY_CHANGE_ANYTHING):
                assert_frozen_kept(held[editor], editor.plan, label)

        self._monkeypatch.setattr(Editor, "apply", watched)

    def command(self, name):
        self.actions[name].trigger()

    def select(self, count):
        tasks = range(len(self.session.plan.experiments))
        self.session.select(self.rng.sample(tasks, min(count, len(tasks))), reveal=True)

    def check(self):
        """Lets the background find the deep bounds, conflicts and repairs."""
        with self._monkeypatch.context() as patch:
            patch.setattr(WorkerClient, "submit", SUBMIT)
            self.session.end_drag()
            self.session.check_again()
            self.operator.wait_for_background()
        assert not re.search("(check|completion) failed", self.window.statusBar().currentMessage())

    def show_panel(self, title):
        self.workspace.docks[title].show()
        self.workspace.docks[title].raise_()
        QApplication.processEvents()
        look_at(self.workspace.docks[title])

    def drag_a_bar(self):
        gantt, rng = self.operator.gantt, self.rng
        self.select(1)
        if (task := self.session.selection.current) is not None:
            first, last = gantt.rows.extents(self.session.analysis)[task].tolist()
            x = gantt.axis.pixel(rng.choice((first, last, (first + last) / 2, (first + last) / 2)))
            self._drag(gantt, QPoint(x, int(gantt.frame().anchor(2 * task).y())), LEFT)

    def poke(self):
        """Does something to any widget in view."""
        timeline = self.workspace.timeline
        panels = [dock.widget() for dock in self.window.findChildren(type(self.workspace.docks["Order"]))]
        self._poke(self.rng.choice([w for w in (timeline, timeline, *panels) if self._is_in_view(w)]))

    def press_keys(self):
        self.operator.gantt.setFocus()
        self.operator.keys(*self.rng.choices(KEYS, k=3))

    def _is_in_view(self, widget):
        return widget.isVisible() and widget.isEnabled() and not widget.visibleRegion().isEmpty()

    def _point(self, widget):
        return QPoint(self.rng.randrange(max(widget.width(), 1)), self.rng.randrange(max(widget.height(), 1)))

    def _poke(self, panel):
        rng = self.rng
        leaves = [w for w in panel.findChildren(QWidget) if not w.layout() and self._is_in_view(w)] or [panel]
        (widget,) = rng.choices(leaves, [(w.width() * w.height()) ** 0.5 for w in leaves])
        at, how = self._point(widget), rng.randrange(8)
        self.done[-1] += (type(widget).__name__, how)
        if isinstance(widget, QAbstractButton):
            widget.click()
        elif isinstance(widget, QComboBox):
            widget.setCurrentIndex(rng.randrange(max(widget.count(), 1)))
        elif isinstance(widget, QSpinBox):
            widget.stepBy(rng.randint(-2, 2))
        elif isinstance(widget, QLineEdit):
            widget.setFocus()
            widget.selectAll()
            widget.insert(rng.choice(TEXTS))
            QTest.keyClick(widget, Qt.Key.Key_Tab)
        elif (
            isinstance(view := widget.parent(), QListView | QTableView | QTreeView)
            and how < 5
            and view.model().rowCount()
        ):
            cell = view.model().index(rng.randrange(view.model().rowCount()), 0)
            view.scrollTo(cell)
            QTest.mouseClick(widget, LEFT, pos=view.visualRect(cell).center())
            if how < 2:
                QTest.keyClick(view, Qt.Key.Key_Return)
        elif how < 3:
            self._drag(widget, at, rng.choice((LEFT, LEFT, Qt.MouseButton.MiddleButton)))
        elif how == 3:
            QTest.mouseDClick(widget.window().windowHandle(), LEFT, NONE, widget.mapTo(widget.window(), at))
        elif how == 4:
            turn, keys = QPoint(0, rng.choice((-960, -120, 120, 2400))), self._modifier()
            rest = Qt.MouseButton.NoButton, keys, Qt.ScrollPhase.NoScrollPhase, False
            QApplication.sendEvent(widget, QWheelEvent(QPointF(at), QPointF(at), QPoint(), turn, *rest))
        elif how == 5:
            QApplication.sendEvent(widget, QHelpEvent(QEvent.Type.ToolTip, at, widget.mapToGlobal(at)))
        elif how == 6:
            QApplication.sendEvent(widget, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, at))
            self._answer()
        elif widget.window() is self.window:
            QTest.mouseClick(widget, LEFT, pos=at)
            self.operator.keys(*rng.choices(KEYS, k=2))

    def _modifier(self):
        return self.rng.choice((NONE, NONE, Modifier.ShiftModifier, Modifier.ControlModifier))

    def _drag(self, widget, at, button):
        """A key may be pressed, or a command run, while the button is down."""
        rng, top, keys = self.rng, widget.window(), self._modifier()
        at = widget.mapTo(top, at)
        QTest.mousePress(top.windowHandle(), button, NONE if rng.random() < 0.8 else keys, at)
        for _ in range(rng.randrange(4)):
            at += QPoint(round(rng.gauss(0, 150)), round(rng.gauss(0, 20)))
            QTest.mouseEvent(QTest.MouseAction.MouseMove, top.windowHandle(), Qt.NoButton, keys, at)
            QApplication.processEvents()
            if top is self.window and rng.random() < 0.15:
                self.done[-1] += (
                    key := rng.choice((*KEYS, "Esc", "P", "R", "S", "U", "B", "D", "K", "[", "F8")),
                )
                self.operator.keys(key)
        QTest.mouseRelease(top.windowHandle(), button, NONE, at)

    def _settle(self):
        proposal_bar = self.workspace.proposal_bar
        assert not self.session.worker.is_paused, "a gesture outlived its mouse button"
        if proposal_bar.runner.is_running and self.is_wild and self.rng.random() < 0.3:
            deadline = time.monotonic() + 300
            while proposal_bar.runner.is_running:
                assert time.monotonic() < deadline
                QTest.qWait(10)
            assert "failed" not in proposal_bar.words.text()
        elif proposal_bar.runner.is_running:
            proposal_bar.discard()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if not self.window.isActiveWindow():
            self.operator.activate()

    def _visit_other_windows(self):
        for dialog in self.window.findChildren(QDialog):
            if dialog.isVisible():
                self.seen.add(dialog.windowTitle())
                for _ in range(8 * self.is_wild):
                    self._poke(dialog)
                look_at(dialog)
                dialog.close()

    def _answer(self):
        if menu := QApplication.activePopupWidget():
            menu.close()
            if menu.actions():
                self.done[-1] += ((action := self.rng.choice(menu.actions())).text(),)
                action.trigger()
        dialog = QApplication.activeModalWidget()
        if not dialog or any(dialog is known for known in self._answering):
            return
        self._answering.append(dialog)
        self.seen.add(dialog.windowTitle())
        try:
            look_at(dialog)
            self._fill(dialog)
            while dialog.isVisible():
                dialog.reject()
        finally:
            self._answering.pop()
            if dialog.isVisible():
                dialog.done(0)

    def _fill(self, dialog):
        rng = self.rng
        if isinstance(dialog, QMessageBox):
            buttons = [b for b in dialog.buttons() if "Details" not in b.text()]
            (rng.choice(buttons) if self.is_wild else dialog.defaultButton()).click()
        elif isinstance(dialog, QFileDialog):
            name = rng.choice(("in.json", "in.csv")) if self.is_wild else "in.json"
            if dialog.acceptMode() == QFileDialog.AcceptMode.AcceptSave:
                name = f"out-{len(self.done)}"
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(self._folder / name))
            dialog.accept()
        else:
            kinds = {SetupDialog: self._set_up, Form: self._fill_form, ImportDialog: self._map_columns}
            for kind, fill in kinds.items():
                if isinstance(dialog, kind):
                    fill(dialog)
            box = dialog.findChild(QDialogButtonBox)
            next(b for b in box.buttons() if box.buttonRole(b) == box.ButtonRole.AcceptRole).click()

    def _fill_form(self, form):
        for key, entry in form.fields.entries.items():
            if key == "time":
                entry.setText("1 s")
            elif key == "reason":
                entry.setText("<b>&é")
            elif not self.is_wild:
                continue
            elif isinstance(entry, QComboBox):
                entry.setCurrentIndex(self.rng.randrange(max(entry.count(), 1)))
            elif isinstance(entry, QCheckBox):
                entry.setChecked(self.rng.random() < 0.4)
            elif self.rng.random() < 0.2:
                entry.setText(self.rng.choice(TEXTS))
                self.done[-1] += (key, entry.text())

    def _map_columns(self, dialog):
        for _ in range(3 * self.is_wild):
            box = self.rng.choice(list(dialog.settings.choosers.values()))
            box.setCurrentIndex(self.rng.randrange(box.count()))
            look_at(dialog)

    def _set_up(self, dialog):
        rng, model = self.rng, dialog.model
        self.seen.add(PAGES[dialog.pages.currentRow()])
        for _ in range(4 * self.is_wild):
            if rng.random() < 0.3:
                dialog.pages.setCurrentRow(rng.randrange(len(PAGES)))
                QApplication.processEvents()
            if model.rowCount():
                cell = model.index(rng.randrange(model.rowCount()), rng.randrange(model.columnCount()))
                dialog.view.setCurrentIndex(cell)
                if rng.random() < 0.5 and cell.flags() & Qt.ItemFlag.ItemIsEditable:
                    dialog.view.edit(cell)
                    dialog.view.setCurrentIndex(model.index(-1, -1))
                    model.setData(cell, text := rng.choice(TEXTS))
                    self.done[-1] += (model.column(cell.column()).key, text)
            if rng.random() < 0.5 and (button := rng.choice(dialog.row_buttons)).isVisible():
                button.click()
            look_at(dialog)
