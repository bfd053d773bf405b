from datetime import date, datetime, time

import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from netlander import PlanError
from netlander.formats.incoming.grids import workbook
from tests.formats.incoming.grids.books import book
from tests.formats.incoming.test_tables_in import H, read

SIX, NINE = datetime(2008, 9, 1, 6), datetime(2008, 9, 1, 9)
HEADER, A = ["id", "probe", "mode"], ["a", "P", "camera"]


def requests(*arguments, **keys):
    outcome = read(book(*arguments, **keys))
    assert outcome.problems == []
    return outcome.plan.experiments, " ".join(outcome.notes)


def test_a_cell_that_is_merged_holds_for_all_that_it_covers():
    rows = [
        [*HEADER, "window_start", "window_end", "min_duration", "max_duration"],
        [*A, SIX, NINE, 600],
        ["b", None, None, None, None, 300, 900],
    ]
    found, _ = requests(rows, ["B2:B3", "C2:C3", "D2:D3", "E2:E3", "F2:G2"])
    assert [(e.probe, e.window, e.duration) for e in found] == [
        ("P", (6 * H, 9 * H), (600_000, 600_000)),
        ("P", (6 * H, 9 * H), (300_000, 900_000)),
    ]


@pytest.mark.parametrize(
    ("head", "merged"),
    [
        ([[None] * 3 + ["Window"], [*HEADER, "Start", "End"]], ["D1:E1"]),
        ([[None] * 3 + ["Window"], [*HEADER, "Start", "End"]], []),
        ([[*HEADER, "Window"], [None] * 3 + ["from", "to"]], ["A1:A2", "B1:B2", "C1:C2", "D1:E1"]),
        ([["Request", None, None, "Allowed"], [*HEADER, "Start", "End"]], ["A1:C1", "D1:E1"]),
        ([["Week 36"], [*HEADER, "Not before", "Not after"], [None] * 3 + ["UTC", "UTC"]], ["A1:E1"]),
    ],
)
def test_a_header_of_two_rows_gives_a_window_and_no_placement(head, merged):
    (request,), _ = requests([*head, [*A, SIX, NINE]], merged)
    assert (request.window, request.placement) == ((6 * H, 9 * H), None)


def test_one_title_over_a_date_and_a_time():
    rows = [["Probe", "AOS", None, "LOS"], ["P", date(2008, 9, 2), time(6), date(2008, 9, 2), time(6, 30)]]
    (span,) = read(book(rows, ["B1:C1", "D1:E1"])).plan.probes[0].visibility
    assert (span.start, span.end) == (30 * H, 30.5 * H)


@pytest.mark.parametrize("is_1904", [False, True])
@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ((1.5, "h:mm"), "1 d 12 h"),
        ((1.5, "[h]:mm:ss"), "1 d 12 h"),
        ((70.25, "d hh:mm"), "70 d 6 h"),
        ((0.25, "h:mm AM/PM"), "06:00:00"),
        ((630 / 86400, "mm:ss"), "00:10:30"),
        ((SIX, "hh:mm"), "2008-09-01T06:00:00.000"),
        ((SIX, "dd/mm/yy"), "2008-09-01T06:00:00.000"),
        ((date(2008, 9, 1), "d-mmm"), "2008-09-01"),
        ((0.075, "0.0%"), "7.5%"),
        ((20, '0 "min"'), "20 min"),
        ((3, '"sol "0'), "sol 3"),
        ((1.125, "0.0"), "1.1250"),
        ((1500, "#,##0"), "1500"),
    ],
)
def test_a_typed_cell_has_one_reading(cell, text, is_1904):
    def change(page):
        if is_1904:
            page.parent.epoch = MAC_EPOCH

    sheet = workbook.read(book([["id", "duration"], [1.125, cell]], change=change), None)
    assert sheet.rows[0].cells == ["1.125", text]


@pytest.mark.parametrize("cell", ["=1+1", "#N/A"])
def test_a_cell_with_no_value_matters_only_if_it_is_used(cell):
    (_,), notes = requests([[*HEADER, "Cost"], [*A, cell], [None] * 3 + [cell]])
    assert "cell D2" in notes
    with pytest.raises(PlanError, match="cell D2"):
        read(book([[*HEADER, "note"], [*A, cell]]))


def test_hours_under_a_title_of_minutes_are_refused():
    with pytest.raises(PlanError, match="D2 holds hours and minutes"):
        read(book([[*HEADER, "Duration (mm:ss)"], [*A, (time(10, 30), "h:mm")]]))


def test_side_notes_totals_and_hidden_cells_are_named():
    def hide(page):
        page.row_dimensions[3].hidden = page.column_dimensions["D"].hidden = True

    rows = [
        [*HEADER, "duration"],
        [*A, 600, None, "ask Jo"],
        ["Total ozone", "P", "camera", 60],
        ["Total", None, None, "=SUM(D2:D3)"],
        [None] * 5 + ["see above"],
    ]
    found, notes = requests(rows, ["A4:C4"], hide)
    assert [(e.id, e.duration[0]) for e in found] == [("a", 600_000), ("Total ozone", 60_000)]
    assert all(part in notes for part in ("ask Jo", 'line 4 ("Total")', "row 3", "column D (duration)"))


def test_another_sheet_with_a_table_is_named():
    def add(page):
        other = page.parent.create_sheet("Week 2")
        other.append(HEADER)
        other.append(["b", "Q", "camera"])

    assert '"Week 2" (--sheet)' in requests([HEADER, A], change=add)[1]
    assert read(book([HEADER, A], change=add), sheet="Week 2").plan.experiments[0].id == "b"
