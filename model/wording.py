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


class Names:
    """Hands out names that all differ: `a`, then `a (2)`."""

    def __init__(self) -> None:
        self._copies: dict[str, int] = {}

    def take(self, wanted: str) -> str:
        name = wanted
        while name in self._copies:
            self._copies[wanted] += 1
            name = f"{wanted} ({self._copies[wanted]})"
        self._copies[name] = 1
        return name
