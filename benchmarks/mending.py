"""Mends a finished PLAN after each of several bad days, and compares the time with that of solving it."""

import argparse
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from netlander import Plan, load
from netlander.model.plan import Experiment, Measurement, Probe
from netlander.model.units import HOUR, MINUTE
from netlander.planners.completion.completing import complete
from netlander.planners.completion.options import CompletionOptions
from netlander.planners.mending.planning import mend
from netlander.planners.monitor import Monitor, Proposal
from netlander.workbench.engine import Engine


def after_telemetry(plan: Plan, now: int, share: float, missed: int) -> Plan:
    """Each probe has a share of the charge that was predicted, and misses its next contacts."""
    analysis = Engine(plan).analysis

    def reported(probe: Probe) -> Probe:
        lost = sorted((c for c in probe.contacts if c.end > now), key=lambda contact: contact.end)[:missed]
        probe = replace(probe, contacts=tuple(replace(c, missed=c in lost) for c in probe.contacts))
        if not (battery := analysis.envelopes_of(probe.id).get("energy")):
            return probe
        charge = float(np.interp(now, *battery.supply.levels(battery.optimistic).T))
        return replace(probe, measurements=(Measurement(now, share * charge),))

    return replace(plan, now=now, probes=tuple(map(reported, plan.probes)))


def after_late_run(plan: Plan, since: int) -> Plan | None:
    """The next run that another must follow closely ends half an hour late."""
    runs = {own.id: own for own in plan.experiments}
    pairs = [
        (first, second)
        for link in plan.constraints
        if (link.source.side, link.target.side) == ("end", "start") and link.min is not None
        for first, second in [(runs[link.source.experiment], runs[link.target.experiment])]
        if first.placement and second.placement and first.placement[0] >= since
        if 0 <= second.placement[0] - first.placement[1] < 30 * MINUTE
    ]
    if not pairs:
        return None
    late = min(pairs, key=lambda pair: pair[0].placement or ())[0]
    now = (late.end or 0) + 30 * MINUTE

    def reported(own: Experiment) -> Experiment:
        if own is late:
            return replace(own, end=now, outcome="done")
        if own in waiting:  # It could not start, so it needs new dates.
            return replace(own, start=None, end=None)
        return replace(own, outcome="done") if own.has_started(now) and (own.end or 0) <= now else own

    waiting = [second for first, second in pairs if first is late]
    return replace(plan, now=now, experiments=tuple(map(reported, plan.experiments)))


def bad_days(
    plan: Plan, hours: list[float], shares: list[float], misses: list[int]
) -> Iterator[tuple[str, Plan]]:
    for hour in hours:
        now = round(hour * HOUR)
        for share, missed in product(shares, misses):
            name = f"{share:.0%} charge and {missed} missed at {hour:g} h"
            yield name, after_telemetry(plan, now, share, missed)
        if late := after_late_run(plan, now):
            yield f"a late run after {hour:g} h", late


def timed(planner: Callable[[Monitor], Proposal]) -> tuple[Proposal, float, float]:
    """With its CPU and wall time."""
    cpu, wall = time.process_time(), time.perf_counter()
    proposal = planner(Monitor(60))
    return proposal, time.process_time() - cpu, time.perf_counter() - wall


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plan", metavar="PLAN")
    parser.add_argument("--now", type=float, nargs="+", default=[51, 72, 121], metavar="HOURS")
    parser.add_argument("--missed", type=int, nargs="+", default=[1], help="contacts of each probe")
    parser.add_argument("--charge", type=float, nargs="+", default=[0.8], help="as a share of the prediction")
    arguments = parser.parse_args()
    plan = load(arguments.plan)
    Engine(plan)  # Loads the kernels.
    solved, solve_cpu, solve_wall = timed(partial(complete, plan, CompletionOptions()))
    print(f"solve: {solve_cpu:.1f} s CPU, {solve_wall:.1f} s wall. {solved.summary}", flush=True)
    if not solved.plan:
        return
    for name, broken in bad_days(solved.plan, arguments.now, arguments.charge, arguments.missed):
        proposal, cpu, wall = timed(partial(mend, broken))
        times = f"{cpu:.1f} s CPU ({cpu / solve_cpu:.1f} solves), {wall:.1f} s wall ({wall / solve_wall:.1f})"
        print(f"{name}: {times}. {proposal.summary}", flush=True)


if __name__ == "__main__":
    main()
