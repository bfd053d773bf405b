"""Results that no one can have meant, with their likely cause."""

import contextlib
import re

from netlander.formats.incoming.columns import shapes
from netlander.formats.incoming.columns.cells import Cells
from netlander.formats.incoming.columns.headers import TIMES
from netlander.formats.incoming.columns.headings import Heading
from netlander.formats.incoming.columns.layout import Layout
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.units import DAY, SECOND, format_duration, format_utc

_KEEP = "if that is right, give --time-form as-written"
_LEAST_MARGIN, _LONGEST_PASS = 20 * DAY, 300 * DAY
# What is left of a date that a spreadsheet showed as minutes and seconds.
_MINUTES_ONLY = re.compile(r"\d\d:\d\d\.\d")


def refuse_lost_dates(layout: Layout) -> None:
    for field, own in layout.columns.items():
        if field in TIMES and Heading.of(own.unit).clock != "mm:ss":
            for row in layout.sheet.rows:
                if _MINUTES_ONLY.fullmatch(text := shapes.cell(row, own.position)):
                    raise PlanError(
                        f'line {row.line}: "{text}" has only minutes and seconds: the dates were lost '
                        "when the file was saved from a spreadsheet. Export "
                        "it again from the tool that made it"
                    )


def _is_trusted(cells: Cells) -> bool:
    """The operator has looked, or the table is a report of STK or GMAT."""
    is_report = (
        cells.sheet.content or cells.sheet.header[0] == "Access" or "(UTCG)" in "".join(cells.sheet.header)
    )
    return bool(is_report) or cells.choices.time_form == "as-written"


def refuse_far_times(cells: Cells, plan: Plan) -> None:
    if _is_trusted(cells):
        return
    margin, far = max(plan.horizon, _LEAST_MARGIN), []
    for row in cells.sheet.rows:
        cells.row, times = row, []
        with contextlib.suppress(PlanError):
            cells.probe()
        for field in cells.times.columns:
            with contextlib.suppress(PlanError):
                times += [] if (time := cells.time(field)) is None else [(time, cells.text(field))]
        far += times
        if times and min(times)[0] <= plan.horizon + margin and max(times)[0] >= -margin:
            return
    if not far or (min(far)[0] < 0 < max(far)[0] and cells.has("time")):
        return
    time, text = far[0]
    cause = (
        "the numbers may have another unit or origin (--time-form)"
        if shapes.is_bare(text)
        else "day and month may be swapped (--date-order), the year wrong, or the file meant for another plan"
    )
    raise PlanError(
        f"every time is far outside the plan, which runs from {format_utc(plan.epoch)} for "
        f'{format_duration(plan.horizon)}: "{text}" is {format_utc(plan.epoch, time)}. '
        f"{cause[0].upper()}{cause[1:]}; {_KEEP}"
    )


def check_pass(cells: Cells, length: int, horizon: int) -> None:
    if (0 < length < SECOND or length > max(_LONGEST_PASS, 2 * horizon)) and not _is_trusted(cells):
        cause = (
            "its numbers may count days or hours, and not seconds"
            if length < SECOND
            else "a year may be mistyped, or a unit wrong"
        )
        raise PlanError(f"the pass would last {format_duration(length)}: {cause}; {_KEEP}")
