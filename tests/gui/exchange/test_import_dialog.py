"""Each way out that a refusal names is a control of the dialog."""

import re
from pathlib import Path

import pytest
from PySide6.QtCore import Qt

from netlander.gui.exchange.import_dialog import ImportDialog
from netlander.gui.exchange.import_settings import CONTROLS, in_dialog_words

H = 3_600_000


def dialog_for(operator, text):
    dialog = ImportDialog(operator.window, operator.session, "in.csv", text.encode())
    dialog.show()
    return dialog


def test_every_flag_that_a_reader_names_has_a_control():
    sources = (Path(__file__).parents[3] / "formats" / "incoming").rglob("*.py")
    named = {flag for path in sources for flag in re.findall(r"--[a-z][a-z-]+", path.read_text("utf-8"))}
    assert {"--probe"} <= named <= {*CONTROLS, "--gateways"}  # That one is of another command.


@pytest.mark.parametrize(
    ("message", "words"),
    [
        ("choose one (--probe)", "choose one (“Probe”)"),
        ('no mode "--probe" (--create-modes)', 'no mode "--probe" (“Create unknown modes”)'),
        ("match it (--column window_end=3)", "match it (“Window end” under “Columns”)"),
        ("if it is sunlight, give --as solar", "if it is sunlight, set “Holds” to Solar"),
        ("(--time-form elapsed or unix)", "(“Time form”: Since the epoch or Unix seconds)"),
        ('leave it out (--ignore-column "--as")', 'leave it out (tick "--as" under “Leave out”)'),
    ],
)
def test_a_flag_becomes_its_control(message, words):
    assert in_dialog_words(message) == words


def test_a_tick_creates_modes_and_another_leaves_a_column_out(operator):
    dialog = dialog_for(operator, "id,probe,mode,duration,priority\nx,P,<b>sonar</b>,1h,high\n")
    assert "“Create unknown modes”" in dialog.problems.item(0).text()
    dialog.settings.creates_modes.click()
    assert not dialog.go.isEnabled()
    dialog.settings.left_out.item(4).setCheckState(Qt.CheckState.Checked)
    assert (dialog.go.isEnabled(), dialog.outcome.plan.modes[-1].id) == (True, "<b>sonar</b>")
    assert 'New mode "<b>sonar</b>"' in dialog.notes.toPlainText()


def test_a_typed_zone_is_previewed_before_it_is_imported(operator):
    dialog = dialog_for(operator, "id,probe,mode,start,end\nx,P,radar,2008-09-01 08:00,2008-09-01 10:00\n")
    dialog.activateWindow()
    operator.type(dialog.settings.choosers["zone"].lineEdit(), "+05:30")
    assert (dialog.isVisible(), dialog.outcome.plan.experiments[-1].start) == (True, 2.5 * H)


def test_columns_of_one_header_are_told_apart(operator):
    dialog = dialog_for(operator, "id,probe,What,What\nx,P,camera,radar\n")
    dialog.settings.choosers["column mode"].setCurrentText("What (column 4)")
    assert dialog.outcome.plan.experiments[-1].mode == "radar"


def test_save_as_spares_another_tools_file(operator, tmp_path):
    (path := tmp_path / "theirs.json").write_text('{"activities": []}')
    operator.workspace.documents.choose_to_write = lambda *_: path
    operator.run("save-as", "OK")
    assert ("not a Netlander plan" in operator.said[0], path.read_text()) == (True, '{"activities": []}')
