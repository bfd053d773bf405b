"""Checks and values a sequence of images straight from the challenge's rules.

It shares nothing with the solvers.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from netlander.model.units import format_number
from netlander.planners.imaging.instance import Instance, Shot


def faults(instance: Instance, shots: Sequence[Shot]) -> Iterator[str]:
    for index, count in Counter(shot.strip for shot in shots).items():
        if count > 1:
            yield f"strip {instance.strips[index].id} is taken {count} times"
    now, pointing = -math.inf, (0.0, 0.0)
    for shot in shots:
        strip = instance.strips[shot.strip]
        entry, leaving = strip.ends[shot.direction], strip.ends[1 - shot.direction]
        now += 2.5 + 2 * math.atan(math.dist(pointing, entry[:2]) / 1_266_000) / 0.05
        now = max(now, entry.earliest, leaving.earliest - strip.duration)
        if (late := now - min(entry.latest, leaving.latest - strip.duration)) > 1e-9:
            yield f"strip {strip.id} starts {format_number(late)} s too late"
        if strip.twin is not None and Shot(strip.twin, shot.direction) not in shots:
            yield f"strip {strip.id} lacks its twin in the same direction"
        now, pointing = now + strip.duration, leaving[:2]


def gain(instance: Instance, shots: Sequence[Shot], is_linear: bool = False) -> float:
    areas: dict[int, float] = defaultdict(float)
    for strip in (instance.strips[shot.strip] for shot in shots):
        areas[strip.request] += strip.area
    total = 0.0
    for request, area in ((instance.requests[index], area) for index, area in areas.items()):
        whole = request.area * (2 if request.is_stereo else 1)
        share = area / whole if request.is_polygon else 1.0
        if not is_linear:
            share = share / 4 if share < 0.4 else share - 0.3 if share < 0.7 else 2 * share - 1
        total += request.gain * whole * share
    return total
