"""Opening, saving and exporting. A failure gets one message and leaves the open plan as it was."""

from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QFileDialog, QWidget

from netlander.examples import example
from netlander.formats import csv_file
from netlander.formats.opening import open_plan
from netlander.gui.session import Session
from netlander.gui.widgets import ask, complain
from netlander.model import plan_file
from netlander.model.errors import PlanError
from netlander.model.files import describe_failure, write_atomically

_PLANS = "Netlander plans (*.json);;Scheduling benchmarks (*.sm *.sch *.fjs *.txt);;All files (*)"
_MOST_RECENT = 10


class Documents:
    def __init__(self, window: QWidget, session: Session, settings: QSettings) -> None:
        self._window, self._session, self._settings = window, session, settings
        if session.path:
            self._remember(session.path)

    @property
    def recent(self) -> list[Path]:
        stored = self._settings.value("recent") or []
        return [Path(name) for name in ([stored] if isinstance(stored, str) else stored)]

    def may_discard(self) -> bool:
        """Asks about unsaved changes, if there are any."""
        self._session.end_drag()
        if not self._session.is_modified:
            return True
        words = f'"{self._session.plan.name}" has changes that are not saved.'
        choice = ask(self._window, "Unsaved changes", words, "Save", "Discard changes", "Cancel")
        return self.save() if choice == "Save" else choice == "Discard changes"

    def open(self, path: Path | None = None) -> None:
        if not (path := path or self.choose_to_read("Open a plan", _PLANS)):
            return
        try:
            opened = open_plan(path)
            if self._session.is_modified:
                if not self.may_discard():
                    return
                # The changes may have been saved to this very file.
                opened = open_plan(path)
        except PlanError as error:
            complain(self._window, "The plan was not opened", str(error))
            return
        self._session.open(*opened)
        self._remember(path)

    def open_example(self, name: str) -> None:
        if self.may_discard():
            self._session.open(example(name), None)

    def save(self) -> bool:
        return self._save(self._session.path) if self._session.path else self.save_as()

    def save_as(self) -> bool:
        path = self.choose_to_write("Save the plan", _PLANS, "json")
        return path is not None and self._save(path)

    def export_csv(self) -> None:
        if path := self.choose_to_write("Export the plan", "CSV (*.csv)", "csv"):
            try:
                write_atomically(path, csv_file.write(self._session.analysis))
            except OSError as error:
                complain(self._window, "The plan was not exported", describe_failure(error))
            else:
                self._session.told.emit(f"Exported {path}")

    def choose_to_read(self, title: str, kinds: str) -> Path | None:
        name, _ = QFileDialog.getOpenFileName(self._window, title, str(self._folder), kinds)
        return Path(name) if name else None

    def choose_to_write(self, title: str, kinds: str, suffix: str) -> Path | None:
        stem = self._session.path.stem if self._session.path else "plan"
        dialog = QFileDialog(self._window, title, str(self._folder / f"{stem}.{suffix}"), kinds)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(suffix)
        path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
        dialog.deleteLater()
        return path

    @property
    def _folder(self) -> Path:
        return self._session.path.parent if self._session.path else Path.cwd()

    def _save(self, path: Path) -> bool:
        session = self._session
        session.end_drag()
        try:
            plan_file.save(session.plan, path)
        except OSError as error:
            complain(self._window, "The plan was not saved", describe_failure(error))
            return False
        session.path, session.saved_plan = path, session.plan
        self._remember(path)
        session.refresh()
        session.told.emit(f"Saved {path}")
        return True

    def _remember(self, path: Path) -> None:
        paths = dict.fromkeys((path.resolve(), *self.recent))
        self._settings.setValue("recent", [str(each) for each in paths][:_MOST_RECENT])
