import codecs
import copy
import functools
import json
import operator
import os
from pathlib import Path

import pytest

from netlander import PlanError, Workbench, load
from netlander.model.plan_file import from_document, save, to_document
from tests.plans import document, link, mode, random_plan, request
from tests.thesis import thesis_plan

SAMPLE = Path(__file__).parents[1] / "samples" / "version-1.json"


def small():
    return document(
        [mode("m", 10, 20)], [request("é.1", "m")], constraints=[link("c", "é.1.start", "é.1.end", 0)]
    )


def refusal(tmp_path, content):
    path = tmp_path / "plan.json"
    path.write_bytes(content if isinstance(content, bytes) else json.dumps(content, indent=1).encode())
    with pytest.raises(PlanError) as caught:
        load(path)
    assert str(caught.value).startswith(f"{path}: ")
    return str(caught.value).removeprefix(f"{path}: ")


def test_the_frozen_sample_of_version_1_opens_whole():
    assert to_document(load(SAMPLE)) == json.loads(SAMPLE.read_text(encoding="utf-8"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "utf-16-be"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_any_byte_order_mark_and_line_ending_is_read(tmp_path, encoding, ending):
    data = json.dumps(small(), indent=1, ensure_ascii=False).replace("\n", ending).encode(encoding)
    (tmp_path / "p").write_bytes(codecs.BOM_UTF16_BE * (encoding == "utf-16-be") + data)
    assert load(tmp_path / "p") == from_document(small())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"windw": [0, 1]}, 'experiment "é.1": unknown key "windw"; the nearest known key is "window"'),
        ({"mode": "n"}, 'experiment "é.1": there is no mode "n"'),
        ({"start": 5}, 'experiment "é.1": give both "start" and "end", or neither'),
        ({"start": 5, "end": 4}, 'experiment "é.1": start (5 s) is above end (4 s)'),
        ({"window": [9, 1]}, 'experiment "é.1", window: the first value (9) is above the second (1)'),
        ({"window": [0]}, 'experiment "é.1", window: should have 2 values'),
        ({"selected": "no"}, 'experiment "é.1", selected: should be true or false, not "no"'),
        ({"window": [0, "1h"]}, 'experiment "é.1", window, value 2: should be a number of seconds, not "1h"'),
        ({"priority": float("nan")}, 'experiment "é.1", priority: should be a finite number, not NaN'),
    ],
)
def test_an_error_names_the_place_and_the_cause(tmp_path, change, message):
    plan = small()
    plan["experiments"][0] |= change
    assert refusal(tmp_path, plan) == message


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b'{\n"a": 1,\n"b" 2}', "line 3"),
        (b'{"a": 1, "a": 2}', "appears twice"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{\n"name": "\xe9"}', "line 2: the text is not UTF-8"),
        (b"[]", "a plan is a JSON object"),
        (small() | {"version": 3}, "format version 3 needs a newer Netlander"),
        (small() | {"horizon": 1e300}, "horizon: should be between"),
        (small() | {"modes": [mode("m", 1)] * 2}, 'the id "m" is used twice'),
    ],
    ids=range(9),
)
def test_a_broken_file_is_refused_with_its_cause(tmp_path, content, cause):
    assert cause in refusal(tmp_path, content)


def places(node, path=()):
    for key, child in (
        node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ()
    ):
        yield (*path, key)
        yield from places(child, (*path, key))


JUNK = [
    None,
    True,
    -1,
    0,
    1e-4,
    1e-300,
    1e9,
    1e17,
    float("inf"),
    "",
    "x",
    "\ud800",
    [],
    {},
    [1],
    [1, 2, 3],
    {"a": 1},
]


@pytest.mark.parametrize("junk", JUNK, ids=ascii)
def test_a_wrong_value_anywhere_is_refused_or_analysed(junk):
    sample, refused = json.loads(SAMPLE.read_text(encoding="utf-8")), 0
    for *path, last in places(sample):
        plan = copy.deepcopy(sample)
        functools.reduce(operator.getitem, path, plan)[last] = junk
        try:
            loaded = from_document(plan)
        except PlanError:
            refused += 1
            continue
        assert json.loads(json.dumps(Workbench(loaded).report(), allow_nan=False))["verdict"]
        assert (
            from_document(json.loads(json.dumps(to_document(loaded), ensure_ascii=False).encode())) == loaded
        )
    assert refused > 40


@pytest.mark.parametrize("plan", [thesis_plan(2), *map(random_plan, range(10))])
def test_a_saved_plan_loads_as_it_was(tmp_path, plan):
    save(from_document(plan), tmp_path / "p.json")
    assert load(tmp_path / "p.json") == from_document(plan)


def test_a_failed_save_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "p.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space left"):
        save(from_document(small()), tmp_path / "p.json")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("p.json", "old")]


@pytest.mark.parametrize(
    "path", [(), ("probes", 0), ("probes", 0, "memory"), ("modes", 0), ("experiments", 0)]
)
def test_a_misspelt_key_is_refused_at_any_depth(path):
    """Some releases of pydantic check only the top level."""
    memory = {"capacity_bit": 1, "initial_free_bit": 1, "downlink_bps": 1}
    plan = document([mode("m", 1)], [request("e", "m")], [{"id": "P", "memory": memory}])
    functools.reduce(operator.getitem, path, plan)["memroy"] = memory.copy()
    with pytest.raises(PlanError, match="memroy"):
        from_document(plan)
