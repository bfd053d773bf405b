"""A conflict names the whole of the time that is missing."""

import itertools

import pytest

from tests.plans import HOUR, bench, conflicts, document, link, mode, request

LATE = request("a", "m", at=(5 * HOUR, 6 * HOUR))
PLACED, FLOATING = request("b", "m", at=(HOUR, 2 * HOUR)), request("b", "m", 0, 3 * HOUR)


@pytest.mark.parametrize(("early", "latest_start"), [(PLACED, 1), (FLOATING, 2)])
@pytest.mark.parametrize(("source", "target"), [*itertools.product(("start", "end"), repeat=2)])
@pytest.mark.parametrize("order", [1, -1])
def test_a_broken_link_misses_by_the_distance_of_its_ends(early, latest_start, source, target, order):
    links = [link("l", f"a.{source}", f"b.{target}", 0)]
    report = bench(document([mode("m", HOUR)], [LATE, early][::order], constraints=links)).report()
    missing = 5 + (source == "end") - latest_start - (target == "end")
    (conflict,) = conflicts(report)
    assert f"The two are {missing} h apart." in conflict["message"]
