"""The `netlander` command. Each command imports what it needs, so that the window opens at once."""

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from netlander.formats.opening import load
from netlander.model.errors import PlanError
from netlander.model.files import describe_failure, write_atomically
from netlander.model.units import printable

INFEASIBLE, BAD_INPUT, INTERRUPTED = 1, 2, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise PlanError(f"{message}; see {self.prog} --help")


def _check(arguments: argparse.Namespace) -> int:
    plan = load(arguments.plan)
    from netlander.formats.summary import summarise
    from netlander.workbench.editor import Editor
    from netlander.workbench.report import make_report

    report = make_report(Editor(plan), arguments.effort, arguments.time_limit)
    _print(json.dumps(report) if arguments.json else summarise(plan, report))
    return INFEASIBLE if report["verdict"] == "infeasible" else 0


def _export(arguments: argparse.Namespace) -> int:
    plan, output = load(arguments.plan), Path(arguments.output)
    if (arguments.format or output.suffix[1:]).lower() != "csv":
        raise PlanError(f"{output}: the format should be csv")
    from netlander.formats import csv_file
    from netlander.workbench.editor import Editor

    write_atomically(output, csv_file.write(Editor(plan).analysis))
    return 0


def _parser() -> tuple[_Parser, list[str]]:
    parser = _Parser(
        prog="netlander",
        usage="netlander [PLAN]\n       netlander COMMAND ...",
        description="Opens the window on PLAN, or on the bundled example. The commands need no display.",
        epilog="Exit status: 0; 1 for an infeasible plan; 2 for bad input.",
    )
    commands = parser.add_subparsers(metavar="COMMAND", prog="netlander", required=True)
    check = commands.add_parser("check", help="print the analysis of a plan")
    check.set_defaults(run=_check)
    check.add_argument("plan", metavar="PLAN")
    check.add_argument("--json", action="store_true", help="print the whole report as JSON")
    check.add_argument(
        "--effort", choices=("live", "deep"), default="live", help="deep adds the costly rules"
    )
    check.add_argument(
        "--time-limit", type=float, metavar="S", help="seconds for the deep rules (default 10)"
    )
    export = commands.add_parser("export", help="write a plan in another format")
    export.set_defaults(run=_export)
    export.add_argument("plan", metavar="PLAN")
    export.add_argument("-o", "--output", required=True, metavar="FILE")
    export.add_argument("--format", metavar="F", help="csv; by default, the file's extension")
    return parser, list(commands.choices)


def _print(text: str) -> None:
    try:
        print(text, flush=True)
    except BrokenPipeError:
        # The reader has gone, as after `| head`. The exit status still tells the verdict.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    parser, commands = _parser()
    try:
        if not words or (len(words) == 1 and words[0] not in commands and not words[0].startswith("-")):
            from netlander.desktop import launch

            return launch(Path(words[0]) if words else None)
        arguments = parser.parse_args(words)
        return int(arguments.run(arguments))
    except (PlanError, OSError) as error:
        message = describe_failure(error) if isinstance(error, OSError) else str(error)
        print(f"netlander: {printable(message)}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
