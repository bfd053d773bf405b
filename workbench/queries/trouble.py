"""Where in the horizon a plan has conflicts and risks."""

from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats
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


def _under(curve: Floats, tolerance: float) -> list[tuple[float, float]]:
    times, levels = curve[:, 0], curve[:, 1] + tolerance
    is_under = levels < 0
    before = np.flatnonzero(is_under[1:] != is_under[:-1])
    shares = levels[before] / (levels[before] - levels[before + 1])
    crossings = times[before] + shares * (times[before + 1] - times[before])
    edges = np.concatenate((times[:1][is_under[:1]], crossings, times[-1:][is_under[-1:]])).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def trouble_spots(analysis: Analysis) -> list[Spot]:
    """A reservoir's stretches are those in which a curve is under zero."""
    spots, numbers = [], {probe.id: number for number, probe in enumerate(analysis.plan.probes)}
    for envelope in analysis.envelopes:
        probe, noun = numbers[envelope.supply.id.probe], envelope.supply.noun
        if envelope.risks:
            spots += [
                Spot(probe, *span, False, noun)
                for span in _under(envelope.supply.judged(envelope.pessimistic), envelope.tolerance)
            ]
        if envelope.is_short:
            # A shortfall may be too slight to show on the curve.
            slight = [(dip.deepest, dip.deepest) for dip in envelope.shortfalls]
            spots += [
                Spot(probe, *span, True, noun)
                for span in _under(envelope.supply.judged(envelope.optimistic), envelope.tolerance) or slight
            ]
    tasks = sorted(analysis.tasks_in_conflict)
    for task, bounds in zip(tasks, analysis.task_bounds[tasks].tolist(), strict=True):
        start, end = sorted((bounds[EST], bounds[LCT]))
        spots.append(Spot(numbers[analysis.plan.experiments[task].probe], start, end, True, "dates"))
    for breach in relay.breaches(analysis.plan):
        spots.append(Spot(numbers.get(breach.probe or "", 0), breach.start, breach.end, False, "contacts"))
    return spots
