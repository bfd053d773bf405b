"""Synthetic reports in the layouts of STK and GMAT."""

from dataclasses import replace

import pytest

from netlander import PlanError
from netlander.formats.incoming.grids import reports
from netlander.formats.incoming.grids.sheet import Choices
from netlander.formats.incoming.importing import import_data
from tests.formats.incoming.grids.books import book
from tests.formats.incoming.test_tables_in import PLAN, read

H = 3_600_000
TITLES = ["Start Time (UTCG)", "Stop Time (UTCG)", "Duration (sec)"]
DAY = ["1 Sep 2008 06:00:00.000", "1 Sep 2008 18:00:00.000", "43200.000"]
NIGHT = ["1 Sep 2008 18:00:00.000", "2 Sep 2008 06:00:00.000", "43200.000"]


def written(rows, delimiter):
    return "\n".join(delimiter.join(row) for row in rows) + "\n"


def access(title, *pairs):
    tables = ([[pair], ["Access", *TITLES], ["1", *DAY], []] for pair in pairs)
    return [[title], [], *(row for table in tables for row in table)]


def parties(text, probes):
    assert reports.recognises(text)
    sheet = reports.read(text, probes)
    return [tuple(row.cells[3:]) for row in sheet.rows], " ".join(sheet.notes)


@pytest.mark.parametrize("delimiter", ["    ", ",", ";", "\t"])
@pytest.mark.parametrize(
    "pairs", [("Hill-To-S-1", "Hill-To-S2"), ("S-1-To-Hill", "S2-To-Hill"), ("S-1-To-Hill", "Hill-To-S2")]
)
@pytest.mark.parametrize(
    "title", ["Satellite-S-1, Satellite-S2-To-Facility-Hill", "Place-Hill-To-Satellite-S-1, Satellite-S2"]
)
def test_the_title_tells_satellite_from_ground(title, pairs, delimiter):
    text = written(access(f"{title}:  Access Summary Report", *pairs), delimiter)
    assert parties(text, None) == ([("S-1", "Hill"), ("S2", "Hill")], "")


def test_a_sensor_is_where_its_parent_is():
    text = written(
        access("Satellite-S1-Sensor-Eye-To-Target-Hill:  Access Summary Report", "Eye-To-Hill"), "   "
    )
    assert parties(text, None)[0] == [("Eye", "Hill")]


def test_parties_in_columns():
    rows = [["Access", *TITLES, "From Object", "To Object"], ["1", *DAY, "Satellite/S1", "Facility/Hill"]]
    assert parties(written(rows, ","), None) == ([("S1", "Hill")], "")


def test_with_no_title_the_probes_names_tell_or_else_a_note():
    rows = access("", "MEX-To-P", "Q-To-MEX")
    assert parties(written(rows, "   "), ["P", "Q"]) == ([("MEX", "P"), ("MEX", "Q")], "")
    assert [probe.visibility[0].orbiter for probe in read(book(rows)).plan.probes] == ["MEX", "MEX"]
    text = written(access("", "A-To-B"), "   ")
    assert "Assumed: A, which it names first" in parties(text, None)[1]
    assert "A for the probe, and B for the orbiter" in parties(text, ["P"])[1]


def test_an_aligned_table_with_a_reports_titles_keeps_its_own_columns():
    outcome = read(written([["Probe", "Orbiter", *TITLES], ["Q", "MEX", *DAY]], "   "))
    assert outcome.plan.probes[1].visibility[0].orbiter == "MEX"


LIGHTING = [["Facility-P:  Lighting"], ["Sunlight Times"], TITLES, DAY, ["Umbra Times"], TITLES, NIGHT]
OF_LIGHT = [
    ("STK lighting", LIGHTING, "sunlight umbra eclipse"),
    ("STK lighting", [TITLES, DAY, [], TITLES, NIGHT], "sunlight eclipse"),
    (
        "STK eclipse",
        [[*TITLES, "Current Condition", "Obstruction"], [*NIGHT, "Umbra", "Mars"]],
        "umbra eclipse",
    ),
    (
        "GMAT eclipse",
        [["Spacecraft: P"], [*TITLES, "Occ Body", "Type", "Event Number"], [*NIGHT, "Mars", "Umbra", "1"]],
        "umbra eclipse",
    ),
]
OTHERS = [
    (
        "AER",
        [
            ["P-To-MEX"],
            ["Time (UTCG)", "Azimuth (deg)", "Elevation (deg)", "Range (km)"],
            [DAY[0], "1", "2", "3"],
        ],
    ),
    ("gaps", access("Facility-P-To-Satellite-MEX:  Access Gaps", "P-To-MEX")),
    ("Ground Ellipse Times", [["Satellite-P:  Ground Ellipse Times"], TITLES, DAY]),
]


@pytest.mark.parametrize("delimiter", ["    ", ",", None])
@pytest.mark.parametrize(("kind", "rows"), OTHERS)
def test_other_reports_are_named_and_never_become_visibility(kind, rows, delimiter):
    try:
        outcome = read(written(rows, delimiter) if delimiter else book(rows), probe="P")
    except PlanError as error:
        cause = str(error)
    else:
        assert outcome.plan == PLAN
        cause = outcome.problems[0].cause
    assert kind in cause


@pytest.mark.parametrize("delimiter", ["    ", ",", ";", "\t", None])
@pytest.mark.parametrize(("kind", "rows", "names"), OF_LIGHT)
def test_lighting_and_eclipses_become_conditions_once_and_never_passes(kind, rows, names, delimiter):
    data = written(rows, delimiter).encode() if delimiter else book(rows)
    outcome = import_data(PLAN, data, Choices(probe="P"))
    day, night = ((6 * H, 18 * H),), ((18 * H, 30 * H),)
    conditions = {name: day if name == "sunlight" else night for name in names.split()}
    assert outcome.problems == []
    assert outcome.plan.probes == (replace(PLAN.probes[0], conditions=conditions), PLAN.probes[1])
    assert import_data(outcome.plan, data, Choices(probe="P")).plan == outcome.plan
    forced = import_data(PLAN, data, Choices("visibility", "P"))
    assert (forced.plan, kind in forced.problems[0].cause) == (PLAN, True)


def test_both_shadows_are_one_eclipse_and_each_object_has_its_own():
    dusk = ["1 Sep 2008 17:59:50.000", NIGHT[0], "10.0004"]
    statistics = [["Global Statistics"], ["-----"], ["Min Duration", *DAY], ["Total Duration", "43200.000"]]
    second = [["Facility-Q:  Lighting"], ["Penumbra Times"], TITLES, dusk, ["Umbra Times"], TITLES, NIGHT]
    outcome = read(written(LIGHTING + statistics + second, "    "))
    assert outcome.problems == []
    assert [p.conditions["eclipse"] for p in outcome.plan.probes] == [
        ((18 * H, 30 * H),),
        ((18 * H - 10_000, 30 * H),),
    ]


def test_a_report_of_no_eclipses_gives_an_empty_condition_and_a_cut_row_is_refused():
    text = "Spacecraft: P\n\nThere are no eclipse events in the time interval 01 Sep 2008 to 02 Sep 2008.\n"
    assert read(text, probe="P").plan.probes[0].conditions == {"eclipse": ()}
    with pytest.raises(PlanError, match="line 7: there are 2 columns"):
        read(written([*LIGHTING[:-1], NIGHT[:2]], "    "))
