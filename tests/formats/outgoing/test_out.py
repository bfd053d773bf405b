import csv
import io
import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import jsonschema
import networkx as nx
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netlander import load
from netlander.cli import main
from netlander.examples import TITLES, example
from netlander.formats.incoming.grids.sheet import Choices
from netlander.formats.incoming.importing import import_data
from netlander.formats.outgoing.catalogue import FORMATS, VIEWS
from netlander.formats.outgoing.exporting import export
from netlander.model import plan_file
from netlander.workbench.editor import Editor
from tests.plans import document, link, mode, random_rich_plan, request

ROOT = Path(__file__).parents[3]
NASTY = '=1+1 <i>&amp;"\\N\x1b'
TEXT = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0\r"), min_size=1, max_size=12)
NAMES = TEXT | st.sampled_from([NASTY, "'=x", " a ", "_x0041_", "_x005F_", "007", "-", "a;b,c", "#N/A", "id"])


def small(**changes):
    experiments = [
        request(NASTY, "m", 0, 100, at=(10, 20)),
        request("b", "m", 0, 100, **(changes or {"at": (20, 30)})),
        request("instant", "z", at=(20, 20)),
        request("spare", "m", selected=False),
    ]
    memory = {"capacity_bit": 100, "initial_free_bit": 100, "downlink_bps": 1}
    probe = {"id": "P", "memory": memory, "contacts": [{"start": 40, "end": 45, "orbiter": "O"}]}
    modes, links = (
        [mode("m", 10, data_rate_bps=2), mode("z", 0)],
        [link("l", f"{NASTY}.end", "b.start", 0, 50)],
    )
    return document(modes, experiments, [probe], 100, constraints=links) | {"name": NASTY}


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def export_to(name, *options, plan=None, status=0):
        Path("plan.json").write_text(json.dumps(plan or small()))
        assert main(["export", "plan.json", "-o", name, *options]) == status
        return Path(name)

    return export_to


@st.composite
def plans(draw):
    plan = plan_file.from_document(random_rich_plan(draw(st.integers(0, 300))) | {"constraints": []})
    names = draw(st.lists(NAMES, min_size=4, max_size=4, unique=True))
    experiments = [
        replace(
            e,
            id=name,
            note=draw(NAMES),
            group=draw(st.none() | NAMES),
            priority=draw(st.integers(-9999, 9999)) / 1000,
        )
        for e, name in zip(plan.experiments, names, strict=False)
    ]
    if experiments[0].placement:
        experiments[0] = replace(experiments[0], end=experiments[0].end + 1, duration=(1125, 9_000_001))
    return replace(plan, experiments=tuple(experiments))


@pytest.mark.parametrize("name", ["csv", "xlsx"])
@settings(max_examples=60)
@given(plan=plans())
def test_a_table_imports_again_to_the_same_requests_and_dates(name, plan):
    data = export(Editor(plan).analysis, name).data
    for target in (replace(plan, experiments=()), plan):
        outcome = import_data(target, data, Choices())
        assert (outcome.problems, outcome.plan) == ([], plan)


@pytest.mark.parametrize("name", ["plandev", "openmct"])
@settings(max_examples=60)
@given(plan=plans())
def test_another_tools_plan_imports_again_to_the_same_dates(name, plan):
    again = import_data(
        replace(plan, experiments=()), export(Editor(plan).analysis, name).data, Choices()
    ).plan
    before, after = (
        {(e.id, e.probe, e.mode, e.placement) for e in p.experiments if e.placement} for p in (plan, again)
    )
    assert before == after


def test_plandev_gets_its_required_keys_and_no_others(run):
    plan = json.loads(run("out.json", "--format", "plandev").read_text())
    assert set(plan) == {"version", "name", "start_time", "duration", "simulation_arguments", "activities"}
    assert (plan["version"], plan["start_time"], plan["duration"]) == (
        "2",
        "2008-09-01T00:00:00+00:00",
        "00:01:40.000",
    )
    first = plan["activities"][0]
    assert first.pop("metadata")["netlander"]["verdict"] == "valid"
    assert first == {
        **{"id": 1, "name": NASTY, "type": "m", "start_offset": "00:00:10.000", "anchor_id": None},
        **{"anchored_to_start": True, "arguments": {"duration": 10_000_000}},
    }


def test_commands_are_in_time_order_with_off_before_on(run):
    rows = [line.split("\t") for line in run("out.txt").read_text().splitlines() if line[:1].isdigit()]
    assert [(row[1], row[3], row[6][:3]) for row in rows] == [
        *(("10", "ON", "'=1"), ("20", "OFF", "'=1"), ("20", "ON", "ins"), ("20", "OFF", "ins")),
        *(("20", "ON", "b"), ("30", "OFF", "b"), ("40", "ON", "O"), ("45", "OFF", "O")),
    ]


