"""Element sets in every form, against the vectors of Vallado et al., "Revisiting Spacetrack Report #3"."""

import json
import random
from datetime import UTC, datetime

import numpy as np
import pytest

from netlander import PlanError
from netlander.formats.incoming.elements.reading import read_satellites
from netlander.formats.incoming.grids.sheet import Choices

ONE = "1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753"
TWO = "2 00005  34.2682 348.7242 1859667 331.7664  19.3264 10.82419157413667"
TLE = f"VANGUARD 1\n{ONE}\n{TWO}\n"
# TEME kilometres, at the epoch and 360 minutes later.
PUBLISHED = [(7022.46529266, -1400.08296755, 0.03995155), (-7154.03120202, -3783.17682504, -3536.19412294)]
OMM = {
    "OBJECT_NAME": "VANGUARD 1",
    "EPOCH": "2000-06-27T18:50:19.733568",
    "MEAN_MOTION": "10.82419157",
    "ECCENTRICITY": ".1859667",
    "INCLINATION": "34.2682",
    "RA_OF_ASC_NODE": "348.7242",
    "ARG_OF_PERICENTER": "331.7664",
    "MEAN_ANOMALY": "19.3264",
    "NORAD_CAT_ID": "5",
    "BSTAR": ".28098E-4",
}
LEGEND = (
    "Elements of the week. They are laid out so:\n"
    "1 AAAAAU 00  0  0 BBBBB.BBBBBBBB  .CCCCCCCC  00000-0  00000-0 0  DDDZ\n"
    "2 AAAAA EEE.EEEE FFF.FFFF GGGGGGG HHH.HHHH III.IIII JJ.JJJJJJJJKKKKKZ\n\n"
)


def read(text, start=None, span=3600):
    return read_satellites(text if isinstance(text, bytes) else text.encode(), start, span, Choices())


def changed(name, *replacements):
    """The set with other figures, and checksums to match."""
    lines = [ONE[:68], TWO[:68]]
    for old, new in replacements:
        lines = [line.replace(old, new) for line in lines]
    sums = (sum(int(c) if c.isdigit() else c == "-" for c in line) % 10 for line in lines)
    return f"{name}\n" + "".join(f"{line}{total}\n" for line, total in zip(lines, sums, strict=True))


def as_csv(*messages, mark=","):
    return "\n".join(mark.join(row) for row in (messages[0], *(each.values() for each in messages)))


def as_kvn(*messages):
    lines = (f"{key} = {value}" for each in messages for key, value in ({"CCSDS_OMM_VERS": 2} | each).items())
    return "COMMENT synthetic\n" + "\n".join(lines)


def as_xml(*messages, root="ndm"):
    bodies = ("".join(f"<{key}>{value}</{key}>" for key, value in each.items()) for each in messages)
    inner = "".join(f"<omm><body><segment><data>{body}</data></segment></body></omm>" for body in bodies)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<{root}>{inner}</ndm>'


def as_json(*messages):
    return json.dumps(messages)


