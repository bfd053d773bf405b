"""Adds the rows of a table to a plan."""

from netlander.formats.incoming.columns import kinds, leftovers, plausibility, settling
from netlander.formats.incoming.columns.cells import Cells
from netlander.formats.incoming.columns.layout import Layout, names_among
from netlander.formats.incoming.grids.sheet import Choices, Content, Sheet
from netlander.formats.incoming.outcome import Outcome, Problem
from netlander.formats.incoming.rows.condition_rows import ConditionRows
from netlander.formats.incoming.rows.measurement_rows import MeasurementRows
from netlander.formats.incoming.rows.probe_rows import ProfileRows, SpanRows
from netlander.formats.incoming.rows.request_rows import RequestRows
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.wording import counted

_Taker = RequestRows | SpanRows | ProfileRows | ConditionRows | MeasurementRows


def add_table(plan: Plan, sheet: Sheet, choices: Choices) -> Outcome:
    """What another choice would settle is a problem of line 0, so that the table can still be shown."""
    if sheet.seems and sheet.content == "conditions":
        if choices.content not in (None, "conditions"):
            cause = f"this is {sheet.seems}, which lists no {choices.content}; give --as conditions"
            return Outcome(plan, problems=[Problem(0, cause)], sheet=sheet)
    elif sheet.seems:
        raise PlanError(f"this is {sheet.seems}, which lists no passes; import an access or contact report")
    try:
        content = kinds.content_of(sheet, plan, choices)
    except PlanError as error:
        return Outcome(plan, notes=list(sheet.notes), problems=[Problem(0, str(error))], sheet=sheet)
    layout, cells = settling.lay_out(sheet, content, choices, plan), None
    try:
        cells = settling.cells_of(layout, choices, plan)
        _require_probe(layout, plan, choices)
        plausibility.refuse_far_times(cells, plan)
    except PlanError as error:
        outcome = Outcome(plan, problems=[Problem(0, str(error))])
    else:
        refused = leftovers.cancellations(layout) if content in ("visibility", "contacts") else {}
        outcome = _take_rows(_taker(plan, cells, content), cells, refused)
    outcome.sheet, outcome.content = sheet, content
    outcome.columns = {field: sheet.header[column.position] for field, column in layout.columns.items()}
    outcome.positions = {field: column.position for field, column in layout.columns.items()}
    outcome.forms = {field: cells.understood(field) if cells else "" for field in layout.columns}
    outcome.notes = [*sheet.notes, *outcome.notes, *settling.notes_of(layout, cells)]
    if content == "visibility" and not choices.content and (rate := kinds.rate_title(layout)):
        outcome.notes.append(f'If these are contacts, give --as contacts, which reads "{rate}".')
    return outcome


def _require_probe(layout: Layout, plan: Plan, choices: Choices) -> None:
    own = layout.columns.get("probe")
    if (layout.sheet.rows or layout.sheet.seems) and not (choices.probe or own or len(plan.probes) == 1):
        raise PlanError("the file names no probe of this plan; choose one (--probe)")
    names = layout.texts(own.position) if own and choices.probe else []
    if own and names and not any(map(names_among(probe.id for probe in plan.probes), names)):
        name = layout.name(own.position)
        way = f"--column orbiter={name} or " * (layout.kind in ("visibility", "contacts"))
        raise PlanError(
            f"the column {name} names no probe of this plan; "
            f"to give every row to {choices.probe}, add {way}--ignore-column {name}"
        )


def _taker(plan: Plan, cells: Cells, content: Content) -> _Taker:
    if content == "requests":
        at = cells.columns["id"].position if cells.has("id") else len(cells.sheet.header)
        names = [row.cells[at] for row in cells.sheet.rows if at < len(row.cells)]
        return RequestRows(plan, cells, names, cells.sheet, cells.choices)
    if content == "measurements":
        return MeasurementRows(plan, cells)
    if content in ("solar", "load"):
        return ProfileRows(plan, cells, content == "load")
    return ConditionRows(plan, cells) if content == "conditions" else SpanRows(plan, cells, content)


def _take_rows(taker: _Taker, cells: Cells, refused: dict[int, str]) -> Outcome:
    readings, problems, others, probe = {}, [], 0, cells.choices.probe
    for row in cells.sheet.rows:
        try:
            cells.go_to(row)
            if probe and cells.text("probe").casefold() not in ("", probe.casefold()):
                readings[row.line], others = "Skipped: it is for another probe", others + 1
            elif row.line in refused:
                raise PlanError(refused[row.line])
            else:
                readings[row.line] = taker.take()
        except PlanError as error:
            problems.append(Problem(row.line, str(error)))
    outcome = taker.finish()
    outcome.readings, outcome.problems = outcome.readings | readings, [*problems, *outcome.problems]
    if others:
        outcome.notes.append(f"Skipped, as not for {probe}: {counted(others, 'row')}.")
    return outcome
