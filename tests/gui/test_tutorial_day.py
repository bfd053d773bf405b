"""Plays the tutorial's day. With NETLANDER_PICTURES=1 it also takes that page's pictures."""

import re

from PySide6.QtTest import QTest

from netlander.examples import example, example_file
from netlander.model.plan_file import to_document
from tests import oracle
from tests.gui.conftest import LEFT
from tests.gui.editing.test_building import form
from tests.gui.planning.test_planners import finish
from tests.gui.test_tutorial import DOCS, LAPTOP, Reader

TEXT = (DOCS / "tutorial-day.md").read_text("utf-8")
HOUR_MS = 3_600_000


def is_valid(plan):
    return oracle.has_valid_completion(to_document(plan.without_snapshots), 3600)


def test_a_day_from_telemetry_to_commands(operate, qtbot, tmp_path):
    operator = operate(example("day"))
    reader, session, workspace = Reader(operator), operator.session, operator.workspace
    reader.resize(LAPTOP)
    for command in ("mark-done", "mark-missed", "merge", "mend", "export-uplink", "roll-over"):
        assert workspace.menus.actions[command].text().replace("&", "").rstrip("…") in TEXT

    def take_telemetry(dialog):
        dialog.settings.moves_now.click()
        dialog.go.click()

    operator.run("import", example_file("day-telemetry.csv"), take_telemetry)
    assert session.plan.now == 8 * HOUR_MS
    operator.drag("weather1-NL1", 3, 10)
    assert operator.hours("weather1-NL1") == (1, 6)
    operator.run("mark-done", form())
    assert session.plan.experiments[operator.task("weather1-NL1")].outcome == "done"
    assert workspace.panels["Inspector"].reasons.toPlainText().startswith("It has started")

    operator.run("mark-missed", form())
    assert [contact.missed for contact in session.plan.probes[0].contacts] == [True, False, False]
    assert (session.analysis.verdict, is_valid(session.plan)) == ("valid", True)
    reader.picture("telemetry")

    operator.run("merge", example_file("day-imaging.json"), "Preview on the chart")
    assert "infeasible" in workspace.proposal_bar.words.text()
    operator.run("accept")

    def settle(dialog):
        assert dialog.clashes.table.item(0, 0).text() == "Request panorama2-NL1, priority"
        reader.picture("merge", dialog)
        dialog.clashes.mine.click()
        dialog.go.click()

    operator.run("merge", example_file("day-weather.json"), settle)
    operator.run("accept")
    merged = session.plan
    assert merged.experiments[operator.task("panorama2-NL1")].priority == 3
    assert (operator.hours("panorama1-NL1")[0], operator.hours("wind-NL1")[1]) == (590 / 60, 890 / 60)
    assert (len(merged.experiments), merged.now) == (len(example("day").experiments), 8 * HOUR_MS)
    assert (session.analysis.verdict, is_valid(merged)) == ("infeasible", False)

    workspace.docks["Findings"].raise_()
    QTest.mouseClick(workspace.panels["Findings"].mend, LEFT)
    finish(operator, qtbot)
    reader.picture("mending")
    operator.run("accept")
    changed = [
        new.id for old, new in zip(merged.experiments, session.plan.experiments, strict=True) if old != new
    ]
    assert changed == ["panorama1-NL1"]
    assert (session.analysis.verdict, is_valid(session.plan)) == ("valid", True)
    workspace.go_to("Teams")
    qtbot.waitUntil(lambda: len(workspace.panels["Teams"].view.accounts) == 3)

    operator.run("export-uplink", form(), path := tmp_path / "next.commands.txt", "OK")
    rows = [line.split("\t") for line in path.read_text("utf-8").splitlines() if line and line[0] != "#"]
    own = [(int(time), command, name) for _, time, probe, command, *_, name in rows if probe == "NL1"]
    start, end = session.plan.experiments[operator.task("panorama1-NL1")].placement
    assert own[0] == (8 * 3600 + 52 * 60, "ON", "Relay")
    assert {(start // 1000, "ON", "panorama1-NL1"), (end // 1000, "OFF", "panorama1-NL1")} < set(own)
    assert not {"weather1-NL1", "seismic2-NL1"} & {name for *_, name in own}
    assert reader.taken == re.findall(r"\(pictures/(\w+)\.png\)", TEXT)
