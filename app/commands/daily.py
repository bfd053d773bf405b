"""`netlander update` and `netlander roll-over`."""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from netlander.commands.common import AddCommand, duration, read_plan, refuse_to_overwrite, say_lines
from netlander.formats.saving import require_replaceable, save_plan
from netlander.model.consistency import require_known
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.plan_file import checked
from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.units import format_utc

if TYPE_CHECKING:
    from netlander.workbench.edits.outcomes import Dates, Outcome


def declare(add: AddCommand) -> None:
    update = add("update", "set now, and mark runs as done or failed and contacts as missed", _update)
    update.add_argument("plan", metavar="PLAN")
    update.add_argument("-o", "--output", required=True, metavar="OUT", help="it may be PLAN")
    update.add_argument("--now", metavar="T", help="in any time system; or clock, or none")
    for flag, words in (
        ("--done", "these ran"),
        ("--failed", "these failed, and are requested again"),
        ("--unmark", "take their marks back"),
    ):
        update.add_argument(flag, nargs="+", action="extend", default=[], metavar="ID", help=words)
    update.add_argument("--no-retry", action="store_true", help="do not request failed runs again")
    for flag, names, words in (
        ("--dates", ("ID", "START", "END"), "the real dates of a run, if they are not the planned ones"),
        ("--missed", ("PROBE", "TIME"), "the contact at that time was missed"),
        ("--not-missed", ("PROBE", "TIME"), "take that mark back"),
    ):
        update.add_argument(flag, nargs=len(names), action="append", default=[], metavar=names, help=words)

    roll = add("roll-over", "start the next plan from a time of this one", _roll_over)
    roll.add_argument("plan", metavar="PLAN")
    roll.add_argument("-o", "--output", required=True, metavar="OUT")
    roll.add_argument("--at", metavar="T", help="by default now, or else the end")
    roll.add_argument("--horizon", type=duration, metavar="D", help="by default, that of PLAN")
    roll.add_argument("--name", metavar="NAME")
    roll.add_argument(
        "--carry",
        choices=("left-out", "all", "none"),
        default="left-out",
        help="which requests from before T are asked for again",
    )


def _update(arguments: Namespace) -> int:
    from netlander.workbench.edits import outcomes
    from netlander.workbench.edits.contact_edits import contact_of, with_missed
    from netlander.workbench.edits.now import set_now

    plan, lines = read_plan(arguments.plan), []
    clock, marked = Clock.of(plan, TimeSystem.UTC), [*arguments.done, *arguments.failed, *arguments.unmark]
    if not (marked or arguments.missed or arguments.not_missed or arguments.now is not None):
        raise PlanError("give --now, --done, --failed, --unmark, --missed or --not-missed")
    if twice := next((name for name in marked if marked.count(name) > 1), None):
        raise PlanError(f"{twice} is named twice")
    if stray := {name for name, _, _ in arguments.dates} - {*arguments.done, *arguments.failed}:
        raise PlanError(f"--dates: give {min(stray)} under --done or --failed too")
    require_replaceable(arguments.output)
    before, may_move_now = plan, plan.now is None and arguments.now is None
    if arguments.now is not None:
        plan = set_now(plan, _now(plan, arguments.now), clock).plan
    if arguments.unmark:
        plan, summary, notes = outcomes.unmark(plan, [_task(plan, name) for name in arguments.unmark])
        lines += [summary, *notes]
    marks: tuple[Outcome, ...] = ("done", "failed")
    for outcome in marks:
        if dates := dict(_dates(plan, outcome, arguments)):
            plan, summary, notes = outcomes.mark(
                plan, outcome, dates, clock, may_move_now=may_move_now, is_retried=not arguments.no_retry
            )
            lines += [summary, *notes]
    for pairs, is_missed in ((arguments.missed, True), (arguments.not_missed, False)):
        for probe, text in pairs:
            which = contact_of(plan, probe, Clock.of(plan, probe=probe).parse(text), clock)
            plan, summary, _ = with_missed(plan, which, is_missed, clock)
            lines.append(summary)
    if arguments.now is not None:  # Told last, as a request that has been marked is not too late.
        _, summary, notes = set_now(replace(plan, now=before.now), plan.now, clock)
        lines += [summary, *notes]
    save_plan(checked(plan), arguments.output)
    say_lines(*lines)
    return 0


def _now(plan: Plan, text: str) -> int | None:
    clock = Clock.of(plan)
    if text == "clock":
        return clock.since_epoch(datetime.now(UTC).replace(microsecond=0))
    return None if text == "none" else clock.parse(text)


def _task(plan: Plan, name: str) -> int:
    names = [experiment.id for experiment in plan.experiments]
    require_known("", "experiment", name, names)
    return names.index(name)


def _dates(plan: Plan, outcome: "Outcome", arguments: Namespace) -> Iterator[tuple[int, "Dates"]]:
    from netlander.workbench.edits.outcomes import planned_dates

    given = {name: times for name, *times in arguments.dates}
    for name in getattr(arguments, outcome):
        run = plan.experiments[task := _task(plan, name)]
        if name in given:
            start, end = map(Clock.of(plan, probe=run.probe).parse, given[name])
            yield task, (start, end)
        elif dates := planned_dates(plan, run, outcome):
            yield task, dates
        else:
            raise PlanError(f"{name} has no planned dates; give the real ones with --dates ID START END")


def _roll_over(arguments: Namespace) -> int:
    plan = read_plan(arguments.plan)
    refuse_to_overwrite(Path(arguments.output), arguments.plan)
    require_replaceable(arguments.output)
    time = None if arguments.at is None else Clock.of(plan).parse(arguments.at)
    from netlander.workbench.edits.roll_over import roll_over
    from netlander.workbench.engine import Engine

    analysis, name = (
        Engine(plan, Clock.of(plan, TimeSystem.UTC)).analysis,
        arguments.name or f"After {plan.name}",
    )
    new, notes = roll_over(analysis, name, arguments.carry.replace("-", " "), time, arguments.horizon)
    save_plan(checked(new), arguments.output)
    say_lines(
        f"The next plan starts at {format_utc(new.epoch)}, and is {Engine(new).analysis.verdict}.", *notes
    )
    return 0
