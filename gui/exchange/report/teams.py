"""What each team gets, of what it asked for."""

from netlander.gui.exchange.report.flow import Column, Flow
from netlander.workbench.analysis import Analysis
from netlander.workbench.queries.teams import MEASURES, team_accounts

_COLUMNS = Column("Team"), Column("Share", True), *(Column(measure.title, True) for measure in MEASURES)
_NOTE = "What each gets, of what it asked for. A range covers the durations and modes that are still open."


def write_teams(flow: Flow, analysis: Analysis) -> None:
    rows = [
        [account.title, account.share_in_words, *map(account.in_words, range(len(MEASURES)))]
        for account in team_accounts(analysis)
    ]
    if rows:
        flow.table("Teams", _COLUMNS, rows, _NOTE)
