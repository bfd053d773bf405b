"""The load that a probe's experiments put on its bus."""

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.resources.power_profile import Demand, load_bounds
from netlander.workbench.analysis import Analysis
from netlander.workbench.resource_usage import history


def selected_on(analysis: Analysis, probe: int) -> Ints:
    return np.flatnonzero((analysis.problem.probe_of == probe) & analysis.is_selected)


def power_load(analysis: Analysis, probe: int) -> tuple[Floats, Floats]:
    """The certain and the greatest possible load, as (time, watts) rows. Neither counts the radio."""
    problem, tasks, demands = analysis.problem, selected_on(analysis, probe), []
    past = history(analysis.plan)
    for task in tasks.tolist():
        if task in problem.mode_choice and analysis.is_floating[task]:
            modes = [option.mode for option in analysis.possible_options(task) or problem.options[task]]
            watts, instruments = [mode.power_w for mode in modes], {mode.instrument for mode in modes}
            demands.append(
                Demand(min(watts), max(watts), instruments.pop() if len(instruments) == 1 else None)
            )
        else:
            mode = problem.modes[task]
            demands.append(Demand(mode.power_w, mode.power_w, mode.instrument))
        if task in problem.may_overlap or task in past:
            demands[-1] = demands[-1]._replace(instrument=None)
    return load_bounds(analysis.task_bounds[tasks], demands, analysis.plan.horizon)
