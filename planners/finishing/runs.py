"""A completion as dates and modes by id, in which form it outlasts edits of the plan."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from netlander.model.plan import Experiment, Plan


class Run(NamedTuple):
    start: int
    end: int
    mode: str


Runs = Mapping[str, Run]


def runs_of(completion: Plan) -> dict[str, Run]:
    return {e.id: Run(*dates, e.mode) for e in completion.experiments if (dates := e.placement)}


def dated(experiment: Experiment, run: Run) -> Experiment:
    return replace(experiment.in_mode(run.mode), start=run.start, end=run.end)


def completed_by(plan: Plan, runs: Runs) -> Plan:
    """What floats takes its run, if it has one in a mode of its own, and not in the past."""

    def taken(e: Experiment) -> Experiment:
        run = runs.get(e.id) if e.state == "floating" else None
        is_open = (
            run and run.mode in (e.mode, *e.alternatives) and (plan.now is None or run.start >= plan.now)
        )
        return dated(e, run) if run and is_open else e

    return replace(plan, experiments=tuple(map(taken, plan.experiments)))
