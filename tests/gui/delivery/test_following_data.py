"""Data to Earth in the window, the summary and the exports."""

import csv
import json

import pytest
from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtWidgets import QApplication

from netlander.cli import main
from netlander.gui.exchange.report.document import lay_out
from netlander.gui.gantt.painters.journeys import journey_notes
from netlander.gui.panels.requests_model import ON_EARTH
from tests.planners.relay.test_daily_contacts import rivals
from tests.plans import HOUR, document, mode, request


def relay_plan(**more):
    """Each of three contacts can take the data of one run. `spare` records after the last."""
    memory = {"capacity_bit": 9 * HOUR, "initial_free_bit": 9 * HOUR, "downlink_bps": 2}
    contacts = [{"start": at * HOUR, "end": (at + 1) * HOUR} for at in (5, 12, 17)]
    contacts[0]["orbiter"] = "Relay"
    runs = [("a", 1), ("spare", 21), ("b", 14)]
    experiments = [request(name, "camera", at=(at * HOUR, (at + 2) * HOUR)) for name, at in runs]
    probes = [{"id": "P", "memory": memory, "contacts": contacts}]
    return document([mode("camera", 2 * HOUR, data_rate_bps=1)], experiments, probes, version=2, **more)


PASSES = {"orbiters": [{"id": "Relay", "earth_passes": [9 * HOUR]}]}


def notes(operator):
    return [words for words, _ in journey_notes(operator.gantt.frame(), operator.task("a"))]


def test_nothing_shows_until_it_is_asked_for(operate):
    operator = operate(relay_plan())
    operator.click("a", 2)
    lines, requests = operator.workspace.panels["Inspector"].journey, operator.workspace.panels["Requests"]

    def under_the_row():
        bottom = operator.gantt.frame().bar(operator.task("a")).bottom()
        return operator.colour(QPoint(operator.at("a", 4.5).x(), round(bottom)))

    before = under_the_row()
    assert not notes(operator)
    assert lines.isHidden()
    assert not requests.model.cell(0, ON_EARTH).words
    operator.run("data-to-earth")
    assert notes(operator) == ["Leaves the probe: 0d 06:00, to Relay", "On Earth: 1d 00:00"]
    assert under_the_row() == operator.session.theme.good != before
    assert "On Earth: 1d 00:00" in lines.label.text()
    assert not lines.isHidden()
    table = operator.workspace.panels["Data to Earth"].table
    assert [table.item(row, 0).text() for row in range(5)] == [
        "7.2 kbit",
        "0 bit",
        "2 of 3",
        "11 h 30 min",
        "21 h",
    ]
    operator.run("follow-data")
    assert not notes(operator)
    assert lines.isHidden()


def test_it_follows_a_drag_and_sorts_the_requests(operate):
    operator = operate(relay_plan(**PASSES))
    lines, requests = operator.workspace.panels["Inspector"].journey, operator.workspace.panels["Requests"]
    requests.view.sortByColumn(ON_EARTH, Qt.SortOrder.AscendingOrder)
    assert [requests.model.cell(row, ON_EARTH).words for row in range(3)] == [
        "0d 09:00",
        "0d 18:00",
        "on board",
    ]
    operator.click("a", 2)
    assert lines.label.text().endswith("Next uplink: 0d 12:00")
    operator.press(operator.at("a", 2))
    for hours in (5, 9):
        operator.move(operator.at("a", hours))
    QApplication.processEvents()
    assert notes(operator) == ["Leaves the probe: 0d 13:00", "On Earth: 0d 13:00"]
    assert "On Earth: 0d 13:00" in lines.label.text()
    assert requests.model.cell(0, ON_EARTH).words == "0d 13:00"
    operator.release(operator.at("a", 9))


@pytest.mark.parametrize(("more", "is_shown"), [({}, False), (PASSES, True)])
def test_the_pdf_has_a_section_and_a_column(operate, more, is_shown):
    owner = QObject()
    pages = lay_out(operate(relay_plan(**more)).session.analysis, owner)
    words = {text.words for page in pages for text in page.texts}
    assert {each in words for each in ("Data to Earth", "On Earth", "2 of 3", "on board")} == {is_shown}


def test_the_summary_and_the_table_follow_the_data_when_asked(tmp_path, capsys):
    plan, table = tmp_path / "plan.json", tmp_path / "plan.csv"
    plan.write_text(json.dumps(relay_plan()))
    for flags in ([], ["--data-to-earth"]):
        assert (
            main(["check", str(plan), *flags]) == main(["export", str(plan), "-o", str(table), *flags]) == 0
        )
        assert ("P: 7.2 kbit on board at the end." in capsys.readouterr().out) == bool(flags)
        rows = list(csv.DictReader(table.read_text("utf-8-sig").splitlines()))
        times = ["2008-09-02T00:00:00Z", "", "2008-09-01T18:00:00Z"]
        assert [row.get("on_earth") for row in rows] == (times if flags else [None] * 3)
    plan.write_text(json.dumps(relay_plan() | {"experiments": []}))
    assert main(["import", str(plan), str(table), "-o", str(plan)]) == 0
    assert json.loads(plan.read_text())["experiments"][0]["start"] == HOUR


def test_the_contact_form_asks_for_volume_and_a_least_time(operate, monkeypatch):
    operator, started = operate(rivals()), []
    monkeypatch.setattr(
        operator.workspace.timeline.proposal_bar, "start", lambda *given, **_: started.append(given)
    )

    def fill(form):
        form.fields.entries["is_for_volume"].setChecked(True)
        operator.type(form.fields.entries["least_per_sol"], "6 min")

    operator.run("plan-contacts", fill)
    assert (started[0][-1].is_for_volume, started[0][-1].least_per_sol) == (True, 360_000)
