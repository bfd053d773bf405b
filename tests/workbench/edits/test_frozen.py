"""Locks, the past and waivers, through every edit that needs no window."""

import json
import random
from dataclasses import replace
from pathlib import Path

import pytest

from netlander import PlanError, Workbench, load
from netlander.formats.summary import summarise
from netlander.model.editing import requests, sparing
from netlander.model.editing.consequences import consequences
from netlander.model.editing.references import lost_in_copying
from netlander.model.editing.shifting import rebase, shift, shift_whole
from netlander.model.plan_file import checked, from_document, to_document
from netlander.model.times.clock import TimeSystem
from netlander.model.versions import NEW_KEYS, _has
from netlander.model.waivers import all_waivers
from netlander.workbench.assessment import assess
from netlander.workbench.editor import Editor
from netlander.workbench.edits.drag import Drag
from netlander.workbench.edits.drag_range import Grip
from netlander.workbench.edits.packing import pack, place_earliest
from netlander.workbench.edits.push import Push
from netlander.workbench.tables.draft import Draft
from netlander.workbench.tables.experiments import LINKS, REQUESTS
from tests.plans import HOUR, document, link, mode, random_daily_plan, request

SAMPLE = Path(__file__).parents[2] / "samples" / "daily-loop.json"
PLAN, H = load(SAMPLE), 3_600_000
TASK = {e.id: task for task, e in enumerate(PLAN.experiments)}


def named(plan, name):
    return next(e for e in plan.experiments if e.id == name)


def test_the_frozen_sample_has_every_key_and_opens_whole():
    written = json.loads(SAMPLE.read_text(encoding="utf-8"))
    assert to_document(PLAN) == written
    keys = [*NEW_KEYS[2][NEW_KEYS[2].index("now") :][:10], "teams.share"]
    keys += (f"probes.measurements.{key}" for key in ("charge_wh", "free_bit", "zones"))
    assert [key for key in keys if not _has([written], key.split("."))] == []
    assert Workbench(PLAN).verdict == "safe"


@pytest.mark.parametrize("seed", range(60))
def test_no_drag_push_or_packing_fails_on_the_frozen_or_moves_them(seed):
    first, rng = (
        from_document(random_daily_plan(seed, ["locks", "now", "waivers"][: 1 + seed % 3])),
        random.Random(seed),
    )
    editor, tasks, now = Editor(first), range(len(first.experiments)), first.now or 0

    def check(before):
        for old, new in zip(before.experiments, editor.plan.experiments, strict=True):
            if old.placement and (old.locked or old.start < now):
                assert new == old
            elif new.placement and first.now is not None:
                assert new.start >= now

    for _ in range(8):
        task, before = rng.choice(tasks), editor.plan
        if sparing.why_fixed(before, task):
            with pytest.raises(PlanError, match=r"is locked|has started"):
                Drag(editor, task, Grip.BODY)
            continue
        drag = rng.choice((Drag, Push))(editor, task, rng.choice(list(Grip)))
        for _ in range(3):
            rng.choice((drag.move_to, drag.step))(rng.randint(-4, 8) * H, rng.random() < 0.5)
            check(before)
        editor.cancel()
    for command in (place_earliest, lambda *given: pack(*given, True), lambda *given: pack(*given, False)):
        before = editor.plan
        command(editor, tasks)
        check(before)


def test_a_forced_drag_stops_at_now():
    editor = Editor(PLAN)
    drag = Drag(editor, TASK["free"], Grip.BODY)
    drag.move_to(H, force=True)
    assert (named(editor.plan, "free").placement, drag.is_stopped_by_now) == ((6 * H, 8 * H), True)


def test_placing_one_of_a_group_drops_the_past_dates_of_the_rest():
    runs = [
        request("a", "m", group="g", selected=False),
        request("b", "m", at=(0, HOUR), group="g", selected=False),
    ]
    bench = Workbench(from_document(document([mode("m", HOUR)], runs, now=2 * HOUR) | {"version": 2}))
    bench.place("a", 3 * HOUR, 4 * HOUR)
    assert [e.state for e in bench.plan.experiments] == ["placed", "floating"]


def test_a_proposal_may_not_touch_the_frozen():
    for plan in (
        requests.remove(PLAN, [TASK["kept"]]),
        shift(PLAN, [TASK["running"]], H),
        shift(PLAN, [6], -13 * H),
    ):
        with pytest.raises(PlanError, match=r"is locked|has started|before now"):
            Editor(PLAN).revise("Proposal", plan)


def test_a_mixed_selection_is_parted():
    everything = range(len(TASK))
    assert sparing.movable(PLAN, everything) == (
        [4, 5, 6, 7, 8],
        "Left as they are: done, failed and running (has started); locked (locked).",
    )
    assert sparing.removable(PLAN, everything).free == [4, 5, 6, 8]
    assert sparing.shiftable(PLAN, [4, 6], -6 * H) == ([6], "Left as it is: beside (would start before now).")
    grouped = requests.group(PLAN, [TASK["locked"], TASK["free"]], "g")
    assert sparing.deselectable(grouped, [4, 6]).free == [4]


