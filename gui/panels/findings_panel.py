"""The findings, worst first, with the chosen one in full. A conflict's repairs are part of its detail."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QApplication, QSplitter, QVBoxLayout, QWidget

from netlander.gui.host import Host
from netlander.gui.panels.finding_detail import FindingDetail
from netlander.gui.panels.findings_filters import FindingsFilters
from netlander.gui.panels.findings_table import FindingsModel, FindingsTable, Place
from netlander.gui.panels.panel import Panel
from netlander.gui.planning.mend_button import MendButton
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.widgets.preview_mark import PreviewMark
from netlander.workbench.verdicts import MEANING

_SIDE_BY_SIDE = 860  # the least width for it
_LEAST_ROWS, _SHARE_FOR_ROWS = 3, 0.35  # The table keeps both, if it has the rows to fill them.


@guarded
class FindingsPanel(QWidget):
    """Choosing a line highlights its finding in every view. While none is chosen, the detail is that of the
    worst conflict, if there is one. `conflict_appeared` follows the edit or the drag that brings the first.
    """

    conflict_appeared = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._is_following, self._had_conflicts = session, False, False
        self._room_shared_for: object = None
        self.filters, self.model = FindingsFilters(), FindingsModel(session, self)
        self.view, self.detail = FindingsTable(self.model), FindingDetail(session)
        self.mend = MendButton(session)
        # The mark takes its room from the table, so that the repair under the pointer stays put.
        listing = QWidget()
        rows = QVBoxLayout(listing)
        rows.setContentsMargins(0, 0, 0, 0)
        rows.setSpacing(0)
        rows.addWidget(PreviewMark(session))
        rows.addWidget(self.view)
        listing.setMinimumSize(self.view.minimumSize())
        self._splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._splitter.addWidget(listing)
        self._splitter.addWidget(self.detail)
        column = QVBoxLayout(self)
        column.setContentsMargins(2, 0, 2, 2)
        column.setSpacing(2)
        column.addWidget(self.filters)
        column.addWidget(self._splitter, 1)
        column.addWidget(self.mend)
        session.listen(self, self.follow, *session.derived_from, session.preview)
        self.filters.changed.connect(self.follow)
        self.view.horizontalHeader().sortIndicatorChanged.connect(self.follow)
        self.view.selectionModel().selectionChanged.connect(self._choose)
        self.view.activated.connect(self._activate)
        self.follow()

    def step(self, rows: int) -> None:
        if count := self.model.rowCount():
            chosen = self.view.selectedIndexes()
            self._choose_row((chosen[0].row() + rows) % count if chosen else 0)

    def show_worst(self) -> None:
        """Choose the worst finding, whatever the order and the filters were."""
        self._session.preview_repair(None)
        self.view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.filters.buttons["conflict"].setChecked(True)
        self.filters.buttons["risk"].setChecked(True)
        self._choose_row(0)

    def show_repairs(self) -> None:
        """Give the keyboard to the repairs of the chosen conflict or the worst; or to a risk's remedies."""
        session = self._session
        session.end_drag()
        session.preview_repair(None)
        if not session.may_edit():
            return
        if not session.derived.findings.counts["conflict"]:
            if self.detail.isHidden() or self.detail.repairs.isHidden():
                session.tell("There is no conflict to repair.")
                return
        elif not (chosen := self._chosen()) or chosen[0] != "conflict":
            self.show_worst()
        self.detail.repairs.take_keyboard()

    def follow(self) -> None:
        session, is_dragging = self._session, self._session.dragging.is_active
        if is_dragging and self.visibleRegion().isEmpty():
            return
        findings, filters = session.displayed.findings, self.filters
        self._is_following = True
        try:
            filters.show_counts(findings, session.theme)
            self.model.show(filters.severities, filters.all_adjustments.isChecked(), self.view.sorting)
            chosen = None if session.preview.repair or is_dragging else self._chosen()
            self._mark(self.model.row_of(chosen))
        finally:
            self._is_following = False
        self.view.say_when_empty("" if self.model.rowCount() else self._why_empty())
        if not is_dragging:
            self.view.fit_afresh()
        self.view.refresh()
        if is_dragging:
            self.detail.hide()
        elif not session.preview.repair:
            self._show_detail(chosen)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._share_room()

    def _why_empty(self) -> str:
        counts = self._session.displayed.findings.counts
        if counts["conflict"] or counts["risk"]:
            return "The switches above hide every finding."
        return MEANING[self._session.displayed_analysis.verdict]

    def _chosen(self) -> Place | None:
        """The highlighted finding, found again among those that a deep check or a new clock has left."""
        session, findings = self._session, self._session.displayed.findings
        if not (finding := session.selection.finding) or not finding.brief:
            return None
        index, keys = None, session.selection.conflict_keys
        if finding.severity == "adjustment":
            task = session.displayed.task_shown(finding.tasks[0]) if finding.tasks else None
            index = None if task is None else findings.adjustment_of(task)
        elif keys and not session.displayed.is_preview:
            conflicts = range(findings.counts["conflict"])
            shared = [len(keys.intersection(session.derived.conflict_keys(each))) for each in conflicts]
            index = shared.index(max(shared)) if any(shared) else None
        if index is None and finding.severity != "adjustment":
            index = findings.nearest(finding.severity, finding.brief)
        return None if index is None else (finding.severity, index)

    def _mark(self, row: int | None) -> None:
        if row is None:
            self.view.clearSelection()
        elif not self.view.selectionModel().isRowSelected(row):
            self.view.selectRow(row)

    def _show_detail(self, chosen: Place | None) -> None:
        has_conflicts = self._session.derived.findings.counts["conflict"] > 0
        is_unasked = has_conflicts and not self._session.displayed.is_preview
        place: Place | None = chosen or (("conflict", 0) if is_unasked else None)
        self.detail.show_finding(place)
        self.detail.setVisible(place is not None)
        self._share_room()
        had_conflicts, self._had_conflicts = self._had_conflicts, has_conflicts
        if has_conflicts and not had_conflicts:
            self.view.scrollToTop()
            self.conflict_appeared.emit()

    def _share_room(self) -> None:
        """Only when the needs change, so that a handle that the operator has moved stays there."""
        splitter, width, height = self._splitter, self._splitter.width(), self._splitter.height()
        room = height - splitter.handleWidth()
        least = min(max(self._rows_in(_SHARE_FOR_ROWS * room), _LEAST_ROWS), max(self.model.rowCount(), 2))
        needs = None if self.detail.isHidden() else (width, height, self.detail.wanted_height(width), least)
        before, self._room_shared_for = self._room_shared_for, needs
        if needs is None or needs == before:
            return
        if width >= _SIDE_BY_SIDE:
            splitter.setOrientation(Qt.Orientation.Horizontal)
            splitter.setSizes([width * 3 // 5, width * 2 // 5])
        else:
            table = self.view.height_for(max(self._rows_in(room - needs[2]), least))
            splitter.setOrientation(Qt.Orientation.Vertical)
            splitter.setSizes([table, max(room - table, 1)])
        if chosen := self.view.selectedIndexes():
            self.view.scrollTo(chosen[0])

    def _rows_in(self, height: float) -> int:
        return int(height - self.view.height_for(0)) // self.view.verticalHeader().defaultSectionSize()

    def _choose(self) -> None:
        if not self._is_following and (chosen := self.view.selectedIndexes()):
            self._choose_row(chosen[0].row())

    def _choose_row(self, row: int) -> None:
        session = self._session
        session.end_drag()
        session.preview_repair(None)
        if place := self.model.place(row):
            displayed, (severity, index) = session.displayed, place
            has_keys = severity == "conflict" and not displayed.is_preview
            keys = session.derived.conflict_keys(index) if has_keys else []
            session.show_finding(displayed.finding_in_plan(displayed.findings.get(*place)), keys)

    def _activate(self) -> None:
        """Enter on a conflict or a risk goes on to what mends it."""
        self._choose()
        if self.detail.repairs.isVisible():
            self.detail.repairs.take_keyboard()


def _come_forward(host: Host) -> None:
    """But never over a tab in which the operator is working."""
    dock, focus = host.dock(PANEL.title), QApplication.focusWidget()
    if focus and any(other.isAncestorOf(focus) for other in host.window.tabifiedDockWidgets(dock)):
        host.session.tell("That makes a conflict. F7 shows its repairs.")
    else:
        dock.raise_()


def _make(host: Host) -> FindingsPanel:
    panel = FindingsPanel(host.session)
    panel.conflict_appeared.connect(partial(_come_forward, host))
    panel.mend.clicked.connect(host.timeline.proposal_bar.mend)
    return panel


PANEL: Panel[FindingsPanel] = Panel(
    "Findings",
    _make,
    focus=lambda panel: panel.view,
    catch_up=lambda panel: panel.follow,
    picture="findings",
)
