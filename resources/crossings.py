"""Finds when a smooth function of time is positive: by sampling, and then by halving each step that turns."""

from collections.abc import Callable

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.units import SECOND

_BLOCK = 200_000


def spans_where(holds: Callable[[Floats], Floats], horizon: int, step: int) -> list[tuple[int, int]]:
    """Where a margin is positive, rounded inwards to the second.

    What is shorter than `step` may be missed.
    """
    times = np.append(np.arange(0, horizon, step, dtype=np.float64), horizon)
    is_in = np.concatenate(
        [holds(times[first : first + _BLOCK]) > 0 for first in range(0, len(times), _BLOCK)]
    )
    turns = np.flatnonzero(is_in[1:] != is_in[:-1])
    before, after = times[turns], times[turns + 1]
    for _ in range(step.bit_length()):
        middle = (before + after) / 2
        is_same = (holds(middle) > 0) == is_in[turns]
        before, after = np.where(is_same, middle, before), np.where(is_same, after, middle)
    edges = np.where(is_in[turns], np.floor(before / SECOND), np.ceil(after / SECOND)) * SECOND
    bounds = [*[0] * int(is_in[0]), *edges.astype(np.int64).tolist(), *[horizon] * int(is_in[-1])]
    return [(start, end) for start, end in zip(bounds[::2], bounds[1::2], strict=True) if start < end]
