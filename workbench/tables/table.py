"""What a table or a form is made of."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.values import NAME, Kind

Values = dict[str, Any]


class Column(NamedTuple):
    key: str
    title: str
    kind: Kind
    hint: str = ""
    choices: Callable[[Plan], Sequence[str]] | None = None

    @property
    def heading(self) -> str:
        """The title, with the unit in which a bare number is read."""
        return f"{self.title} ({self.kind.unit})" if self.kind.unit else self.title


@dataclass
class Row:
    """One row of cells. `origin` is the record that it stood for when the table was opened."""

    values: Values
    origin: Any = None
    faults: dict[str, tuple[str, str]] = field(default_factory=dict)  # the typed text, and why it is refused
    cleared: set[str] = field(default_factory=set)


class Table(NamedTuple):
    """Describes one table of the set-up: its columns, and how its rows are read from and built into a plan.

    Without `new_row`, rows are neither added nor removed. `times` are the keys that a repeat moves.
    """

    title: str
    help: str
    columns: Sequence[Column]
    rows: Callable[[Plan], list[Row]]
    build: Callable[[Plan, list[Row]], Plan]
    new_row: Callable[[Plan, list[Row]], Values] | None = None
    times: tuple[str, ...] = ()


def probe_names(plan: Plan) -> list[str]:
    return [probe.id for probe in plan.probes]


def mode_names(plan: Plan) -> list[str]:
    return [mode.id for mode in plan.modes]


PROBE = Column("probe", "Probe", NAME, choices=probe_names)


def values_of(record: object, keys: Iterable[str]) -> Values:
    return {key: getattr(record, key, None) for key in keys}


def new_names(rows: Iterable[Row]) -> dict[str, str]:
    """For each record that is still there, its id before and now."""
    return {row.origin.id: row.values["id"] for row in rows if row.origin}


def last_or_first(rows: list[Row], key: str, names: Sequence[str], noun: str) -> str:
    """What a new row starts with: the choice of the row above, or else the first there is."""
    if not names:
        raise PlanError(f"add a {noun} first")
    return str(rows[-1].values[key]) if rows else names[0]
