"""Columns get their meaning from their header and all their cells, or the import stops with the way out."""

from datetime import UTC, datetime

import pytest

from netlander import PlanError
from netlander.formats.incoming.columns.settling import settle
from netlander.formats.incoming.grids import delimited
from netlander.formats.incoming.grids.sheet import Choices
from netlander.formats.incoming.importing import import_data
from netlander.model.plan_file import from_document
from netlander.model.times import mars
from tests.plans import HOUR, battery, document, mode

SITE = {"latitude_deg": 5, "longitude_deg": 40}
PROBES = [{"id": "P", "site": SITE, "power": battery(5)}, {"id": "Q"}]
# From 2008-09-01, which is day 245 of its year, day 39692 of a spreadsheet and Unix second 1220227200.
PLAN = from_document(document([mode("camera", 60, 7200)], [], PROBES, 240 * HOUR))
A, B = "2008-09-02 06:00:00", "2008-09-02 06:10:30"
PASS = (30 * HOUR, 30 * HOUR + 630)


def read(text, **choices):
    return import_data(PLAN, text.replace("|", "\n").encode(), Choices(**{"probe": "P"} | choices))


def taken(text, **choices):
    outcome = read(text, **choices)
    assert outcome.problems == []
    return outcome.plan


def passes(text, **choices):
    return [(span.start / 1000, span.end / 1000) for span in taken(text, **choices).probes[0].visibility]


@pytest.mark.parametrize(
    "text",
    [
        "Date,AOS,LOS|2008-09-02,06:00,06:10:30",
        "Date,Start,End|02.09.2008,6:00 AM,6:10:30 AM",
        "Date (dd/mm/yyyy),Rise Time,Set Time|02/09/2008,0600,061030",
        "Date,Start,End|39693,06:00,06:10:30",
        "Date,Time,Duration (s)|2 Sep 2008,06:00,630",
        "Start Date,Start Time,End Date,End Time|2008-09-02,06:00,2008-09-02,06:10:30",
        "AOS date,AOS time,LOS time|2008-09-02,06:00,06:10:30",
        "Start,Time,End,Time|2008-09-02,06:00,2008-09-02,06:10:30",
        "DOY,AOS,LOS|246,06:00,06:10:30",
        "Year,Day of year,AOS,LOS|2008,246,06:00,06:10:30",
        "Year,Month,Day,AOS,LOS|2008,9,2,06:00,06:10:30",
        "AOS,LOS|246/06:00:00,246/06:10:30",
        "AOS,LOS|2008:246:06:00:00,2008-246T06:10:30",
        "AOS,LOS|001T06:00:00,001T06:10:30",
        "AOS,LOS|20080902060000,20080902061030",
        f"AOS,LOS|{A},06:10:30",
        f"Date,AOS,LOS|2008-09-02,{A},{B}",
        "Passes for 2 September 2008|AOS,LOS|06:00,06:10:30",
        "AOS,LOS,Time zone|2008-09-01 23:00,2008-09-01 23:10:30,PDT",
        "AOS,LOS,UTC offset|2008-09-02 11:30,2008-09-02 11:40:30,+05:30",
        "AOS (UTC+2),LOS|2008-09-02 08:00,2008-09-02 08:10:30",
        "start_cest,end_cest|2008-09-02 08:00,2008-09-02 08:10:30",
        "AOS (America/New_York),LOS (America/New_York)|2008-09-02 02:00,2008-09-02 02:10:30",
        "AOS,LOS|2008-09-02 15:00 JST,2008-09-02T01:10:30-05:00",
        "All times are in EDT|AOS,LOS|2008-09-02 02:00,2008-09-02 02:10:30",
        f"Generated 2008-08-30 10:00 PDT|AOS,LOS|{A},{B}",
        f"AOS (local),AOS (UTC),LOS (UTC)|2008-09-02 08:00,{A},{B}",
        f"AOS (UTC),LOS (UTC),Time zone|{A},{B},PDT",
        "start,end|1220335200,1220335830",
        "start_ms,end_ms|1220335200000,1220335830000",
        "start,end|39693.25,39693.257291667",
        "Start (MJD),End (MJD)|54711.25,54711.257291667",
        "Start (h),Dur_min|30,10.5",
        "Times in minutes|start,end|1800,1810.5",
        f"AOS,Duration in minutes|{A},10.5",
        f"AOS,durationMinutes|{A},10.5",
        f"AOS,Duration/min|{A},10.5",
        f"AOS,Duration (mm:ss)|{A},10:30",
        f"AOS,Duration (min)|{A},10:30",
        f"AOS,Duration,Unit|{A},10.5,min",
        f"AOS,Duration|{A},PT10M30S",
        f"AOS,Duration|{A},000T00:10:30",
        f"AOS,Duration|{A},10 min 30 s",
        f"AOS,LOS,Duration|{A},{B},10:30",
        f"AOS,LOS,Duration|{A},{B},10.5",
        f"AOS,LOS,Duration (min)|{A},{B},11",
        f"AOS,LOS,Duration (h)|{A},{B},0.2",
        f"AOS,LOS,Duration (s),Duration (m)|{A},{B},630,10.5",
        f"AOS,AOS Az,Max El,LOS,LOS Az,Delay,Mode|{A},10,45,{B},200,3,X-band",
        f"{A},{B},Hill",
        f"Satellite,Start,End,Type,Zone|MEX,{A},{B},UHF,A",
        "2008-09-02,06:00:00,06:10:30",
    ],
)
def test_one_pass_in_many_spellings(text):
    assert passes(text) == [PASS]


