import csv

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QCheckBox, QComboBox, QDialogButtonBox, QTextBrowser

from netlander import Workbench, load
from netlander.gui.editing.setup_dialog import PAGES
from netlander.model.plan_file import from_document
from tests.gui.conftest import LEFT
from tests.thesis import MODES, WINDOWS, thesis_plan

Key = Qt.Key


def confirm(dialog):
    QTest.mouseClick(dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok), LEFT)


def form(**texts):
    def answer(dialog):
        for key, text in texts.items():
            entry = dialog.fields.entries[key]
            if isinstance(entry, QComboBox):
                entry.setCurrentText(text)
            elif isinstance(entry, QCheckBox):
                entry.setChecked(text)
            else:
                entry.selectAll()
                QTest.keyClicks(entry, text)
        confirm(dialog)
        assert dialog.complaint.text() == ""

    return answer


def fill_table(dialog, page, *rows):
    place = dialog.pages.visualItemRect(dialog.pages.item(PAGES.index(page))).center()
    QTest.mouseClick(dialog.pages.viewport(), LEFT, pos=place)
    QApplication.processEvents()
    assert dialog.complaint.text() == ""
    for number, cells in enumerate(rows):
        if number == dialog.model.rowCount():
            QTest.mouseClick(dialog.row_buttons[0], LEFT)
        for column, text in enumerate(cells):
            if text is not None:
                dialog.view.setCurrentIndex(index := dialog.model.index(number, column))
                dialog.view.edit(index)
                editor = dialog.view.indexWidget(index)
                QTest.keySequence(editor, "Ctrl+A")
                QTest.keyClicks(editor, text)
                QTest.keyClick(editor, Key.Key_Return)
                QApplication.processEvents()


def set_up_the_thesis(dialog):
    fill_table(dialog, "Probes", ["P"])
    fill_table(dialog, "Memory", [None, "20 Mbit", "8,5 Mbit", "15 Mbit/h"])
    fill_table(dialog, "Batteries", [None, "2,3 Wh", None, "1 W", "1.3", "3 W"])
    fill_table(
        dialog,
        "Solar profile",
        *([None, f"{h}h", w] for h, w in ((0, "0"), (8, "1675 mW"), (16, "0"), (24, "0"))),
    )
    fill_table(dialog, "Contacts", [None, "9h40", "10:00:00"])
    modes = (
        [name, name, f"{least * 60:g} min", f"{most * 60:g} min", f"{watts * 1000:g} mW", f"{rate} kbit/h"]
        for name, (watts, rate, least, most) in MODES.items()
    )
    fill_table(dialog, "Modes", *modes)
    confirm(dialog)


def on_lane(operator, instrument, hours):
    lane = next(lane for lane in operator.gantt.rows.lanes if lane.instrument == instrument)
    y = lane.top + operator.gantt.frame().offset + lane.height // 2
    return QPoint(round(operator.gantt.axis.x(hours * 3.6e6)), y)


def draw(operator, start, end):
    def act():
        operator.press(start)
        operator.move(end)
        operator.release(end)
        QApplication.processEvents()

    return act


def test_the_thesis_example_is_built_from_nothing_repaired_and_exported(operate, tmp_path):
    operator = operate(thesis_plan(1), background=True)
    session = operator.session
    operator.run("new", form(start="Blank", name="Test", epoch="1 Sep 2008", horizon="24 h"))
    assert session.plan.probes == ()
    operator.run("setup", set_up_the_thesis)
    operator.keys("D")
    for number, hours in WINDOWS.items():
        ends = [on_lane(operator, f"m{min(number, 8)}", hour) for hour in hours]
        operator.run(draw(operator, *ends), form(id=f"e{number}"))
    operator.keys("Esc")
    wanted = from_document(thesis_plan(1))
    assert session.plan.experiments == wanted.experiments
    balances = Workbench(session.plan).report()["probes"]["P"]["balances"]["memory"]
    assert [round(each[side] / 1000) for each in balances for side in ("optimistic", "pessimistic")] == [
        4680,
        -2220,
        6740,
        -4880,
    ]
    assert session.analysis.verdict == "infeasible"

    operator.wait_for_background()
    repairs = operator.workspace.panels["Findings"].detail.repairs
    (item,) = repairs.list.findItems("Deselect e3.", Qt.MatchFlag.MatchStartsWith)
    repairs.list.setCurrentItem(item)
    QTest.mouseClick(repairs.button, LEFT)
    assert (session.analysis.verdict, session.plan.experiments[2].selected) == ("open", False)
    operator.run("export-csv", tmp_path / "thesis.csv", "OK")
    rows = list(csv.DictReader((tmp_path / "thesis.csv").read_text("utf-8-sig").splitlines()))
    assert [row["id"] for row in rows] == [f"e{number}" for number in WINDOWS]
    assert {row["verdict"] for row in rows} == {session.analysis.verdict}
    operator.run("export-pdf", tmp_path / "thesis.pdf", "OK")
    operator.run("save", tmp_path / "thesis.json")
    assert load(tmp_path / "thesis.json") == session.plan


