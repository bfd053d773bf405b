"""What planners and the import dialog say is in the time system that the window shows."""

from netlander.gui.exchange.import_dialog import ImportDialog
from netlander.model.times.clock import TimeSystem
from tests.gui.editing.test_building import form
from tests.plans import HOUR, document, mode, request


def test_a_planners_notes_follow_the_window(operate, qtbot):
    runs = [request(name, "m", at=(HOUR, 2 * HOUR)) for name in "ab"]
    operator = operate(document([mode("m", HOUR)], runs))
    operator.session.options.set_time_system(TimeSystem.UTC)
    operator.run("complete", form())
    bar = operator.workspace.timeline.proposal_bar
    qtbot.waitUntil(lambda: not bar.runner.is_running, timeout=300_000)
    assert "from 2008-09-01T01:00:00Z to 2008-09-01T02:00:00Z" in bar.proposal.notes[0]


def test_the_import_preview_is_in_utc_or_the_windows_time_and_reads_as_ever(operator):
    operator.session.options.set_time_system(TimeSystem.DAY_OF_YEAR)
    data = b"id,probe,mode,start,end\nnew,P,radar,06:00,08:00\n"
    dialog = ImportDialog(operator.window, operator.session, "in.csv", data)
    assert "placed 2008-09-01T06:00:00Z to 2008-09-01T08:00:00Z" in dialog.outcome.readings[2]
    dialog.settings.choosers["clock"].setCurrentText("Day of year")
    assert "placed 2008-245T06:00:00Z to 2008-245T08:00:00Z" in dialog.outcome.readings[2]
