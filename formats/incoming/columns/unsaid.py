"""Durations of requests whose unit nothing states. The modes' usual durations tell what is likely."""

import contextlib
from collections.abc import Mapping

from netlander.formats.incoming.columns import durations, shapes
from netlander.formats.incoming.columns.cells import Cells
from netlander.formats.incoming.columns.headers import DURATIONS
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.units import SECOND


def settle_durations(cells: Cells, plan: Plan) -> None:
    if cells.has("mode"):
        usual = {mode.id: mode.duration for mode in plan.modes}
        _settle_by_modes(cells, usual)
        _check_seconds(cells, usual)


def _settle_by_modes(cells: Cells, usual: Mapping[str, tuple[int, int]]) -> None:
    """A request's `01:20` is hours and minutes, as when typed, unless some row speaks against it."""
    open_ones = {
        field: column
        for field, column in cells.duration_columns.items()
        if not (column.heading.clock or column.heading.unit or cells.has(f"{field}_unit"))
    }
    found = [
        (field, text, usual.get(cells.text("mode")))
        for _ in cells.sample()
        for field in open_ones
        if durations.has_two_parts(text := cells.text(field))
    ]
    if found and all(limits and durations.suits_hours(text, limits) for _, text, limits in found):
        for field in dict.fromkeys(field for field, _, _ in found):
            open_ones[field].heading.clock = "hh:mm"
            cells.notes.append(f'"{cells.title(field)}" was read in hh:mm; else give --time-form mm:ss.')


def _check_seconds(cells: Cells, usual: Mapping[str, tuple[int, int]]) -> None:
    """A number with no unit is seconds. Among other units that is said, or refused if unlikely."""
    columns = cells.duration_columns
    said = [own.heading for own in columns.values()] + [own.heading for own in cells.times.columns.values()]
    has_other_unit = any(heading.length not in (None, SECOND) for heading in said)
    for field, column in columns.items():
        if column.heading.unit or column.heading.clock or cells.has(f"{field}_unit"):
            continue
        texts = shapes.filled_cells(cells.sheet, cells.columns[field].position)
        if not any(map(shapes.is_bare, texts)) or (all(map(shapes.is_bare, texts)) and not has_other_unit):
            continue
        for row in cells.sample():
            if not shapes.is_bare(text := cells.text(field)) or not text.strip("0.,"):
                continue
            least = usual.get(cells.text("mode"), (0, 0))[0]
            with contextlib.suppress(PlanError):
                if not (has_other_unit if field in DURATIONS[3:] else column.read(text) < least):
                    continue
            raise PlanError(
                f'line {row.line}: "{text}" under "{cells.title(field)}" may not be seconds, as the table '
                "has other units; give the unit in the cell or in the header"
            )
        cells.notes.append(f'Numbers with no unit under "{cells.title(field)}" were read as seconds.')
