"""Looks for ranks that keep every zone under a limit, by repairing one stage at a time.

It descends through the stages until a zone overflows, and then changes earlier ranks, after the
repair-descent of Hebrard, Rouzot, Artigues and Lopez. A change is kept unless it adds to the weighted
overflow. Overflows that last gain weight (Morris's breakout method), until it pays to pass them on.
"""

from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.planners.ranks.downlink import Downlink, Levels, Scratch, simulate
from netlander.propagation.jit import lean_kernel

_STAGES_AHEAD, _SHARE_OF_EXACT_MOVES = 16, 0.3
# After this many moves without gain, all weights fade by a power, and those of overflows grow by a factor.
_IDLE_MOVES, _FADING, _GROWTH = 20, 0.98, 1.3


class Attempt(NamedTuple):
    """Ranks under repair. The tables of levels have a row a stage, and hold for the first `reached[0]`."""

    ranks: Ints
    limit: Floats  # the most that each zone may hold
    final_limit: Floats
    noise: Floats  # a difference that is only rounding
    reached: Ints
    idle: Ints  # one cell: the moves since the last gain
    held: Floats  # as the stage begins
    over: Floats  # the most held in the stage, less the limit
    weight: Floats
    cost: Floats  # the stage's weighted overflow
    new_held: Floats
    new_over: Floats
    old_ranks: Ints
    handover: Floats  # for `rank_exactly`: the most that each zone may hold as the stage ends
    places: Ints
    scratch: Scratch


def attempt_at(link: Downlink, ranks: Ints, limits: Levels, noise: Floats) -> Attempt:
    stages, zones = len(link.first_cell) - 1, len(link.capacity)
    held = np.tile(link.initial, (stages + 1, 1))
    return Attempt(
        ranks=ranks.copy(),
        limit=limits.peak + noise,
        final_limit=limits.final + noise,
        noise=noise / 16,
        reached=np.zeros(1, np.int64),
        idle=np.zeros(1, np.int64),
        held=held,
        over=np.zeros((stages, zones)),
        weight=np.ones((stages, zones)),
        cost=np.zeros(stages),
        new_held=held.copy(),
        new_over=np.zeros((stages, zones)),
        old_ranks=ranks.copy(),
        handover=np.zeros(zones),
        places=np.zeros(2 * ranks.size + 4, np.int64),
        scratch=Scratch.of(link),
    )


@lean_kernel
def repair(link: Downlink, attempt: Attempt, moves: int, seed: int) -> bool:
    """Make up to so many moves. True once no zone overflows."""
    np.random.seed(seed)
    for _ in range(moves):
        total = descend(link, attempt)
        if total == 0:
            return True
        overflowing = _pick(attempt.cost[: attempt.reached[0]])
        zone = _pick(attempt.over[overflowing])
        # Most moves are at the overflow or just before it, and a few are far back.
        stage = max(overflowing + 1 - int((overflowing + 2) ** (np.random.random() ** 1.5)), 0)
        if np.random.random() < _SHARE_OF_EXACT_MOVES:
            _make_room(link, attempt, stage, zone)
        else:
            _shift(link, attempt, stage, zone)
        has_gained = keep_if_no_worse(link, attempt, stage, total) < -1e-3 * total
        attempt.idle[0] = 0 if has_gained else attempt.idle[0] + 1
        if attempt.idle[0] == _IDLE_MOVES:
            attempt.idle[0] = 0
            _reweigh(attempt)
    return descend(link, attempt) == 0


@lean_kernel
def descend(link: Downlink, attempt: Attempt) -> float:
    """If nothing overflows so far, go on to a little past the next overflow. Gives the total cost."""
    total, stop = 0.0, attempt.reached[0]
    for stage in range(stop):
        total += attempt.cost[stage]
    while attempt.reached[0] < len(attempt.cost) and (total == 0 or attempt.reached[0] < stop):
        stage = attempt.reached[0]
        _run(link, attempt, stage, attempt.held, attempt.held, attempt.over)
        attempt.cost[stage] = _cost(attempt, stage, attempt.over)
        if total == 0:
            stop = stage + _STAGES_AHEAD
        total += attempt.cost[stage]
        attempt.reached[0] += 1
    return total


