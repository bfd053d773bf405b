"""Lists and counts in sentences."""

from collections.abc import Iterable


def listed(names: Iterable[str], most: int = 4) -> str:
    """As in `a, b and c`, or `a, b, c and 7 more`."""
    items = list(names)
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
