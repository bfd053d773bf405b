"""Other engines on the same problems. Each gives its seconds and the bounds that it leaves.

Choco, NuCS and unified-planning are optional: `pip install pychoco nucs==14.1.0 unified-planning`.
"""

import inspect
import itertools
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from statistics import median
from typing import Any

import networkx as nx
import numpy as np
from ortools.sat.python import cp_model

from netlander import Plan
from netlander.planners.completion.schedule import Schedule, grid_of
from netlander.planners.monitor import Monitor
from netlander.workbench.engine import Engine

Result = tuple[float, int]  # seconds, and the total width of the start windows in seconds


def _root(model: cp_model.CpModel, is_strong: bool, loads: bool = True) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.stop_after_root_propagation = settings.fill_tightened_domains_in_response = True
    settings.stop_after_presolve = not loads
    settings.keep_all_feasible_solutions_in_presolve = True
    settings.cp_model_presolve, settings.num_workers = False, 1
    settings.cp_model_probing_level = settings.linearization_level = settings.symmetry_level = 0
    settings.use_overload_checker_in_cumulative = settings.use_timetable_edge_finding_in_cumulative = (
        is_strong
    )
    solver.solve(model)
    return solver


def cp_sat_root(plan: Plan, is_strong: bool = False) -> Result:
    """Rules 1 to 3 alone, from the requested windows. The time is the solver's own."""
    analysis = Engine(plan).analysis
    problem = analysis.problem
    opens, closes, shortest = problem.windows[:, 0], problem.windows[:, 1], problem.lengths[:, 0]
    requested = np.column_stack(
        (opens, closes - shortest, opens + shortest, closes, analysis.task_bounds[:, 4:])
    )
    analysis = replace(analysis, task_bounds=requested)
    schedule = Schedule(analysis, False, grid_of(plan), Monitor())
    solvers = [_root(schedule.model, is_strong) for _ in range(3)]
    tightened = solvers[0].response_proto.tightened_variables
    domains = [
        list(tightened[job.start.index].domain)
        for job in schedule.jobs.values()
        if not isinstance(job.start, int)
    ]
    return median(solver.wall_time for solver in solvers), sum(
        d[-1] - d[0] for d in domains
    ) * schedule.unit // 1000


class Shop:
    """A job shop or a PSPLIB project, in whole seconds."""

    def __init__(self, plan: Plan) -> None:
        modes, index = (
            {mode.id: mode for mode in plan.modes},
            {e.id: task for task, e in enumerate(plan.experiments)},
        )
        own = [modes[experiment.mode] for experiment in plan.experiments]
        self.horizon, self.lengths = plan.horizon // 1000, [mode.duration[0] // 1000 for mode in own]
        self.orders = [
            (index[link.source.experiment], index[link.target.experiment]) for link in plan.constraints
        ]
        machines = defaultdict(list)
        for task, mode in enumerate(own):
            machines[mode.instrument].append(task)
        self.capacities = [(dict.fromkeys(tasks, 1), 1) for tasks in machines.values() if len(tasks) > 1]
        self.capacities += [
            (
                {task: int(mode.uses[each.id]) for task, mode in enumerate(own) if each.id in mode.uses},
                int(each.capacity),
            )
            for each in plan.resources
        ]


def cp_sat(plan: Plan, is_strong: bool) -> Result:
    """On the lean model that the others get. Checking and copying the model is taken off its time."""
    shop, model = Shop(plan), cp_model.CpModel()
    starts = [model.new_int_var(0, shop.horizon - length, "") for length in shop.lengths]
    runs = [model.new_fixed_size_interval_var(*each, "") for each in zip(starts, shop.lengths, strict=True)]
    for first, second in shop.orders:
        model.add(starts[second] >= starts[first] + shop.lengths[first])
    for users, capacity in shop.capacities:
        if capacity == 1:
            model.add_no_overlap(runs[task] for task in users)
        else:
            model.add_cumulative([runs[task] for task in users], list(users.values()), capacity)
    solver, idle = _root(model, is_strong), _root(model, is_strong, loads=False)
    domains = (list(solver.response_proto.tightened_variables[start.index].domain) for start in starts)
    return solver.wall_time - idle.wall_time, sum(domain[-1] - domain[0] for domain in domains)


