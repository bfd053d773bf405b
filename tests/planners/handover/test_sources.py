"""Gateways, windows and element sets, from files to the command's answer."""

import math

import openpyxl
import pytest

from netlander import load
from netlander.cli import main
from tests.planners.handover.test_handover import element_set

# The synthetic satellite stands over 79.54° east. From 60° further along the equator, by plane geometry:
EAST = 139.54
ELEVATION = math.degrees(math.atan((0.5 - 6378.137 / 42_164) / math.sin(math.radians(60))))
WINDOWS = "A,S,2030-01-01 02:00,2030-01-01 02:10\nA,T,2030-01-01 02:05,2030-01-01 02:20\n"


@pytest.fixture
def handover(tmp_path, capsys):
    """Runs the command. Each keyword is a flag, with the text of its file."""

    def run(*flags, **files):
        for flag, text in files.items():
            (tmp_path / flag).write_text(text, encoding="utf-8")
            flags += (f"--{flag}", tmp_path / flag)
        status = main(["handover", *map(str, flags)])
        return status, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize(
    ("mask", "common", "status"),
    [(ELEVATION - 0.3, 80, 0), (ELEVATION + 0.3, 0, 1), ("", 10, 0), ("", 30, 1), (0, 30, 0)],
)
def test_a_gateways_mask_comes_before_the_common_one(handover, mask, common, status):
    gateways = f"name,lat,lon,min_elevation_deg\nFar,0,{EAST},{mask}\nUnder,0,79.54,5\n"
    assert handover("--min-elevation", common, gateways=gateways, tle=element_set())[0] == status


@pytest.mark.parametrize(
    ("gateways", "flags"),
    [
        ("# name, latitude_deg, longitude_deg\nA,0.5,79.54\n", ()),
        ("Name;Latitude;Longitude\nA;0,5;79,54\n", ()),
        ("station_code,latitude_wgs84,longitude_wgs84\nA,0.5,79.54\n", ()),
        ("name,lat,lon\nA,5E-1,7.954E+01\n", ()),
        ("name,up,along\nA,0.5,79.54\n", ("--column", "latitude=up", "--column", "longitude=3")),
        ("name,lat,lon,mask\nA,0.5,79.54,89.9\n", ("--ignore-column", "mask")),
    ],
)
def test_gateways_are_read_as_any_table(handover, gateways, flags):
    status, words = handover("--min-elevation", 88, *flags, gateways=gateways, tle=element_set())
    assert (status, "for 1 gateway" in words) == (0, True), words


def test_gateways_may_be_a_workbook_whose_unused_columns_are_named(handover, tmp_path):
    book = openpyxl.Workbook()
    for row in (["Name", "Latitude", "Longitude", "Owner"], ["A", 0, 79.54, "Agency"]):
        book.active.append(row)
    book.save(tmp_path / "sites.xlsx")
    status, words = handover("--gateways", tmp_path / "sites.xlsx", tle=element_set())
    assert (status, "Owner" in words) == (0, True), words


def test_a_satellite_listed_twice_has_its_antennas_once(handover, tmp_path):
    files = {"gateways": "name,lat,lon\nA,0,70\nB,0,80\n", "tle": element_set().removeprefix("STILL\n") * 2}
    status, words = handover("--antennas", 1, **files)
    assert (status, "see only 1 antenna" in words, "listed 2 times" in words) == (1, True, True)
    status, words = handover("--antennas", 2, "--start", "2000-02-01", "-o", tmp_path / "out.json", **files)
    assert (status, "Warning" in words) == (0, True)
    assert [each.id for each in load(tmp_path / "out.json").resources] == ["99999"]


def test_windows_take_a_zone_and_their_links_can_be_read_again(handover, tmp_path):
    windows = f"gateway,satellite,start,end\n{WINDOWS}"
    assert handover("--zone", "+02:00", "-o", tmp_path / "out.json", windows=windows)[0] == 0
    assert load(tmp_path / "out.json").epoch.isoformat() == "2030-01-01T00:00:00+00:00"
    assert handover("-o", tmp_path / "links.csv", windows=windows)[0] == 0
    status, words = handover("--windows", tmp_path / "links.csv")
    assert (status, "1 handover " in words) == (0, True), words
