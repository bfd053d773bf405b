"""Synthetic files in the layouts of GMAT, STK, PlanDev, Open MCT and the scheduling benchmarks."""

import contextlib
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from netlander import PlanError, Workbench, load
from netlander.formats.incoming.grids.sheet import Choices
from netlander.formats.incoming.importing import import_data
from netlander.formats.opening import open_plan
from tests.formats.incoming.test_tables_in import H, read

REPORTS = {
    "GMAT by observer": """Target: MEX

Observer: P
Start Time (UTC)            Stop Time (UTC)               Duration (s)
01 Sep 2008 06:00:00.000    01 Sep 2008 06:30:00.000      1800.0000000
02 Sep 2008 12:00:00.000    02 Sep 2008 12:15:00.000      900.00000000

Number of events : 2

Observer: Q
There are no contact events in the time interval 01 Sep 2008 00:00:00.000 to 03 Sep 2008 00:00:00.000.
""",
    "GMAT with ranges": """Target: MEX

Observer     Duration (s)     Start Time (ISO-YD)       Stop Time (ISO-YD)        Start Range (km)
--------     ------------     ---------------------     ---------------------     ----------------
       P      1800.000000     2008-245T06:00:00.000     2008-245T06:30:00.000          3571.316577
       P       900.000000     2008-246T12:00:00.000     2008-246T12:15:00.000          4861.913473
""",
    # 2008-09-01 06:00 is Julian date 2454710.75.
    "GMAT by step": """Target: MEX

Pass Number     Observer     Time (UTC-MJD)     Azimuth (deg)
-----------     --------     --------------     -------------
          1            P     24710.75000000        173.586003
          1            P     24710.76000000        171.639909
          1            P     24710.77083333        169.701475
          2            P     24712.00000000        167.772371
          2            P     24712.01041667        165.854193
""",
    "STK text": """                              3 Sep 2008 01:21:05
Facility-P-To-Satellite-MEX:  Access Summary Report

P-To-MEX
--------
          Access       Start Time (UTCG)           Stop Time (UTCG)       Duration (sec)
          ------    -----------------------    -----------------------    --------------
               1    1 Sep 2008 06:00:00.000    1 Sep 2008 06:30:00.000          1800.000
               2    2 Sep 2008 12:00:00.000    2 Sep 2008 12:15:00.000           900.000

Global Statistics
-----------------
Min Duration   2    2 Sep 2008 12:00:00.000    2 Sep 2008 12:15:00.000           900.000
Max Duration   1    1 Sep 2008 06:00:00.000    1 Sep 2008 06:30:00.000          1800.000
Mean Duration                                                                   1350.000
""",
    "STK CSV": """"Access","Start Time (YYYY:MM:DD)","Stop Time (YYYY:MM:DD)","Duration (sec)"
1,2008:09:01:06:00:00.000,2008:09:01:06:30:00.000,1800.000
2,2008:09:02:12:00:00.000,2008:09:02:12:15:00.000,900.000

Global Statistics
"Min Duration",2,2008:09:02:12:00:00.000,2008:09:02:12:15:00.000,900.000
""",
}


def activity(number, offset, anchor=None, is_start=True, **arguments):
    keys = {"id": number, "name": f"a{number}", "type": "Drill", "start_offset": offset, "anchor_id": anchor}
    return keys | {"anchored_to_start": is_start, "arguments": arguments, "metadata": {}}


ACTIVITIES = [
    activity(1, "-1 day, 23:00:00", 2, duration={"amountInMicroseconds": 7200 * 10**6}),
    activity(2, "1 days 02:00:00", duration=3600 * 10**6),
    activity(3, "00:30:00.000", 2, False, duration={"value": 5, "present": False}),
    activity(4, "-02:00:00", None, False, duration={"value": 3600 * 10**6, "present": True}),
]
PLANDEV = {
    "version": "2",
    "name": "Two days",
    "start_time": "2008-09-01T00:00:00+00:00",
    "duration": "48:00:00",
}
PLANDEV |= {"activities": ACTIVITIES}
NOON = 1_220_270_400_000  # 2008-09-01 12:00 UTC
OPEN_MCT = {
    "Groups": [{"name": "Arm"}, {"name": "Drive"}],
    "Drive": [{"name": "go", "start": NOON, "end": NOON + H, "type": "Arm"}],
    "Arm": [{"name": "go", "start": NOON + H, "end": NOON + H}],
}
INSTANCES = {
    "job shop": "# two jobs\n2 2\n0 3 1 2\n1 4 0 1\n",
    "flexible": "2 2 1.5\n2 1 1 3 2 1 2 2 5\n1 1 2 4\n",
    "RCPSP/max": (
        "2 1 0 0\n0 1 2 1 2 [0] [0]\n1 1 2 2 3 [3] [3]\n2 1 1 3 [2]\n3 1 "
        "0\n0 1 0 0\n1 1 3 1\n2 1 2 1\n3 1 0 0\n1\n"
    ),
}


def opened(tmp_path, content):
    (tmp_path / "file").write_text(content if isinstance(content, str) else json.dumps(content))
    return open_plan(tmp_path / "file")


