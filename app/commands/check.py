"""`netlander check` and `netlander schema`."""

import json
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from netlander.commands.common import INFEASIBLE, AddCommand, read_plan, say, seconds
from netlander.commands.progress import progress
from netlander.model import plan_file
from netlander.model.files import write_atomically
from netlander.planners.finishing.answer import Answer
from netlander.planners.monitor import Monitor

if TYPE_CHECKING:
    from netlander.workbench.analysis import Analysis

_SECONDS_TO_FINISH, _SECONDS_FOR_CAUSE = 60.0, 3.0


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
    check.add_argument(
        "--finishable",
        action="store_true",
        help="also find whether it can be finished, in up to S seconds more (60)",
    )
    check.add_argument("--data-to-earth", action="store_true", help="also say when the data reaches Earth")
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
        data = as_data(editor, assessment) if arguments.json else {}
        text, is_infeasible = (
            "" if arguments.json else summarise(assessment, arguments.data_to_earth),
            assessment.analysis.is_infeasible,
        )
        if arguments.finishable:
            tell("looking for a completion")
            answer = _finish(assessment.analysis, arguments.time_limit)
            data |= {"finishable": answer.outcome, "cause": answer.cause, "completion": answer.dates}
            text, is_infeasible = f"{answer.sentence}\n\n{text}", is_infeasible or answer.outcome == "no"
    say(json.dumps(data) if arguments.json else text)
    return INFEASIBLE if is_infeasible else 0


def _finish(analysis: "Analysis", time_limit: float | None) -> Answer:
    from netlander.planners.finishing.causes import by_conflict
    from netlander.planners.finishing.finisher import Finisher

    if analysis.is_infeasible:
        return by_conflict(analysis)
    finisher, monitor = Finisher(), Monitor(_SECONDS_TO_FINISH if time_limit is None else time_limit)
    return finisher.explain(
        analysis.plan, finisher.decide(analysis.plan, monitor), monitor.part(_SECONDS_FOR_CAUSE)
    )


def _schema(arguments: Namespace) -> int:
    text = json.dumps(plan_file.json_schema(), indent=1)
    if arguments.output:
        write_atomically(Path(arguments.output), f"{text}\n".encode())
    else:
        say(text)
    return 0
