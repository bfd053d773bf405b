"""What is kept of an element set that cannot be used."""

from typing import NamedTuple


class Skipped(NamedTuple):
    """A set that cannot be used. `place` is where the file has it, as in "line 4"."""

    place: str
    name: str
    cause: str

    def __str__(self) -> str:
        return f"{self.place}{f' ({self.name})' if self.name else ''}: {self.cause}"
