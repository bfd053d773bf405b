"""Asks for one probe's measured levels, beside what was predicted."""

from collections.abc import Iterator
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFormLayout, QLabel, QLineEdit, QWidget

from netlander.gui.daily import updating
from netlander.gui.editing.forms import Fields, Form, choice
from netlander.gui.session import Session
from netlander.model.editing.measuring import parse_level, with_measurements
from netlander.model.editing.references import zones_of
from netlander.model.errors import PlanError
from netlander.model.plan import Measurement, Probe
from netlander.model.quantities import Unit
from netlander.model.times.clock import Clock
from netlander.model.units import printable
from netlander.model.values import FLAG, TEXT, TIME
from netlander.model.wording import listed
from netlander.workbench.edits.now import Updated, set_now
from netlander.workbench.queries.measurements import in_words, predicted
from netlander.workbench.tables.table import Column, Values

_WORDS = (
    "The curves go on from these levels. Type an amount or a percentage; leave empty what was not measured."
)
_EXAMPLES = {"Wh": "120 Wh", "bit": "40 Mbit"}


class _Level(NamedTuple):
    """`key` is its reservoir's."""

    key: str
    title: str
    unit: Unit
    capacity: float
    zone: str = ""


def _levels(probe: Probe) -> Iterator[_Level]:
    if probe.power:
        yield _Level("energy", "Charge", "Wh", probe.power.battery_wh)
    for store in probe.memory.stores if probe.memory else ():
        key, title = (f"memory:{store.id}", f"Free in {store.id}") if store.id else ("memory", "Free memory")
        yield _Level(key, printable(title), "bit", store.capacity_bit, store.id)


class MeasurementForm(Form):
    """It has an entry for each level of any probe, and shows those of the chosen one."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, session, "Enter a measurement", _WORDS)
        self._probes = {probe.id: probe for probe in session.plan.probes if probe.power or probe.memory}
        self._levels = {level.key: level for probe in self._probes.values() for level in _levels(probe)}
        self.setMinimumWidth(560)

    def ask(self, time: int) -> None:
        session = self._session
        columns = (
            choice("probe", "Probe", *self._probes),
            Column("time", "Time", TIME),
            *(
                Column(key, own.title, TEXT, f"As in {_EXAMPLES[own.unit]}, or 80%")
                for key, own in self._levels.items()
            ),
            Column("moves_now", "Move now to this time, if that is later", FLAG),
        )
        values = {"probe": session.plan.probes[session.selection.probe].id, "time": time, "moves_now": True}
        self.fill(columns, values, self._take, self._prepare)

    def _prepare(self, fields: Fields) -> None:
        probe, time = fields.entries["probe"], fields.entries["time"]
        assert isinstance(probe, QComboBox)
        assert isinstance(time, QLineEdit)
        probe.currentTextChanged.connect(lambda name: self._predict(name, time.text()))
        time.textChanged.connect(lambda text: self._predict(probe.currentText(), text))
        self._predict(probe.currentText(), time.text())

    def _predict(self, name: str, text: str) -> None:
        session, form = self._session, self.fields.layout()
        assert isinstance(form, QFormLayout)
        try:
            time = Clock.of(session.plan, session.options.time_system, name).parse(text)
        except PlanError:
            time = -1
        envelopes, own = (
            session.analysis.envelopes_of(name),
            {each.key for each in _levels(self._probes[name])},
        )
        for key, level in self._levels.items():
            entry, words = self.fields.entries[key], level.title
            form.setRowVisible(entry, key in own)
            if key in own and 0 <= time <= session.plan.horizon:
                words += (
                    f" (predicted: {in_words(envelopes[key].supply, *predicted(envelopes[key], [time])[0])})"
                )
            if isinstance(label := form.labelForField(entry), QLabel):
                label.setTextFormat(Qt.TextFormat.PlainText)
                label.setText(words.replace("&", "&&"))

    def _take(self, values: Values) -> bool:
        session, probe, time = self._session, self._probes[values["probe"]], values["time"]
        plan, clock, found = session.plan, session.clock, dict[str, float]()
        if not 0 <= time <= plan.horizon:
            raise PlanError(f"Time: the plan runs from {clock.span(0, plan.horizon)}")
        for level in _levels(probe):
            try:
                if text := values[level.key]:
                    found[level.key] = parse_level(text, level.unit, level.capacity)
                    if level.unit == "bit" and found[level.key] and text.strip()[-1] in "0123456789.":
                        raise PlanError(f"give the unit too, as in {_EXAMPLES['bit']}, or 80%")
            except PlanError as error:
                raise PlanError(f"{level.title}: {error}") from None
        zones = {
            level.zone: found[level.key] for level in _levels(probe) if level.zone and level.key in found
        }
        if zones and (lacking := [name for name in zones_of(probe) if name not in zones]):
            raise PlanError(f"zones are measured together; give {listed(lacking)} too")
        if not found:
            raise PlanError("give at least one level")
        plan = with_measurements(
            plan, probe.id, [Measurement(time, found.get("energy"), found.get("memory"), zones)]
        )
        notes: list[str] = []
        if values["moves_now"] and (plan.now is None or plan.now < time):
            plan, moved, more = set_now(plan, time, clock)
            notes = [moved, *more]
        summary = f"The curves of {probe.id} go on from what was measured at {clock.format(time)}."
        return updating.apply(session, f"Enter a measurement of {probe.id}", Updated(plan, summary, notes))
