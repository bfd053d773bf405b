"""The plan as a table with a row an experiment, for CSV and spreadsheets."""

from collections.abc import Iterator

from netlander.model.units import format_utc, seconds
from netlander.propagation.store import LCT
from netlander.workbench.analysis import Analysis

Cell = str | float | None
COLUMNS = (
    *("id", "probe", "mode", "instrument", "state", "priority", "start", "end", "window_start", "window_end"),
    *("min_duration_s", "max_duration_s", "earliest_start", "latest_start", "earliest_end", "latest_end"),
)


def rows(analysis: Analysis) -> Iterator[list[Cell]]:
    """Dates are UTC. The last four columns are the bounds that propagation leaves."""

    def dates(*times: int | None) -> list[Cell]:
        return [None if time is None else format_utc(analysis.plan.epoch, time) for time in times]

    for task, experiment in enumerate(analysis.plan.experiments):
        bounds = analysis.boxes[task, : LCT + 1].tolist() if experiment.selected else [None] * 4
        yield [
            *(experiment.id, experiment.probe, experiment.mode, analysis.problem.modes[task].instrument),
            experiment.state,
            int(experiment.priority) if experiment.priority % 1 == 0 else experiment.priority,
            *dates(experiment.start, experiment.end, *experiment.window),
            *map(seconds, analysis.problem.durations(task)),
            *dates(*bounds),
        ]
