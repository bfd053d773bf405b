"""`netlander imaging`, `handover` and `approach`."""

import argparse
import json
import re
from functools import partial
from pathlib import Path

from netlander.commands.common import INFEASIBLE, AddCommand, duration, refuse_to_overwrite, say, say_lines
from netlander.commands.planning import add_time_limit
from netlander.commands.running import run_planner
from netlander.commands.table_flags import add_table_flags, table_choices
from netlander.examples import example_file
from netlander.formats.saving import require_replaceable, save_plan
from netlander.model import plan_file
from netlander.model.errors import PlanError
from netlander.model.files import write_atomically
from netlander.model.times.dates import parse_date
from netlander.model.units import SECOND
from netlander.planners.approach.board import Airspace
from netlander.planners.handover.problem import SKYBRIDGE, Source, Terms
from netlander.planners.imaging.instance import Options, load_instance, write_solution
from netlander.planners.monitor import Proposal


def _square(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"\s*(-?[0-9]{1,6})\s*,\s*(-?[0-9]{1,6})\s*", text)):
        raise argparse.ArgumentTypeError(f'"{text}" is not a square like 3,5')
    return int(match[1]), int(match[2])


def _whole_seconds(text: str) -> int:
    return -(-duration(text) // SECOND)


def declare(add: AddCommand) -> None:
    imaging = add("imaging", "choose and order an agile satellite's images (ROADEF 2003)", _imaging)
    imaging.add_argument("instance", metavar="INSTANCE")
    imaging.add_argument("-o", "--output", required=True, metavar="SOLUTION")
    imaging.add_argument("--gain", choices=("piecewise", "linear"), default="piecewise")
    imaging.add_argument("--plan", metavar="FILE", help="also write the result as a plan")
    bounds = ("position", "cycles", "visited", "unreachable")
    imaging.add_argument(
        "--bounds", nargs="+", choices=bounds, default=[], help="they share the time limit with the search"
    )
    imaging.add_argument("--memory", type=int, default=256, metavar="MIB", help="for labels (default 256)")

    handover = add(
        "handover", "keep every gateway linked to a constellation, with the fewest handovers", _handover
    )
    source = handover.add_mutually_exclusive_group()
    source.add_argument(
        "--windows", type=Path, metavar="FILE", help="a table of windows, or a GMAT or STK report"
    )
    source.add_argument(
        "--tle",
        "--omm",
        type=Path,
        metavar="FILE",
        help="element sets: two-line, or OMM as CSV, JSON, XML or KVN",
    )
    source.add_argument("--walker", default=SKYBRIDGE, metavar="I:T/P/F", help=f"default {SKYBRIDGE}")
    handover.add_argument(
        "--altitude", type=float, default=1457.0, metavar="KM", help="of the pattern (default 1457)"
    )
    handover.add_argument("--gateways", type=Path, metavar="FILE", help="by default, 200 synthetic ones")
    handover.add_argument(
        "--min-elevation",
        type=float,
        default=10.0,
        metavar="DEG",
        help="for gateways with no mask of their own (default 10)",
    )
    handover.add_argument("--start", metavar="UTC")
    handover.add_argument(
        "--horizon", type=_whole_seconds, metavar="S", help="default 10 h, or as the windows go"
    )
    handover.add_argument(
        "--double-visibility", type=_whole_seconds, default=60, metavar="S", help="default 60"
    )
    handover.add_argument("--min-link", type=_whole_seconds, default=120, metavar="S", help="default 120")
    handover.add_argument("--antennas", type=int, metavar="N", help="on each satellite; by default, no limit")
    handover.add_argument("-o", "--output", metavar="FILE", help="a plan; or the links, if it ends in .csv")
    add_table_flags(handover)

    approach = add("approach", "land aircraft that move like kings, in the fewest steps", _approach)
    approach.add_argument("--size", type=int, required=True, metavar="N")
    approach.add_argument(
        "--aircraft", type=_square, nargs="*", action="extend", required=True, metavar="X,Y"
    )
    approach.add_argument("--walls", type=_square, nargs="+", action="extend", default=[], metavar="X,Y")
    approach.add_argument("--no-turning-back", action="store_true")
    approach.add_argument(
        "--spacing", type=int, default=2, metavar="STEPS", help="between landings (default 2)"
    )
    approach.add_argument(
        "--order", choices=("trajectories", "landings"), default="trajectories", help="what to fix first"
    )
    approach.add_argument("--json", action="store_true")
    for command in (imaging, handover, approach):
        add_time_limit(command)


def _imaging(arguments: argparse.Namespace) -> int:
    instance, output = load_instance(Path(arguments.instance)), Path(arguments.output)
    refuse_to_overwrite(output, arguments.instance)
    if arguments.plan:
        refuse_to_overwrite(Path(arguments.plan), arguments.instance)
        if Path(arguments.plan).resolve() == output.resolve():
            raise PlanError("--plan and -o should be two files")
        require_replaceable(arguments.plan)
    if not 1 <= arguments.memory <= 2**14:
        raise PlanError("--memory should be from 1 to 16,384 MiB")
    from netlander.planners.imaging.planning import plan_imaging

    options = Options(arguments.gain == "linear", tuple(arguments.bounds), arguments.memory * 2**20)

    def finish(proposal: Proposal) -> int:
        if proposal.detail:
            write_atomically(output, write_solution(instance, proposal.detail.shots))
        if arguments.plan and proposal.plan:
            save_plan(proposal.plan, arguments.plan)
        say_lines(proposal.summary, *proposal.notes)
        return 0 if proposal.detail else INFEASIBLE

    return run_planner(
        "Choosing images", partial(plan_imaging, instance, options), arguments.time_limit, finish
    )


def _handover(arguments: argparse.Namespace) -> int:
    from netlander.formats.outgoing.csv_file import encode
    from netlander.planners.handover.as_plan import to_rows
    from netlander.planners.handover.planning import plan_handovers

    is_table = (arguments.output or "").lower().endswith(".csv")
    if arguments.output and not is_table:
        require_replaceable(arguments.output)
    terms = Terms(arguments.double_visibility, arguments.min_link, arguments.antennas)
    gateways, start = (
        arguments.gateways or example_file("gateways.csv"),
        arguments.start and parse_date(arguments.start),
    )
    source = Source(
        arguments.windows,
        arguments.walker,
        arguments.altitude,
        arguments.tle,
        gateways,
        arguments.min_elevation,
        start,
        arguments.horizon,
        table_choices(arguments),
    )

    def finish(proposal: Proposal) -> int:
        if proposal.plan and arguments.output:
            for read in filter(None, (arguments.windows, arguments.tle, gateways)):
                refuse_to_overwrite(Path(arguments.output), read)
            network, routes = proposal.detail
            write_atomically(
                Path(arguments.output),
                encode(to_rows(network, terms, routes)) if is_table else plan_file.to_bytes(proposal.plan),
            )
        say_lines(proposal.summary, *proposal.notes)
        return 0 if proposal.plan else INFEASIBLE

    return run_planner(
        "Planning handovers", partial(plan_handovers, source, terms), arguments.time_limit, finish
    )


def _approach(arguments: argparse.Namespace) -> int:
    airspace = Airspace(
        arguments.size,
        tuple(arguments.aircraft),
        frozenset(arguments.walls),
        not arguments.no_turning_back,
        arguments.spacing,
    )
    airspace.check()
    from netlander.planners.approach.search import plan_approach

    def finish(proposal: Proposal) -> int:
        has_move, paths, _ = proposal.detail or (None, None, 0)
        if arguments.json:
            say(
                json.dumps(
                    {"steps": proposal.value, "paths": paths, "has_move": has_move, "status": proposal.status}
                )
            )
        else:
            flights = (" ".join(f"{x},{y}" for x, y in path if x) for path in paths or ())
            say_lines(proposal.summary, *(f"{number}: {flight}" for number, flight in enumerate(flights, 1)))
        return INFEASIBLE if paths is None else 0

    return run_planner(
        "Landing aircraft", partial(plan_approach, airspace, arguments.order), arguments.time_limit, finish
    )
