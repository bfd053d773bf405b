"""The findings as a table, one line each. Only the lines on screen are built."""

import math
from collections.abc import Callable, Collection, Sequence

from PySide6.QtWidgets import QAbstractItemView, QWidget

from netlander.gui.panels.clock_name import clock_name
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.widgets.cell_table import ICON_ALONE, Cell, CellModel, CellTable, Column, Row
from netlander.model.units import format_share, printable
from netlander.workbench.explain.short_forms import short_time
from netlander.workbench.findings.finding import Brief, Severity

Place = tuple[Severity, int]  # a finding, by its index among those of its severity
SEVERITY, WHERE, WHAT, WHEN, HOW_MUCH, CHIEFLY = range(6)
_COLUMNS = (
    Column("", "Severity: conflicts, then risks, advice and adjustments"),
    Column("Where", "The probe"),
    Column("What", "Choose a line for its whole sentence"),
    Column("When", "When it begins", True),
    Column(
        "How much", "What is missing or too much. For memory and energy, also as a share of capacity", True
    ),
    Column("Chiefly", "The request that has the largest part in it"),
)
_KEYS: dict[int, Callable[[Brief], tuple[str | float, ...]]] = {
    WHERE: lambda brief: ((brief.probe or "").casefold(),),
    WHAT: lambda brief: (brief.what.casefold(),),
    WHEN: lambda brief: (brief.time,),
    HOW_MUCH: lambda brief: (brief.share, brief.length),
}
_WIDE = 550


def _how_much(brief: Brief) -> str:
    if not 0 < brief.share < math.inf:
        return brief.amount
    return f"{brief.amount} ({'<1%' if brief.share < 0.01 else format_share(round(brief.share, 2))})"


class FindingsModel(CellModel):
    """A row for each finding of the displayed plan that is asked for."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(_COLUMNS, parent)
        self._session = session
        self._places: list[Place] = []
        self._worded: dict[tuple[Severity, Brief, str], Row] = {}  # A move of a drag changes few rows.
        self.names_requests = False

    def show(
        self, severities: Collection[Severity], has_all_adjustments: bool, sorting: tuple[int, bool] | None
    ) -> None:
        session, findings = self._session, self._session.displayed.findings
        places: list[Place] = [
            (severity, index)
            for severity in severities
            if severity != "adjustment"
            for index in findings.worst_first(severity)
        ]
        count = findings.counts["adjustment"] if has_all_adjustments else findings.changed_count
        adjustments: list[Place] = [("adjustment", index) for index in range(count)]
        adjustments = adjustments if "adjustment" in severities else []
        # Adjustments may be thousands, too many to sort at each move.
        if session.dragging.is_active:
            self._places = self._sorted(places, sorting) + adjustments
        else:
            self._places, self._worded = self._sorted(places + adjustments, sorting), {}
        if not session.dragging.is_active:
            clock = session.clock
            self.set_column(
                WHEN, Column(f"When ({clock_name(clock)})", f"When it begins ({clock.title})", True)
            )
        self.set_count(len(self._places))

    def names_in(self, column: int) -> Sequence[str]:
        plan = self._session.displayed_analysis.plan
        named = plan.probes if column == WHERE else plan.experiments if column == CHIEFLY else ()
        return [each.id for each in named]

    def place(self, row: int) -> Place | None:
        """None for a row that an edit has just removed."""
        if not 0 <= row < len(self._places):
            return None
        severity, index = self._places[row]
        return (severity, index) if index < self._session.displayed.findings.counts[severity] else None

    def row_of(self, place: Place | None) -> int | None:
        return self._places.index(place) if place and place in self._places else None

    def hint(self, row: int) -> list[str]:
        place = self.place(row)
        return [self._session.displayed.findings.message(*place)] if place else []

    def make_rows(self, rows: Sequence[int]) -> list[Row]:
        return [self._row(place) if place else (Cell(),) * len(_COLUMNS) for place in map(self.place, rows)]

    def _row(self, place: Place) -> Row:
        brief = self._session.displayed.findings.brief(*place)
        facts = place[0], brief, self._chief(place) if self.names_requests else ""
        if facts not in self._worded:
            self._worded[facts] = self._cells(*facts)
        return self._worded[facts]

    def _cells(self, severity: Severity, brief: Brief, chief: str) -> Row:
        session = self._session
        return (
            Cell(severity.capitalize(), session.theme.icon(severity)),
            Cell(printable(brief.probe or "Relay")),
            Cell(printable(brief.what), short=printable(brief.what).replace(" may run out", " risk")),
            Cell(short_time(session.clock, session.plan.horizon, brief.time)),
            Cell(_how_much(brief), short=brief.amount),
            Cell(printable(chief)),
        )

    def _chief(self, place: Place) -> str:
        task = self._session.displayed.findings.chief_task(*place)
        return "" if task is None else self._session.displayed_analysis.plan.experiments[task].id

    def _sorted(self, places: list[Place], sorting: tuple[int, bool] | None) -> list[Place]:
        """Among equals, the worst stays first."""
        if not sorting:
            return places
        (column, is_descending), findings = sorting, self._session.displayed.findings
        if column == SEVERITY:
            return places[::-1] if is_descending else places
        if column == CHIEFLY:
            return sorted(places, key=lambda place: self._chief(place).casefold(), reverse=is_descending)
        return sorted(places, key=lambda place: _KEYS[column](findings.brief(*place)), reverse=is_descending)


@guarded
class FindingsTable(CellTable):
    """When it is wide, it spells out the severity and names each finding's chief request."""

    def __init__(self, model: FindingsModel) -> None:
        self._model = model
        super().__init__("Findings", model)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)

    def arrange(self) -> None:
        room, needs = self.viewport().width(), self.needs
        if (is_wide := room >= _WIDE) != self._model.names_requests:
            self._model.names_requests = is_wide
            self._model.set_column(SEVERITY, _COLUMNS[SEVERITY]._replace(title="Severity" if is_wide else ""))
            self._model.forget()
            self.fit_afresh()
            return
        widths = {
            SEVERITY: needs[SEVERITY] if is_wide else ICON_ALONE,
            WHERE: min(needs[WHERE], room // 6),
            WHAT: min(needs[WHAT], room // 3),
            WHEN: needs[WHEN],
            HOW_MUCH: needs[HOW_MUCH],
        }
        if is_wide:
            widths[CHIEFLY] = min(needs[CHIEFLY], room // 6)
        for column in (HOW_MUCH, WHAT):
            if sum(widths.values()) > room:
                widths[column] = min(widths[column], self.least[column], room // 4)
        widths[HOW_MUCH] = max(widths[HOW_MUCH], self.least[HOW_MUCH])
        # What a finding is about matters more than its figures, which its sentence repeats.
        for column in (CHIEFLY, HOW_MUCH, WHEN):
            if sum(widths.values()) > room:
                widths.pop(column, None)
        stays_short = self.least[WHAT] <= widths[WHAT] < needs[WHAT] - (room - sum(widths.values()))
        for column in (CHIEFLY, WHERE) if stays_short else (WHAT, CHIEFLY, WHERE):
            if column in widths:
                widths[column] += min(needs[column] - widths[column], max(room - sum(widths.values()), 0))
        spare = room - sum(widths.values())
        if is_wide:
            widths = {column: width + spare // 8 for column, width in widths.items()}
        widths[CHIEFLY if CHIEFLY in widths else WHAT] += room - sum(widths.values())
        self.show_columns(widths)
