"""What the pages of the PDF report say, and that nothing on them is cut or overprinted."""

import itertools
import re

import pytest
from PySide6.QtCore import QObject

from netlander.examples import example
from netlander.gui.exchange.report import charts, tables
from netlander.gui.exchange.report.document import lay_out, pdf
from netlander.gui.exchange.report.pages import HEIGHT, WIDTH
from netlander.gui.startup import application
from netlander.model.plan_file import content_hash, from_document
from netlander.model.times.clock import Clock, TimeSystem
from netlander.workbench.editor import Editor
from tests.formats.test_spacecraft import spacecraft
from tests.plans import HOUR, battery, document, mode, request


@pytest.fixture(autouse=True)
def _application(qtbot):
    application()


def analysed(plan, system=TimeSystem.ELAPSED):
    plan = from_document(plan) if isinstance(plan, dict) else plan
    return Editor(plan, Clock.of(plan, system)).analysis


def pages_of(plan, system=TimeSystem.ELAPSED):
    """Each page as its lines, with ` | ` between the texts of a line. No text may touch another."""
    found = []
    for page in lay_out(analysed(plan, system), QObject()):
        lines = []
        for y, group in itertools.groupby(sorted(page.texts, key=lambda t: (t.y, t.x)), lambda t: t.y):
            texts = list(group)
            edges = [edge for t in texts for edge in (t.x, t.x + t.style.width(t.words))]
            assert edges == sorted(edges)
            assert edges[0] >= 0
            assert edges[-1] <= WIDTH + 1
            assert y + texts[0].style.line <= HEIGHT or texts[-1].words.startswith("Page ")
            lines.append(" | ".join(t.words for t in texts))
        found.append(lines)
    return found


def small():
    """Memory: 7,200 bit by 03:00, freed at 05:00. Battery: 4 Wh by 03:00, and 2 to 4 Wh more from 08:00."""
    probe = {
        "id": "P",
        "memory": {"capacity_bit": 9000, "initial_free_bit": 9000, "downlink_bps": 2},
        "power": battery(9),
        "contacts": [{"start": 4 * HOUR, "end": 5 * HOUR, "orbiter": "O"}],
    }
    modes = [mode("look", 2 * HOUR, power_w=2, data_rate_bps=1), mode("heat", HOUR, 2 * HOUR, power_w=2)]
    runs = [
        request("late", "heat", 8 * HOUR, 11 * HOUR, priority=2.5),
        request("<b>early</b>", "look", at=(HOUR, 3 * HOUR)),
        request("spare", "look", 12 * HOUR, 20 * HOUR, selected=False),
    ]
    return document(modes, runs, [probe])


def crowded(count, name="run {}".format):
    runs = [request(name(n), "m", at=(n * 60, n * 60 + 30)) for n in range(count)]
    return document([mode("m", 30)], runs, horizon=24 * HOUR)


def test_the_first_page_can_be_signed():
    first = pages_of(small())[0]
    assert first[0] == "Test"
    assert first[1].startswith("Verdict: safe. No conflict is proved")
    assert {
        f"Content hash | {content_hash(from_document(small()))}",
        "Horizon | 1 d, until 2008-09-02T00:00:00Z",
        "Contents | 1 probe, 0 links and 3 requests: 1 placed, 1 floating, 1 not selected",
        "P | safe | Free memory | 9 kbit | 1.8 kbit (20%) | 03:00:00 | 1.8 kbit (20%) | 03:00:00 | 1 h | 2",
        "Prepared by | Approved by",
        "Name | Signature | Date | Name | Signature | Date",
    } <= set(first)
    assert "P | Battery | 9 Wh | 3 Wh (33.3%) | 11:00:00 | 1 Wh (11.1%) | 10:00:00" in first


def test_the_tables_have_the_runs_in_order_the_rest_and_the_contacts():
    lines = [line for page in pages_of(small()) for line in page]
    at = lines.index("<b>early</b> | look | placed | 01:00:00 | 03:00:00 | 2 h | 1 | 4 Wh | 7.2 kbit")
    late = "late | heat | floating | ≥ 08:00:00 | ≤ 11:00:00 | 1 h to 2 h | 2 h | 2.5 | 2 Wh to 4 Wh | 0 bit"
    assert lines[at + 1] == late
    assert "spare | look | 12:00:00 | 20:00:00 | 2 h | 1 | 4 Wh | 7.2 kbit" in lines
    assert "04:00:00 | 05:00:00 | 1 h | O | 2 bit/s | 7.2 kbit" in lines


