"""`netlander mend`."""

import argparse
from functools import partial

from netlander.commands.common import AddCommand, read_plan
from netlander.commands.planning import add_time_limit, run_and_save


def declare(add: AddCommand) -> None:
    command = add("mend", "make an infeasible plan valid, with the fewest and smallest changes", _mend)
    command.add_argument("plan", metavar="PLAN")
    command.add_argument("-o", "--output", required=True, metavar="OUT")
    add_time_limit(command)


def _mend(arguments: argparse.Namespace) -> int:
    plan = read_plan(arguments.plan)
    from netlander.planners.mending.planning import mend

    return run_and_save("Mending", partial(mend, plan), arguments)
