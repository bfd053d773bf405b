"""What each probe writes to its zones. Ranks are chosen for known dates, so what floats is given some."""

from typing import NamedTuple

from netlander.model.plan import Plan
from netlander.model.task_bounds import EST, LCT, SHORTEST
from netlander.model.wording import counted
from netlander.planners.monitor import Monitor
from netlander.planners.ranks.history import Recording
from netlander.workbench.analysis import Analysis

_SECONDS_TO_COMPLETE = 10.0


class Recordings(NamedTuple):
    """`assumption` is empty if nothing that floats can write to a zone."""

    by_probe: dict[str, list[Recording]]
    assumption: str = ""
    completion: Plan | None = None


def recordings_of(analysis: Analysis, monitor: Monitor) -> Recordings:
    plan = analysis.plan
    modes = {mode.id: mode for mode in plan.modes}
    zoned = {probe.id for probe in plan.probes if probe.memory and probe.memory.zones}
    floating = sum(
        any(each.running(modes[name]).data_rate_bps for name in (each.mode, *each.alternatives))
        for each in plan.experiments
        if each.state == "floating" and each.probe in zoned
    )
    if not floating:
        return Recordings(_by_probe(plan, analysis))
    from netlander.planners.finishing.finisher import Finisher  # It imports the solver, which is slow.

    monitor.tell("Finding dates for what floats")
    completion = Finisher().decide(plan, monitor.part(min(monitor.left / 3, _SECONDS_TO_COMPLETE))).completion
    assumption = (
        "The figures are for one valid completion, and other dates give others."
        if completion
        else "No valid completion was found, so the figures spread each one's least data over its window."
    )
    return Recordings(
        _by_probe(completion or plan, analysis),
        f"The plan has {counted(floating, 'floating run')} with data to store. {assumption} "
        "Choose ranks again once all is placed.",
        completion,
    )


def _by_probe(plan: Plan, analysis: Analysis) -> dict[str, list[Recording]]:
    modes = {mode.id: mode for mode in plan.modes}
    memories = {probe.id: probe.memory for probe in plan.probes if probe.memory and probe.memory.zones}
    found: dict[str, list[Recording]] = {name: [] for name in memories}
    for each, bounds in zip(plan.experiments, analysis.task_bounds.tolist(), strict=True):
        if not each.selected or not (memory := memories.get(each.probe)):
            continue
        mode = each.running(modes[each.mode])
        start, end = each.placement or (bounds[EST], bounds[LCT])
        if start < end and mode.data_rate_bps:
            zone = [zone.id for zone in memory.zones].index(memory.zone_of(mode))
            share = 1 if each.placement else bounds[SHORTEST] / (end - start)
            found[each.probe].append(Recording(zone, start, end, share * mode.data_rate_bps))
    return found
