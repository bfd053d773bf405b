"""A probe's table of measured levels, against what was predicted."""

from netlander.gui.exchange.report.flow import Cell, Column, Flow
from netlander.gui.exchange.report.pages import NOTE
from netlander.model.times.clock import Clock
from netlander.model.wording import counted
from netlander.workbench.analysis import Analysis
from netlander.workbench.queries.measurements import readings_in

_COLUMNS = (
    Column("Time"),
    Column("Store"),
    *(Column(t, True) for t in ("Measured", "Predicted", "Difference")),
)
_MOST_LISTED = 200


def write_measured(flow: Flow, analysis: Analysis, probe: str, clock: Clock) -> None:
    readings = readings_in(analysis.envelopes_of(probe).values())
    rows: list[list[Cell]] = [
        [clock.format(r.time), r.supply.title, r.supply.kind.format(r.measured), r.prediction, r.verdict]
        for r in readings[-_MOST_LISTED:]
    ]
    if rows:
        flow.table(
            f"{probe}: measurements", _COLUMNS, rows, "Each prediction starts from the measurement before."
        )
    if rest := len(readings) - len(rows):
        flow.paragraph(f"Left out: {counted(rest, 'earlier level')}. netlander check --json lists all.", NOTE)
