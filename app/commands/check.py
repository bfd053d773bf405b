"""`netlander check` and `netlander schema`."""

import json
from argparse import Namespace
from pathlib import Path

from netlander.commands.common import INFEASIBLE, AddCommand, read_plan, say, seconds
from netlander.model import plan_file
from netlander.model.files import write_atomically


def declare(add: AddCommand) -> None:
    check = add("check", "print the analysis of a plan", _check)
    check.add_argument("plan", metavar="PLAN")
    check.add_argument("--json", action="store_true", help="print the whole report as JSON")
    check.add_argument(
        "--effort", choices=("live", "deep"), default="live", help="deep adds the costly rules"
    )
    check.add_argument(
        "--time-limit", type=seconds, metavar="S", help="seconds for the deep rules (default 10)"
    )
    schema = add("schema", "print the JSON Schema of the plan file", _schema)
    schema.add_argument("-o", "--output", metavar="FILE")


def _check(arguments: Namespace) -> int:
    plan = read_plan(arguments.plan)
    from netlander.formats.summary import summarise
    from netlander.workbench.editor import Editor
    from netlander.workbench.report import make_report

    report = make_report(Editor(plan), arguments.effort, arguments.time_limit)
    say(json.dumps(report) if arguments.json else summarise(plan, report))
    return INFEASIBLE if report["verdict"] == "infeasible" else 0


def _schema(arguments: Namespace) -> int:
    text = json.dumps(plan_file.json_schema(), indent=1)
    if arguments.output:
        write_atomically(Path(arguments.output), f"{text}\n".encode())
    else:
        say(text)
    return 0
