"""Shortens names to a width, so that different names never look alike."""

import bisect
import itertools
from collections import defaultdict
from collections.abc import Callable, Sequence

Advance = Callable[[str], float]  # the width of one character
_GAP = "…"
_HEAD, _CONTEXT = 5, 3  # the characters kept of a shared start, and at least on each side of what differs


def distinct_names(names: Sequence[str], width: float, advance: Advance) -> list[str]:
    """A long name loses its middle. Those that then look alike lose what they share instead, and any that
    still do are numbered.
    """
    labels = [_cut(name, width, advance) for name in names]
    for group in _alike(labels):
        own = [names[each] for each in group]
        before = _shared_start(own)
        after = _shared_start([name[before:][::-1] for name in own])
        spare = int(width / advance("n")) - _HEAD - 2 * len(_GAP) - (max(map(len, own)) - before - after)
        context = max(spare // 2, _CONTEXT)
        start = max(before - context, 0)
        for each, name in zip(group, own, strict=True):
            end = len(name) - max(after - context, 0)
            head = name[:_HEAD] + _GAP if start > _HEAD else name[:start]
            labels[each] = _cut(head + name[start:end] + (_GAP if end < len(name) else ""), width, advance)
    for group in _alike(labels):
        for each in group:
            number = f" #{each + 1}"
            labels[each] = _cut(labels[each], width - sum(map(advance, number)), advance) + number
    return labels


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
