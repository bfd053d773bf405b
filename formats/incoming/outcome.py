"""What an import would do. Nothing has happened until its plan is taken."""

from dataclasses import dataclass, field
from typing import NamedTuple

from netlander.formats.incoming.grids.sheet import Content, Sheet
from netlander.model.plan import Plan


class Problem(NamedTuple):
    """Why a row is left out. Line 0 is the file as a whole."""

    line: int
    cause: str

    def __str__(self) -> str:
        return f"line {self.line}: {self.cause}" if self.line else self.cause


@dataclass
class Outcome:
    """`readings` says, for each line, how it was understood.

    For each field, `columns` gives its header, `positions` its column from 0, and `forms` how its cells were
    read, as in "minutes" or "dates in UTC".
    """

    plan: Plan
    summary: str = "Nothing was added."
    notes: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    readings: dict[int, str] = field(default_factory=dict)
    sheet: Sheet | None = None
    content: Content | None = None
    columns: dict[str, str] = field(default_factory=dict)
    positions: dict[str, int] = field(default_factory=dict)
    forms: dict[str, str] = field(default_factory=dict)