@lean_kernel
def _run(link: Downlink, attempt: Attempt, stage: int, before: Floats, after: Floats, over: Floats) -> None:
    """Simulate a stage from its row of `before`, into the next row of `after` and its row of `over`."""
    for zone in range(len(attempt.limit)):
        after[stage + 1, zone] = before[stage, zone]
    simulate(link, stage, attempt.ranks, after[stage + 1], attempt.scratch)
    for zone in range(len(attempt.limit)):
        over[stage, zone] = attempt.scratch.peak[zone] - attempt.limit[zone]
        if stage == len(over) - 1:
            over[stage, zone] = max(over[stage, zone], after[stage + 1, zone] - attempt.final_limit[zone])


@lean_kernel
def _cost(attempt: Attempt, stage: int, over: Floats) -> float:
    """By the square root, ending a small overflow is worth more than trimming a large one."""
    cost = 0.0
    for zone in range(len(attempt.limit)):
        cost += attempt.weight[stage, zone] * np.sqrt(max(over[stage, zone], 0.0))
    return cost


@lean_kernel
def keep_if_no_worse(link: Downlink, attempt: Attempt, changed: int, total: float) -> float:
    """Keep the new ranks of a stage, or put the old ones back. Gives the change in the `total` cost."""
    change, removable, stop = 0.0, 0.0, changed
    for stage in range(changed, attempt.reached[0]):
        removable += attempt.cost[stage]
    is_different = is_kept = True
    while stop < attempt.reached[0] and is_different and is_kept:
        before = attempt.held if stop == changed else attempt.new_held
        _run(link, attempt, stop, before, attempt.new_held, attempt.new_over)
        change += _cost(attempt, stop, attempt.new_over) - attempt.cost[stop]
        removable -= attempt.cost[stop]
        stop += 1
        is_kept, is_different = change - removable <= 1e-9 * total, False
        for zone in range(len(attempt.limit)):
            is_different |= abs(attempt.new_held[stop, zone] - attempt.held[stop, zone]) > attempt.noise[zone]
    is_kept = change <= 1e-9 * total
    source, target = (attempt.ranks, attempt.old_ranks) if is_kept else (attempt.old_ranks, attempt.ranks)
    for contact in range(link.first_contact[changed], link.first_contact[changed + 1]):
        for zone in range(len(attempt.limit)):
            target[contact, zone] = source[contact, zone]
    for stage in range(changed, stop if is_kept else changed):
        for zone in range(len(attempt.limit)):
            attempt.held[stage + 1, zone] = attempt.new_held[stage + 1, zone]
            attempt.over[stage, zone] = attempt.new_over[stage, zone]
        attempt.cost[stage] = _cost(attempt, stage, attempt.over)
    return change


@lean_kernel
def _reweigh(attempt: Attempt) -> None:
    for stage in range(attempt.reached[0]):
        for zone in range(len(attempt.limit)):
            if attempt.weight[stage, zone] > 1:
                attempt.weight[stage, zone] **= _FADING
            if attempt.over[stage, zone] > 0:
                attempt.weight[stage, zone] *= _GROWTH
        attempt.cost[stage] = _cost(attempt, stage, attempt.over)


@lean_kernel
def _pick(values: Floats) -> int:
    """One of the positive values, at random."""
    chosen = seen = 0
    for index in range(len(values)):
        if values[index] > 0:
            seen += 1
            if np.random.random() * seen < 1:
                chosen = index
    return chosen


@lean_kernel
def _between(least: int, most: int) -> int:
    return least + int(np.random.random() * (most - least + 1))


