"""Small random plans against enumeration: no wrong yes or no, and nearly every start decided."""

import os
import random
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise

import pytest

from netlander import PlanError
from netlander.model.plan_file import to_document
from tests import oracle
from tests.plans import (
    HOUR,
    bench,
    random_crowded_plan,
    random_daily_plan,
    random_plan,
    random_rich_plan,
    random_spacecraft_plan,
)

PLANS = int(os.environ.get("NETLANDER_TEST_PLANS", "300")) // 5
MAKERS = [random_plan, random_rich_plan, random_crowded_plan, random_spacecraft_plan, random_daily_plan]


def is_valid(plan, dates):
    """By the oracle, in some choice of modes."""

    def holds(each):
        runs = [e | dict(zip(("start", "end"), dates[e["id"]], strict=True)) for e in oracle.selected(each)]
        rules = (oracle.keeps_links, oracle.keeps_sharing, oracle.keeps_levels)
        return all(oracle.runs_of(each, e, 1) for e in runs) and all(rule(each, dates) for rule in rules)

    return any(map(holds, oracle.in_every_mode(plan)))


def exact(seconds):
    return Fraction(round(seconds * 1000), 1000)


def check_answer(work):
    """Whether it was decided. Enumeration is on the hour, so it can only refute a no."""
    plan, outcome = to_document(work.plan), work.finishable(2)
    if outcome == "yes":
        dates = work.completion()
        assert set(dates) == {e["id"] for e in oracle.selected(plan)}
        assert all(dates[e["id"]] == (e["start"], e["end"]) for e in oracle.selected(plan) if "start" in e)
        assert all(dates[e["id"]][0] >= plan.get("now", 0) for e in oracle.selected(plan) if "start" not in e)
        assert is_valid(plan, {name: tuple(map(exact, own)) for name, own in dates.items()})
    else:
        assert work.completion() is None
    if outcome == "no":
        assert not oracle.has_valid_completion(plan, HOUR)
    return outcome != "unknown"


@pytest.mark.parametrize("make", MAKERS)
def test_every_answer_through_random_edits_is_right(make):
    decided = []
    for seed in range(PLANS // 2):
        rng, work = random.Random(seed), bench(make(seed))
        for _ in range(4):
            decided.append(check_answer(work))
            name, start = rng.choice(work.plan.experiments).id, rng.randint(0, 5) * HOUR
            edits = [
                lambda w, n, s: w.place(n, s, s + HOUR),
                lambda w, n, _: w.release(n),
                lambda w, n, _: w.release(n),
                lambda w, n, s: w.select(n, s > HOUR),
            ]
            with suppress(PlanError):  # It may be locked or past.
                rng.choice(edits)(work, name, start)
    assert sum(decided) >= 0.98 * len(decided)


def placed_at(plan, name, start, length):
    """The plan once for each mode that the experiment could be placed in."""
    own = next(e for e in plan["experiments"] if e["id"] == name)
    for mode in dict.fromkeys([own["mode"], *own.get("alternatives", [])]):
        moved = own | {"mode": mode, "start": start, "end": start + length, "selected": True}
        moved.pop("outcome", None)
        yield plan | {"experiments": [moved if e is own else e for e in plan["experiments"]]}


@pytest.mark.parametrize("make", MAKERS)
def test_an_outlook_is_right_at_every_start_and_decides_nearly_all(make):
    counts = dict.fromkeys(("yes", "no", "unknown"), 0)
    for seed in range(PLANS):
        rng, plan = random.Random(seed), make(seed)
        work, own = bench(plan), rng.choice(plan["experiments"])
        length = rng.choice(oracle.mode_of(plan, own)["duration"])
        stretches = work.outlook(own["id"], length, 2)
        opens, closes = (0, plan["horizon"]) if "waived_window" in own else own["window"]
        assert (stretches[0][0], stretches[-1][1]) == (opens, max(closes - length, opens))
        assert all(exact(b[0] - a[1]) == exact(0.001) and a[2] != b[2] for a, b in pairwise(stretches))
        for start in range(opens, closes - length + 1, HOUR // 2):
            (outcome,) = (outcome for first, last, outcome in stretches if first <= start <= last)
            counts[outcome] += 1
            if start < plan.get("now", 0):
                assert outcome == "no"
            elif outcome == "no":
                step = HOUR // 2 if start % HOUR else HOUR
                assert not any(
                    oracle.has_valid_completion(each, step)
                    for each in placed_at(plan, own["id"], start, length)
                ), seed
        for first, last, outcome in stretches:
            for start in map(exact, (first, last, rng.uniform(first, last))) if outcome == "yes" else ():
                assert any(
                    has_completion(work, each) for each in placed_at(plan, own["id"], start, length)
                ), (seed, start)
    assert min(counts["yes"], counts["no"]) > 10
    assert counts["unknown"] <= 0.05 * sum(counts.values())


def has_completion(work, plan):
    """The dates may come from anywhere, as the oracle judges them. They are those behind the outlook."""
    name, start = next((e["id"], e["start"]) for e in plan["experiments"] if e["id"] in work._finisher.slides)
    for slide in work._finisher.slides[name]:
        if runs := slide.runs_at(round(start * 1000)):
            dates = {
                e["id"]: tuple(Fraction(t, 1000) for t in runs[e["id"]][:2]) for e in oracle.selected(plan)
            }
            placed = (e for e in oracle.selected(plan) if "start" in e)
            if all(dates[e["id"]] == (e["start"], e["end"]) for e in placed) and is_valid(plan, dates):
                return True
    return False
