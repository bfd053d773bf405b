"""The one table reader: from a sheet and its kind to cells whose meaning is settled."""

from datetime import UTC, datetime

from netlander.formats.incoming.columns import headers, leftovers, levels, plausibility, unsaid
from netlander.formats.incoming.columns.cells import Cells
from netlander.formats.incoming.columns.headers import TableKind
from netlander.formats.incoming.columns.layout import Layout
from netlander.formats.incoming.grids.sheet import TIME_FORMS, Choices, Sheet
from netlander.model.consistency import require_known
from netlander.model.errors import PlanError
from netlander.model.plan import Plan, Probe
from netlander.model.wording import listed

_SOME_EPOCH = datetime(2000, 1, 1, tzinfo=UTC)


def settle(
    sheet: Sheet, kind: TableKind, choices: Choices, epoch: datetime | None = None
) -> tuple[Cells, list[str]]:
    """The cells and notes of a table that goes into no plan. Each name in its probe column is a probe."""
    layout = lay_out(sheet, kind, choices, None)
    names = layout.texts(layout.columns["probe"].position) if "probe" in layout.columns else []
    plan = Plan("", epoch or _SOME_EPOCH, 1, (), tuple(map(Probe, names)), ())
    cells = cells_of(layout, choices, plan)
    return cells, notes_of(layout, cells)


def lay_out(sheet: Sheet, kind: TableKind, choices: Choices, plan: Plan | None) -> Layout:
    if choices.time_form is not None:
        require_known("", "time form", choices.time_form, TIME_FORMS)
    layout = Layout(sheet, kind, choices, plan)
    sheet.require_readable(column.position for column in layout.columns.values())
    plausibility.refuse_lost_dates(layout)
    return layout


def cells_of(layout: Layout, choices: Choices, plan: Plan) -> Cells:
    """Raises `PlanError` for what another choice of columns, zone or time form would settle."""
    if missing := [field for field in headers.NEEDED[layout.kind] if field not in layout.columns]:
        found = listed((f'"{title}"' for title in layout.sheet.header), 12)
        is_open = layout.kind == "requests" and not choices.content
        raise PlanError(
            f"no column is matched to {listed(missing)} (--column {missing[0]}=HEADER, or its number); "
            f"the header has {found}"
            + (". It seems to hold requests; if it holds passes, give --as visibility" if is_open else "")
        )
    leftovers.refuse_doubtful(layout)
    if layout.kind == "measurements" and not any(map(levels.is_level, layout.columns)):
        found = listed((f'"{title}"' for title in layout.sheet.header), 12)
        raise PlanError(
            f"no column is matched to a level (--column charge=HEADER, free or used); it has {found}"
        )
    leftovers.refuse_zone_in_remarks(layout, choices)
    cells = Cells(plan, layout.sheet, layout.columns, choices)
    unsaid.settle_durations(cells, plan)
    leftovers.refuse_contradictions(layout, cells)
    return cells


def notes_of(layout: Layout, cells: Cells | None) -> list[str]:
    return [*layout.notes, *(cells.notes if cells else ()), *leftovers.note_unused(layout)]