def test_a_pass_may_cross_midnight():
    assert passes("Date,AOS,LOS|2008-09-01,23:55,00:05") == [(24 * HOUR - 300, 24 * HOUR + 300)]


@pytest.mark.parametrize(
    ("text", "cause", "way_out"),
    [
        (f"AOS,Duration|{A},10:30", "mm:ss or hh:mm", {"time_form": "mm:ss"}),
        ("AOS (CST),LOS (CST)|2008-09-02 14:00,2008-09-02 14:10:30", "--zone", {"zone": "Asia/Shanghai"}),
        ("Local time|AOS,LOS|2008-09-02 07:00,2008-09-02 07:10:30", "--zone", {"zone": "UTC+1"}),
        ("When,AOS,LOS|2008-09-02,06:00,06:10:30", "may give the date", {"columns": {"date": "When"}}),
        (f"AOS,LOS,Clock|{A},{B},PDT", "may give the zone", {"ignored": ("Clock",)}),
        (f"AOS,Duration,In|{A},10.5,min", "may give the unit", {"columns": {"unit": "3"}}),
        (f"AOS,LOS,LOS|{A},{A},{B}", "columns 2 and 3", {"columns": {"end": "3"}}),
        (f"AOS,Duraton (min)|{A},10.5", "looks like duration", {"columns": {"duration": "2"}}),
        (f"AOS,Minutes on target|{A},10.5", "looks like", {"columns": {"duration": "Minutes on target"}}),
        (f"AOS,LOS,Duration (min)|{A},{B},12", "10 min 30 s apart", {"ignored": ("3",)}),
        (f"AOS,LOS|{A},108630", "bare number beside", {"time_form": "elapsed"}),
        (f"Date,AOS,LOS|2008-09-08,{A},{B}", "no time goes with", {"ignored": ("Date",)}),
        (f"Type,Start,End|Umbra,{A},{B}", "Umbra", {"content": "visibility"}),
        (f"Task,Start,End|dig,{A},{B}", "seems to hold requests", {"content": "visibility"}),
        (f"{A},{A},{B}", "no header", {"columns": {"start": "1", "end": "3"}}),
        ("AOS,LOS|02/09/2008 06:00,02/09/2008 06:10:30", "--date-order", {"date_order": "dmy"}),
    ],
)
def test_a_doubt_stops_the_import_and_a_choice_settles_it(text, cause, way_out):
    assert cause in read(text).problems[0].cause
    assert passes(text, **way_out) == [PASS]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("AOS,LOS|2018-09-02 06:00,2018-09-02 06:10", "far outside"),
        (f"AOS,LOS|{A},2009-09-02 06:10", "a year may be mistyped"),
        ("start,end|1.25,1.26", "may count days or hours"),
        ("start,end|39693,39694", "--time-form elapsed or serial"),
        ("Day,AOS,LOS|2,06:00,06:10", "day of the plan, month or year"),
        ("Date,AOS,LOS|2008-09-02,06:20,06:10", "before the start"),
        ("Date,AOS,LOS|2008-09-02,06:00,06:10|,07:00,07:10", "no day in this row"),
        ("Date,AOS,LOS|2008-09-02,3600,7200", "bare number"),
        ("Sol,AOS (UTC),LOS (UTC)|2,06:00,06:10", "needs a date"),
        (f"AOS (TAI),LOS (TAI)|{A},{B}", "cannot be placed"),
        (f"AOS,Duration in orbits|{A},2", "no unit of time"),
        (f"AOS,Duration (h),Duration (min)|{A},1,30", "does not agree"),
        ("Time,Load (W),Power (W)|0,1,2", "consumption"),
        ("name,lat,lon|A,1,2", "gateways"),
        ("Day,Start,End|Tue,06:00,06:10", "may give the date"),
        (f"Start,End,Time zone|{A},{B},Paris", "may give the zone"),
        (f"Start,End,Offset (h)|{A},{B},-7", "may give the zone"),
        ("id,mode,Sol|a,camera,3", "no time goes with"),
        ("id,mode,priorty|a,camera,3", "looks like priority"),
    ],
)
def test_what_is_implausible_is_refused_with_its_cause(text, cause):
    assert cause in read(text).problems[0].cause