def test_risks_are_listed_worst_first_by_their_share_of_the_capacity():
    probes = [{"id": name, "power": battery(size)} for name, size in (("A", 7.5), ("B", 6.5), ("C", 7))]
    runs = [request(f"{name}{n}", "m", probe=name) for name in "ABC" for n in (1, 2)]
    first = pages_of(document([mode("m", HOUR, 2 * HOUR, power_w=2)], runs, probes))[0]
    risks = [re.search(r"(.) may run out .* at worst (.*) is missing", line) for line in first]
    assert [risk.groups() for risk in risks if risk] == [("B", "1.5 Wh"), ("C", "1 Wh"), ("A", "0.5 Wh")]
    assert any(line.startswith("B | open | Battery") and "-1.5 Wh (-23.1%)" in line for line in first)


def test_every_time_is_in_the_chosen_system():
    text = "\n".join(line for page in pages_of(small(), TimeSystem.UTC) for line in page)
    assert "2008-09-01T03:00:00Z" in text
    assert not re.search(r"(?<!T)\d\d:\d\d:\d\d", text)


def test_a_long_table_repeats_its_header_and_every_page_is_numbered():
    pages = pages_of(crowded(300))
    rows = [[line.split(" | ")[0] for line in page if " | placed | " in line] for page in pages]
    assert [name for names in rows for name in names] == [f"run {n}" for n in range(300)]
    for number, (page, names) in enumerate(zip(pages, rows, strict=True), 1):
        assert page[-1].endswith(f"verdict valid | Page {number} of {len(pages)}")
        assert not names or any(line.startswith("Name | Mode | State") for line in page)
    assert not any("Left out" in line for page in pages for line in page)
    assert any("P: detail 1 of" in line for page in pages for line in page)


def test_what_is_left_out_is_said_on_the_first_page_and_in_its_place(monkeypatch):
    monkeypatch.setattr(tables, "MOST_RUNS", 100)
    monkeypatch.setattr(charts, "MOST_STRETCHES", 1)
    first, *others = pages_of(crowded(1440))
    (said,) = (line for line in first if line.startswith("Left out | "))
    assert re.search(r"The charts have no room for the names of .* the last 1,340 of 1,440 runs", said)
    assert "Left out: the last 1,340 runs. The CSV export has them all." in others[-1]


@pytest.mark.parametrize("length", [150, 9000])
def test_long_names_are_whole(length):
    plan = crowded(2, lambda n: f"{'x' * length}{n}{'y' * 20}") | {"name": "A long name " * 40}
    pages = lay_out(analysed(plan), QObject())
    names = "".join(
        t.words for page in pages for t in page.texts if re.fullmatch(r"x*\d?y*", t.words) and t.x < 9
    )
    assert names == "".join(run["id"] for run in plan["experiments"])
    assert pages_of(plan)


def test_with_many_probes_the_summary_goes_on_and_says_where_each_begins():
    pages = pages_of(document([], [], [{"id": f"P{n}", "power": battery(1)} for n in range(40)]))
    assert "Prepared by | Approved by" in pages[0]
    rows = [line.split(" | ") for page in pages[:2] for line in page if " | Battery | " in line]
    assert [pages[int(row[-1]) - 1][0] for row in rows] == [f"P{n}: the whole horizon" for n in range(40)]


@pytest.mark.parametrize("plan", [example(), document([], [], [])])
def test_the_file_has_those_pages_with_text_that_can_be_selected(plan):
    data = pdf(analysed(plan))
    assert (data[:5], data.count(b"/Type /Page\n")) == (b"%PDF-", len(pages_of(plan)))
    assert b"/ToUnicode" in data


def test_the_report_describes_the_spacecraft():
    first, *others = pages_of(spacecraft())
    margins, lines = [line for line in first if line.startswith("P | ")], list(itertools.chain(*others))
    assert len(margins) == 2
    assert "Free memory (small) | 2 kbit | reserve 50 bit | 150 bit (7.7%)" in margins[0]
    assert "Battery | 20 Wh | reserve 4 Wh, final 9 Wh | 5 Wh (31." in margins[1]
    assert "Base load | 0 W to 0.5 W, 0.25 W on average" in lines
    assert "small | 2 kbit | reserve 50 bit | 90% | 90% | 03:00:00 | 150 bit (7.7%) | 150 bit (7.7%)" in lines
    assert any(
        line.startswith("a | a | ") and line.endswith(" | during calm, outside contact") for line in lines
    )
    assert any(line.endswith(" | small; then big") for line in lines)
