"""An instance and a solution, in the challenge's file formats. Lengths are metres, and times seconds."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from netlander.model.errors import PlanError
from netlander.model.files import naming, read_text

MOST_STRIPS = 2000


class Request(NamedTuple):
    """An area or target to be imaged."""

    id: int
    gain: float  # for each km2
    area: float
    is_polygon: bool
    is_stereo: bool


class End(NamedTuple):
    """One end of a strip, and the times between which it is visible."""

    x: float
    y: float
    earliest: float
    latest: float


class Strip(NamedTuple):
    """`request` and `twin` are positions in the instance's lists."""

    id: int
    request: int
    twin: int | None
    area: float
    duration: float
    ends: tuple[End, End]


class Shot(NamedTuple):
    """A strip, by position, entered at its end `direction`."""

    strip: int
    direction: int


@dataclass(frozen=True)
class Instance:
    """An imaging problem: the requests, and the strips that cover them."""

    header: str
    requests: tuple[Request, ...]
    strips: tuple[Strip, ...]


@dataclass(frozen=True)
class Options:
    """Each bound that is asked for gets the whole time limit again. `memory` caps the labels, in bytes."""

    is_linear: bool = False
    bounds: tuple[Literal["position", "cycles", "visited", "unreachable"], ...] = ()
    memory: int = 2**28


class _Lines:
    """Reads the lines of a file that are not empty, keeping the line number for errors."""

    def __init__(self, text: str) -> None:
        lines = enumerate(text.split("\n"), 1)
        self._lines: Iterator[tuple[int, list[str]]] = (
            (n, line.split()) for n, line in lines if line.strip()
        )
        self.number = 0

    def take(self, what: str, count: int, whole: Sequence[int] = ()) -> list[float]:
        self.number, words = next(self._lines, (0, []))
        if not words:
            raise PlanError(f"the file ends before {what}")
        is_numeric = all(
            re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", word, re.ASCII) for word in words
        )
        if len(words) < count or not is_numeric or max(abs(float(word)) for word in words) > 1e12:
            raise self.fault(f'{what} should be {count} numbers, not "{" ".join(words)[:40]}"')
        if any(float(words[position]) % 1 for position in whole):
            raise self.fault(f"{what} should have whole numbers")
        return [float(word) for word in words[:count]]

    def fault(self, cause: str) -> PlanError:
        return PlanError(f"line {self.number}: {cause}")

    def finish(self) -> None:
        self.number, words = next(self._lines, (0, []))
        if words:
            raise self.fault("there are more lines than the file announces")


def read_instance(text: str) -> Instance:
    lines = _Lines(text)
    header = " ".join(f"{number:.0f}" for number in lines.take("the data set, grid and track", 3, range(3)))
    request_count, strip_count = map(int, lines.take("the numbers of requests and strips", 2, range(2)))
    if not (0 <= request_count <= MOST_STRIPS and 0 <= strip_count <= MOST_STRIPS):
        raise lines.fault(f"there should be from 0 to {MOST_STRIPS:,} requests and strips")
    lines.take("the third line", 1)
    requests: dict[int, Request] = {}
    for _ in range(request_count):
        number, gain, area, kind, stereo = lines.take("a request", 5, (0, 3, 4))
        if number in requests or gain < 0 or area <= 0:
            raise lines.fault("a request needs an id of its own, a gain of 0 or more, and an area")
        requests[int(number)] = Request(int(number), gain, area, kind != 0, stereo != 0)
    position, strips = {number: index for index, number in enumerate(requests)}, dict[int, Strip]()
    for _ in range(strip_count):
        number, request, _unused, twin = map(int, lines.take("a strip", 4, range(4)))
        if number in strips or request not in requests:
            raise lines.fault(f"strip {number} is there twice, or its request {request} is not")
        lines.take(f"the second line of strip {number}", 1)
        area, duration = lines.take(f"the area and duration of strip {number}", 2)
        first, second = (End(*lines.take(f"an end of strip {number}", 4)) for _ in range(2))
        if (
            area < 0
            or not 0 < duration < 1e6
            or not all(0 <= time < 1e6 for end in (first, second) for time in end[2:])
        ):
            raise lines.fault(
                f"strip {number} needs an area, a duration above 0, and times from 0 to 1,000,000 s"
            )
        strips[number] = Strip(number, position[request], twin or None, area, duration, (first, second))
    lines.finish()
    position = {number: index for index, number in enumerate(strips)}
    for strip in strips.values():
        if strip.twin is not None and (
            strip.twin == strip.id or strip.twin not in strips or strips[strip.twin].twin != strip.id
        ):
            raise PlanError(f"strip {strip.id} names the twin {strip.twin}, which does not name it back")
    linked = (
        strip._replace(twin=None if strip.twin is None else position[strip.twin]) for strip in strips.values()
    )
    return Instance(header, tuple(requests.values()), tuple(linked))


def read_solution(instance: Instance, text: str) -> list[Shot]:
    lines, shots = _Lines(text), []
    position = {strip.id: index for index, strip in enumerate(instance.strips)}
    if (
        " ".join(f"{number:.0f}" for number in lines.take("the data set, grid and track", 3))
        != instance.header
    ):
        raise lines.fault(f'this is not a solution of the instance "{instance.header}"')
    for _ in range(math.floor(lines.take("the number of images", 1, [0])[0])):
        number, direction = map(int, lines.take("a strip and its direction", 2, range(2)))
        if number not in position or direction not in (0, 1):
            raise lines.fault(f"there is no strip {number} with a direction {direction}")
        shots.append(Shot(position[number], direction))
    lines.finish()
    return shots


def load_instance(path: Path) -> Instance:
    with naming(path):
        return read_instance(read_text(path))


def load_solution(instance: Instance, path: Path) -> list[Shot]:
    with naming(path):
        shots = read_solution(instance, read_text(path))
        if len({shot.strip for shot in shots}) < len(shots):
            raise PlanError("it takes a strip twice")
        return shots


def write_solution(instance: Instance, shots: Sequence[Shot]) -> bytes:
    rows = (f"{instance.strips[shot.strip].id} {shot.direction}" for shot in shots)
    return "\n".join([instance.header, str(len(shots)), *rows, ""]).encode()
