import pytest

from netlander import PlanError
from netlander.formats.incoming.grids import delimited
from tests.formats.incoming.test_tables_in import H, read

S, E = "2008-09-01 06:00:00", "2008-09-01 06:30:00"
PASSES = {
    "ruled": f"-----\n AOS{' ' * 18}LOS{' ' * 18}Duration\n-----\n {S}  {E}  00:30:00\n-----\n1 pass\n",
    "single spaces": f"AOS LOS\n{S} {E}\n",
    "month names": "Start Time (UTC) Stop Time (UTC)\nSep 1, 2008 06:00:00 Sep 1, 2008 06:30:00\n",
    "dates set apart": f"AOS    LOS\n{S.replace(' ', '  ')}  {E.replace(' ', '  ')}\n",
    "an empty cell": f"Orbiter  AOS{' ' * 18}LOS\n         {S}  {E}\n",
    "a name with a space": f"Satellite AOS LOS\nNOAA 19 {S} {E}\n",
    "names above": f"Lander:,P,Orbiter:,MEX\nstart,end\n{S},{E}\n",
    "fenced": f"```csv\nAOS,LOS\n{S},{E}\n```\n",
    "a note like a label": "start,end,note\n21600,23400,total\n",
    "a unit said twice": f"AOS,duration_min\n,min\n{S},30\n",
    "row numbers": f"Passes of P\n\n#  AOS  LOS\n1  {S}  {E}\n",
    "commented header": f"# Passes\n# AOS  LOS\n{S}  {E}\n# the end\n",
    "aligned units": f"AOS{' ' * 18}Duration\n(UTC){' ' * 16}(min)\n{S}  30\nTotal                30\n",
    "markdown": f"# Passes\n\n| **AOS** | **LOS** |\n|:--|--:|\n| {S} | {E} |\n",
    "boxed": f"┌──┬──┐\n│ AOS │ LOS │\n├──┼──┤\n│ {S} │ {E} │\n└──┴──┘\n",
    "tabs in the header": f"Start Time\t\t\tStop Time\t\t\tDuration (s)\n{S}\t{E}\t1800\n",
    "tabs in the rows": f"AOS\tLOS\n{S}\t\t{E}\n",
    "an empty tab cell": f"AOS\tLOS\tDuration\n{S}\t\t1800\n",
    "hash": f"# start, end are in UTC\n#start,end\n{S},{E}\n#{E},{E}\n",
    "units": f"AOS,Duration\nUTC,min\n{S},30\n",
    "merged date and time": f"AOS,,LOS,\n{S.replace(' ', ',')},{E.replace(' ', ',')}\n",
    "a neutral group": f",Pass,\nNo,Start,End\n1,{S},{E}\n",
    "details above": f"Lander,P\nFrom,{S},To,{E}\nstart,end\n{S},{E}\n",
    "pages": f"Passes\nAOS,LOS\n{S},{E}\nPage 1 of 2\nPasses\naos,los\nGenerated on 1 May, 2008\n",
    "totals": f"AOS,LOS,Duration\n{S},{E},1800\n,Total:,1800\nAverage,,1800\n",
    "a side note": f"AOS,LOS,,\n{S},{E},,ask Jo\n",
}


@pytest.mark.parametrize("name", PASSES)
def test_a_list_of_passes_as_people_lay_it_out(name):
    outcome = read(PASSES[name], probe="P")
    assert outcome.problems == []
    assert [(span.start, span.end) for span in outcome.plan.probes[0].visibility] == [(6 * H, 6.5 * H)]


@pytest.mark.parametrize(
    ("head", "header"),
    [
        (
            ",Window,,Duration (s),\nid,start,end,min,max",
            "Window start|Window end|min Duration (s)|max Duration (s)",
        ),
        ("id,Window,,Placed,\n,start,end,start,end", "Window start|Window end|Placed start|Placed end"),
        (",Window,,,\nid,start_h,Ends h,a,b", "Window start (h)|Window Ends (h)|a|b"),
        ("id,Start,,End,\n,Date,Time,Date,Time", "Start Date|Start Time|End Date|End Time"),
        (
            ",Window,,,\nid,from,to,duration,priority\n,h,h,min,-",
            "Window from (h)|Window to (h)|duration (min)|priority",
        ),
        (
            ",Local time,,,\nid,start,end,duration,priority",
            "start (Local time)|end (Local time)|duration|priority",
        ),
    ],
)
def test_rows_of_a_header_are_joined(head, header):
    sheet = delimited.read(f"{head}\na,1,2,3,4\n")
    assert (sheet.header, len(sheet.rows)) == (["id", *header.split("|")], 1)


@pytest.mark.parametrize(
    "name", ["Total ozone", "Total", "Max Duration", "Created by Jo", "#12", "min", "id"]
)
def test_a_request_may_have_any_name(name):
    outcome = read(f"id,probe,mode,duration\n{name},P,camera,60\nb,P,camera,60\nP Total,,,120\nTotal,,,120\n")
    assert ([e.id for e in outcome.plan.experiments], outcome.problems) == ([name, "b"], [])


def test_a_total_with_no_label_must_add_up():
    table = "id,mode,duration\na,camera,60\nb,camera,90\n,,"
    assert [len(delimited.read(table + last).rows) for last in ("150", "151")] == [2, 3]


@pytest.mark.parametrize("delimiter", [",", ";", "\t", "  ", " "])
def test_a_table_with_no_header_keeps_its_first_row(delimiter):
    sheet = delimited.read("# Passes\n" + f"{S}{delimiter}{E}{delimiter}Hill\n" * 2)
    assert (sheet.has_header, sheet.header) == (False, ["Column 1", "Column 2", "Column 3"])
    assert [row.cells for row in sheet.rows] == [[S, E, "Hill"]] * 2


def test_what_stands_around_a_table_is_kept_for_its_zone():
    sheet = delimited.read(f"Passes,,\nAOS,LOS\n{S},{E}\n\nAll times are PST\n")
    assert sheet.titles_above == ["Passes", "All times are PST"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,probe,mode" + ",x" * 300 + "\na,P,camera\n", "more than 256 columns"),
        (f"AOS,LOS\n{S},{E}\nLOS,AOS\n{E},{S}\n", "line 3: another table starts"),
        (f"AOS,LOS\n{S},{E}\nAOS,LOS,Orbiter\n{S},{E},MEX\n", "line 1: a table with other columns"),
        (f"AOS\t\tLOS\t\tDuration\n{S}\t{E}\n", "line 2: the cells do not line up"),
        (f"AOS  LOS\n{S}  {E}  {E}\n", "line 2: its cells do not line up"),
    ],
)
def test_a_layout_that_cannot_be_trusted_is_refused(text, cause):
    with pytest.raises(PlanError, match=cause):
        delimited.read(text)


def test_a_row_of_units_is_not_taken_for_the_header():
    sheet = delimited.read(f"Date,Load of all payloads\n(UTC),(Watts)\n{S},3\n")
    assert sheet.header == ["Date (UTC)", "Load of all payloads (Watts)"]
