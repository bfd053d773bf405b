"""Takes the difference of two plans apart into changes, and makes any of them to a plan."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from netlander.model.merging.matching import is_in_time_order, keys_of, later_keys, span_of
from netlander.model.merging.schema import ORDER, Ends, Entries, Items, Path, Record, Shape, Value, shape_at

_OWN = object()  # In a tree of changes: the value that a place itself is given.


class Change(NamedTuple):
    path: Path
    old: Any
    new: Any


class Layout(NamedTuple):
    """Where a later version of a list has its items."""

    keys: list[Any]
    keeps_time_order: bool


Layouts = dict[Path, list[Layout]]


def changes(old: Any, new: Any, path: Path = (), layouts: Layouts | None = None) -> list[Change]:
    """Between two plans, or their parts at `path`. Each list that differs is added to `layouts`."""
    return list(_changes(shape_at(path), path, old, new, {} if layouts is None else layouts))


def _changes(shape: Shape, path: Path, old: Any, new: Any, layouts: Layouts) -> Iterator[Change]:
    if old is new or old == new:
        return
    if old is None or new is None or isinstance(shape, Value):
        yield Change(path, old, new)
    elif isinstance(shape, Record):
        for name, part in shape.fields.items():
            if (was := getattr(old, name)) != (now := getattr(new, name)):
                yield from _changes(part, (*path, name), was, now, layouts)
    elif isinstance(shape, Ends):
        yield from (Change((*path, end), old[end], new[end]) for end in (0, 1) if old[end] != new[end])
    elif isinstance(shape, Entries):
        for key in old | new:
            yield from _changes(shape.entry, (*path, key), old.get(key), new.get(key), layouts)
    else:
        yield from _item_changes(shape, path, old, new, layouts)


def _item_changes(shape: Items, path: Path, old: Any, new: Any, layouts: Layouts) -> Iterator[Change]:
    olds = dict(zip(keys_of(shape, old), old, strict=True))
    news = dict(zip(later_keys(shape, old, new), new, strict=True))
    by_time = not shape.id and is_in_time_order(old) and is_in_time_order(new)
    layouts.setdefault(path, []).append(Layout(list(news), by_time))
    for key in olds | news:
        yield from _changes(shape.item, (*path, key), olds.get(key), news.get(key), layouts)
    was, now = tuple(key for key in olds if key in news), tuple(key for key in news if key in olds)
    if was != now and (not by_time or olds == news):
        yield Change((*path, ORDER), was, now)


def patched(old: Any, values: Iterable[tuple[Path, Any]], layouts: Layouts, path: Path = ()) -> Any:
    """A plan, or its part at `path`, with these values."""
    tree: dict[Any, Any] = {}
    for place, value in values:
        node = tree
        for step in place[len(path) :]:
            node = node.setdefault(step, {})
        node[_OWN] = value
    return _patched(shape_at(path), path, old, tree, layouts)


def _patched(shape: Shape, path: Path, old: Any, tree: dict[Any, Any], layouts: Layouts) -> Any:
    old = tree.pop(_OWN, old)
    if not tree:
        return old

    def part(inner: Shape, step: Any, value: Any) -> Any:
        return _patched(inner, (*path, step), value, tree[step], layouts) if step in tree else value

    if isinstance(shape, Record):
        return replace(old, **{name: part(shape.fields[name], name, getattr(old, name)) for name in tree})
    if isinstance(shape, Ends):
        return tuple(part(shape.end, end, old[end]) for end in (0, 1))
    if isinstance(shape, Entries):
        entries = ((key, part(shape.entry, key, old.get(key))) for key in old | tree)
        return {key: entry for key, entry in entries if entry is not None}
    assert isinstance(shape, Items)
    olds, own = dict(zip(keys_of(shape, old), old, strict=True)), layouts.get(path, [])
    order = tree.pop(ORDER, {}).get(_OWN)
    found = ((key, part(shape.item, key, olds.get(key))) for key in olds | tree)
    items = {key: item for key, item in found if item is not None}
    by_time = order is None and bool(own) and all(layout.keeps_time_order for layout in own)
    first = own[0].keys if by_time else order or list(olds)
    listed = _arranged(items, first, [*(layout.keys for layout in own), list(items)])
    return tuple(sorted(listed, key=lambda item: (span_of(item) or (0,))[0]) if by_time else listed)


def _arranged(items: Mapping[Any, Any], first: Sequence[Any], others: Iterable[Sequence[Any]]) -> list[Any]:
    """In the order of `first`. Any other item follows the one that it follows in its own list."""
    anchors = dict.fromkeys(key for key in first if key in items)
    followers: dict[Any, list[Any]] = defaultdict(list)
    left = items.keys() - anchors.keys()
    for keys in others:
        anchor = None
        for key in keys:
            if key in anchors:
                anchor = key
            elif key in left:
                left.remove(key)
                followers[anchor].append(key)
    order = [*followers[None], *(key for anchor in anchors for key in (anchor, *followers.get(anchor, ())))]
    return [items[key] for key in order]
