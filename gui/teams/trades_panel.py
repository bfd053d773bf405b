"""The trades that were found for a request. The current one is the planner's proposal."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QListWidget, QVBoxLayout, QWidget

from netlander.gui.host import Host
from netlander.gui.panels.panel import Panel
from netlander.gui.widgets import basic as widgets
from netlander.model.units import printable
from netlander.planners.trades.trade import Trade, Trades
from netlander.workbench.engine import Engine


class TradesPanel(QWidget):
    """Comes to the front with the first trade, and rests once the proposal is accepted or discarded."""

    def __init__(self, host: Host) -> None:
        super().__init__()
        self._host, self._bar = host, host.timeline.proposal_bar
        self.trades: Sequence[Trade] = ()
        self.list, self._hint = QListWidget(), widgets.label(wraps=True)
        self.list.setAccessibleName("Trades")
        self.list.setWordWrap(True)
        self.list.setSpacing(3)
        self.list.setAlternatingRowColors(True)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        column = QVBoxLayout(self)
        column.setContentsMargins(2, 2, 2, 2)
        column.addWidget(self._hint)
        column.addWidget(self.list)
        self.list.currentRowChanged.connect(self._propose)
        self._bar.changed.connect(self._follow)

    def _follow(self) -> None:
        detail = self._bar.proposal and self._bar.proposal.detail
        found = detail if isinstance(detail, Trades) else Trades("", ())
        if found.options is self.trades or not (found.options or self.trades):
            return
        chosen = self.trades[max(self.list.currentRow(), 0)].given_up if self.trades else None
        self.trades = found.options
        self._hint.setText(printable(f"For {found.request} to fit. Choose one to see it; Accept makes it."))
        with QSignalBlocker(self.list):
            self.list.clear()
            for place, trade in enumerate(self.trades):
                self.list.addItem(f"{place + 1}. " + "\n   ".join(map(printable, trade.lines(place))))
        self._host.arranger.follow_content()
        if self.trades:
            # More trades may arrive while one is being looked at.
            self.list.setCurrentRow(next((n for n, t in enumerate(self.trades) if t.given_up == chosen), 0))
            if chosen is None:
                self._host.arranger.bring_forward(PANEL.title)

    def _propose(self, row: int) -> None:
        if row >= 0 and self._bar.proposal:
            session, plan = self._host.session, self.trades[row].plan
            self._bar.proposal = replace(self._bar.proposal, plan=plan)
            session.preview.show_proposal(Engine(plan, session.clock).analysis)


PANEL: Panel[TradesPanel] = Panel(
    "Trades",
    TradesPanel,
    has_content=lambda host: host.panel(TradesPanel).trades,
    focus=lambda panel: panel.list,
)