def test_copies_never_land_in_the_past_or_keep_an_outcome():
    part = requests.part(PLAN, [TASK["done"]])
    pasted = checked(requests.paste(PLAN, part))
    assert (pasted.experiments[-1].state, pasted.experiments[-1].outcome) == ("floating", None)
    assert len(lost_in_copying(PLAN, pasted, part)) == 2
    repeats = requests.repeat(PLAN, [TASK["done"]], 2 * H, 2).experiments[len(TASK) :]
    assert [(e.start, e.outcome) for e in repeats] == [(7 * H, None), (9 * H, None)]
    assert requests.repeat(PLAN, [TASK["done"]], 5 * H, 1).experiments[-1].start == 6 * H
    assert requests.paste(replace(PLAN, teams=PLAN.teams[1:], experiments=()), part).teams[-1].id == "imaging"


def test_waived_overlaps_follow_copies_and_deletions():
    pair = [TASK["locked"], TASK["beside"]]
    assert list(named(requests.paste(PLAN, requests.part(PLAN, pair)), "locked (2)").waived_overlaps) == [
        "beside (2)"
    ]
    assert not requests.paste(PLAN, requests.part(PLAN, pair[:1])).experiments[-1].waived_overlaps
    assert not named(checked(requests.remove(PLAN, pair[1:])), "locked").waived_overlaps
    assert not requests.spread(PLAN, pair[:1]).experiments[-1].waived_overlaps


def typed(table, *cells):
    draft = Draft(PLAN, TimeSystem.ELAPSED)
    draft.open(table)
    for row, key, text in cells:
        draft.type(draft.rows[row], next(c for c in draft.table.columns if c.key == key), text)
    return draft


def test_the_set_up_keeps_every_key_and_says_what_it_does_to_the_frozen():
    draft = typed(
        REQUESTS,
        (4, "id", "a = b"),
        (3, "id", "held"),
        (3, "end", "13 h"),
        (2, "selected", "no"),
        (6, "start", "1 h"),
    )
    draft.duplicate([0])
    draft.open(REQUESTS)
    assert list(named(draft.plan, "held").waived_overlaps) == ["a = b"]
    assert (draft.plan.experiments[-1].start, draft.plan.experiments[-1].outcome) == (None, None)
    assert draft.losses() == [
        "1 started run will be deselected: running.",
        "1 locked run will be moved: locked.",
        "1 run will be placed before now: free.",
    ]
    draft = typed(LINKS, (1, "min", "2 h"))
    draft.open(None)
    assert (all_waivers(draft.plan), draft.losses()) == (all_waivers(PLAN), [])
    for key, text in (("team", "nobody"), ("waived_overlaps", "nobody = why")):
        with pytest.raises(PlanError, match="nobody"):
            typed(REQUESTS, (6, key, text)).open(None)


def test_a_new_epoch_moves_the_frozen_unless_dates_are_kept():
    later = shift_whole(PLAN, -H)
    assert "1 locked run will be moved: locked." in consequences(PLAN, later)
    assert not [words for words in consequences(PLAN, rebase(PLAN, later.epoch)) if "moved" in words]


def test_a_plain_plan_has_none_of_the_columns():
    draft = Draft(from_document(document([mode("m", 1)], [request("a", "m")])), TimeSystem.ELAPSED)
    for table in (REQUESTS, LINKS):
        draft.open(table)
        keys = {column.key for column in draft.table.columns}
        assert not keys & {"team", "locked", "outcome", "waived_window", "waived_overlaps", "waived"}


def clashing():
    runs = [request("a", "m", at=(0, HOUR)), request("b", "m", HOUR, at=(0, HOUR))]
    return Workbench(
        from_document(document([mode("m", HOUR)], runs, constraints=[link("k", "a.end", "b.start", 0)]))
    )


def test_python_locks_waives_and_lifts():
    bench, rules = clashing(), (("link", "k"), ("window", "b"), ("overlap", "a", "b"))
    for rule in rules:
        assert bench.verdict == "infeasible"
        bench.waive(*rule, reason="agreed")
    assert (bench.verdict, len(bench.report()["waivers"])) == ("valid", 3)
    bench.waive("overlap", "b", "a", reason="again")
    assert bench.report()["waivers"][2:] == [{"kind": "overlap", "ids": ["a", "b"], "reason": "again"}]
    for rule in (*rules, ("overlap", "b", "a")):
        bench.lift(*rule)
        assert bench.verdict == "infeasible"
        bench.undo()
    bench.lock("a")
    for edit in (
        lambda: bench.place("a", 1, 2),
        lambda: bench.release("a"),
        lambda: bench.select("a", False),
    ):
        with pytest.raises(PlanError, match="a is locked"):
            edit()
    bench.lock("a", False)
    bench.release("a")


@pytest.mark.parametrize(
    ("rule", "reason", "cause"),
    [
        (("link", "k"), " ", "needs a reason"),
        (("link", "k"), None, "needs a reason"),
        (("link", "z"), "why", "no constraint"),
        (("overlap", "a"), "why", "takes 2 ids"),
        (("overlap", "a", "a"), "why", "overlap itself"),
        (("windw", "a"), "why", 'did you mean "window"'),
    ],
)
def test_a_bad_waiver_is_refused(rule, reason, cause):
    with pytest.raises(PlanError, match=cause):
        clashing().waive(*rule, reason=reason)


def test_check_lists_waivers_and_says_why_a_conflict_has_no_repair():
    editor = Editor(PLAN)
    assert "Verdict: safe, with 3 waivers." in (text := summarise(assess(editor, "live", None)))
    assert all(each.reason in text for each in all_waivers(PLAN))
    editor.lock([TASK["beside"]], True)
    editor.lift(all_waivers(PLAN)[2].rule)
    assert "No repair may move or deselect locked and beside (locked)." in summarise(
        assess(editor, "live", None)
    )