def test_far_times_are_kept_when_asked_for():
    assert passes("AOS,LOS|2008-12-10 00:00,2008-12-10 01:00", time_form="as-written") == [
        (2400 * HOUR, 2401 * HOUR)
    ]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("duration", "10-20 min"),
        ("duration", "10 min to 20"),
        ("duration", "PT10M..PT20M"),
        ("Duration (s)", "10\u201320min"),
        ("duration_mins", "10 - 20"),
        ("Duration\uff08min\uff09", "10-20"),
        ("Duration (min),Duration (max)", "600,1200"),
        ("Duration min (min),Duration max (min)", "10,20"),
        ("Min duration,Max duration (min)", "10,20"),
        ("Duration (min),Max duration (h)", "10,0.33333333"),
        ("min_duration,max_duration,unit", "10,20,minutes"),
    ],
)
def test_a_range_of_durations(header, cells):
    assert taken(f"id,mode,{header}|a,camera,{cells}").experiments[0].duration == (600_000, 1_200_000)


@pytest.mark.parametrize(
    "columns",
    [
        "Sol,Start,End|a,camera,3,12:00,18:00",
        "Start sol,Start time,End sol,End time|a,camera,3,12:00,3,18:00",
        "Start (sol),End (sol)|a,camera,3.5,3.75",
        "Start,End|a,camera,sol 3 12:00,18:00",
        "Sol,Time,End|a,camera,3,12:00,18:00",
    ],
)
def test_a_sol_is_joined_with_its_time(columns):
    (request,) = taken(f"id,mode,{columns}").experiments
    days = mars.days_since_j2000(PLAN.epoch)
    sols = [mars.local_sols(days + time / 86_400_000, 40) for time in request.placement]
    assert sols == pytest.approx(
        [int(mars.local_sols(days, 40)) + sol for sol in (3.5, 3.75)], abs=1e-6, rel=0
    )


@pytest.mark.parametrize(
    "title", ["Rate Mbit/s", "data_rate_mbps", "Speed [Mb/s]", "Link in megabits per second"]
)
def test_the_unit_of_a_rate(title):
    plan = taken(f"start,end,{title}|{A},{B},2", columns={"downlink": title})
    assert plan.probes[0].contacts[0].downlink_bps == 2e6


def test_cells_tell_probes_from_stations_and_modes_from_names():
    plan = taken(f"Satellite,Ground Station,AOS,LOS|P,North,{A},{B}|Q,South,{A},{B}", probe=None)
    assert [[span.orbiter for span in probe.visibility] for probe in plan.probes] == [["North"], ["South"]]
    (request,) = taken("Name,Rover,Activity,Start,End|a,Q,camera,3600,7200", probe=None).experiments
    assert (request.id, request.probe, request.mode) == ("a", "Q", "camera")


def test_every_unused_column_is_named():
    notes = read("id,mode,owner,plan_hash,x,x|a,camera,me,1,2,3").notes
    assert "Columns not used: owner, plan_hash, x (column 5) and x (column 6)." in notes


def gateway(text):
    sheet = delimited.read(text.replace("|", "\n"))
    cells, _ = settle(sheet, "gateways", Choices(), datetime(2030, 1, 1, tzinfo=UTC))
    cells.go_to(sheet.rows[0])
    where = cells.coordinate("latitude"), cells.coordinate("longitude")
    return *where, cells.amount("altitude", "m"), cells.amount("mask", "°")


@pytest.mark.parametrize(
    "text",
    [
        "name,lat,lon,alt_km,min_elevation_deg|A,-22.5,-70.25,1.2,10",
        "Site,Latitude,Longitude,Elevation (m),Mask|A,22.5 S,W70.25,1200,10°",
        "Station,Lat (°S),Longitude (deg W),Height,Elevation (deg)|A,22.5,70.25,1200,10",
        "Gateway,Lat,West longitude,Altitude,Min El|A,22°30'S,70 15 00,1.2 km,10",
        "name,lat,N/S,lon,E/W,alt,mask|A,22.5,S,70.25,W,1200,10",
    ],
)
def test_a_gateway_in_many_spellings(text):
    assert gateway(text) == (-22.5, -70.25, 1200, 10)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("name,lat,lon,elevation|A,1,2,25", "looks like mask"), ("name,lat,lon|A,10 E,20 N", "no latitude")],
)
def test_a_doubtful_gateway_is_refused(text, cause):
    with pytest.raises(PlanError, match=cause):
        gateway(text)


@pytest.mark.parametrize(
    "text",
    [
        "Date,Time,Power (mW)|2008-09-02,06:00,1500",
        "Time,Date,Solar|06:00,2008-09-02,1.5",
        "Power in kW|Hours,Power|30,0.0015",
        "t,power,unit|108000,1500,mW",
    ],
)
def test_a_point_of_sunlight_in_many_spellings(text):
    assert taken(text).probes[0].power.solar == ((30 * HOUR * 1000, 1.5),)