@pytest.mark.parametrize("name", REPORTS)
def test_every_layout_gives_the_same_windows_and_adds_them_once(name):
    outcome = read(REPORTS[name], probe="P")
    assert outcome.problems == []
    spans = outcome.plan.probes[0].visibility
    assert [(span.start / H, span.end / H) for span in spans] == [(6, 6.5), (36, 36.25)]
    assert import_data(outcome.plan, REPORTS[name].encode(), Choices(probe="P")).plan == outcome.plan
    assert {span.orbiter for span in spans} == {None if "CSV" in name else "MEX"}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("UTCG", "LCLG", '"lclg" is ambiguous'), ("1800.000\n", "1700.000\n", "rounded them")],
)
def test_a_report_that_cannot_be_trusted_is_not_used(old, new, cause):
    assert cause in read(REPORTS["STK text"].replace(old, new)).problems[0].cause


@pytest.mark.parametrize(
    "document",
    [
        PLANDEV,
        PLANDEV | {"version": "3"},
        {key: value for key, value in PLANDEV.items() if key != "version"},
        {
            "name": "",
            "start_time": PLANDEV["start_time"],
            "end_time": "2008-09-03T00:00:00Z",
            "activities": ACTIVITIES,
        },
    ],
)
def test_plandev_offsets_follow_their_anchors(tmp_path, document):
    plan, path, notes = opened(tmp_path, document)
    assert [(e.start / H, e.end / H) for e in plan.experiments] == [
        (25, 27),
        (26, 27),
        (27.5, 27.5),
        (46, 47),
    ]
    assert [(str(k.source), k.min / H) for k in plan.constraints] == [("a2.start", -1), ("a2.end", 0.5)]
    assert (path, Workbench(plan).verdict) == (None, "valid")
    assert "no duration for 1 request" in notes[0]


def test_no_row_of_a_report_is_dropped_silently():
    text = REPORTS["GMAT by observer"]
    assert read(text.replace("Start Time", "Start\xa0Time")).plan == read(text).plan
    with pytest.raises(PlanError, match="line 5: this row has no header"):
        read(text.replace("Start Time", "Begin"))


def test_the_early_plandev_form(tmp_path):
    instance = {
        "type": "Wake",
        "startTimestamp": "2008-245T01:00:00.5",
        "parameters": {"duration": 60 * 10**6},
    }
    span = {"startTimestamp": "2008-245T00:00:00", "endTimestamp": "2008-246T00:00:00"}
    (wake,) = opened(tmp_path, span | {"activityInstances": [instance]}).plan.experiments
    assert (wake.id, wake.start, wake.end) == ("Wake", 3_600_500, 3_660_500)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": "4"}, 'version "4" is not known'),
        ({"activities": [activity(1, "0:00:00", 2), activity(2, "0:00:00", 1)]}, "form a cycle"),
        ({"activities": [activity(1, "0:00:00", 9)]}, "anchor 9 is not in the plan"),
        ({"activities": [activity(1, "soon")]}, "activity 1, start_offset"),
    ],
)
def test_a_bad_plandev_plan_says_where(tmp_path, change, cause):
    with pytest.raises(PlanError, match=cause):
        opened(tmp_path, PLANDEV | change)


def test_open_mct_lanes_come_in_their_order_and_type_is_ignored(tmp_path):
    plan = opened(tmp_path, OPEN_MCT).plan
    assert [(e.id, e.mode, e.start / H, e.end / H) for e in plan.experiments] == [
        ("go", "Arm", 13, 13),
        ("go (2)", "Drive", 12, 13),
    ]
    assert plan.epoch.isoformat() == "2008-09-01T00:00:00+00:00"


@pytest.mark.parametrize(
    ("name", "lengths", "starts"),
    [
        ("job shop", [3, 2, 4, 1], [0, 3, 0, 4]),
        ("flexible", [3, 2, 4], [0, 3, 0]),
        ("RCPSP/max", [3, 2], [0, 3]),
    ],
)
def test_benchmark_instances_open_as_plans(tmp_path, name, lengths, starts):
    opened(tmp_path, INSTANCES[name])
    bounds = [
        e for e in Workbench(load(tmp_path / "file")).report()["experiments"].values() if e["duration"][1]
    ]
    assert ([e["duration"][0] for e in bounds], [e["start"][0] for e in bounds]) == (lengths, starts)


TEXTS = [*REPORTS.values(), *INSTANCES.values(), json.dumps(PLANDEV), json.dumps(OPEN_MCT)]
JUNK = ["", "null", "[]", "{}", "-1", "1e400", "true", '"x"', "99999999999999999999", "\n", "0", "  "]


@given(st.sampled_from(TEXTS), st.data())
def test_a_damaged_file_is_read_or_refused_and_never_crashes(tmp_path_factory, text, data):
    words = text.replace(",", " ,").replace("}", " }").split(" ")
    for _ in range(data.draw(st.integers(1, 2))):
        words[data.draw(st.sampled_from([at for at, word in enumerate(words) if word]))] = data.draw(
            st.sampled_from(JUNK)
        )
    with contextlib.suppress(PlanError):
        assert len(read(" ".join(words), probe="P").plan.probes) == 2
    with contextlib.suppress(PlanError):
        assert opened(tmp_path_factory.getbasetemp(), " ".join(words)).plan.horizon > 0


def test_overlapping_activities_each_take_the_first_instrument_that_is_free():
    from netlander.formats.incoming.foreign import adding, open_mct

    times = [(0, 10), (1, 4), (2, 20), (4, 6), (5, 5), (10, 12), (11, 13), (11, 14)]
    lane = [{"name": str(number), "start": start, "end": end} for number, (start, end) in enumerate(times)]
    plan = adding.as_plan(open_mct.read({"a": lane}, "Lanes")).plan
    assert [e.mode for e in plan.experiments] == ["a", "a (2)", "a (3)", "a (2)", "a", "a", "a (2)", "a (4)"]
