"""What each run takes, and how free it is: the figures of a table of runs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import EST, LONGEST, LST, SHORTEST
from netlander.model.units import HOUR, SECOND
from netlander.workbench.analysis import Analysis


class RunFigures(NamedTuple):
    """A row a task, with its least and its most. The two are equal for a placed run.

    A candidate has the figures of its own request, which nothing else narrows.
    """

    start: Ints
    duration: Ints
    power_w: Floats
    energy_wh: Floats
    rate_bps: Floats
    data_bit: Floats

    @property
    def slack(self) -> Ints:
        """The time from each task's earliest start to its latest."""
        return self.start[:, 1] - self.start[:, 0]


def run_figures(analysis: Analysis, tasks: Sequence[int] | None = None) -> RunFigures:
    """For some tasks, in their order, or else for all. Ranges cover every mode that is still possible."""
    problem = analysis.problem
    tasks = range(len(analysis.task_bounds)) if tasks is None else tasks
    bounds = analysis.task_bounds[np.asarray(tasks, np.int64)]
    duration, modes = bounds[:, [SHORTEST, LONGEST]], [problem.modes[task] for task in tasks]
    power = np.array([mode.power_w for mode in modes], float)[:, None].repeat(2, axis=1)
    rate = np.array([mode.data_rate_bps for mode in modes], float)[:, None].repeat(2, axis=1)
    energy, data = power * duration / HOUR, rate * duration / SECOND
    for row, task in enumerate(tasks if problem.mode_choice else ()):
        if task not in problem.mode_choice or analysis.plan.experiments[task].placement:
            continue
        options = analysis.possible_options(task) or problem.options[task]
        lengths = np.clip([problem.option_durations(option) for option in options], *duration[row])
        watts = np.array([[option.mode.power_w] for option in options])
        bits = np.array([[option.mode.data_rate_bps] for option in options])
        power[row], energy[row] = _extremes(watts), _extremes(watts * lengths / HOUR)
        rate[row], data[row] = _extremes(bits), _extremes(bits * lengths / SECOND)
    return RunFigures(bounds[:, [EST, LST]], duration, power, energy, rate, data)


def _extremes(values: Floats) -> tuple[float, float]:
    return values.min().item(), values.max().item()
