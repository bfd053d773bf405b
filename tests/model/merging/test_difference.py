from dataclasses import fields, is_dataclass, replace
from datetime import datetime, timedelta

import pytest

from netlander.model.editing.shifting import rebase, shift_whole
from netlander.model.merging.sentences import difference, folded
from netlander.model.origins import Origin
from netlander.model.plan import GapTable, Point, Snapshot
from netlander.model.plan_file import from_document, json_schema
from netlander.model.times.clock import Clock
from tests.model.merging.versions import full, version
from tests.plans import HOUR, request


def said(old, new):
    return [each.words for each in difference(old, new, Clock.of(new))]


def variants(value, seen):
    """The value with each one of its leaves changed in turn, found without the schema."""
    if is_dataclass(value):
        for each in fields(value):
            if (own := getattr(value, each.name)) is not None:
                seen.add(type(value).__name__)
                yield from (replace(value, **{each.name: new}) for new in variants(own, seen))
            if each.default is None and own is not None:
                yield replace(value, **{each.name: None})
    elif isinstance(value, Point):
        yield value._replace(experiment="other")
    elif isinstance(value, tuple):
        for at, item in enumerate(value):
            yield from ((*value[:at], new, *value[at + 1 :]) for new in variants(item, seen))
    elif isinstance(value, dict):
        for key, item in value.items():
            yield {name: each for name, each in value.items() if name != key}
            yield from (value | {key: new} for new in variants(item, seen))
    elif isinstance(value, bool):
        yield not value
    else:
        yield value + {int: 1, float: 1e-9, str: "x", datetime: timedelta(seconds=1)}[type(value)]


def test_the_least_change_to_any_key_of_any_record_is_told():
    plan, seen = from_document(full()), set()
    for other in variants(plan, seen):
        for words in (said(plan, other), said(other, plan)):
            assert words
            assert not any("None" in line or "Item(" in line for line in words), words
    assert seen == set(json_schema()["$defs"]) - {"Plan_Input"} | {"Plan"}, "add the new record to full()"
    assert {Origin.__name__, GapTable.__name__, Snapshot.__name__} <= seen
    assert said(plan, from_document(full())) == []


@pytest.mark.parametrize(
    ("edits", "words"),
    [
        (
            {"experiments.a.start": 3 * HOUR, "experiments.a.end": 5 * HOUR},
            "Request a moved 1 h later: it was 02:00:00 to 04:00:00, and is now 03:00:00 to 05:00:00.",
        ),
        (
            {"experiments.c.window.1": HOUR},
            "Request c, window: latest end was 1d 00:00:00, and is now 01:00:00.",
        ),
        ({"experiments.c.selected": False}, "Request c is no longer selected."),
        ({"modes.m.power_w": 2.5}, "Mode m: power was 0 W, and is now 2.5 W."),
        ({"modes.m.excludes": ["n"]}, "Mode m, excludes: n was added."),
        ({"constraints.ab.min": -90}, "Link ab: least gap was 0 s, and is now -1 min 30 s."),
        ({"probes.P.contacts.1.missed": True}, "Probe P, contact 09:00:00 to 09:10:00 with O is now missed."),
        (
            {"probes.P.memory.zones.z2.capacity_bit": 2e6},
            "Probe P, memory, zone z2: capacity was 1 kbit, and is now 2 Mbit.",
        ),
        ({"horizon": 48 * HOUR}, "The horizon was 1 d, and is now 2 d."),
        ({"experiments.c": None}, "Request c was removed."),
    ],
)
def test_a_change_reads_as_a_sentence(edits, words):
    assert said(version(), version(edits)) == [words]


def test_a_new_epoch_is_one_sentence_that_says_what_it_meant():
    plan = version()
    ((kept,), (moved,)) = (
        said(plan, new) for new in (rebase(plan, plan.epoch + timedelta(hours=1)), shift_whole(plan, 1000))
    )
    assert "keeps its UTC date" in kept
    assert "whole plan moved" in moved


def test_a_mass_of_like_changes_is_folded_and_hides_no_other():
    new = version(
        {f"experiments.+{n}": request(f"r{n}", "m") for n in range(50)} | {"experiments.c.priority": 2}
    )
    lines = folded(difference(version(), new, Clock.of(new)))
    assert lines[0] == "Request c: priority was 1, and is now 2."
    assert lines[4:] == ["  and 47 more like these: r3, r4, r5, r6, r7 and 42 more."]
