"""Adds any file that we can read to a plan, by what it holds and not by its name."""

from netlander.formats.incoming.columns import headers
from netlander.formats.incoming.columns.cells import Cells
from netlander.formats.incoming.foreign import adding, events, open_mct, plandev
from netlander.formats.incoming.foreign.activities import ForeignPlan
from netlander.formats.incoming.grids import delimited, reports
from netlander.formats.incoming.grids.code_pages import decode_table
from netlander.formats.incoming.grids.sheet import Choices, Sheet
from netlander.formats.incoming.outcome import Outcome, Problem
from netlander.formats.incoming.rows.probe_rows import SolarRows, SpanRows
from netlander.formats.incoming.rows.request_rows import RequestRows
from netlander.formats.outgoing.open_mct_plan import OpenMctPlan
from netlander.formats.outgoing.plandev_plan import PlanDevPlan
from netlander.model import plan_file
from netlander.model.consistency import require_known
from netlander.model.editing import requests
from netlander.model.editing.consequences import consequences
from netlander.model.editing.shifting import rebase
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.wording import counted, listed
from netlander.workbench.findings import relay

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def foreign_plan(document: object, name: str) -> ForeignPlan | None:
    if not isinstance(document, dict) or {"format", "experiments", "probes"} & document.keys():
        return None
    if plandev.recognises(document):
        return plandev.read(document)
    is_open_mct = open_mct.recognises(document) and not events.recognises(document)
    return open_mct.read(document, name) if is_open_mct else None


def import_data(plan: Plan, data: bytes, choices: Choices) -> Outcome:
    """Raises `PlanError` if the file cannot be read at all. Rows that cannot are among the problems."""
    if choices.probe is not None:
        require_known("", "probe", choices.probe, [probe.id for probe in plan.probes])
    if data.startswith(_OLD_EXCEL):
        raise PlanError("this is an old or a password-protected workbook; save it as XLSX or CSV")
    if data.startswith(_ZIP):
        from netlander.formats.incoming.grids import workbook

        outcome = _from_sheet(plan, workbook.read(data, choices.sheet, [p.id for p in plan.probes]), choices)
    else:
        names = [*(m.id for m in plan.modes), *(p.id for p in plan.probes), *(e.id for e in plan.experiments)]
        text, notes = decode_table(data, choices.encoding, names)
        if text.lstrip().startswith("{"):
            outcome = _from_json(plan, plan_file.parse_json(text), choices)
        elif reports.recognises(text):
            outcome = _from_sheet(plan, reports.read(text, [probe.id for probe in plan.probes]), choices)
        else:
            outcome = _from_sheet(plan, delimited.read(text), choices)
        outcome.notes[:0] = notes
    outcome.notes += consequences(plan, plan_file.checked(outcome.plan))
    outcome.notes += relay.warnings(outcome.plan, plan, choices.clock)
    return outcome


def _from_json(plan: Plan, document: object, choices: Choices) -> Outcome:
    if isinstance(document, dict) and events.recognises(document):
        return events.add_to(plan, document, choices.probe, choices.content)
    if foreign := foreign_plan(document, plan.name):
        writer = PlanDevPlan if foreign.tool == "plandev" else OpenMctPlan
        return adding.add_to(plan, foreign, choices.probe, writer(plan, {}).records)
    other = rebase(plan_file.from_document(document), plan.epoch)
    summary = (
        f"{counted(len(other.experiments), 'request')} and {counted(len(other.constraints), 'link')} added."
    )
    return Outcome(requests.paste(plan, other, probe=choices.probe), summary)


def _from_sheet(plan: Plan, sheet: Sheet, choices: Choices) -> Outcome:
    if sheet.seems:
        raise PlanError(f"this is {sheet.seems}, which lists no passes; import an access or contact report")
    content = choices.content or sheet.content or headers.content_of(sheet.header)
    columns = headers.match(sheet.header, content, choices.columns)
    sheet.require_readable(column.position for column in columns.values())
    if missing := [field for field in headers.NEEDED[content] if field not in columns]:
        found = listed((f'"{title}"' for title in sheet.header), 12)
        cause = (
            f"no column is matched to {listed(missing)} (--column "
            f"{missing[0]}=HEADER); the header has {found}"
        )
        outcome = Outcome(plan, problems=[Problem(0, cause)])
    elif sheet.rows and not (choices.probe or "probe" in columns or len(plan.probes) == 1):
        outcome = Outcome(
            plan, problems=[Problem(0, "the file names no probe of this plan; choose one (--probe)")]
        )
    else:
        cells = Cells(plan, sheet, columns, choices)
        if content == "requests":
            at = columns["id"].position if "id" in columns else len(sheet.header)
            names = [row.cells[at] for row in sheet.rows if at < len(row.cells)]
            outcome = _take_rows(RequestRows(plan, cells, names, sheet, choices), cells, sheet, choices)
        else:
            taker = SolarRows(plan, cells) if content == "solar" else SpanRows(plan, cells, content)
            outcome = _take_rows(taker, cells, sheet, choices)
    outcome.sheet, outcome.content = sheet, content
    outcome.columns = {field: sheet.header[column.position] for field, column in columns.items()}
    outcome.positions = {field: column.position for field, column in columns.items()}
    outcome.forms = {field: column.unit for field, column in columns.items()}
    unused = [title for title in sheet.header if title and title not in outcome.columns.values()]
    if unused and "plan_hash" not in unused:
        outcome.notes.append(f"Columns not used: {listed(unused, 12)}.")
    outcome.notes[:0] = sheet.notes
    return outcome


def _take_rows(
    taker: RequestRows | SpanRows | SolarRows, cells: Cells, sheet: Sheet, choices: Choices
) -> Outcome:
    readings, problems, others = {}, [], 0
    for row in sheet.rows:
        try:
            if reports.is_summary(row.cells[0]) and not isinstance(taker, RequestRows):
                readings[row.line] = "Skipped: it sums up other rows"
                continue
            cells.go_to(row)
            if choices.probe and cells.text("probe").casefold() not in ("", choices.probe.casefold()):
                readings[row.line], others = "Skipped: it is for another probe", others + 1
            else:
                readings[row.line] = taker.take()
        except PlanError as error:
            problems.append(Problem(row.line, str(error)))
    outcome = taker.finish()
    outcome.readings, outcome.problems = readings, problems
    if others:
        outcome.notes.append(f"Skipped, as not for {choices.probe}: {counted(others, 'row')}.")
    return outcome
