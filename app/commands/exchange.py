"""`netlander import` and `netlander export`."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import get_args

from netlander.commands.common import INFEASIBLE, AddCommand, read_plan, refuse_to_overwrite, say_lines, warn
from netlander.commands.table_flags import add_table_flags, table_choices
from netlander.formats.incoming import understanding
from netlander.formats.incoming.grids.sheet import Choices, Content
from netlander.formats.incoming.importing import import_data
from netlander.formats.outgoing.catalogue import FORMATS, VIEWS, format_for
from netlander.formats.outgoing.omissions import omissions
from netlander.formats.saving import require_replaceable, save_plan
from netlander.model import plan_file
from netlander.model.consistency import require_known
from netlander.model.errors import PlanError
from netlander.model.files import naming, read_bytes, write_atomically, writing
from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.wording import counted
from netlander.workbench.findings import orbits, relay

_MOST_PROBLEMS = 5


def declare(add: AddCommand) -> None:
    reader = add(
        "import",
        "add a file's requests, visibility, contacts, conditions, power profile or telemetry to a plan",
        _import,
    )
    reader.add_argument("plan", metavar="PLAN")
    reader.add_argument(
        "file", metavar="FILE", help="CSV, XLSX, a GMAT or STK report, a TLE or OMM, or a plan"
    )
    reader.add_argument("-o", "--output", metavar="OUT", help="the plan to write; it may be PLAN")
    reader.add_argument("--dry-run", action="store_true", help="show how FILE is read, and write nothing")
    reader.add_argument("--probe", metavar="ID", help="for rows that name none; rows for others are skipped")
    reader.add_argument(
        "--as", dest="content", choices=get_args(Content), help="by default, as the header says"
    )
    reader.add_argument(
        "--condition", metavar="NAME", help="read the rows as its intervals, unless they name another"
    )
    reader.add_argument("--create-modes", action="store_true", help="add the modes that the plan lacks")
    reader.add_argument("--move-now", action="store_true", help="to the last measurement that FILE has")
    reader.add_argument("--skip-bad-rows", action="store_true", help="import the rest, and list them")
    add_table_flags(reader)

    writer = add("export", "write a plan in another format", _export)
    writer.add_argument("plan", metavar="PLAN")
    writer.add_argument("-o", "--output", required=True, metavar="FILE")
    writer.add_argument(
        "--format", metavar="F", help=f"{', '.join(FORMATS)}; by default, from the file's name"
    )
    writer.add_argument("--view", choices=VIEWS, default="timeline", help="what an SVG or PNG shows")
    writer.add_argument(
        "--probe", metavar="ID", help="the only one of a command list; whose curves a view shows"
    )
    systems = [system.value for system in TimeSystem]
    writer.add_argument(
        "--time", choices=systems, default="elapsed", help="how a picture or PDF tells the time"
    )
    writer.add_argument(
        "--force", action="store_true", help="write a command list of a plan that is not valid"
    )
    writer.add_argument(
        "--data-to-earth", action="store_true", help="say in a table or PDF when the data reaches Earth"
    )
    writer.add_argument(
        "--next-uplink",
        action="store_true",
        help="a command list from each probe's next contact to the one after",
    )
    writer.add_argument("--from", dest="start", metavar="T", help="a command list from this time")
    writer.add_argument("--until", dest="end", metavar="T", help="a command list up to this time")


def _choices(arguments: Namespace, clock: Clock) -> Choices:
    return replace(
        table_choices(arguments),
        content=arguments.content,
        probe=arguments.probe,
        creates_modes=arguments.create_modes,
        condition=arguments.condition,
        moves_now=arguments.move_now,
        clock=clock,
    )


def _import(arguments: Namespace) -> int:
    if arguments.output is None and not arguments.dry_run:
        raise PlanError("give the plan to write (-o OUT), or only look (--dry-run)")
    plan = read_plan(arguments.plan)
    choices = _choices(arguments, Clock.of(plan, TimeSystem.UTC))
    with naming(arguments.file):
        outcome = import_data(plan, read_bytes(Path(arguments.file)), choices)
    understood = list(understanding.lines(outcome, plan))
    problems = sorted(outcome.problems, key=lambda problem: problem.line)  # The whole file's come first.
    if problems and not (arguments.skip_bad_rows and problems[0].line):
        if arguments.dry_run and understood:
            say_lines(*understood)
        more = f". {counted(len(problems), 'row')} in all; --skip-bad-rows imports the rest"
        causes = "; ".join(map(str, problems[:_MOST_PROBLEMS]))
        raise PlanError(f"{arguments.file}: {causes}{more if problems[0].line else ''}")
    if arguments.output is not None:
        refuse_to_overwrite(Path(arguments.output), arguments.file)
        require_replaceable(arguments.output)
    if not arguments.dry_run:
        save_plan(outcome.plan, arguments.output)
    say_lines(outcome.summary, *outcome.notes, *(f"Skipped {problem}" for problem in problems), *understood)
    if arguments.dry_run:
        say_lines("This was a dry run: nothing was written.")
    return 0


def _export(arguments: Namespace) -> int:
    plan, output = read_plan(arguments.plan), Path(arguments.output)
    name = format_for(output, arguments.format)
    refuse_to_overwrite(output, arguments.plan)
    if arguments.probe is not None:
        require_known("--probe", "probe", arguments.probe, [probe.id for probe in plan.probes])
    times = arguments.start, arguments.end
    is_partial = arguments.next_uplink or times != (None, None)
    if is_partial and (name != "commands" or (arguments.next_uplink and times != (None, None))):
        raise PlanError("only a command list takes --next-uplink, or else --from and --until")
    notes = [*orbits.warnings(plan), *relay.warnings(plan)]
    if name == "plan":
        require_replaceable(output)
        data = plan_file.to_bytes(plan)
    elif FORMATS[name].needs_qt:
        from netlander.desktop import use_offscreen_qt

        use_offscreen_qt()
        from netlander.gui.exchange.offscreen import draw

        data = draw(
            plan, name, arguments.view, arguments.probe, TimeSystem(arguments.time), arguments.data_to_earth
        )
        notes += omissions(plan, name, arguments.view)
    else:
        from netlander.formats.outgoing.command_list import NotValidError
        from netlander.formats.outgoing.exporting import export
        from netlander.formats.outgoing.uplink import Scope
        from netlander.workbench.editor import Editor

        analysis = Editor(plan).analysis.following_data(arguments.data_to_earth)
        clock = Clock.of(plan, probe=arguments.probe)
        start, end = (None if text is None else clock.parse(text) for text in times)
        scope = Scope(arguments.next_uplink, start, end) if is_partial else None
        try:
            with writing(output):  # A workbook is put together in temporary files.
                data, notes = export(analysis, name, arguments.probe, arguments.force, scope)
        except NotValidError as error:
            warn(f"{error} --force writes it all the same.")
            return INFEASIBLE
    write_atomically(output, data)
    if notes:
        say_lines(*notes)
    return 0
