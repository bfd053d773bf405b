"""The import dialog's controls: one for each flag of the command, which a refusal then names in its place."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QScrollArea,
    QWidget,
)

from netlander.formats.incoming.columns.headers import FIELDS
from netlander.formats.incoming.grids.code_pages import CODE_PAGES
from netlander.formats.incoming.grids.sheet import TIME_FORMS, Choices, Sheet
from netlander.formats.incoming.outcome import Outcome
from netlander.formats.incoming.understanding import field_title
from netlander.gui.editing.forms import combo_box
from netlander.gui.painting import drawing
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.model.editing.references import own_conditions
from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.units import printable

_AS_FOUND, _NOT_USED, _MOST_ROWS_SHOWN = "As the file says", "(none)", 5
CONTROLS = {
    "--as": "Holds",
    "--probe": "Probe",
    "--condition": "Condition",
    "--sheet": "Sheet",
    "--date-order": "Date order",
    "--zone": "Time zone",
    "--time-form": "Time form",
    "--decimal": "Decimals",
    "--encoding": "Encoding",
    "--create-modes": "Create unknown modes",
    "--move-now": "Move now to the last measurement",
    "--ignore-column": "Leave out",
    "--column": "Columns",
}
_TIME_FORMS = {
    "elapsed": "Since the epoch",
    "unix": "Unix seconds",
    "unix-ms": "Unix milliseconds",
    "serial": "Spreadsheet days",
    "mjd": "Modified Julian date",
    "gmat-mjd": "GMAT's modified Julian",
    "jd": "Julian date",
    "as-written": "As written, however unlikely",
    "mm:ss": "Minutes:seconds",
    "hh:mm": "Hours:minutes",
}
_OPTIONS: dict[str, dict[str, str]] = {
    "--as": {name: name.capitalize() for name in FIELDS},
    "--date-order": {"dmy": "Day/month/year", "mdy": "Month/day/year"},
    "--time-form": {form: _TIME_FORMS.get(form, form) for form in TIME_FORMS},
    "--decimal": {"point": "Point: 1,500.25", "comma": "Comma: 1.500,25"},
    "--encoding": {"utf-8": "UTF-8", **CODE_PAGES},
}
_TYPED = {
    "zone": "For times that name no zone. Choose an offset, or type a name such as Europe/Paris.",
    "condition": "For intervals that name no condition. Choose one, or type a new name.",
}
_ZONES = ["UTC", *(f"{hours:+03}:00" for hours in range(-12, 15) if hours)]
# Text in quotes is the user's, and stays as it is. What follows a flag may be its argument.
_FLAG = re.compile(
    rf'"[^"]*"|(?P<verb>\b(?:give(?: its)?|add|with) )?(?<![\w-])(?P<flag>{"|".join(CONTROLS)})(?![\w-])'
    r'(?P<rest> (?:(?P<field>\w+)=)?(?P<value>"[^"]*"|[-+\w/:]*\w)(?: or (?P<other>\w[-\w:]*\w))?)?'
)


def in_dialog_words(message: str) -> str:
    """As in `choose one (“Probe”)` for `choose one (--probe)`."""
    return _FLAG.sub(_control_for, message)


def _control_for(match: re.Match[str]) -> str:
    if not (flag := match["flag"]):
        return match[0]
    control, value, verb = f"“{CONTROLS[flag]}”", match["value"] or "", match["verb"] or ""
    lead = "set " if verb.startswith(("give", "add")) else verb
    options, other = _OPTIONS.get(flag, {}), match["other"]
    after = f" or {options.get(other, other)}" if other else ""
    if field := match["field"]:
        own = "" if field.isupper() else f"“{field_title(field).capitalize()}” under "
        return f"{lead}{own}{control}{after}"
    if value in options:
        return f"{lead}{control}{' to' if lead == 'set ' else ':'} {options[value]}{after}"
    if flag == "--ignore-column" and (value.isdigit() or value.startswith('"')):
        return f"tick {'column ' * value.isdigit()}{value} under {control}{after}"
    is_placeholder = value.isalpha() and value.isupper() and value != "UTC"
    return lead + control + (after if is_placeholder else match["rest"] or "")


def _column_titles(sheet: Sheet) -> list[str]:
    """A column whose header does not tell it from the others has its number."""
    return [
        title if title and sheet.header.count(title) == 1 else f"{title} (column {number})".strip()
        for number, title in enumerate(sheet.header, 1)
    ]


class Settings(QScrollArea):
    """Holds the `choices`, and calls `changed` after each change of them."""

    def __init__(self, session: Session, changed: Callable[[], None]) -> None:
        super().__init__(widgetResizable=True)
        self._session, self._changed = session, changed
        self._utc = Clock.of(session.plan, TimeSystem.UTC)
        self.choices = Choices(clock=self._utc)
        self.choosers: dict[str, QComboBox] = {}
        self._controls: dict[str, QWidget] = {}
        self._sheets: dict[str, str] = {}
        self._asked: set[str] = set()
        self._offered = Outcome(session.plan)
        self.setFixedWidth(330)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def offer(self, outcome: Outcome, refusals: list[str]) -> None:
        """The controls that the refusals name stand out."""
        if not outcome.sheet and (self.choices.columns or self.choices.ignored):
            outcome = self._offered  # A choice that spoils the reading must stay, to be taken back.
        self._offered = outcome
        focused = next((key for key, control in self._controls.items() if control.hasFocus()), None)
        panel, scrolled = QWidget(), self.verticalScrollBar().value()
        form, self.choosers, self._controls = QFormLayout(panel), {}, {}
        form.setVerticalSpacing(4)
        self._asked = {match["flag"] for refusal in refusals for match in _FLAG.finditer(refusal)}
        self._add_file_settings(form, outcome)
        if outcome.sheet:
            self._add_left_out(form, outcome.sheet)
            self._add_columns(form, outcome, outcome.sheet)
        if old := self.takeWidget():
            old.deleteLater()
        self.setWidget(panel)
        self.verticalScrollBar().setValue(scrolled)
        if focused and focused in self._controls:
            self._controls[focused].setFocus()

    def typed(self) -> dict[str, QComboBox]:
        """The choosers that also take any text."""
        return {key: box for key, box in self.choosers.items() if key in _TYPED}

    def _conditions(self, outcome: Outcome) -> dict[str, str]:
        """None, and so no control, unless the table holds conditions."""
        names = filter(None, (*own_conditions(self._session.plan), "eclipse", self.choices.condition))
        return {name: name for name in names} if outcome.content == "conditions" else {}

    def _add_file_settings(self, form: QFormLayout, outcome: Outcome) -> None:
        if (sheet := outcome.sheet) and sheet.other_sheets:
            names = filter(None, (self.choices.sheet, *sheet.other_sheets))
            self._sheets |= {name: name for name in names}
        options = _OPTIONS | {
            "--probe": {probe.id: probe.id for probe in self._session.plan.probes},
            "--condition": self._conditions(outcome),
            "--sheet": self._sheets,
            "--zone": {zone: zone for zone in filter(None, (*_ZONES, self.choices.zone))},
        }
        for flag in filter(options.get, CONTROLS):
            key = "content" if flag == "--as" else flag.removeprefix("--").replace("-", "_")
            titles = {None: _AS_FOUND} | dict[str | None, str](options[flag].items())
            form.addRow(self._title(flag), self._box(key, titles, getattr(self.choices, key)))
        for key, box in self.typed().items():
            box.setEditable(True)
            box.setToolTip(_TYPED[key])
            if entry := box.lineEdit():
                box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
                entry.editingFinished.connect(partial(self._type, key, box))
        if (own := self._session.clock).system is not TimeSystem.UTC:
            title = "Day of year" if own.system is TimeSystem.DAY_OF_YEAR else own.title
            box = self._box("clock", {False: "UTC", True: title}, self.choices.clock is not self._utc)
            form.addRow("Preview in", box)
        self.creates_modes = self._controls["creates_modes"] = QCheckBox(CONTROLS["--create-modes"])
        self.creates_modes.setChecked(self.choices.creates_modes)
        self.creates_modes.toggled.connect(lambda is_ticked: self._change(creates_modes=is_ticked))
        self._mark(self.creates_modes, "--create-modes")
        form.addRow(self.creates_modes)
        if outcome.content == "measurements":
            self.moves_now = self._controls["moves_now"] = QCheckBox(CONTROLS["--move-now"])
            self.moves_now.setChecked(self.choices.moves_now)
            self.moves_now.toggled.connect(lambda is_ticked: self._change(moves_now=is_ticked))
            form.addRow(self.moves_now)

    def _add_left_out(self, form: QFormLayout, sheet: Sheet) -> None:
        self.left_out = self._controls["ignored"] = QListWidget()
        self.left_out.setAccessibleName("Columns to leave out")
        self.left_out.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for number, title in enumerate(_column_titles(sheet), 1):
            item = QListWidgetItem(f"{number}  {printable(title)}", self.left_out)
            is_ticked = str(number) in self.choices.ignored
            item.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)
        rows = min(len(sheet.header), _MOST_ROWS_SHOWN)
        self.left_out.setFixedHeight(rows * self.left_out.sizeHintForRow(0) + 2 * self.left_out.frameWidth())
        self.left_out.itemChanged.connect(self._leave_out)
        form.addRow(self._title("--ignore-column"), self.left_out)

    def _add_columns(self, form: QFormLayout, outcome: Outcome, sheet: Sheet) -> None:
        if not outcome.content:
            return
        heading = widgets.label(f"{CONTROLS['--column']} for {outcome.content}")
        heading.setFont(drawing.bold(self.font()))
        self._mark(heading, "--column")
        form.addRow(heading)
        titles: dict[str | None, str] = {None: _NOT_USED}
        titles |= {str(number): title for number, title in enumerate(_column_titles(sheet), 1)}
        for field in {**FIELDS[outcome.content], **outcome.positions, **self.choices.columns}:
            found = str(outcome.positions[field] + 1) if field in outcome.positions else None
            box = self._box(f"column {field}", titles, self.choices.columns.get(field, found))
            form.addRow(field_title(field).capitalize(), box)

    def _title(self, flag: str) -> QLabel:
        label = QLabel(CONTROLS[flag])
        self._mark(label, flag)
        return label

    def _mark(self, widget: QWidget, flag: str) -> None:
        if flag in self._asked:
            widget.setStyleSheet(f"color: {self._session.theme.conflict}; font-weight: bold")

    def _box(self, key: str, titles: dict[Any, str], chosen: object) -> QComboBox:
        box = self.choosers[key] = self._controls[key] = combo_box(list(map(printable, titles.values())))
        box.setMinimumContentsLength(8)
        box.setCurrentIndex(list(titles).index(chosen) if chosen in titles else 0)
        box.currentIndexChanged.connect(partial(self._choose, key, list(titles)))
        return box

    def _choose(self, key: str, values: list[Any], index: int) -> None:
        if key.startswith("column "):
            self._change(columns={**self.choices.columns, key.removeprefix("column "): values[index]})
        elif key == "clock":
            self._change(clock=self._session.clock if values[index] else self._utc)
        elif key in ("sheet", "encoding"):
            self._change(**{key: values[index]}, columns={}, ignored=())
        elif key == "content":
            self._change(content=values[index], columns={}, condition=None)
        else:
            self._change(**{key: values[index]})

    def _type(self, key: str, box: QComboBox) -> None:
        text = box.currentText().strip()
        value = None if text in ("", _AS_FOUND) else text
        if box is self.choosers.get(key) and value != getattr(self.choices, key):
            self._change(**{key: value})

    def _leave_out(self, item: QListWidgetItem) -> None:
        row, scrolled = self.left_out.row(item), self.left_out.verticalScrollBar().value()
        number = str(row + 1)
        columns = {field: own for field, own in self.choices.columns.items() if own != number}
        self._change(ignored=tuple(sorted({*self.choices.ignored} ^ {number})), columns=columns)
        self.left_out.setCurrentRow(row)
        self.left_out.verticalScrollBar().setValue(scrolled)

    def _change(self, **changes: Any) -> None:
        self.choices = replace(self.choices, **changes)
        self._changed()
