"""Brings a file, or the clipboard, into the open plan as one undo step."""

from PySide6.QtWidgets import QApplication, QWidget

from netlander.gui.exchange.import_dialog import ImportDialog
from netlander.gui.services.documents import Documents
from netlander.gui.session import Session
from netlander.model.errors import PlanError
from netlander.model.files import read_bytes

_KINDS = "Tables, reports and plans (*.csv *.tsv *.txt *.xlsx *.json);;All files (*)"
_ELEMENT_KINDS = "TLE and OMM (*.tle *.3le *.txt *.omm *.kvn *.xml *.json *.csv);;All files (*)"


class Importer:
    """Gets the bytes of a file or of the clipboard, and passes them through the import dialog."""

    def __init__(self, window: QWidget, session: Session, documents: Documents) -> None:
        self._window, self._session, self._documents = window, session, documents

    def from_file(self) -> None:
        self._choose("Import", _KINDS)

    def from_elements(self) -> None:
        self._choose("Import an element set", _ELEMENT_KINDS)

    def _choose(self, title: str, kinds: str) -> None:
        if path := self._documents.choose_to_read(title, kinds):
            try:
                data = read_bytes(path)
            except PlanError as error:
                raise PlanError(f"{path}: {error}") from None
            self._preview(path.name, data)

    def from_clipboard(self) -> None:
        if not (text := QApplication.clipboard().text()).strip():
            raise PlanError("The clipboard holds no text. Copy a table with its header first.")
        self._preview("the clipboard", text.encode(errors="replace"))

    def _preview(self, name: str, data: bytes) -> None:
        self._session.end_drag()
        if not self._session.may_edit():
            return
        dialog = ImportDialog(self._window, self._session, name, data)
        if dialog.exec() and self._session.edit(
            lambda editor: editor.rewrite(f"Import {name}", dialog.outcome.plan)
        ):
            self._session.tell(dialog.outcome.summary)
        dialog.deleteLater()
