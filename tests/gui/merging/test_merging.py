import itertools

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from netlander.model import plan_file
from netlander.model.editing import snapshots
from tests.model.merging.versions import edited, small, version
from tests.plans import HOUR, battery, request

MINE = {"experiments.a.priority": 2, "experiments.b.note": "mine"}


def saved(plan, path):
    plan_file.save(plan, path)
    return path


def test_clashes_are_settled_in_turn_and_the_result_is_previewed_then_one_undo_step(operate, tmp_path):
    operator = operate(small())
    session, bar = operator.session, operator.workspace.proposal_bar
    session.edit(lambda editor: editor.rewrite("Edit", version(MINE)))
    rest = {"experiments.a.priority": 3, "constraints.ab.min": 3 * HOUR, "experiments.c": None}
    theirs = version(rest | {"experiments.b.note": "<b>theirs"})

    def settle(dialog):
        view = dialog.clashes
        assert dialog.base.currentText() == "The plan as it was opened"
        assert "Request c was removed." in dialog.changes.text.toPlainText()
        assert [view.table.item(0, n).text() for n in range(4)] == ["Request a, priority", "1", "2", "3"]
        view.theirs.click()
        assert not dialog.go.isEnabled()
        assert view.table.item(0, 3).text() == '"<b>theirs"'
        view.mine.click()
        dialog.go.click()

    operator.run("merge", saved(theirs, tmp_path / "anna.json"), settle)
    assert "infeasible" in bar.words.text()
    assert session.plan == version(MINE)
    shown = session.displayed_analysis.plan.experiments
    assert [(e.priority, e.selected) for e in shown] == [(3, True), (1, True), (1, False)]
    bar.buttons["Accept"].click()
    assert session.plan.without_snapshots == version(MINE | rest)
    assert [(each.id, each.plan) for each in session.plan.snapshots] == [("anna.json", theirs)]
    operator.run("undo")
    assert session.plan == version(MINE)


def test_with_no_base_it_says_so_and_a_file_can_be_chosen_as_one(operate, tmp_path, monkeypatch):
    operator = operate(edited(small(), {"experiments.+": request("d", "m")}))
    theirs, base = version({"experiments.+": request("d", "n")}), saved(version(), tmp_path / "base.json")

    def settle(dialog):
        assert dialog.base.currentText() == "No base"
        assert "who changed what" in dialog.meaning.text()
        monkeypatch.setattr(operator.workspace.documents, "choose_to_read", lambda *_: base)
        dialog.other_base.click()
        dialog.clashes.both.click()
        dialog.go.click()

    operator.run("merge", saved(theirs, tmp_path / "anna.json"), settle)
    operator.run("accept")
    assert {e.id for e in operator.session.plan.experiments} == {"a", "b", "c", "d", "d (2)"}


def test_a_shared_snapshot_is_the_base_and_a_preview_may_have_other_probes_and_another_epoch(
    operate, tmp_path
):
    first = version({"probes.+": {"id": "Q"}, "experiments.+": request("q", "m", probe="Q")})
    start = plan_file.to_document(snapshots.take(first, "Sent"))
    operator = operate(edited(start, MINE))
    operator.session.select([operator.task("q")])
    theirs = {"probes.Q": None, "experiments.q": None, "epoch": "2008-09-02T00:00:00Z"}
    operator.run("merge", saved(version(theirs, start), tmp_path / "anna.json"), "Preview on the chart")
    QApplication.processEvents()
    assert not operator.window.grab().isNull()
    operator.run("accept")
    assert operator.session.plan == version(MINE | theirs, start)


def test_the_open_file_that_a_colleague_saved_over_is_merged_from_what_it_held(operate, tmp_path):
    operator = operate(small(), path := saved(version(), tmp_path / "plan.json"))
    saved(version({"experiments.c": None}), path)
    operator.run("merge", path, "Preview on the chart")
    operator.run("accept")
    assert operator.session.plan == version({"experiments.c": None})


def test_a_file_is_compared_in_words_and_on_the_chart(operate, tmp_path):
    operator = operate(small())
    path = saved(version({"experiments.a.end": 5 * HOUR, "now": 0}), tmp_path / "old.json")

    def read(dialog):
        assert "Request a: end was 05:00:00, and is now 04:00:00." in dialog.changes.text.toPlainText()
        dialog.accept()

    operator.run("compare-file", path, read)
    words = [each.words for each in operator.session.derived.differences]
    assert words == ["a is 1 h shorter.", "The plan no longer has a now; it was 00:00:00."]
    path.write_text("{")
    operator.run("compare-file", path, "OK")
    assert "not valid JSON" in operator.said[-1]


def test_what_only_the_preview_has_can_be_clicked_without_harm(operate, tmp_path):
    operator = operate(small())
    new = request("q", "m", at=(HOUR, 4 * HOUR), probe="Q")
    theirs = version({"probes.+": {"id": "Q", "power": battery(5)}, "experiments.+": new})
    operator.run("merge", saved(theirs, tmp_path / "anna.json"), "Preview on the chart")
    for widget in (operator.gantt, operator.workspace.timeline.strip):
        for x, y in itertools.product((60, 250, 330), range(8, min(widget.height(), 260), 18)):
            QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=QPoint(x, y))
            QTest.mouseDClick(widget, Qt.MouseButton.LeftButton, pos=QPoint(x, y))
            widget.repaint()
    operator.run("accept")
    assert operator.session.plan == theirs
