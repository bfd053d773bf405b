"""Takes an update into the open plan."""

from netlander.gui.session import Session
from netlander.workbench.edits.contact_edits import Which, with_missed
from netlander.workbench.edits.now import Updated


def apply(session: Session, label: str, updated: Updated) -> bool:
    """As one undo step. The status bar says what it did."""
    if is_done := session.edit(lambda editor: editor.rewrite(label, updated.plan)):
        session.tell(" ".join((updated.summary, *updated.notes)))
    return is_done


def set_missed(session: Session, which: Which, is_missed: bool) -> None:
    if session.may_edit():  # A proposal may have other contacts.
        label = f"Mark a contact as {'missed' if is_missed else 'not missed'}"
        apply(session, label, with_missed(session.plan, which, is_missed, session.clock))
