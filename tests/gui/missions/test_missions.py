from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from netlander.gui.missions.approach_dialog import ApproachDialog
from netlander.gui.missions.strip_map import ImagingPanel
from netlander.gui.planning.notes_panel import NotesPanel
from tests.gui.conftest import LEFT
from tests.gui.editing.test_building import form
from tests.gui.planning.test_planners import finish
from tests.planners.handover.test_handover import element_set


def test_an_image_is_removed_on_the_map_and_the_gain_falls(operator, qtbot):
    operator.run("imaging", form(time="0"))
    finish(operator, qtbot)
    operator.run("accept")
    panel, count = operator.window.findChild(ImagingPanel), len(operator.session.plan.experiments)
    number = next(int(e.id.split()[0]) for e in operator.session.plan.experiments if not e.group)
    at = QPointF(*panel.map.pixels()[number - 1].mean(axis=0)).toPoint()
    QTest.mouseClick(panel.map, LEFT, pos=at)
    assert abs(panel.picked.value() - number) <= 3
    panel.picked.setValue(number)
    panel.toggle.click()
    assert (len(operator.session.plan.experiments), "(-" in panel.words.text()) == (count - 1, True)
    operator.keys("Ctrl+Z")
    assert "(" not in panel.words.text()


def test_handovers_open_in_the_chart(operator, qtbot, tmp_path):
    (tmp_path / "in.csv").write_text("gateway,satellite,start,end\nA,S,0,6 h\nA,T,4 h,10 h\n")
    operator.run(
        "handovers", form(kind="A file of visibility windows", file=str(tmp_path / "in.csv"), horizon="10 h")
    )
    finish(operator, qtbot)
    operator.run("accept")
    operator.drag("A handover 1", operator.hours("A handover 1")[0], 9)
    assert (operator.hours("A handover 1")[1], operator.box("S for A.1")[3]) == (6, 6)


def test_aircraft_and_walls_are_placed_by_clicking_and_then_landed(operator, qtbot):
    operator.workspace.menus.actions["approach"].trigger()
    dialog = operator.window.findChild(ApproachDialog)
    dialog.side.setValue(2)
    QTest.mouseClick(dialog.view, LEFT, pos=dialog.view.cell((2, 1)).center().toPoint())
    dialog.side.setValue(3)
    for square, button in (((1, 1), LEFT), ((3, 1), LEFT), ((2, 1), LEFT)):
        QTest.mouseClick(dialog.view, button, pos=dialog.view.cell(square).center().toPoint())
    assert (dialog.airspace.aircraft, "too close" in dialog.words.text()) == (((1, 1), (3, 1)), True)
    QTest.mouseClick(dialog.view, Qt.MouseButton.RightButton, pos=dialog.view.cell((3, 2)).center().toPoint())
    dialog.view.pointer = (1, 1)
    dialog.view.pointed.emit()
    assert (dialog.airspace.walls, dialog.view.ruled_out) == ({(2, 2), (3, 2)}, {(1, 2), (2, 1)})
    dialog.solve.click()
    qtbot.waitUntil(lambda: not dialog.runner.is_running, timeout=300_000)
    pictures = set()
    for step in (0, 1, 3, 2):
        dialog.step.setValue(step)
        picture = dialog.view.grab().toImage()
        pictures.add(bytes(picture.constBits()))
    assert len(pictures) == 4
    assert (dialog.step.maximum(), dialog.view.aircraft) == (3, [(0, 0), (1, 1)])
    dialog.close()


def test_handovers_take_choices_for_their_table_and_show_their_notes(operator, qtbot, tmp_path):
    (tmp_path / "sites.csv").write_text("name,up,lon,owner\nA,0,80,Agency\n")
    (tmp_path / "sets.txt").write_text(element_set())
    files = {"file": str(tmp_path / "sets.txt"), "gateways": str(tmp_path / "sites.csv")}
    first = form(kind="A file of element sets (TLE or OMM)", start="2000-02-01", has_choices=True, **files)
    operator.run("handovers", first, form(columns="latitude=up"))
    finish(operator, qtbot)
    panel = operator.window.findChild(NotesPanel)
    notes = " ".join(panel.item(row).text() for row in range(panel.count()))
    assert (panel.isVisible(), "30 days old" in notes, "owner" in notes) == (True, True, True)
