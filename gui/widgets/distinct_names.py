"""Shortens names to a width, so that different names never look alike."""

import bisect
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

Advance = Callable[[str], float]  # the width of one character
_GAP = "…"
_REACH = 12  # the most characters kept, on each side, of a word that differs


def distinct_names(names: Sequence[str], width: float, advance: Advance) -> list[str]:
    """A long name keeps the places where it differs from the others, then its ends. Any that still look
    alike are numbered.
    """
    labels = [
        name if sum(map(advance, name)) <= width else _keep(name, _by_worth(name, forks), width, advance)
        for name, forks in zip(names, _forks(names), strict=True)
    ]
    for group in _alike(labels):
        for each in group:
            number = f" #{each + 1}"
            labels[each] = _cut(labels[each], width - sum(map(advance, number)), advance) + number
    return labels


def _forks(names: Sequence[str]) -> list[list[int]]:
    """For each name, the places where it parts from others that began like it."""
    forks: list[list[int]] = [[] for _ in names]
    groups = [list(range(len(names)))] if names else []
    while groups:
        group = groups.pop()
        place = _shared_start([names[each] for each in group])
        branches = defaultdict[str, list[int]](list)
        for each in group:
            branches[names[each][place : place + 1]].append(each)
        for letter, branch in branches.items():
            if letter:
                for each in branch:
                    forks[each].append(place)
                if len(branch) > 1:
                    groups.append(branch)
    return forks


def _by_worth(name: str, forks: list[int]) -> Iterator[int]:
    """The places of a name: its forks, their numbers, their words with what bounds them, then its ends."""
    yield from forks
    for belongs, border in ((str.isdigit, 0), (str.isalnum, 1)):
        for fork, step in itertools.product(forks, (-1, 1)):
            reach = range(fork, min(max(fork + step * _REACH, -1), len(name)), step)
            run = next((count for count, place in enumerate(reach) if not belongs(name[place])), _REACH)
            yield from reach[: run + border]
    for place in range(len(name)):
        yield from (place, len(name) - 1 - place)


def _keep(name: str, places: Iterable[int], width: float, advance: Advance) -> str:
    """As many of `places` as fit, with a mark for each stretch that is left out."""
    kept, gap = {-1, len(name)}, advance(_GAP)
    used = gap
    for place in places:
        if place not in kept:
            used += advance(name[place]) + gap * (1 - (place - 1 in kept) - (place + 1 in kept))
            if used > width:
                break
            kept.add(place)
    return "".join(
        letter if place in kept else _GAP if place - 1 in kept else "" for place, letter in enumerate(name)
    )


def _cut(name: str, width: float, advance: Advance) -> str:
    if sum(map(advance, name)) <= width:
        return name
    edges = list(itertools.accumulate(map(advance, name), initial=0.0))
    room = max(width - advance(_GAP), 0)
    head = bisect.bisect_right(edges, room / 2) - 1
    tail = bisect.bisect_left(edges, edges[-1] - (room - edges[head]))
    return name[:head] + _GAP + name[tail:]


def _shared_start(names: Sequence[str]) -> int:
    first, last = min(names), max(names)
    return next((place for place, letter in enumerate(first) if letter != last[place]), len(first))


def _alike(labels: Sequence[str]) -> list[list[int]]:
    groups = defaultdict[str, list[int]](list)
    for number, label in enumerate(labels):
        groups[label].append(number)
    return [group for group in groups.values() if len(group) > 1]