@pytest.mark.parametrize(("at", "verdict"), [(None, "safe"), ((15, 25), "infeasible")])
def test_commands_are_refused_unless_forced_and_then_say_so(run, capsys, at, verdict):
    assert not run("out.txt", plan=small(at=at), status=1).exists()
    assert verdict in capsys.readouterr().err
    first = run("out.txt", "--force", plan=small(at=at)).read_text().splitlines()[0]
    assert first.startswith("# FORCED")
    assert verdict in first


def test_curves(run):
    rows = list(csv.DictReader(io.StringIO(run("out.curves.csv").read_text("utf-8-sig"))))
    levels = {(float(row["time_s"]), float(row["value"])) for row in rows if row["curve"] == "optimistic"}
    assert {(0, 100), (30, 60), (45, 60), (45, 65), (100, 65)} <= levels


def test_shortest_paths_in_the_exported_graph_are_the_bounds(run):
    graph = nx.read_graphml(run("out.graphml", plan=small(at=None)))
    latest = nx.bellman_ford_path_length(graph, "epoch", "b.start")
    assert (-nx.bellman_ford_path_length(graph, "b.start", "epoch"), latest) == (20, 70)


def test_a_name_stays_text_in_spreadsheets_and_drawings(run):
    assert next(csv.DictReader(io.StringIO(run("out.csv").read_text("utf-8-sig"))))["id"] == f"'{NASTY}"
    book = openpyxl.load_workbook(run("out.xlsx"))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert r'label="=1+1 <i>&amp;amp;\"\\N\\x1b, sha256' in run("out.dot").read_text()
    texts = [
        node.text for node in ElementTree.parse(run("out.svg")).iter() if node.tag.endswith(("text", "title"))
    ]
    assert sum(text.startswith('=1+1 <i>&amp;"') for text in texts) == 3


@pytest.mark.parametrize("name", [name for name in FORMATS if name not in ("plan", "pdf", "png")])
def test_an_export_carries_the_hash_and_the_verdict(run, name):
    path = run(f"out.{FORMATS[name].suffix}")
    text = str(list(openpyxl.load_workbook(path)["Plan"].values)) if name == "xlsx" else path.read_text()
    assert plan_file.content_hash(load("plan.json")) in text
    assert "valid" in text


@pytest.mark.parametrize("view", VIEWS)
def test_any_view_can_be_a_picture(run, view):
    from PySide6.QtGui import QImage

    image = QImage(str(run("out.png", "--view", view)))
    assert image.text("Title").endswith("verdict valid")
    assert image.width() > 1500
    assert ElementTree.parse(run("out.svg", "--view", view)).find(".//{*}text") is not None


def test_the_picture_of_a_list_has_its_last_row(run):
    runs = [request(f"e{n}", "m") for n in range(9)]
    links = [link(f"l{n}", f"e{n}.end", f"e{n + 1}.start", 0) for n in range(8)]
    plan = document([mode("m", 10)], runs, constraints=links)
    texts = [
        node.text or "" for node in ElementTree.parse(run("out.svg", "--view", "trace", plan=plan)).iter()
    ]
    (count,) = (text.split()[0] for text in texts if "deductions from" in text)
    assert int(count) > 30
    assert any(text.startswith(f"{count}. ") for text in texts)


def test_the_published_schema_is_the_models_and_tells_good_from_bad():
    schema = json.loads((ROOT / "docs/plan.schema.json").read_text())
    assert schema == plan_file.json_schema()
    validator = jsonschema.Draft202012Validator(schema)
    sample = json.loads((ROOT / "tests/samples/version-1.json").read_text("utf-8"))
    for plan in (sample, small(), *(plan_file.to_document(example(name)) for name in TITLES)):
        validator.validate(plan)
    for change in (
        {"horizon": 0},
        {"horizn": 1},
        {"version": 3},
        {"modes": [mode("m", -1)]},
        {"probes": [{"id": ""}]},
    ):
        assert not validator.is_valid(small() | change)


def test_import_writes_nothing_if_a_row_is_bad_unless_told_to(run, capsys):
    run("out.csv")
    Path("in.csv").write_text("id,mode\nnew,m\nbad,nothing\n")
    assert main(["import", "plan.json", "in.csv", "-o", "next.json"]) == 2
    assert ("in.csv: line 3" in capsys.readouterr().err, Path("next.json").exists()) == (True, False)
    assert main(["import", "plan.json", "in.csv", "-o", "next.json", "--skip-bad-rows"]) == 0
    assert load("next.json").experiments[-1].id == "new"
