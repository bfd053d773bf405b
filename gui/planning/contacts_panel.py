"""Each probe's contact time a sol, the ranks of its zones, and the relay rules that the contacts break."""

import itertools

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QListWidget, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from netlander.gui.daily.missed_list import MissedList
from netlander.gui.painting import drawing
from netlander.gui.panels.panel import Panel
from netlander.gui.planning.ranks_dialog import edit_ranks
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.gui.widgets.preview_mark import PreviewMark
from netlander.model.plan import Plan
from netlander.model.units import format_duration, printable
from netlander.planners.relay.checker import breaches
from netlander.planners.relay.rules import tallies
from netlander.workbench.edits.contact_edits import Which, describe_ranks, zone_names

_HEADINGS = ("Probe", "Least a {day}", "Mean a {day}", "Most a {day}", "{Day}s")
_MOST_LISTED = 200


class ContactsPanel(QWidget):
    """Follows the displayed plan, so it shows a planner's contacts before they are accepted."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown: object = None
        self.table, self.breaches = QTableWidget(0, len(_HEADINGS)), QListWidget()
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setTabKeyNavigation(False)
        self._name_days(session.plan)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.breaches.setAccessibleName("Broken relay rules")
        self.breaches.setWordWrap(True)
        self.ranks = QTableWidget(0, 2)
        self._ranked: list[Which] = []
        widgets.make_row_list(self.ranks, "Ranks of the zones on each contact")
        self.ranks.setHorizontalHeaderLabels(("Contact", "Ranks (double-click to edit)"))
        self.ranks.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.ranks.horizontalHeader().setStretchLastSection(True)
        self.ranks.setWordWrap(False)
        self.ranks.cellActivated.connect(self._edit_ranks)
        self.ranks.hide()
        self.missed = MissedList(session)
        column = QVBoxLayout(self)
        column.setContentsMargins(2, 0, 2, 2)
        column.addWidget(PreviewMark(session))
        column.addWidget(self.table, 3)
        column.addWidget(self.ranks, 9)
        column.addWidget(self.missed.heading)
        column.addWidget(self.missed, 4)
        column.addWidget(self.breaches, 2)
        session.listen(self, self.follow, session.document, session.options, session.preview)

    def _name_days(self, plan: Plan) -> None:
        day = plan.day_name
        self.table.setAccessibleName(f"Contact time a {day}")
        self.table.setHorizontalHeaderLabels([each.format(day=day, Day=day.title()) for each in _HEADINGS])
        counted_from = "the epoch" if plan.is_in_earth_orbit else "local midnight to midnight"
        self.table.setToolTip(drawing.tooltip(f"Whole {day}s, from {counted_from}."))

    def follow(self) -> None:
        session, plan = self._session, self._session.displayed_analysis.plan
        shown = (
            plan.probes,
            plan.orbiters,
            plan.horizon,
            plan.now,
            session.options.relay_rules(plan),
            session.clock,
            session.theme,
        )
        if shown == self._shown or self.visibleRegion().isEmpty():
            return
        self._shown = shown
        self._name_days(plan)
        self.table.setRowCount(len(plan.probes))
        for row, tally in enumerate(tallies(plan)):
            cells = (
                printable(tally.probe),
                *(format_duration(round(time, -3)) for time in tally.figures),
                str(len(tally.sols)),
            )
            for column, text in enumerate(cells):
                self.table.setItem(row, column, QTableWidgetItem(text))
        self.breaches.clear()
        found = itertools.islice(
            breaches(plan, session.options.relay_rules(plan), session.clock), _MOST_LISTED
        )
        self.breaches.addItems([printable(breach.words) for breach in found])
        for row in range(self.breaches.count()):
            self.breaches.item(row).setIcon(session.theme.icon("risk"))
        self.breaches.setVisible(self.breaches.count() > 0)
        self._list_ranks(plan)
        self.missed.show_plan(plan)

    def _list_ranks(self, plan: Plan) -> None:
        zoned = [number for number, probe in enumerate(plan.probes) if zone_names(probe)]
        self._ranked = [Which(p, n) for p in zoned for n in range(len(plan.probes[p].contacts))]
        self._ranked.sort(key=lambda which: (which.probe, which.of(plan).start))
        self.ranks.setRowCount(len(self._ranked))
        for row, which in enumerate(self._ranked):
            probe, contact = plan.probes[which.probe], which.of(plan)
            whose = f"{probe.id}: " if len(plan.probes) > 1 else ""
            cells = (
                whose + self._session.clock.span(contact.start, contact.end),
                *describe_ranks(probe, contact),
            )
            for column, text in enumerate(cells):
                item = QTableWidgetItem(printable(text))
                item.setToolTip(drawing.tooltip(*cells))
                self.ranks.setItem(row, column, item)
        self.ranks.resizeColumnToContents(0)
        self.ranks.setVisible(bool(self._ranked))

    def _edit_ranks(self, row: int) -> None:
        edit_ranks(self, self._session, self._ranked[row])


PANEL: Panel[ContactsPanel] = Panel(
    "Contacts",
    lambda host: ContactsPanel(host.session),
    catch_up=lambda panel: panel.follow,
)
