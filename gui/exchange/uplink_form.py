"""Asks what a command list is to cover."""

from typing import NamedTuple

from PySide6.QtWidgets import QComboBox, QWidget

from netlander.formats.outgoing.uplink import Scope, stretches
from netlander.gui.editing.forms import Fields, Form, choice
from netlander.gui.session import Session
from netlander.model.values import TIME, optional
from netlander.workbench.tables.table import Column, Values

_UPLINK, _BETWEEN, _WHOLE = "The next uplink", "The times below", "The whole plan"
_WORDS = (
    "An uplink covers the time from a probe's next contact that is not missed until the contact after it."
)


class Chosen(NamedTuple):
    probe: str | None
    scope: Scope | None


class UplinkForm(Form):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, session, "Command list", _WORDS)
        self._chosen: Chosen | None = None
        names = [probe.id for probe in session.plan.probes]
        self._all = "All probes" + "*" * ("All probes" in names)
        self._columns = (
            choice("covers", "Cover", _UPLINK, _BETWEEN, _WHOLE),
            choice("probe", "Probe", self._all, *names),
            Column("start", "From", optional(TIME), "Empty: now"),
            Column("end", "Until", optional(TIME), "Empty: the end of the plan"),
        )

    def ask(self) -> Chosen | None:
        return self._chosen if self.fill(self._columns, {}, self._take, _enable_times) else None

    def _take(self, values: Values) -> None:
        scopes = {_UPLINK: Scope(True), _BETWEEN: Scope(False, values["start"], values["end"])}
        probe, scope = None if values["probe"] == self._all else values["probe"], scopes.get(values["covers"])
        if scope:
            stretches(self._session.analysis, scope, probe)  # It refuses times that cover nothing.
        self._chosen = Chosen(probe, scope)


def _enable_times(fields: Fields) -> None:
    def follow(title: str) -> None:
        for key in ("start", "end"):
            fields.entries[key].setEnabled(title == _BETWEEN)

    covers = fields.entries["covers"]
    assert isinstance(covers, QComboBox)
    covers.currentTextChanged.connect(follow)
    follow(covers.currentText())
