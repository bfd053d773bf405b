"""Edits the order in which one contact serves the memory zones."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QPushButton,
    QSpinBox,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from netlander.gui.actions.key_names import native
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.model.editing.edits import Edit
from netlander.model.units import format_share, printable
from netlander.workbench.edits import contact_edits
from netlander.workbench.edits.contact_edits import Which
from netlander.workbench.queries.zone_peaks import fills_around

_HEADINGS = ("Served", "Zone", "Rank", "Full at start", "Later peak")
_MOST_ROWS_IN_SIGHT, _HIGHEST_RANK = 16, 10**9
_RULE = (
    "The lowest rank is served first, and what it cannot use goes to the next. Zones that tie share equally."
)
_FILLS = "The shares of capacity are at worst, with the ranks that the plan has now."


def edit_ranks(parent: QWidget, session: Session, which: Which) -> None:
    """One undo step. A contact of a probe without zones has nothing to edit."""
    session.end_drag()
    if not session.may_edit() or not contact_edits.zone_names(session.plan.probes[which.probe]):
        return
    dialog = RanksDialog(parent, session, which)
    if widgets.run_dialog(dialog):
        plan = contact_edits.with_ranks(session.plan, which, dialog.ranks, dialog.is_copied)
        if plan is not session.plan:
            session.edit(lambda editor: editor.apply("Rank the zones", Edit(whole=plan)))


@guarded
class RanksDialog(QDialog):
    """Lists the zones in the order of `ranks`. The buttons move the current one."""

    def __init__(self, parent: QWidget, session: Session, which: Which) -> None:
        super().__init__(parent)
        probe, contact = session.plan.probes[which.probe], which.of(session.plan)
        self.ranks, self.is_copied = contact_edits.ranks_of(probe, contact), False
        self._rows: list[str] = []
        self._fills = fills_around(session.analysis.envelopes_of(probe.id).values(), contact.start)
        self.setWindowTitle("Ranks of the zones")
        self.setMinimumWidth(640)
        self.table, self.rank = self._make_table(), QSpinBox()
        self.rank.setRange(-_HIGHEST_RANK, _HIGHEST_RANK)
        self.rank.setKeyboardTracking(False)
        self.rank.valueChanged.connect(self._set_rank)
        later = len(contact_edits.later_contacts(session.plan, which))
        self.copy = QCheckBox(f"&Copy to all later contacts ({later:,})")
        self.copy.setEnabled(later > 0)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

        lines = [
            printable(f"Contact of {probe.id}: {session.clock.span(contact.start, contact.end)}"),
            _RULE,
            _FILLS,
        ]
        if sum(each.start < contact.end and contact.start < each.end for each in probe.contacts) > 1:
            lines.append("Where it overlaps another contact, a zone has the lower of its two ranks.")
        column, row = QVBoxLayout(self), QHBoxLayout()
        column.addWidget(widgets.label("\n".join(lines), wraps=True))
        row.addWidget(self.table, 1)
        row.addLayout(self._make_controls())
        column.addLayout(row, 1)
        column.addWidget(self.copy)
        column.addWidget(buttons)
        self._show(self.ranks, min(self.ranks, key=self.ranks.__getitem__))
        self.table.setFocus()

    def accept(self) -> None:
        self.rank.interpretText()
        self.is_copied = self.copy.isChecked()
        super().accept()

    def _make_table(self) -> QTableWidget:
        table = QTableWidget(len(self.ranks), len(_HEADINGS))
        widgets.make_row_list(table, "Zones, from the first served")
        table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        table.setHorizontalHeaderLabels(_HEADINGS)
        header = table.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        rows = min(len(self.ranks), _MOST_ROWS_IN_SIGHT) * table.verticalHeader().defaultSectionSize()
        table.setMinimumHeight(rows + header.sizeHint().height() + 2 * table.frameWidth())
        table.itemSelectionChanged.connect(self._show_rank)
        return table

    def _make_controls(self) -> QVBoxLayout:
        column = QVBoxLayout()
        for title, keys, hint, act in (
            ("&First", "Ctrl+Home", "Ahead of all the others", partial(self._send, -1)),
            ("&Sooner", "Ctrl+Up", "Out of its tie, or into the one ahead", partial(self._step, -1)),
            ("&Later", "Ctrl+Down", "Out of its tie, or into the one behind", partial(self._step, 1)),
            ("Las&t", "Ctrl+End", "Behind all the others", partial(self._send, 1)),
            ("All &equal", "Ctrl+0", "Every zone gets rank 0", self._level),
        ):
            button = QPushButton(title, autoDefault=False)
            button.setToolTip(native(f"{hint} ({keys})"))
            button.clicked.connect(lambda _=False, act=act: act())
            QShortcut(QKeySequence(keys), self).activated.connect(button.click)
            column.addWidget(button)
        label = QLabel("&Rank")
        label.setBuddy(self.rank)
        column.addSpacing(8)
        column.addWidget(label)
        column.addWidget(self.rank)
        column.addStretch()
        return column

    @property
    def _zone(self) -> str:
        return self._rows[max(self.table.currentRow(), 0)]

    def _step(self, way: int) -> None:
        self._show(contact_edits.stepped(self.ranks, self._zone, way), self._zone)

    def _send(self, way: int) -> None:
        beyond = self.ranks | {self._zone: way * (_HIGHEST_RANK + 1)}
        self._show(contact_edits.stepped(beyond, self._zone, way), self._zone)

    def _level(self) -> None:
        self._show(dict.fromkeys(self.ranks, 0), self._zone)

    def _set_rank(self, rank: int) -> None:
        if rank != self.ranks[self._zone]:
            self._show(self.ranks | {self._zone: rank}, self._zone)

    def _show_rank(self) -> None:
        self.rank.setValue(self.ranks[self._zone])

    def _show(self, ranks: dict[str, int], current: str) -> None:
        order = contact_edits.serving_order(ranks)
        self.ranks, self._rows = ranks, [name for tie in order for name in tie]
        for place, tie in enumerate(order):
            words = "together" if len(order) == 1 else "then" if place else "first"
            for name in tie:
                cells = (
                    words if name == tie[0] else "",
                    printable(name),
                    str(ranks[name]),
                    *map(format_share, self._fills[name]),
                )
                for column, text in enumerate(cells):
                    item = QTableWidgetItem(text)
                    item.setBackground(self.palette().alternateBase() if place % 2 else self.palette().base())
                    self.table.setItem(self._rows.index(name), column, item)
        self.table.setCurrentCell(self._rows.index(current), 1)
        self._show_rank()
