"""The planner of ranks, in the Planners menu of a plan with memory zones."""

from netlander.gui.actions.command import Command
from netlander.gui.host import Host
from netlander.gui.planning.commands import TIME_LIMIT, ask, is_free
from netlander.model.units import MINUTE, SECOND
from netlander.workbench.edits.contact_edits import has_zones
from netlander.workbench.tables.table import Values

_TITLE = "Choose ranks"


def _choose(host: Host) -> None:
    def start(values: Values) -> None:
        plan = host.session.plan.without_snapshots
        host.timeline.proposal_bar.start(
            _TITLE, "ranks.planning.plan_ranks", plan, seconds=values["time"] / SECOND
        )

    words = (
        "Ranks the memory zones on every contact, so that the fullest zone is least full. No dates change."
    )
    ask(host, _TITLE, words, (TIME_LIMIT,), {"time": MINUTE}, start)


COMMANDS = (
    Command(
        "plan-ranks",
        "Choose the ran&ks of zones…",
        _choose,
        is_enabled=is_free,
        is_shown=lambda host: has_zones(host.session.plan),
    ),
)
