"""`netlander ranks`."""

import argparse
from functools import partial

from netlander.commands.common import INFEASIBLE, AddCommand, read_plan, say_lines
from netlander.commands.planning import add_time_limit
from netlander.commands.running import run_planner
from netlander.formats.saving import require_replaceable, save_plan
from netlander.planners.monitor import Proposal


def declare(add: AddCommand) -> None:
    command = add("ranks", "rank the memory zones on each contact, so that the fullest is least full", _ranks)
    command.add_argument("plan", metavar="PLAN")
    command.add_argument("-o", "--output", required=True, metavar="OUT")
    add_time_limit(command)


def _ranks(arguments: argparse.Namespace) -> int:
    plan = read_plan(arguments.plan)
    require_replaceable(arguments.output)  # Before the search, whose result would be lost.
    from netlander.planners.ranks.planning import plan_ranks
    from netlander.workbench.engine import Engine

    def finish(proposal: Proposal) -> int:
        """The best ranks are worth having even if the plan stays infeasible."""
        if proposal.plan:
            save_plan(proposal.plan, arguments.output)
        say_lines(proposal.summary, *proposal.notes)
        return INFEASIBLE if not proposal.plan or Engine(proposal.plan).analysis.is_infeasible else 0

    return run_planner("Choosing ranks", partial(plan_ranks, plan), arguments.time_limit, finish)
