"""Opening and saving. A failure gets one message and leaves the open plan as it was."""

from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QFileDialog, QWidget

from netlander.examples import example
from netlander.formats.opening import open_plan
from netlander.formats.saving import require_replaceable
from netlander.gui.session import Session
from netlander.gui.widgets.basic import ask, complain, inform
from netlander.model import plan_file
from netlander.model.errors import PlanError
from netlander.model.files import describe_failure
from netlander.model.plan import Plan
from netlander.resources.satellites.following import with_missing_solar

_PLANS = (
    "Netlander, PlanDev and Open MCT plans (*.json);;Scheduling benchmarks "
    "(*.sm *.sch *.fjs *.txt);;All files (*)"
)
_MOST_RECENT = 10


class Documents:
    """The file dialogs, the questions about unsaved work, and the list of recent files."""

    def __init__(self, window: QWidget, session: Session, settings: QSettings) -> None:
        self._window, self._session, self._settings = window, session, settings
        if session.document.path:
            self._remember(session.document.path)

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
        self._session.open(opened.plan, opened.path)
        self._remember(path)
        if opened.notes:
            inform(self._window, opened.title, opened.notes)

    def start(self, plan: Plan) -> bool:
        """Open a plan that has no file yet."""
        if may_start := self.may_discard():
            self._session.open(plan, None)
        return may_start

    def open_example(self, name: str) -> None:
        self.start(example(name))

    def save(self) -> bool:
        """A file that someone else has changed is only replaced if the operator says so."""
        if not (path := self._session.document.path):
            return self.save_as()
        on_disk = plan_file.plan_in(path)
        if path.exists() and (
            on_disk is None
            or with_missing_solar(on_disk) not in (self._session.document.saved_plan, self._session.plan)
        ):
            words = (
                f"{path} was changed by someone else since you opened it. Overwriting loses their changes."
                "\n\nTo keep both, cancel, and choose this file under File > Merge a colleague's copy."
            )
            choice = ask(self._window, "Changed on disk", words, "Save as…", "Overwrite", "Cancel")
            if choice != "Overwrite":
                return choice == "Save as…" and self.save_as()
        return self._save(path)

    def save_as(self) -> bool:
        path = self.choose_to_write("Save the plan", "Netlander plans (*.json)", "json")
        if path is None:
            return False
        try:
            require_replaceable(path)
        except PlanError as error:
            complain(self._window, "The plan was not saved", str(error))
            return False
        return self._save(path)

    def choose_to_read(self, title: str, kinds: str) -> Path | None:
        name, _ = QFileDialog.getOpenFileName(self._window, title, str(self._folder), kinds)
        return Path(name) if name else None

    def choose_to_write(self, title: str, kinds: str, suffix: str) -> Path | None:
        stem = self._session.document.path.stem if self._session.document.path else "plan"
        dialog = QFileDialog(self._window, title, str(self._folder / f"{stem}.{suffix}"), kinds)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(suffix)
        path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
        dialog.deleteLater()
        return path

    @property
    def _folder(self) -> Path:
        return self._session.document.path.parent if self._session.document.path else Path.cwd()

    def _save(self, path: Path) -> bool:
        session = self._session
        session.end_drag()
        try:
            plan_file.save(session.plan, path)
        except (OSError, PlanError) as error:
            cause = describe_failure(error) if isinstance(error, OSError) else str(error)
            complain(
                self._window,
                "The plan was not saved",
                f"{cause}\n\nThe old file is whole, and your changes are still here.",
            )
            return False
        session.document.mark_saved(path)
        self._remember(path)
        session.tell(f"Saved {path}")
        return True

    def _remember(self, path: Path) -> None:
        paths = dict.fromkeys((path.resolve(), *self.recent))
        self._settings.setValue("recent", [str(each) for each in paths][:_MOST_RECENT])