def choco(plan: Plan) -> Result:
    from pychoco import Model, backend

    shop, model = Shop(plan), Model()
    starts = [model.intvar(0, shop.horizon - length, bounded_domain=True) for length in shop.lengths]
    for first, second in shop.orders:
        model.arithm(starts[second], "-", starts[first], ">=", shop.lengths[first]).post()
    for users, capacity in shop.capacities:
        tasks = [model.task(starts[task], shop.lengths[task]) for task in users]
        model.cumulative(
            tasks, [model.intvar(each, each) for each in users.values()], model.intvar(capacity, capacity)
        ).post()
    solver, began = model.get_solver(), time.perf_counter()
    backend.propagate(solver._handle)
    return time.perf_counter() - began, sum(start.get_ub() - start.get_lb() for start in starts)


def nucs(plan: Plan) -> Result:
    """NuCS has no call for propagation alone, so this one follows its solver's first step."""
    from nucs.buckets import buckets_empty, buckets_init
    from nucs.problems.problem import Problem
    from nucs.propagators import propagators
    from nucs.solvers.backtrack_solver import BacktrackSolver
    from nucs.solvers.consistency_algorithms import CONSISTENCY_ALG_BC, CONSISTENCY_ALG_FCTS

    shop = Shop(plan)
    model = Problem([(0, shop.horizon - length) for length in shop.lengths])
    for first, second in shop.orders:
        model.add_propagator(propagators.ALG_LEQ_C, [first, second], [-shop.lengths[first]])
    for users, capacity in shop.capacities:
        lengths = [shop.lengths[task] for task in users]
        if capacity == 1:
            model.add_propagator(propagators.ALG_DISJUNCTIVE, list(users), lengths)
        else:
            model.add_propagator(
                propagators.ALG_CUMULATIVE, list(users), [*lengths, *users.values(), capacity]
            )
    solver = BacktrackSolver(model, log_level="ERROR")
    buckets_empty(solver.triggered_propagators, model.priorities)
    buckets_init(solver.triggered_propagators, model.priorities)
    propagate = CONSISTENCY_ALG_FCTS[CONSISTENCY_ALG_BC]
    names = inspect.signature(propagate).parameters
    arguments = [getattr(solver if hasattr(solver, name) else model, name) for name in names]
    began = time.perf_counter()
    propagate(*arguments)
    return time.perf_counter() - began, int(np.diff(solver.domains_stk[0]).sum())


def _timed(action: Callable[[], Any], count: int) -> float:
    times = []
    for _ in range(count):
        began = time.perf_counter()
        action()
        times.append(time.perf_counter() - began)
    return median(times)


def _differences(plan: Plan) -> list[tuple[str, str, int]]:
    """(x, y, b) means x - y <= b."""
    modes, rows = {mode.id: mode for mode in plan.modes}, []
    for e in plan.experiments:
        (opens, closes), (shortest, longest) = e.placement or e.window, e.duration or modes[e.mode].duration
        start, end = f"{e.id}.start", f"{e.id}.end"
        rows += [("", start, -opens), (end, "", closes), (start, end, -shortest), (end, start, longest)]
    for link in plan.constraints:
        rows += [(str(link.source), str(link.target), -link.min)] if link.min is not None else []
        rows += [(str(link.target), str(link.source), link.max)] if link.max is not None else []
    return rows


def delta_stn(plan: Plan, edits: list[tuple[str, int, int]]) -> float:
    """Copies the network and pins one experiment."""
    from unified_planning.model import DeltaSimpleTemporalNetwork

    network, turn = DeltaSimpleTemporalNetwork(), itertools.cycle(edits)
    for row in _differences(plan):
        network.add(*row)

    def pin() -> None:
        copy, (name, *dates) = network.copy_stn(), next(turn)
        for point, date in zip((f"{name}.start", f"{name}.end"), dates, strict=True):
            copy.add("", point, -date)
            copy.add(point, "", date)

    return _timed(pin, len(edits))


def bellman_ford(plan: Plan) -> float:
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from((y, x, bound) for x, y, bound in _differences(plan))
    return _timed(
        lambda: [
            nx.single_source_bellman_ford_path_length(each, "") for each in (graph, graph.reverse(False))
        ],
        1,
    )
