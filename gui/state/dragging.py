"""The drag that is under way, if any."""

from collections.abc import Callable

from netlander.gui.state.changes import Changes, Part
from netlander.gui.state.document import Document
from netlander.model.editing.edits import Edit
from netlander.workbench.editor import Editor
from netlander.workbench.edits.drag import Drag


class Dragging(Part):
    """A drag of a bar or of a contact. Each move is analysed at once, and all are undone as one.

    `changed` follows its start and its end. A move is an edit, so the document announces it.
    """

    def __init__(self, changes: Changes, document: Document) -> None:
        super().__init__(changes)
        self._document = document
        self._bar: Drag | None = None
        self._is_of_contact = False

    @property
    def bar(self) -> Drag | None:
        """The drag of an experiment's bar, or of one of its ends."""
        return self._bar

    @property
    def is_of_contact(self) -> bool:
        return self._is_of_contact

    @property
    def is_active(self) -> bool:
        return self._is_of_contact or self._bar is not None

    def start_bar(self, drag: Drag) -> None:
        with self._changes.batch():
            self._bar = drag
            self._document.begin_drag()
            self._announce()

    def move_bar(self, move: Callable[[Drag], object]) -> None:
        if drag := self._bar:
            self._document.edit_in_drag(lambda _: move(drag))

    def start_contact(self, undo_label: str) -> None:
        self._is_of_contact = True
        self._document.editor.begin(undo_label)
        self._announce()

    def move_contact(self, edit: Edit) -> None:
        self._document.edit_in_drag(lambda editor: editor.apply("", edit))

    def end(self, keep: bool) -> None:
        if self.is_active:
            with self._changes.batch():
                self.abandon()
                self._document.edit_in_drag(Editor.commit if keep else Editor.cancel)

    def abandon(self) -> None:
        """Forget the drag without touching the editor, which is about to be replaced or rebuilt."""
        self._bar, self._is_of_contact = None, False
        self._announce()
