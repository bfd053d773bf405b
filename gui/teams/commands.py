"""The commands that give requests to a team, and that look for trades."""

from netlander.gui.actions.command import Command
from netlander.gui.editing.forms import Form, choice
from netlander.gui.host import Host
from netlander.gui.planning.commands import is_free
from netlander.planners.trades.trade import USUAL_COUNT
from netlander.workbench.edits.teams import give_team
from netlander.workbench.tables.table import Values

_SECONDS_FOR_TRADES = 60.0
_NOBODY = "(no team)"


def _has_teams(host: Host) -> bool:
    return bool(host.session.plan.all_teams)


def _give_team(host: Host) -> None:
    session, tasks = host.session, list(host.session.selection.tasks)
    teams = [team.id for team in session.plan.all_teams]

    def give(values: Values) -> bool:
        team = values["team"] if values["team"] in teams else None
        return session.edit(lambda editor: give_team(editor, tasks, team))

    words = f"Who asked for {session.editor.subject(tasks)}? Teams are added in the set-up."
    Form(host.window, session, "Give to a team", words).fill(
        [choice("team", "Team", *teams, _NOBODY)], {"team": session.plan.experiments[tasks[-1]].team}, give
    )


def _may_trade(host: Host) -> bool:
    """For a request with no dates, or one in conflict."""
    session, task = host.session, host.session.selection.current
    if task is None or not is_free(host):
        return False
    return not session.plan.experiments[task].placement or task in session.analysis.tasks_in_conflict


def _find_trades(host: Host) -> None:
    plan, task = host.session.plan.without_snapshots, host.session.selection.current
    if task is not None:
        name = plan.experiments[task].id
        host.timeline.proposal_bar.start(
            "Make a trade",
            "trades.trading.find_trades",
            plan,
            name,
            USUAL_COUNT,
            seconds=_SECONDS_FOR_TRADES,
        )


COMMANDS = (
    Command(
        "give-team",
        "Give to a tea&m…",
        _give_team,
        is_enabled=lambda host: host.session.selection.tasks and _has_teams(host),
        is_shown=_has_teams,
    ),
    Command("trades", "&Find trades for the request", _find_trades, is_enabled=_may_trade),
)
