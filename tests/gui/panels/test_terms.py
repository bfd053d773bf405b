"""Conditions, overrides and value per hour in the Inspector, in Requests and in the import dialog."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from netlander.gui.exchange.import_dialog import ImportDialog
from netlander.gui.panels.requests_model import CONDITIONS, VALUE
from tests.gui.panels.tables import front
from tests.workbench.tables.test_spacecraft import PLAN


def type_in(entry, text):
    entry.selectAll()
    QTest.keyClicks(entry, text)
    QTest.keyClick(entry, Qt.Key.Key_Return)


def test_terms_are_typed_checked_and_undone(operator):
    operator.click("b", 10)
    inspector, session, before = front(operator, "Inspector"), operator.session, operator.session.plan
    assert (inspector.tabs.tabText(2), inspector.terms.isVisible()) == ("More", False)
    inspector.tabs.setCurrentWidget(inspector.terms)
    type_in(inspector.entries["During"], "nite")
    assert (session.plan, 'no condition "nite"' in inspector.error.text()) == (before, True)
    type_in(inspector.entries["During"], "night")
    type_in(inspector.entries["Own power"], "250 mW")
    type_in(inspector.entries["Value per hour"], "2")
    own = session.plan.experiments[operator.task("b")]
    assert (own.during, own.power_w, own.value_per_hour) == (("night",), 0.25, 2)
    assert (inspector.tabs.tabText(2), inspector.fields.figures["Power"].text()) == ("More (3)", "0.25 W")
    for _ in range(3):
        session.edit(lambda editor: editor.undo())
    assert (session.plan, inspector.entries["During"].text()) == (before, "")


def test_a_modes_conditions_are_shown_searched_and_named_as_a_reason(operate):
    operator = operate(PLAN)
    operator.session.select([operator.task("b")])
    inspector = front(operator, "Inspector")
    assert inspector.terms.inherited.text() == "From its mode, watch: local time 22:00 to 02:30."
    assert "the local time 22:00 to 02:30" in inspector.reasons.toPlainText()
    requests = front(operator, "Requests")
    requests.search.setText("during night")
    (row,) = requests.model.make_rows(range(len(requests.model.tasks)))
    assert (row[VALUE][0], row[CONDITIONS][0]) == ("0.5", "local time 22:00 to 02:30, during night")


def test_the_import_dialog_takes_a_name_for_bare_intervals(operate):
    operator = operate(PLAN)
    dialog = ImportDialog(operator.window, operator.session, "f", b"probe,start,end\nQ,1h,2h\n")
    assert "condition" not in dialog.settings.choosers
    dialog.settings.choosers["content"].setCurrentText("Conditions")
    type_in(dialog.settings.choosers["condition"].lineEdit(), "cold")
    assert dialog.outcome.plan.probes[1].conditions == {"cold": ((3_600_000, 7_200_000),)}
    dialog.deleteLater()
