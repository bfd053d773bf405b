"""`netlander check` and `netlander schema`."""

import json
from argparse import Namespace
from pathlib import Path

from netlander.commands.common import INFEASIBLE, AddCommand, read_plan, say, seconds
from netlander.commands.progress import progress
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
        "--time-limit", type=seconds, metavar="S", help="seconds for the whole check (10 at deep effort)"
    )
    schema = add("schema", "print the JSON Schema of the plan file", _schema)
    schema.add_argument("-o", "--output", metavar="FILE")


def _check(arguments: Namespace) -> int:
    plan = read_plan(arguments.plan)
    with progress("Checking") as tell:
        from netlander.formats.summary import summarise
        from netlander.workbench.assessment import assess
        from netlander.workbench.editor import Editor
        from netlander.workbench.report import as_data

        tell("propagating")
        editor = Editor(plan)
        assessment = assess(editor, arguments.effort, arguments.time_limit, tell)
        text = json.dumps(as_data(editor, assessment)) if arguments.json else summarise(assessment)
    say(text)
    return INFEASIBLE if assessment.analysis.is_infeasible else 0


def _schema(arguments: Namespace) -> int:
    text = json.dumps(plan_file.json_schema(), indent=1)
    if arguments.output:
        write_atomically(Path(arguments.output), f"{text}\n".encode())
    else:
        say(text)
    return 0
