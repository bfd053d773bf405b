"""A request's allowed windows."""

import itertools
from datetime import UTC, datetime

from netlander.model.plan import Experiment, Plan, Probe
from netlander.resources.conditions.windows import Windows


def test_the_spans_hold_just_the_runs_that_every_limit_allows():
    plan = Plan("", datetime(2008, 9, 1, tzinfo=UTC), 3, (), (Probe("P"),), ())
    pairs = list(itertools.combinations_with_replacement(range(-2, 6), 2))
    for window, several in itertools.product(pairs, [(), ((2, 5), (-1, 1)), ((0, 2), (1, 3)), ((4, 5),)]):
        spans = Windows(plan).allowed(Experiment("e", "P", "m", window, windows=several)).spans_for(1)
        for start, end in pairs:
            limits = [[window], [(0, plan.horizon)], several or [window]]
            is_allowed = all(any(a <= start and end <= b for a, b in limit) for limit in limits)
            assert any(a <= start and end <= b for a, b in spans) == is_allowed
