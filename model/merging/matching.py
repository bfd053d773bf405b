"""Finds the items of a list again in a later version of it: by id, or else by what they are."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from netlander.model.merging.schema import Ends, Items
from netlander.model.plan import Alternative, Contact, ContactLimit, Measurement, Visibility

_SPANS = (Contact, Visibility, ContactLimit)


class Item(NamedTuple):
    """Names an item that has no id by what it was at first. `twin` counts the like ones before it."""

    identity: Any
    twin: int


def identity(item: Any) -> Any:
    if isinstance(item, _SPANS):
        return item.start, item.end, getattr(item, "orbiter", None)
    if isinstance(item, Measurement):
        return item.time
    return (item.source, item.target) if isinstance(item, Alternative) else item


def span_of(item: Any) -> tuple[int, int] | None:
    if isinstance(item, _SPANS):
        return item.start, item.end
    if isinstance(item, Measurement):
        return item.time, item.time
    if isinstance(item, int):
        return item, item
    return item if type(item) is tuple else None


def is_in_time_order(items: Sequence[Any]) -> bool:
    starts = [span[0] for item in items if (span := span_of(item))]
    return len(starts) == len(items) and starts == sorted(starts)


def keys_of(shape: Items, items: Sequence[Any], before: Sequence[Item] = ()) -> list[Any]:
    """None of them is among the keys `before`."""
    if shape.id:
        return [getattr(item, shape.id) for item in items]
    seen, keys = Counter(key.identity for key in before), []
    for name in map(identity, items):
        keys.append(Item(name, seen[name]))
        seen[name] += 1
    return keys


def later_keys(shape: Items, old: Sequence[Any], new: Sequence[Any]) -> list[Any]:
    """For each of `new`: the key of the old item that it is, or else one of its own."""
    if shape.id:
        return keys_of(shape, new)
    old_keys, matcher = keys_of(shape, old), _Matcher(old, new)
    matcher.pair_by(lambda item: item)
    matcher.pair_by(identity)
    if isinstance(shape.item, Ends) or any(isinstance(item, _SPANS) for item in old[:1]):
        matcher.pair_by(span_of)
        matcher.pair_overlapping()
    matcher.pair_by(_all_but_its_date, is_unique=True)
    fresh = iter(keys_of(shape, [item for at, item in enumerate(new) if at not in matcher.found], old_keys))
    return [old_keys[matcher.found[at]] if at in matcher.found else next(fresh) for at in range(len(new))]


def _all_but_its_date(item: Any) -> Hashable:
    if isinstance(item, _SPANS):
        length = item.end - item.start
        return length, getattr(item, "orbiter", None), getattr(item, "most", None)
    if isinstance(item, Measurement):
        return repr(replace(item, time=0))
    return (item[1] - item[0],) if type(item) is tuple else item


class _Matcher:
    """`found` gives the old position of each new one. Each pass looks only at what is left."""

    def __init__(self, old: Sequence[Any], new: Sequence[Any]) -> None:
        self._old, self._new = dict(enumerate(old)), dict(enumerate(new))
        self.found: dict[int, int] = {}

    def _pair(self, old: int, new: int) -> None:
        self.found[new] = old
        del self._old[old], self._new[new]

    def _alike(self, key: Callable[[Any], Hashable]) -> list[tuple[list[int], list[int]]]:
        groups: dict[Hashable, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for side, items in enumerate((self._old, self._new)):
            for position, item in items.items():
                groups[key(item)][side].append(position)
        return list(groups.values())

    def pair_by(self, key: Callable[[Any], Hashable], is_unique: bool = False) -> None:
        for olds, news in self._alike(key):
            if not is_unique or len(olds) == len(news) == 1:
                for old, new in zip(olds, news, strict=False):
                    self._pair(old, new)

    def pair_overlapping(self) -> None:
        for positions in self._alike(lambda item: getattr(item, "orbiter", None)):
            olds, news = (
                deque(sorted((*(span_of(items[at]) or (0, 0)), at) for at in own))
                for items, own in zip((self._old, self._new), positions, strict=True)
            )
            while olds and news:
                if olds[0][1] <= news[0][0]:
                    olds.popleft()
                elif news[0][1] <= olds[0][0]:
                    news.popleft()
                else:
                    self._pair(olds.popleft()[2], news.popleft()[2])
