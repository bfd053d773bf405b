"""The cause and the repairs of one conflict. Pointing at a repair previews it; choosing it makes it."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QPushButton, QVBoxLayout, QWidget

from netlander.gui.painting import drawing
from netlander.gui.panels.panel import Panel
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.model.units import printable
from netlander.model.wording import listed
from netlander.workbench.findings.conflict_keys import ConflictKey
from netlander.workbench.repair.cores import Core
from netlander.workbench.repair.diagnosis import Conflict


def describe_core(core: Core, most: int) -> str:
    placed = set(core.placements)
    floating = [name for name in core.requests if name not in placed]
    groups = (("placement of", core.placements), ("request for", floating), ("link", core.links))
    parts = [f"{kind} {listed(names, most)}" for kind, names in groups if names]
    return (
        f"{'Cause' if core.is_irreducible else 'Among its causes'}: {'; '.join(parts) or 'the probe itself'}."
    )


def _shortcoming(conflict: Conflict) -> str:
    if not conflict.is_cut_short:
        return "" if conflict.repairs else "No single repair was found."
    if conflict.repairs:
        return "The search ran out of its budget, so there may be other repairs."
    return "The search ran out of its budget before this conflict. Repair those above it first."


def _best_match(conflicts: Sequence[Conflict], wanted: frozenset[ConflictKey]) -> Conflict | None:
    """The conflict that shares the most keys with the highlighted finding. The first wins a tie."""
    if not wanted:
        return next(iter(conflicts), None)
    return max(conflicts, key=lambda conflict: len(wanted.intersection(conflict.keys)), default=None)


def _lines(conflict: Conflict) -> list[object]:
    """What the list shows of a conflict, to tell whether it must be filled again."""
    return [(repair.message, repair.others_remain, repair.edit) for repair in conflict.repairs] or [conflict]


@guarded
class RepairsPanel(QWidget):
    """Shows the conflict of the highlighted finding, or else the worst one."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.conflict: Conflict | None = None
        self.cause = widgets.Note()
        self.list = QListWidget()
        self.list.setAccessibleName("Repairs")
        self.list.setWordWrap(True)
        self.list.setIconSize(QSize(16, 16))
        self.list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.list.setAlternatingRowColors(True)
        self.list.setMouseTracking(True)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.installEventFilter(self)
        self.button = QPushButton("Make this repair")
        column = QVBoxLayout(self)
        column.setContentsMargins(2, 0, 2, 2)
        column.setSpacing(2)
        for widget in (self.cause, self.list, self.button):
            column.addWidget(widget)
        self.list.itemEntered.connect(self._preview)
        self.list.currentItemChanged.connect(self._preview)
        self.list.itemActivated.connect(self._apply, Qt.ConnectionType.QueuedConnection)
        self.button.clicked.connect(self._apply)
        session.listen(
            self, self._follow, session.document, session.dragging, session.selection, session.results
        )
        session.worker.stage_changed.connect(self._follow)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Leave, QEvent.Type.FocusOut) and self._session.preview.repair:
            self._session.preview_repair(None)
        return False

    def _follow(self) -> None:
        session, results = self._session, self._session.results
        conflicts = results.conflicts if results.plan is session.plan else ()
        conflict = _best_match(conflicts, session.selection.conflict_keys)
        # A list that has not changed keeps its place.
        if conflict is not self.conflict and not (
            conflict and self.conflict and _lines(conflict) == _lines(self.conflict)
        ):
            self.conflict = None
            self.list.clear()
            self.conflict = conflict
            repairs = conflict.repairs if conflict else []
            for repair in repairs:
                outcome = "Other conflicts remain." if repair.others_remain else "No conflict remains."
                icon = session.theme.icon("risk" if repair.others_remain else "valid")
                self.list.addItem(QListWidgetItem(icon, f"{printable(repair.message)} {outcome}"))
        self.button.setEnabled(self.list.count() > 0)
        if conflict:
            words = f"{describe_core(conflict.core, 3)} {_shortcoming(conflict)}".rstrip()
            self.cause.setToolTip(drawing.tooltip(conflict.finding.message, describe_core(conflict.core, 60)))
        elif not session.analysis.is_infeasible:
            words = "There is no conflict to repair."
        elif session.dragging.bar:
            words = "Repairs are looked for once the drag ends."
        else:
            words = (
                "Looking for repairs…"
                if session.worker.stage
                else "The search was stopped. F5 starts it again."
            )
        self.cause.show_words(printable(words), not session.dragging.is_active)

    def _preview(self, item: QListWidgetItem | None) -> None:
        if self.conflict and item:
            self._session.preview_repair(self.conflict.repairs[self.list.row(item)].edit)

    def _apply(self) -> None:
        if self.conflict and self.conflict.repairs:
            repair = self.conflict.repairs[max(self.list.currentRow(), 0)]
            self._session.edit(lambda editor: editor.apply(repair.message.rstrip("."), repair.edit))


PANEL: Panel[RepairsPanel] = Panel(
    "Repairs",
    lambda host: RepairsPanel(host.session),
    go_key="F7",
    go_title="Go to the r&epairs",
    focus=lambda panel: panel.list,
)
