"""Where in the horizon a plan has conflicts and risks."""

from typing import NamedTuple

from netlander.model.task_bounds import EST, LCT
from netlander.workbench.analysis import Analysis
from netlander.workbench.findings import relay


class Spot(NamedTuple):
    """A stretch of time with trouble on one probe."""

    probe: int
    start: float
    end: float
    is_conflict: bool
    subject: str  # "memory", "dates", ...


def trouble_spots(analysis: Analysis) -> list[Spot]:
    """A reservoir's stretch runs from when it is empty to when it is lowest."""
    spots, numbers = [], {probe.id: number for number, probe in enumerate(analysis.plan.probes)}
    for envelope in analysis.envelopes:
        probe, noun = numbers[envelope.supply.id.probe], envelope.supply.noun
        for is_conflict, dips in ((True, envelope.shortfalls), (False, envelope.risks)):
            spots += [Spot(probe, dip.empty, dip.deepest, is_conflict, noun) for dip in dips]
    tasks = sorted(analysis.tasks_in_conflict)
    for task, bounds in zip(tasks, analysis.task_bounds[tasks].tolist(), strict=True):
        start, end = sorted((bounds[EST], bounds[LCT]))
        spots.append(Spot(numbers[analysis.plan.experiments[task].probe], start, end, True, "dates"))
    for breach in relay.breaches(analysis.plan):
        spots.append(Spot(numbers.get(breach.probe or "", 0), breach.start, breach.end, False, "contacts"))
    return spots
