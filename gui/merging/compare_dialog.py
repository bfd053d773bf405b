"""Lists how the open plan differs from a file."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from netlander.gui.merging.change_list import ChangeList
from netlander.gui.session import Session
from netlander.model.merging.sentences import difference
from netlander.model.plan import Plan
from netlander.model.units import printable
from netlander.model.wording import counted


class CompareDialog(QDialog):
    """It is accepted if the file is to be shown on the chart."""

    def __init__(self, parent: QWidget, session: Session, name: str, other: Plan) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Compare with {printable(name)}")
        self.resize(min(960, parent.width()), min(520, parent.height()))
        found, self.changes = difference(other, session.plan, session.clock), ChangeList("Differences")
        heading = f"From {name} to the open plan: {counted(len(found), 'change')}."
        self.changes.show_changes(heading if found else "The plans are the same.", found)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        show = buttons.addButton("&Show on the chart", QDialogButtonBox.ButtonRole.AcceptRole)
        show.setToolTip("Keeps the file as a snapshot, and draws its runs as dashed bars.")
        show.setEnabled(bool(found))
        buttons.button(QDialogButtonBox.StandardButton.Close).setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        column.addWidget(self.changes)
        column.addWidget(buttons)