FORMS = {
    "plain": TLE,
    "bulletin": f"{LEGEND}{TLE}\nEnd of the bulletin\n",
    "no checksums": f"VANGUARD 1\n{ONE[:68]}\n{TWO[:68]}",
    "more fields": f"VANGUARD 1\n# a comment\n{ONE} x\n{TWO}     0.00   4320.0   360.00",
    "more fields, no checksums": f"VANGUARD 1\n{ONE[:68]}\n{TWO[:68]}  0.00 4320.0",
    "line zero": f"0 {TLE}",
    "no designator": changed("VANGUARD 1", ("58002B", "      ")),
    "plus signs": changed(
        "VANGUARD 1", ("  .0", " +.0"), ("  00000-0  2", " +00000+0 +2"), ("  34.", " 034.")
    ),
    "spaces for zeros": changed("VANGUARD 1", ("00005", "    5")),
    "closed up": "\n".join(" ".join(line.split()) for line in TLE.split("\n")),
    "mail": "".join(f"> {line}\r\n\r\n" for line in TLE.split("\n")),
    "web page": f"<html><pre>{TLE.replace('  ', chr(160) * 2)}</pre></html>",
    "old Mac": TLE.replace("\n", "\r"),
    "UTF-16": TLE.encode("utf-16"),
    "CSV": as_csv(OMM),
    "French CSV": "Orbites\n\n" + as_csv(OMM, mark=";").replace(".", ",").replace("19,7", "19.7") + "\n;;;\n",
    "CSV of lines": f"name,line1,line2\nVANGUARD 1,{ONE},{TWO}",
    "JSON": as_json(OMM),
    "JSON numbers": json.dumps({"data": [OMM | {"BSTAR": 2.8098e-5, "NORAD_CAT_ID": 5, "DECAY_DATE": None}]}),
    "JSON, lower case": json.dumps({key.lower(): value for key, value in OMM.items()}),
    "JSON from a page": f"```json\n// synthetic\n{as_json(OMM)}\n```",
    "XML": as_xml(OMM),
    "XML namespace": as_xml(OMM, root='ndm xmlns="urn:ccsds:schema:ndmxml"'),
    "KVN": as_kvn(OMM | {"INCLINATION": "34.2682 [deg]", "EPOCH": "2000-179T18:50:19.733568Z"}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_published_positions(form):
    sets, start, notes = read(FORMS[form])
    assert (list(sets), start, notes) == (["VANGUARD 1"], datetime(2000, 6, 27, 18, 50, 20, tzinfo=UTC), [])
    (only,) = sets.values()
    assert only.positions(only.epoch, np.array([0, 21_600.0])) == pytest.approx(np.array(PUBLISHED), abs=1e-3)


def test_a_legend_is_no_name_and_large_numbers_are_kept():
    assert list(read(f"{LEGEND}{ONE}\n{TWO}").sets) == ["00005"]
    assert list(read(changed("", ("00005", "J2345"))).sets) == ["182345"]
    assert list(read(as_csv(OMM | {"OBJECT_NAME": "", "NORAD_CAT_ID": "799500001"})).sets) == ["799500001"]


def test_a_doubtful_code_page_costs_a_note():
    sets, _, (note,) = read(TLE.replace("VANGUARD", "Спутник").encode("cp1251"))
    assert (len(sets), "UTF-8" in note) == (1, True)


@pytest.mark.parametrize(("day", "used"), [(None, 29), (26, 27), (28, 27), (30, 29)])
@pytest.mark.parametrize("name", ["VANGUARD 1", "RENAMED", ""])
def test_a_satellite_listed_twice_has_its_set_nearest_the_start(name, day, used):
    sets, _, (note,) = read(
        TLE + changed(name, ("00179", "00181")), day and datetime(2000, 6, day, tzinfo=UTC)
    )
    assert ([each.epoch.day for each in sets.values()], "listed 2 times" in note) == ([used], True)


def test_satellites_that_share_a_name_or_a_number_stay_apart():
    elsewhere, placeholder = (" 19.3264", "199.3264"), ("00005", "99999")
    assert list(read(TLE + changed("VANGUARD 1", ("00005", "00006"))).sets) == [
        "VANGUARD 1",
        "VANGUARD 1 00006",
    ]
    assert list(read(TLE + changed("OTHER", elsewhere)).sets) == ["VANGUARD 1", "OTHER"]
    assert list(read(changed("A", placeholder) + changed("B", placeholder)).sets) == ["A", "B"]
    unnamed = changed("", placeholder) + changed("", placeholder, elsewhere)
    assert list(read(unnamed * 2).sets) == ["99999", "99999 (2)"]
    assert list(read(TLE + changed("ALIAS")).sets) == ["ALIAS"]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (TLE.replace("34.2682", "34.2683"), "wrong checksum"),
        (f"{ONE}\n", "no second line"),
        (f"{TWO}\n", "no first line"),
        (f"{ONE}\n{TWO[:58]}\n", "cut short"),
        (f"{ONE[:68]}\n{TWO[:68].replace('1859667', '185967')}\n", "out of its columns"),
        (changed("", ("2 00005", "2 00006")), "two satellites"),
        (changed("", ("-4 0 ", "-4 4 ")), "another theory"),
        (changed("", (" 34.2682", "234.2682")), "INCLINATION"),
        (changed("", ("00179", "00479")), "day 479"),
        (changed("", ("10.824", "18.824")), "into the Earth"),
        (
            changed("", ("00179", "00079"), ("1859667", "0001000"), ("10.8", "16.2"), ("8-4", "8-2")),
            "decayed",
        ),
    ],
)
def test_a_bad_set_is_skipped_with_its_cause_and_alone_is_refused(bad, cause):
    sets, start, (note,) = read(bad + changed("GOOD", ("00005", "00007")))
    assert (list(sets), cause in note, "line " in note) == (["GOOD"], True, True)
    with pytest.raises(PlanError, match=cause):
        read(bad, start)


@pytest.mark.parametrize("write", [as_csv, as_json, as_xml, as_kvn])
@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("MEAN_ELEMENT_THEORY", "SGP4-XP", "SGP4-XP"),
        ("REF_FRAME", "EME2000", "EME2000"),
        ("CENTER_NAME", "MARS", "MARS"),
        ("TIME_SYSTEM", "TAI", "TAI"),
        ("INCLINATION", "0.6 [rad]", "rad"),
        ("MEAN_MOTION", "", "no MEAN_MOTION"),
        ("ECCENTRICITY", "nan", "ECCENTRICITY"),
        ("EPOCH", "50:19.7", "spreadsheet"),
        ("DECAY_DATE", "2000-06-27", "decayed"),
    ],
)
def test_an_odd_message_is_skipped_with_its_cause(write, key, value, cause):
    sets, _, (note,) = read(write({key: ""} | OMM, {key: ""} | OMM | {"NORAD_CAT_ID": "6", key: value}))
    assert ([each.number for each in sets.values()], cause in note) == (["00005"], True)


@pytest.mark.parametrize(("month", "words"), [(8, "34 days old"), (5, "57 days ahead"), (7, None)])
def test_elements_far_from_the_plan_draw_a_warning(month, words):
    notes = read(TLE, datetime(2000, month, 1, tzinfo=UTC)).notes
    assert [words in note for note in notes] == ([True] if words else [])


@pytest.mark.parametrize("text", ["", LEGEND, "[]", "No GP data found", "name,lat,lon\nA,1,2"])
def test_a_file_without_a_set_says_what_is_read(text):
    with pytest.raises(PlanError, match="no element set in it"):
        read(text)


def test_a_slip_in_a_line_never_gives_another_orbit_in_silence():
    rng = random.Random(1)
    for _ in range(600):
        at = rng.randrange(len("VANGUARD 1\n"), len(TLE))
        text = TLE[:at] + rng.choice(["", *"123456789"]) + TLE[at + 1 :]
        try:
            sets, _, notes = read(text)
        except PlanError:
            continue
        (only,) = sets.values()
        (found,) = only.positions(only.epoch, np.array([21_600.0]))
        assert notes or found == pytest.approx(PUBLISHED[1], abs=1e-3), text
