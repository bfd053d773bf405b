"""Checks paths against the rules of the approach, one by one. It shares nothing with the search."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from netlander.planners.approach.board import Airspace


def faults(airspace: "Airspace", paths: Sequence[Sequence[tuple[int, int]]]) -> Iterator[str]:
    if [path[0] for path in paths] != list(airspace.aircraft) or len(set(map(len, paths))) > 1:
        yield "the paths do not start at the aircraft, or differ in length"
        return
    landings = []
    for number, path in enumerate(paths, 1):
        flight = list(itertools.takewhile(lambda square: square != (0, 0), path))
        landings.append(len(flight))
        if flight[-1] != (1, 1) or set(path[len(flight) :]) != {(0, 0)}:
            yield f"aircraft {number} does not land from 1,1 and stay"
        for step, (x, y) in enumerate(flight):
            if not (0 < x <= airspace.size and 0 < y <= airspace.size) or (x, y) in airspace.walls:
                yield f"aircraft {number} is off the board or in a wall at step {step}"
            if step and max(abs(x - flight[step - 1][0]), abs(y - flight[step - 1][1])) != 1:
                yield f"aircraft {number} does not move by one square at step {step}"
            if step > 1 and not airspace.may_turn_back and flight[step - 2] == (x, y):
                yield f"aircraft {number} turns back at step {step}"
    for step, squares in enumerate(zip(*paths, strict=True)):
        for (x, y), (u, v) in itertools.combinations([each for each in squares if each != (0, 0)], 2):
            if abs(x - u) < 2 and abs(y - v) < 2:
                yield f"two aircraft touch at step {step}"
    for earlier, later in itertools.pairwise(sorted(landings)):
        if later - earlier < airspace.spacing:
            yield f"the landings at steps {earlier} and {later} are too close"
