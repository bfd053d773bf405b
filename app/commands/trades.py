"""`netlander trades`."""

import argparse
from dataclasses import replace
from functools import partial

from netlander.commands.common import INFEASIBLE, AddCommand, read_plan, say_lines
from netlander.commands.planning import add_time_limit
from netlander.commands.running import run_planner
from netlander.formats.saving import require_replaceable, save_plan
from netlander.model.errors import PlanError
from netlander.planners.monitor import Proposal
from netlander.planners.trades.trade import USUAL_COUNT


def declare(add: AddCommand) -> None:
    command = add("trades", "list what would have to go for a request to fit, cheapest first", _trades)
    command.add_argument("plan", metavar="PLAN")
    command.add_argument("request", metavar="ID")
    command.add_argument(
        "--count", type=int, default=USUAL_COUNT, metavar="N", help=f"at most so many (default {USUAL_COUNT})"
    )
    command.add_argument("-o", "--output", metavar="OUT", help="write the plan after the first trade")
    add_time_limit(command)


def _trades(arguments: argparse.Namespace) -> int:
    plan = read_plan(arguments.plan)
    if arguments.count < 1:
        raise PlanError("--count should be 1 or more")
    if arguments.output:
        require_replaceable(arguments.output)  # Before the search, whose result would be lost.
    from netlander.planners.trades.trading import find_trades

    def finish(proposal: Proposal) -> int:
        if proposal.plan and arguments.output:
            save_plan(replace(proposal.plan, snapshots=plan.snapshots), arguments.output)
        say_lines(proposal.summary, *proposal.notes)
        for place, trade in enumerate(proposal.detail.options if proposal.detail else ()):
            heading, *rest = trade.lines(place)
            say_lines(f"{place + 1}. {heading}", *(f"   {line}" for line in rest))
        return 0 if proposal.plan else INFEASIBLE

    planner = partial(find_trades, plan, arguments.request, arguments.count)
    return run_planner("Looking for trades", planner, arguments.time_limit, finish)
