"""`netlander solve`, `contacts`, `visibility` and `solar`."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from netlander.commands.common import INFEASIBLE, AddCommand, duration, read_plan, say_lines, seconds
from netlander.commands.running import run_planner
from netlander.formats.saving import require_replaceable, save_plan
from netlander.model.consistency import require_known
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.quantities import Unit, parse_quantity
from netlander.model.waivers import waiver_lines, waivers_of
from netlander.model.wording import counted
from netlander.planners.completion.options import CompletionOptions
from netlander.planners.monitor import Monitor, Proposal

DEFAULT_SECONDS = 60.0


def _quantity(unit: Unit, text: str) -> float:
    try:
        return parse_quantity(text, unit)
    except PlanError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_time_limit(command: argparse.ArgumentParser) -> None:
    words = f"for the whole job (default {DEFAULT_SECONDS:g}); Ctrl+C also stops, and keeps the best so far"
    command.add_argument("--time-limit", type=seconds, default=DEFAULT_SECONDS, metavar="S", help=words)


def declare(add: AddCommand) -> None:
    solve = add("solve", "place what floats, or choose what to keep", _solve)
    contacts = add("contacts", "choose contacts from the visibility windows", _contacts)
    visibility = add(
        "visibility", "compute visibility windows of orbiters, or from ground stations", _visibility
    )
    solar = add("solar", "compute solar profiles from the panel, and the site or orbit", _solar)
    for command in (solve, contacts, visibility, solar):
        command.add_argument("plan", metavar="PLAN")
        command.add_argument("-o", "--output", required=True, metavar="OUT")
    for command in (solve, contacts):
        add_time_limit(command)
    solve.add_argument(
        "--objective", choices=("feasible", "priority", "fair", "makespan"), default="feasible"
    )
    solve.add_argument("--only", nargs="+", metavar="ID", help="place just these experiments")
    solve.add_argument("--quick", action="store_true", help="search by Netlander's own propagation")
    solve.add_argument(
        "--stretch", action="store_true", help="then lengthen the new runs as far as the rules allow"
    )
    solve.add_argument(
        "--grid", type=duration, metavar="S", help="set the plan's time grid, which new dates land on"
    )
    for flag, default, in_orbit, words in (
        ("step", 120, 10, "contacts start and end on this grid"),
        ("min-duration", 360, 60, "of a contact"),
        ("reconfiguration", 120, 120, "between any two contacts of an orbiter or a station"),
        ("daily-limit", 2400, 86400, "for each probe, in each 86,400 s from the epoch"),
    ):
        contacts.add_argument(
            f"--{flag}",
            type=duration,
            metavar="S",
            help=f"{words} (default {default}; in Earth orbit {in_orbit})",
        )
    contacts.add_argument(
        "--objective",
        choices=("total", "fair", "volume"),
        default="total",
        help="fair: first the least time a sol or day; volume: first the most bits",
    )
    contacts.add_argument(
        "--least-per-sol",
        type=duration,
        metavar="S",
        help="before all else, give each probe this in each sol or day",
    )
    contacts.add_argument(
        "--spare-batteries",
        action="store_true",
        help="empty no battery, given the placed experiments; reserves are always kept",
    )
    visibility.add_argument(
        "--min-elevation",
        type=partial(_quantity, "°"),
        metavar="DEG",
        help="default 20; in Earth orbit, each station's own, which this replaces",
    )
    visibility.add_argument("--daylight-only", action="store_true")
    solar.add_argument(
        "--rating", type=partial(_quantity, "W"), metavar="W", help="by default, each probe's own"
    )
    solar.add_argument("--degradation", type=float, metavar="F", help="from 0 to 1, for dust and age")
    solar.add_argument("--probe", metavar="ID")


def run_and_save(
    title: str, planner: Callable[[Monitor], Proposal], arguments: argparse.Namespace, may_harm: bool = False
) -> int:
    require_replaceable(arguments.output)  # Before the search, whose result would be lost.

    def finish(proposal: Proposal) -> int:
        if proposal.plan:
            save_plan(proposal.plan, arguments.output)
        say_lines(proposal.summary, *proposal.notes)
        if proposal.plan and (waivers := waivers_of(proposal.plan)):
            say_lines(f"The plan rests on {counted(len(waivers), 'waiver')}.", *waiver_lines(waivers))
        if proposal.plan and may_harm:
            say_lines(*_warnings(proposal.plan))
        return 0 if proposal.plan else INFEASIBLE

    return run_planner(title, planner, getattr(arguments, "time_limit", float("inf")), finish)


def _warnings(plan: Plan) -> list[str]:
    """New sunlight or visibility can break a plan that held."""
    from netlander.workbench.engine import Engine
    from netlander.workbench.findings import relay

    has_loads = any(e.selected for e in plan.experiments) or any(
        p.power and p.power.base_w for p in plan.probes
    )
    is_broken = has_loads and Engine(plan).analysis.is_infeasible
    return [*relay.warnings(plan), *["The plan is infeasible; `netlander check` says why."] * is_broken]


def _solve(arguments: argparse.Namespace) -> int:
    plan = read_plan(arguments.plan)
    if arguments.grid is not None:
        if arguments.grid <= 0:
            raise PlanError("--grid should be above 0")
        plan = replace(plan, time_grid=arguments.grid)
    for name in arguments.only or ():
        require_known(
            "--only", "floating experiment", name, {e.id for e in plan.experiments if e.state == "floating"}
        )
    from netlander.planners.completion.completing import complete

    options = CompletionOptions(arguments.objective, arguments.quick, arguments.only, arguments.stretch)
    return run_and_save("Solving", partial(complete, plan, options), arguments)


def _contacts(arguments: argparse.Namespace) -> int:
    plan = read_plan(arguments.plan)
    from netlander.planners.relay.planning import plan_contacts
    from netlander.planners.relay.rules import Rules

    lengths = {
        "step": arguments.step,
        "least": arguments.min_duration,
        "reconfiguration": arguments.reconfiguration,
        "daily_limit": arguments.daily_limit,
        "least_per_sol": arguments.least_per_sol,
    }
    rules = replace(
        Rules.usual(plan),
        is_fair=arguments.objective == "fair",
        is_for_volume=arguments.objective == "volume",
        spares_batteries=arguments.spare_batteries,
        **{key: length for key, length in lengths.items() if length is not None},
    )
    return run_and_save("Choosing contacts", partial(plan_contacts, plan, rules), arguments)


def _visibility(arguments: argparse.Namespace) -> int:
    from netlander.planners.geometry import plan_visibility

    return run_and_save(
        "Computing visibility",
        partial(plan_visibility, read_plan(arguments.plan), arguments.min_elevation, arguments.daylight_only),
        arguments,
        may_harm=True,
    )


def _solar(arguments: argparse.Namespace) -> int:
    plan = read_plan(arguments.plan)
    if arguments.probe is not None:
        require_known("--probe", "probe", arguments.probe, [probe.id for probe in plan.probes])
    from netlander.planners.geometry import plan_sunlight

    return run_and_save(
        "Computing sunlight",
        partial(plan_sunlight, plan, arguments.probe, arguments.rating, arguments.degradation),
        arguments,
        may_harm=True,
    )