def test_a_link_is_drawn_from_bar_to_bar(operator):
    operator.keys("L")
    operator.run(draw(operator, operator.at("b", 15), operator.at("fixed", 21.2)), form(min="8 h"))
    new = operator.session.plan.constraints[-1]
    assert (str(new.source), str(new.target), operator.box("b")[3]) == ("b.end", "fixed.start", 13)


def test_deleting_says_first_which_links_go(operator):
    operator.click("a", 3)
    operator.run("delete", "Cancel")
    assert (operator.said[0].splitlines()[0], len(operator.session.plan.experiments)) == (
        "1 link will be removed: rest.",
        4,
    )
    operator.run("delete", "Go ahead")
    assert operator.session.plan.constraints == ()
    operator.keys("Ctrl+Z")
    assert (operator.hours("a"), len(operator.session.plan.constraints)) == ((2, 4), 1)


def test_a_shorter_horizon_says_what_it_leaves_outside(operator):
    def shorten(dialog):
        dialog.general.entries["horizon"].setText("20 h")
        confirm(dialog)

    operator.run("setup", shorten, "Go ahead")
    assert operator.said[0].startswith("1 request will be outside the horizon: fixed.")
    assert operator.session.plan.horizon == 20 * 3.6e6


def test_the_time_grid_of_the_set_up_holds_mouse_and_keys(operator):
    def coarsen(dialog):
        dialog.general.entries["time_grid"].setText("1 h")
        confirm(dialog)

    operator.run("setup", coarsen)
    operator.drag("a", 3, 5.3)
    assert operator.hours("a") == (4, 6)
    operator.keys("Right", "Return")
    assert operator.hours("a") == (5, 7)


def test_a_network_experiment_is_dragged_as_one(operator):
    operator.click("a", 3)
    operator.run("network")
    operator.drag("a", 3, 6)
    assert (operator.hours("a"), operator.hours("a Q")) == ((5, 7), (5, 7))
    operator.drag("a Q", 7, 8)
    assert (operator.hours("a"), operator.hours("a Q")) == ((5, 8), (5, 8))


def test_a_copy_is_pasted_at_the_pointer_with_its_links(operator):
    operator.session.select([0, 1])
    operator.keys("Ctrl+C")
    assert QApplication.clipboard().text().splitlines()[1].startswith("a\tP\tcamera")
    operator.move(operator.at("a", 1))
    operator.keys("Ctrl+V")
    assert operator.hours("a (2)") == (3, 5)
    assert sorted(operator.session.plan.constraints[-1].experiments) == ["a (2)", "b (2)"]


def test_shift_and_pack(operator):
    operator.run("shift", form(scope="Everything from a time on", since="20 h", distance="-1h30"))
    assert (operator.hours("a"), operator.hours("fixed")) == ((2, 4), (19.5, 21.5))
    operator.session.select([0, 2])
    operator.keys("[")
    assert (operator.hours("a"), operator.hours("fixed")) == ((0, 2), (2, 4))


def test_a_snapshot_is_compared_on_the_chart_and_restored(operator):
    panel, colour = operator.workspace.panels["Snapshots"], operator.session.theme.upstream
    operator.run("snapshot", form(name="Before"))
    operator.drag("a", 3, 8)
    operator.session.select([])
    assert operator.count(colour) == 0
    panel.chooser.setCurrentIndex(1)
    QApplication.processEvents()
    assert (panel.list.item(0).text(), operator.count(colour) > 100) == ("a starts 5 h later.", True)
    panel.buttons["Restore"].click()
    assert (operator.hours("a"), panel.list.count()) == ((2, 4), 0)


def test_the_preview_matches_columns_and_lists_bad_rows(operator):
    QApplication.clipboard().setText("Name\tProbe\tWhat\nx\tP\tradar\ny\tP\tsonar\n")

    def match(dialog):
        assert not dialog.go.isEnabled()
        dialog.settings.choosers["column mode"].setCurrentText("What")
        assert dialog.problems.item(0).text().startswith('line 3: What: there is no mode "sonar"')
        assert dialog.go.text() == "Import, without 1 row"
        dialog.go.click()

    operator.run("paste", match)
    assert [e.id for e in operator.session.plan.experiments[4:]] == ["x"]


def test_roll_over_opens_the_next_plan(operator):
    operator.run("roll-over", form(carried="None"), "Start the new plan")
    assert "worst final levels" in operator.said[0]
    assert (operator.session.plan.epoch.day, operator.session.plan.experiments) == (2, ())


@pytest.mark.parametrize(("answer", "exists"), [("Cancel", False), ("Force it", True)])
def test_a_command_list_of_an_unfinished_plan_must_be_forced(operator, tmp_path, answer, exists):
    operator.run("export-commands", answer, *[tmp_path / "list.txt", "OK"] * exists)
    assert (tmp_path / "list.txt").exists() == exists


def test_the_tutorial_is_in_the_help_menu(operator):
    operator.workspace.menus.actions["tutorial"].trigger()
    assert any("Drag" in page.toPlainText() for page in operator.window.findChildren(QTextBrowser))
