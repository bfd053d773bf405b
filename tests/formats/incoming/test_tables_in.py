import contextlib
import io
import zipfile
from datetime import datetime, timedelta

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netlander import PlanError
from netlander.formats.incoming.grids.sheet import Choices
from netlander.formats.incoming.importing import import_data
from netlander.model.plan import Experiment
from netlander.model.plan_file import from_document
from tests.plans import HOUR, battery, document, mode

H = 3_600_000
PLAN = from_document(
    document([mode("camera", 60, 7200)], [], [{"id": "P", "power": battery(5)}, {"id": "Q"}], 30 * 24 * HOUR)
)
CLEAN = (
    "id,probe,mode,window_start,window_end,duration_s,priority\n"
    "été,P,camera,2008-09-03T06:00:00Z,2008-09-13T18:00:00Z,1200.5,1.125\n"
    "b,Q,camera,,,,\n"
)
WANTED = (
    Experiment("été", "P", "camera", (54 * H, 306 * H), (1_200_500, 1_200_500), priority=1.125),
    Experiment("b", "Q", "camera", (0, 720 * H)),
)


def read(data, **choices):
    return import_data(PLAN, data.encode() if isinstance(data, str) else data, Choices(**choices))


def dated(first, second):
    return CLEAN.replace("2008-09-03T06:00:00Z", first).replace("2008-09-13T18:00:00Z", second)


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "declared": "sep=|\n" + CLEAN.replace(",", "|"),
    "tabs": CLEAN.replace(",", "\t"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "title": "Requests, week 36\n,,\n\n" + CLEAN.replace("\nb", "\n,,,\n\nb"),
    "headers": " Name , LANDER,Mode,Not before,Window End (UTC),Duration [s],Priorité"
    + CLEAN[CLEAN.index("\n") :],
    "case": CLEAN.replace("P,camera", " p , Camera "),
    "minutes": CLEAN.replace("duration_s", "Duration (min)").replace("1200.5", "20 min 0.5 s"),
    "day first": dated("03/09/2008 06:00", "13/09/2008 18:00"),
    "month first": dated("9/3/2008 6:00 AM", "9/13/2008 6:00 PM"),
    "day of year": dated("2008-247T06:00:00", "12d 18:00"),
    "workbook": workbook(
        [["Read me"]],
        [
            ["Week 36"],
            ["ID", "Probe", "Mode", "Not before", "Not after", "Duration", "Priority"],
            [
                "été",
                "P",
                "camera",
                datetime(2008, 9, 3, 6),
                datetime(2008, 9, 13, 18),
                timedelta(seconds=1200.5),
                1.125,
            ],
            ["b", "Q", "camera"],
        ],
    ),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_file_as_people_save_it_reads_like_the_clean_one(name):
    outcome = read(SAVED[name])
    assert (outcome.problems, outcome.plan.experiments) == ([], WANTED)


@pytest.mark.parametrize(
    ("text", "cause", "choice"),
    [
        (dated("03/09/2008 06:00", "12d 18:00"), "day/month or month/day", {"date_order": "dmy"}),
        (
            CLEAN.replace("1200.5,1.125", '20 min 0.5 s,"1,125"'),
            "thousands or decimals",
            {"decimal": "comma"},
        ),
        (CLEAN.replace("priority", "priorty"), "looks like priority", {"columns": {"priority": "7"}}),
    ],
)
def test_what_is_ambiguous_is_named_and_a_choice_settles_it(text, cause, choice):
    assert cause in read(text).problems[0].cause
    assert read(text, **choice).plan.experiments == WANTED


@pytest.mark.parametrize(("name", "page"), [("Съёмка", "cp1251"), ("Łódź", "cp1250"), ("カメラ", "cp932")])
def test_another_code_page_is_not_guessed(name, page):
    data = CLEAN.replace("été", name).encode(page)
    with pytest.raises(PlanError, match=r"line 2: .* code page is ambiguous"):
        read(data)
    assert read(data, encoding=page).plan.experiments[0].id == name


def test_each_bad_row_is_listed_and_the_rest_is_read():
    outcome = read(CLEAN + "c,P,camra,,,,\nb,P,camera,,,,\nd,P,camera,9 h,8 h,,\ne,P,camera,,,1,5,2\n")
    assert outcome.plan.experiments == WANTED
    causes = ('did you mean "camera"', "on line 3 too", "is above latest end", "8 cells")
    assert [problem.line for problem in outcome.problems] == [4, 5, 6, 7]
    assert all(cause in problem.cause for cause, problem in zip(causes, outcome.problems, strict=True))


def test_solar_profiles_and_visibility_take_their_units_from_the_header():
    solar = read("Time (h);Power (mW)\n12;1675,0\n0;0\n", probe="P").plan.probes[0].power.solar
    assert solar == ((0, 0), (12 * H, 1.675))
    (span,) = read("Probe,AOS,Duration (min),Orbiter\nQ,2008-09-01 10:00,12,MEX\n").plan.probes[1].visibility
    assert (span.start, span.end, span.orbiter) == (10 * H, 10.2 * H, "MEX")


def bomb():
    file = io.BytesIO()
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("xl/sheet.xml", "w") as part,
    ):
        for _ in range(300):
            part.write(bytes(2**20))
    return file.getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (bomb, "unpacks to 300 MiB"),
        (
            lambda: workbook([["id", "probe", "mode", "priority"], ["a", "P", "camera", "=1+1"]]),
            "D2 has a formula",
        ),
        (lambda: SAVED["workbook"][:900], "not a readable XLSX"),
        (lambda: CLEAN.replace("été", '"été'), "line 2: a quote is never closed"),
        (lambda: "probe,start,end\nP,20:53.8,41:15.1\n", "dates were lost"),
        (lambda: "a,b\n" + "1," * 300, "more than 256 columns"),
        (lambda: '{"a":' * 65 + "1" + "}" * 65, "limit is 64 levels"),
        (lambda: "", "empty"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(make, cause):
    with pytest.raises(PlanError, match=cause):
        read(make())


@given(st.sampled_from(sorted(SAVED)), st.data())
def test_a_damaged_file_is_read_or_refused_and_never_crashes(name, data):
    file = bytearray(SAVED[name].encode() if isinstance(SAVED[name], str) else SAVED[name])
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(file)))
        junk = st.sampled_from([b'"', b",", b"\n", b"-", b"9999999999999", b"e9", b":", b"."]) | st.binary(
            max_size=3
        )
        file[at : at + data.draw(st.integers(0, 5))] = data.draw(junk)
    with contextlib.suppress(PlanError):
        assert len(read(bytes(file)).plan.experiments) < 9