@lean_kernel
def _shift(link: Downlink, attempt: Attempt, stage: int, full: int) -> None:
    """On one contact, serve the full zone sooner, or a rival later, or any zone at any rank."""
    ranks, first, stop = attempt.ranks, link.first_contact[stage], link.first_contact[stage + 1]
    last = _spread(ranks[first:stop], attempt.places)
    contact, zone, luck = _between(first, stop - 1), _between(0, ranks.shape[1] - 1), np.random.random()
    if luck < 0.35:
        ranks[contact, full] = _between(0, ranks[contact, full] - 1)
    elif luck < 0.7 and ranks[contact, zone] <= ranks[contact, full]:
        ranks[contact, zone] = _between(ranks[contact, full], last)
    else:
        ranks[contact, zone] = _between(0, last)


@lean_kernel
def _spread(ranks: Ints, places: Ints) -> int:
    """Number the ranks 1, 3, 5 and so on, so that a zone fits between any two. Gives the next even number."""
    for rank in range(2 * ranks.size + 1):
        places[rank] = 0
    for contact in range(len(ranks)):
        for zone in range(ranks.shape[1]):
            places[ranks[contact, zone]] = 1
    last = 0
    for rank in range(2 * ranks.size + 1):
        if places[rank]:
            places[rank], last = last + 1, last + 2
    for contact in range(len(ranks)):
        for zone in range(ranks.shape[1]):
            ranks[contact, zone] = places[ranks[contact, zone]]
    return last


@lean_kernel
def _make_room(link: Downlink, attempt: Attempt, stage: int, full: int) -> None:
    """Rank a stage afresh, so that the full zone ends it with less, at the cost of zones that have room."""
    set_handover(attempt, stage)
    handover, held = attempt.handover, attempt.held[stage + 1]
    for zone in range(len(held)):
        if handover[zone] >= held[zone]:
            if np.random.random() < 0.05:  # A later move may mend what this breaks.
                handover[zone] = np.inf
        elif zone != full:
            handover[zone] = held[zone]
        elif np.random.random() < 0.5:  # Other stages may do the rest.
            handover[zone] += np.random.random() * (held[zone] - handover[zone])
    rank_exactly(link, attempt, stage)


@lean_kernel
def set_handover(attempt: Attempt, stage: int) -> None:
    """Let each zone end a stage with what it does now, plus the least room that it has afterwards."""
    for zone in range(len(attempt.limit)):
        room = np.inf
        for later in range(stage + 1, attempt.reached[0]):
            room = min(room, -attempt.over[later, zone])
        attempt.handover[zone] = attempt.held[stage + 1, zone] + room


@lean_kernel
def rank_exactly(link: Downlink, attempt: Attempt, stage: int) -> None:
    """Rank a stage so that each zone keeps its limits and its handover, if any ranks do.

    This is the exact method for one contact, of Hebrard and others. What a zone gets depends only on which
    zones are ahead of it and which tie with it. So all start last, and those that overflow move ahead, until
    the last rank holds; the zones ahead are then ranked likewise. Overlapping contacts get the same ranks.
    """
    ranks, first, stop = attempt.ranks, link.first_contact[stage], link.first_contact[stage + 1]
    level = zones = ranks.shape[1]
    for contact in range(first, stop):
        for zone in range(zones):
            ranks[contact, zone] = level
    while True:
        _run(link, attempt, stage, attempt.held, attempt.new_held, attempt.new_over)
        overflowing = moved = staying = 0
        for zone in range(zones):
            is_over = (
                attempt.new_over[stage, zone] > 0
                or attempt.new_held[stage + 1, zone] > attempt.handover[zone]
            )
            overflowing += is_over
            if ranks[first, zone] == level:
                moved, staying = moved + is_over, staying + (not is_over)
                for contact in range(first, stop if is_over else first):
                    ranks[contact, zone] = level - 1
        if not (overflowing and staying):
            return
        if not moved:
            level -= 1
