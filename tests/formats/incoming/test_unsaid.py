"""Tables that leave something unsaid: what is assumed of them, and what is refused."""

import pytest

from netlander.formats.incoming.grids.sheet import Choices
from netlander.formats.incoming.importing import import_data
from netlander.model.plan_file import from_document
from tests.plans import HOUR, document, mode


@pytest.mark.parametrize(
    ("cell", "usual", "seconds"),
    [
        ("01:20", (60, 2 * HOUR), 4800),
        ("03:00", (HOUR, 2 * HOUR), 3 * HOUR),
        ("10:30", (60, 2 * HOUR), None),
        ("10:30", (60, 300), None),
        ("45:00", (0, 99 * HOUR), None),
    ],
)
def test_it_is_hours_and_minutes_unless_the_mode_speaks_against_it(cell, usual, seconds):
    plan = from_document(document([mode("m", *usual)], []))
    outcome = import_data(plan, f"id,mode,duration,country\na,m,{cell},US".encode(), Choices())
    if seconds:
        assert outcome.plan.experiments[0].duration == (seconds * 1000,) * 2
        assert any("hh:mm" in note for note in outcome.notes)
    else:
        assert "mm:ss or hh:mm" in outcome.problems[0].cause


def read(text, **choices):
    plan = from_document(document([mode("m", 60, 2 * HOUR)], [], horizon=72 * HOUR))
    return import_data(plan, text.replace("|", "\n").encode(), Choices(**choices))


PASS = "2008-09-01 10:10,2008-09-01 10:22"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"Pass list (Paris time)|AOS,LOS|{PASS}", "--zone"),
        (f"AOS (Paris time),LOS (Paris time)|{PASS}", "--zone"),
        (f"AOS,LOS,Comment|{PASS},times in CEST", "--zone"),
    ],
)
def test_a_zone_in_words_is_refused_until_it_is_named(text, cause):
    assert cause in read(text).problems[0].cause
    (window,) = read(text, zone="Europe/Paris").plan.probes[0].visibility
    assert window.start == (8 * HOUR + 600) * 1000


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,mode,Duration (min),After,Min gap|a,m,10,,|b,m,20,a,5", "may not be seconds"),
        ("id,mode,Window start (h),Window end (h),Duration|a,m,2,10,1.5", "may not be seconds"),
        ("id,mode,Duration|a,m,10 min|b,m,20", "may not be seconds"),
        ("id,mode,Earliest start,Latest start|a,m,1 h,2 h", 'title it "Latest end"'),
        ("id,mode,Status|a,m,Approved", '--ignore-column "Status"'),
        (f"start,end,Status|{PASS},Cancelled", 'marked "Cancelled"'),
        (
            "For 1 Sep 2008|AOS    LOS|09:10  09:22||For 2 Sep 2008|AOS    LOS|23:55  00:07",
            "not all be on",
        ),
    ],
)
def test_what_would_be_a_guess_is_refused(text, cause):
    assert cause in read(text).problems[0].cause


@pytest.mark.parametrize(
    ("text", "field", "seconds"),
    [
        ("id,mode,Duration,Max duration (min)|a,m,10,20", "duration", (600, 1200)),
        ("id,mode,duration,PI,Light,Unit|a,m,600,MS,Day,Geology", "duration", (600, 600)),
        ("id,mode,duration,Unit|a,m,600,Geology", "duration", (600, 600)),
        ("id,mode,Window start,Window end|a,m,2008-09-02,2008-09-02", "window", (24 * HOUR, 48 * HOUR)),
        ("id,mode,Window start,Window end|a,m,2008-09-02,2008-09-03", "window", (24 * HOUR, 48 * HOUR)),
    ],
)
def test_what_the_rest_of_the_table_settles_is_read(text, field, seconds):
    assert getattr(read(text).plan.experiments[0], field) == tuple(each * 1000 for each in seconds)
