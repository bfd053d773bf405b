"""What a table or a form is made of."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from netlander.model.consistency import require_known
from netlander.model.editing.references import zones_of
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.values import HOURS, NAME, NAMES, Kind, optional

Values = dict[str, Any]


class Column(NamedTuple):
    key: str
    title: str
    kind: Kind
    hint: str = ""
    choices: Callable[[Plan], Sequence[str]] | None = None
    is_shown: Callable[[Plan], object] | None = None  # by default, always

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
    `copied` gives what a duplicate of a row starts with.
    """

    title: str
    help: str
    columns: Sequence[Column]
    rows: Callable[[Plan], list[Row]]
    build: Callable[[Plan, list[Row]], Plan]
    new_row: Callable[[Plan, list[Row]], Values] | None = None
    times: tuple[str, ...] = ()
    copied: Callable[[Plan, Values], Values] = lambda _, values: values


def probe_names(plan: Plan) -> list[str]:
    return [probe.id for probe in plan.probes]


def mode_names(plan: Plan) -> list[str]:
    return [mode.id for mode in plan.modes]


def zone_names(plan: Plan) -> list[str]:
    return zones_of(*plan.probes)


PROBE = Column("probe", "Probe", NAME, choices=probe_names)
# Of a mode, or of a request.
WHEN = (
    Column("during", "During", NAMES, "As in day; visibility. Also night, contact, and your own conditions"),
    Column("outside", "Outside", NAMES, "As in contact; night. A run overlaps none of them"),
    Column(
        "local_time_h", "Local time", optional(HOURS), "As in 22:00 to 02:00, in mean solar time on any sol"
    ),
)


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


def by_probe(rows: list[Row], names: list[str], noun: str, key: str) -> dict[str, list[Values]]:
    """The rows of each of these probes, in the order of `key`."""
    found: dict[str, list[Values]] = {name: [] for name in names}
    for row in sorted(rows, key=lambda row: row.values[key]):
        require_known("", noun, row.values["probe"], found)
        found[row.values["probe"]].append({k: v for k, v in row.values.items() if k != "probe"})
    return found


def given_cells(row: Row, columns: tuple[Column, ...], *needed: str) -> Values | None:
    """The cells that are filled in, or None if there are none or the first was emptied."""
    given = {each.key: row.values[each.key] for each in columns if row.values[each.key] is not None}
    missing = [each.title.lower() for each in columns if each.key in needed and each.key not in given]
    was_cleared = columns[0].key not in given and columns[0].key in row.cleared
    if missing and given and not was_cleared:
        raise PlanError(f'probe "{row.values["id"]}": give its {missing[0]} too')
    return None if missing else given
