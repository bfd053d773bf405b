"""Follows the tutorial step by step. With NETLANDER_PICTURES=1 it also takes the pictures of the docs."""

import os
import re
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QImage, QTextDocument
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QTextBrowser

from netlander import load
from netlander.examples import example
from netlander.gui.window import SIZE
from tests.gui.conftest import LEFT
from tests.gui.editing.test_building import form
from tests.gui.gantt.test_dragging import SHIFT
from tests.gui.panels.tables import click_row, front
from tests.gui.planning.test_planners import finish

DOCS = Path(__file__).parents[2] / "docs"
TEXT = (DOCS / "tutorial.md").read_text("utf-8")
PICTURES = re.findall(r"\(pictures/(\w+)\.png\)", TEXT)
LAPTOP = (1366, 768)


class Reader:
    def __init__(self, operator):
        self.operator, self.taken = operator, []

    def resize(self, size):
        self.operator.window.resize(*size)
        QTest.qWait(30)

    def picture(self, name, dialog=None):
        self.taken.append(name)
        QTest.qWait(30)
        if os.environ.get("NETLANDER_PICTURES"):
            self.operator.window.statusBar().clearMessage()
            image = (
                (dialog or self.operator.window).grab().toImage().convertToFormat(QImage.Format.Format_RGB888)
            )
            assert image.save(str(DOCS / "pictures" / f"{name}.png"), quality=0)

    def button(self, words):
        """One that is in view, and that the tutorial names in bold."""
        assert f"**{words}**" in TEXT
        buttons = self.operator.window.findChildren(QAbstractButton)
        (found,) = (each for each in buttons if each.text() == words and each.isVisible())
        return found

    def click(self, words):
        QTest.mouseClick(self.button(words), LEFT)
        QTest.qWait(10)


def test_every_step_of_the_tutorial_does_what_it_says(operate, qtbot, tmp_path):
    operator = operate(example(), background=True, finishing=True)
    reader, session, workspace = Reader(operator), operator.session, operator.workspace
    strip, panels, axis = workspace.timeline.strip, workspace.panels, operator.gantt.axis
    reader.resize(LAPTOP)
    operator.wait_for_background()
    assert session.analysis.verdict == "open"
    operator.wait_for_finishing()
    assert f"**{strip.prospect}** says" in TEXT
    reader.picture("chart")
    operator.keys("F")
    assert session.shown_completion
    operator.keys("F")

    QTest.mouseClick(strip, LEFT, pos=strip.counts_box.center())
    assert (session.selection.finding.severity, session.selection.finding.probe) == ("risk", "NL1")
    assert "Largest users" in panels["Findings"].detail.text.toPlainText()
    reader.picture("risk")

    earliest = operator.box("heating-NL1")[0]
    operator.press(operator.at("panorama1-NL1", 4.7))
    for hours in (7, 14):
        operator.move(operator.at("panorama1-NL1", hours))
    assert (
        operator.box("panorama1-NL1")[3]
        == session.plan.experiments[operator.task("panorama1-NL1")].window[1] / 3.6e6
    )
    assert operator.box("heating-NL1")[0] > earliest
    operator.wait_for_finishing()
    assert session.prospect.outlook.at(9 * 3_600_000) == "yes"
    qtbot.waitUntil(lambda: "stopped by the window" in panels["Inspector"].reasons.toPlainText())
    reader.picture("drag")
    operator.move(end := operator.at("panorama1-NL1", 9.5))
    operator.release(end)
    start, end = operator.hours("panorama1-NL1")
    assert abs(start - 9) < 0.2
    operator.keys("Shift+B")
    assert "Lowest margin" in operator.window.statusBar().currentMessage()
    operator.keys("Ctrl+Z")
    assert operator.hours("panorama1-NL1") == (start, end)
    operator.wait_for_finishing()

    operator.click("heating-NL1", 12)
    assert operator.box("heating-NL1")[0] == end + 0.5
    assert "with panorama1-NL1" in panels["Inspector"].reasons.toPlainText().splitlines()[0]
    reader.resize(SIZE)
    operator.wait_for_background()
    reader.picture("window")
    reader.resize(LAPTOP)
    reader.click("Propagation")
    assert panels["Trace"].isVisible()
    assert panels["Distance graph"].width() > 900
    reader.picture("why")
    reader.click("Planning")

    operator.drag("radar-NL1", 3.6, start + 0.5, SHIFT)
    assert session.analysis.verdict == "infeasible"
    operator.wait_for_background()
    assert "radar-NL1" in panels["Findings"].detail.text.toPlainText()
    assert workspace.timeline.notice.isVisible()
    reader.picture("repair")
    reader.click("Make this repair")
    assert session.analysis.verdict == "open"

    requests = front(operator, "Requests")
    QTest.keyClicks(requests.search, "panorama2-NL3")
    qtbot.waitUntil(lambda: session.selection.search_hits == {"panorama2-NL3"})
    click_row(requests.view, 0, x=9)
    assert session.plan.experiments[operator.task("panorama2-NL3")].selected
    assert session.plan.probes[session.selection.probe].id == "NL3"
    requests.search.clear()

    operator.run(reader.button("Complete").click, form())
    finish(operator, qtbot)
    reader.click("Accept")
    assert (session.analysis.verdict, all(each.is_exact for each in session.analysis.envelopes)) == (
        "valid",
        True,
    )
    reader.click("Review")
    axis.show_all()
    operator.wait_for_background()
    reader.picture("review")
    reader.click("Planning")

    operator.run("save", tmp_path / "mine.json")
    assert load(tmp_path / "mine.json") == session.plan
    operator.run("export-commands", tmp_path / "mine.txt", "OK")
    assert "radar-NL1" in (tmp_path / "mine.txt").read_text("utf-8")
    operator.run("export-pdf", tmp_path / "mine.pdf", "OK")
    assert (tmp_path / "mine.pdf").read_bytes().startswith(b"%PDF")

    operator.run("new", form(epoch="2031-03-01T00:00:00Z"))
    assert workspace.timeline.guide.isVisible()
    operator.wait_for_background()
    reader.picture("guide")
    assert [name for name in reader.taken if name != "window"] == PICTURES


def test_the_tutorial_in_the_help_menu_has_its_pictures_and_they_fit(operator):
    operator.workspace.menus.actions["tutorial"].trigger()
    (page,) = (
        each for each in operator.window.findChildren(QTextBrowser) if each.window() is not operator.window
    )
    QTest.qWait(10)
    for name in PICTURES:
        picture = page.document().resource(
            QTextDocument.ResourceType.ImageResource, QUrl(f"pictures/{name}.png")
        )
        assert picture.width() > 400
    assert page.horizontalScrollBar().maximum() == 0
