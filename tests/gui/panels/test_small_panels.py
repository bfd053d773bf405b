"""The panels on a small screen: clocks, units, alike names, whole rows, and what is brought into view."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from netlander.gui.editing.setup_dialog import SetupDialog
from netlander.gui.exchange import offscreen, pictures
from netlander.gui.panels.findings_table import WHAT, WHEN, WHERE
from netlander.gui.panels.requests_model import DURATION, NAME, START, STATE
from netlander.gui.widgets.distinct_names import distinct_names
from netlander.model.plan_file import from_document
from netlander.model.times.clock import TimeSystem
from tests.gui.panels.tables import front, settle
from tests.plans import HOUR, document, mode, request

ACROSS = Qt.Orientation.Horizontal


def alike(overlaps=False):
    """Twelve probes, each of which may run out of memory."""
    memory = {"capacity_bit": HOUR, "initial_free_bit": HOUR, "downlink_bps": 1}
    site = {"latitude_deg": 0, "longitude_deg": 70}
    probes = [{"id": f"Hellas-Planitia-Lander-{n:02}", "memory": memory, "site": site} for n in range(1, 13)]
    runs = [
        request(f"calibration-sequence-{n:02}-repeat-of-nominal-{probe['id']}", "m", probe=probe["id"])
        for probe in probes
        for n in range(2)
    ]
    if overlaps:
        runs += [request(name, "m", probe=probes[0]["id"], at=(0, HOUR // 4)) for name in "xy"]
    return document([mode("m", HOUR // 4, 3 * HOUR, data_rate_bps=1)], runs, probes)


def small(operate, plan):
    operator = operate(plan)
    operator.window.resize(1366, 768)
    settle()
    return operator


def shown(view, number):
    return [view.words_shown(view.cells.cell(row, number), number) for row in range(view.cells.rowCount())]


@pytest.mark.parametrize(("system", "name"), [(TimeSystem.UTC, "UTC)"), (TimeSystem.MEAN_SOLAR, "03 LMST)")])
def test_a_narrow_table_names_its_clock_and_keeps_its_chief_columns(operate, system, name):
    operator = small(operate, alike())
    operator.session.options.set_time_system(system)
    operator.session.select([4])
    view = front(operator, "Requests").view
    assert view.model().headerData(START, ACROSS).endswith(name)
    assert operator.workspace.panels["Inspector"].subtitle.text().endswith(name)
    assert not any(map(view.isColumnHidden, (NAME, STATE, START, DURATION)))
    assert all(view.columnWidth(each) >= view.least[each] for each in (START, DURATION))
    view = front(operator, "Findings").view
    assert view.model().headerData(WHEN, ACROSS).endswith(name)
    assert sorted(label[-2:] for label in shown(view, WHERE)) == [f"{n:02}" for n in range(1, 13)]
    for number in (WHERE, WHAT):
        assert (
            max(map(view.fontMetrics().horizontalAdvance, shown(view, number)))
            <= view.columnWidth(number) - 8
        )


def test_names_that_differ_in_two_places_keep_both():
    pairs = [(f"{run:02}", f"{probe:02}") for run in range(6) for probe in range(1, 13)]
    names = [f"calibration-sequence-{run}-repeat-of-nominal-Lander-{probe}" for run, probe in pairs]
    for width in range(6, 50):
        for (run, probe), label in zip(pairs, distinct_names(names, width, len), strict=True):
            assert run in label[:-2]
            assert label.endswith(probe)


def test_a_conflict_leaves_three_whole_rows_and_no_half_row_is_drawn(operate):
    operator = small(operate, alike(overlaps=True))
    operator.session.select([0])
    view = front(operator, "Findings").view
    step = view.verticalHeader().defaultSectionSize()
    rows, rest = divmod(view.viewport().height(), step)
    assert (rows >= 3, rest) == (True, 0)
    view.setFixedHeight(view.height_for(1) + step - 2)
    settle()
    colours = {operator.colour(QPoint(x, step + step // 2), view.viewport()) for x in range(0, 60, 3)}
    assert colours == {view.palette().base().color().name()}


def test_the_first_hit_and_a_ticked_request_come_into_view(operate):
    operator = small(operate, alike())
    panel, gantt = front(operator, "Requests"), operator.gantt

    def is_in_view(task):
        return 0 <= gantt.rows.top[task] - gantt.scroll_bar.value() < gantt.height()

    assert not is_in_view(22)
    QTest.keyClicks(panel.search, "lander-12")
    assert (is_in_view(22), is_in_view(0), operator.session.selection.tasks) == (True, False, [])
    panel.search.clear()
    panel.model.setData(panel.model.index(0, NAME), None, Qt.ItemDataRole.CheckStateRole)
    assert is_in_view(0)


@pytest.mark.parametrize(
    ("page", "titles"),
    [
        ("Memory", {"Capacity (bit)", "Free at the start (bit)", "Downlink rate (bit/s)"}),
        ("Batteries", {"Capacity (Wh)", "Radio (W)", "Recharge factor"}),
        ("Modes", {"Shortest (s)", "Power (W)"}),
    ],
)
def test_the_set_up_gives_the_unit_of_a_bare_number(operator, page, titles):
    dialog = SetupDialog(operator.window, operator.session, page)
    assert titles <= {dialog.model.headerData(n, ACROSS) for n in range(dialog.model.columnCount())}
    assert "Horizon (s)" in [label.text() for label in dialog.general.findChildren(QLabel)]


def test_a_picture_of_the_findings_names_no_key(qtbot, monkeypatch):
    def words(workspace, *_):
        panel = workspace.panels["Findings"]
        labels = [label.text() for label in panel.findChildren(QLabel) if label.isVisible()]
        return " ".join([panel.detail.text.toPlainText(), *labels])

    monkeypatch.setattr(pictures, "picture", words)
    said = offscreen.draw(from_document(alike(overlaps=True)), "png", "findings")
    assert ("overlap" in said, "F5" in said) == (True, False)
