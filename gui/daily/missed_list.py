"""The contacts of a plan that has a past, each with a tick for whether it was missed."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from netlander.gui.daily.updating import set_missed
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.model.plan import Plan
from netlander.model.units import printable
from netlander.workbench.edits.contact_edits import Which, has_history

State = Qt.CheckState


class MissedList(QListWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.contacts = session, list[Which]()
        self.setAccessibleName("Missed contacts")
        self.heading = widgets.label("Tick a contact that was missed. It then frees no memory.", wraps=True)
        self.heading.hide()
        self.setUniformItemSizes(True)
        self.itemChanged.connect(self._ticked)
        self.hide()

    def show_plan(self, plan: Plan) -> None:
        """In time order. When it first fills, it shows the last contact that has begun."""
        probes, was_empty = plan.probes if has_history(plan) else (), not self.contacts
        self.contacts = [Which(p, n) for p, probe in enumerate(probes) for n in range(len(probe.contacts))]
        self.contacts.sort(key=lambda which: which.of(plan).start)
        with QSignalBlocker(self):
            while self.count() > len(self.contacts):
                self.takeItem(self.count() - 1)
            for row, which in enumerate(self.contacts):
                contact, item = which.of(plan), self.item(row) or QListWidgetItem(self)
                state = (
                    "missed" if contact.missed else "past" if contact.end <= (plan.now or 0) else "planned"
                )
                dates = self._session.clock.span(contact.start, contact.end)
                item.setText(printable(f"{plan.probes[which.probe].id}: {dates}, {state}"))
                item.setCheckState(State.Checked if contact.missed else State.Unchecked)
        for widget in (self.heading, self):
            widget.setVisible(bool(self.contacts))
        if was_empty and (begun := sum(which.of(plan).start < (plan.now or 0) for which in self.contacts)):
            self.setCurrentRow(begun - 1)

    def _ticked(self, item: QListWidgetItem) -> None:
        which, is_missed = self.contacts[self.row(item)], item.checkState() == State.Checked
        set_missed(self._session, which, is_missed)
        self.show_plan(self._session.displayed_analysis.plan)  # A refused tick goes back.
