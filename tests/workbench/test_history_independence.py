"""After any edits, undo and redo, the result equals a fresh load."""

import contextlib
import os
import random
from dataclasses import replace

import numpy as np
import pytest

from netlander import PlanError
from netlander.model.plan import Link, parse_point
from netlander.model.plan_file import from_document
from netlander.propagation.rules import GIVEN
from netlander.workbench.editor import Editor
from netlander.workbench.edits.contact_edits import Which, with_contact
from netlander.workbench.engine import Engine
from netlander.workbench.report import make_report
from tests.plans import random_daily_plan, random_link, random_plan, random_rich_plan, random_spacecraft_plan

HOUR_MS = 3_600_000
SEEDS = int(os.environ.get("NETLANDER_TEST_PLANS", "240")) // 8


def random_edit(rng, editor):
    with contextlib.suppress(PlanError):  # It may be locked or past.
        _edit(rng, editor)


def _edit(rng, editor):
    plan, count = editor.plan, len(editor.plan.experiments)
    task, kind = rng.randrange(count), rng.random()
    est, lst, ect, _, shortest, _ = editor.analysis.task_bounds[task].tolist()
    if kind < 0.3:
        start = rng.choice([est, lst, rng.randint(est, lst)])
        editor.place(task, start, max(start + shortest, ect))
    elif kind < 0.35:
        start = rng.randint(-1, plan.horizon // HOUR_MS) * HOUR_MS
        editor.place(task, start, start + rng.randint(0, 3) * HOUR_MS)
    elif kind < 0.5:
        editor.release(task)
    elif kind < 0.62:
        editor.select([task], rng.random() < 0.6)
    elif kind < 0.68:
        opens = max(0, est + rng.randint(-3, 1) * HOUR_MS)
        editor.change("Edit", [task], window=(opens, opens + rng.randint(2, 9) * HOUR_MS))
    elif kind < 0.72:
        editor.change("Edit", [task], duration=tuple(sorted(rng.randint(0, 3) * HOUR_MS for _ in range(2))))
    elif kind < 0.8:
        new = random_link(rng, f"c{rng.randrange(2 * count)}", count)
        limits = (new[key] * 1000 if key in new else None for key in ("min", "max"))
        editor.set_link(Link(new["id"], parse_point(new["from"]), parse_point(new["to"]), *limits))
    elif kind < 0.85 and plan.constraints:
        editor.remove_link(rng.choice(plan.constraints).id)
    elif kind < 0.95:
        editor.undo()
    else:
        editor.redo()


def assert_same_as_fresh(engine):
    fresh = Engine(engine.plan)
    assert engine.analysis.verdict == fresh.analysis.verdict
    assert np.array_equal(engine.analysis.task_bounds, fresh.analysis.task_bounds)
    assert len(engine.analysis.network.failures) == len(fresh.analysis.network.failures)
    given = engine.analysis.network.store.given
    for failure in engine.analysis.network.failures:
        assert all(step.value == given[step.bound] for step in failure.support if step.rule == GIVEN)
    for own, other in zip(engine.analysis.envelopes, fresh.analysis.envelopes, strict=True):
        assert np.array_equal(own.optimistic, other.optimistic)
        assert np.array_equal(own.pessimistic, other.pessimistic)
    flags = slice(fresh.analysis.network.literal(0), None)
    assert np.array_equal(
        engine.analysis.network.store.value[flags], fresh.analysis.network.store.value[flags]
    )


@pytest.mark.parametrize(("hours", "count"), [(7, 4), (14, 9), (40, 25)])
def test_the_result_equals_a_fresh_load(hours, count):
    consistent = in_conflict = 0
    for seed in range(SEEDS):
        rng = random.Random(seed)
        editor = Editor(from_document((random_rich_plan if seed % 2 else random_plan)(seed, hours, count)))
        for _ in range(30):
            random_edit(rng, editor)
            assert_same_as_fresh(editor.engine)
            # A report forgets the history, so it is only taken now and then.
            if rng.random() < 0.15 / count:
                assert make_report(editor) == make_report(Editor(editor.plan, last_edit=editor.last_edit))
            # Half of the plans keep their conflicts, and the others are steered out of them.
            while seed % 4 < 2 and editor.analysis.network.failures and rng.random() < 0.8:
                editor.select([editor.analysis.network.failures[0].support[0].task], False)
            consistent += not editor.analysis.network.failures
            in_conflict += bool(editor.analysis.network.failures)
    assert consistent > SEEDS * 10
    assert in_conflict > SEEDS * 4


@pytest.mark.parametrize(("hours", "count"), [(7, 4), (60, 20)])
@pytest.mark.parametrize("make", [random_spacecraft_plan, random_daily_plan])
def test_a_version_2_plan_equals_a_fresh_load_while_its_contacts_move(make, hours, count):
    moved = 0
    for seed in range(SEEDS // 3):
        rng, editor = (
            random.Random(seed),
            Editor(from_document(make(seed, None, hours, count))),
        )
        for _ in range(20):
            if rng.random() < 0.3 and (contacts := editor.plan.probes[0].contacts):
                which, by = Which(0, rng.randrange(len(contacts))), rng.randint(-2, 2) * HOUR_MS
                old, moved = which.of(editor.plan), moved + 1
                editor.rewrite(
                    "", with_contact(editor.plan, which, replace(old, start=old.start + by, end=old.end + by))
                )
            else:
                random_edit(rng, editor)
            assert_same_as_fresh(editor.engine)
            assert editor.analysis.faults == Engine(editor.plan).analysis.faults
    assert moved > SEEDS / 2


def test_undoing_everything_restores_the_plan_and_redoing_restores_the_edits():
    rng = random.Random(1)
    plan = from_document(random_plan(1, 14, 9))
    editor = Editor(plan)
    for _ in range(80):
        random_edit(rng, editor)
    edited, steps = editor.plan, 0
    while editor.undo():
        steps += 1
    assert steps > 20
    assert editor.plan == plan
    for _ in range(steps):
        editor.redo()
    assert editor.plan == edited
