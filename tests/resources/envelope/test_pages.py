"""An envelope that is made from an earlier one equals, to the last digit, one that is made from nothing."""

import os
import random

import numpy as np
import pytest

from netlander.model.plan import Contact, Memory, Power, Probe
from netlander.model.units import DAY, HOUR, MINUTE
from netlander.resources.envelope import pages
from netlander.resources.envelope.envelope import Envelope
from netlander.resources.envelope.simulation import find_dips
from netlander.resources.overlaps import greatest_overlap, least_overlap
from netlander.resources.reservoirs.registry import supplies

SEEDS = int(os.environ.get("NETLANDER_TEST_PLANS", "400")) // 50
HORIZON, TASKS = 6 * DAY, 120


def random_supply(rng, kind):
    """Some releases fall on the edge of a page, and on the horizon."""
    ends = {HORIZON, *(MINUTE * rng.randrange(20, 8640) for _ in range(20))}
    edges = pages.Pagination(
        supplies(Probe("P", memory=Memory(capacity_bit=1, initial_free_bit=1, downlink_bps=1)), HORIZON)[0],
        False,
    ).edges
    contacts = tuple(Contact(end - 10 * MINUTE, end) for end in sorted(ends | {int(edges[2])}))
    size = rng.choice((0.5, 1, 2, 4))
    if kind == "memory":
        probe = Probe(
            "P",
            memory=Memory(capacity_bit=size * 4e4, initial_free_bit=size * 3e4, downlink_bps=40),
            contacts=contacts,
        )
    else:
        solar = tuple((hour * HOUR, 2.0 * max(0, 7 - abs(hour % 24 - 12)) / 7) for hour in range(0, 145, 3))
        probe = Probe("P", power=Power(size * 7, size * 6, 0.9, 1.3, 0.5, solar, 2.5), contacts=contacts)
    return supplies(probe, HORIZON)[0]


def random_bounds(rng, share_placed):
    shortest = MINUTE * rng.randrange(90)
    longest, room = shortest + MINUTE * rng.randrange(60), MINUTE * round(rng.lognormvariate(4, 1.2))
    if rng.random() < share_placed:
        longest, room = shortest, 0
    width = min(longest + room, HORIZON)
    est = min(max(20 * MINUTE * rng.randrange(-9, 440), 0), HORIZON - width)
    return est, est + width - shortest, est + shortest, est + width, shortest, longest


def envelopes(seed, kind):
    """Each after a task has come, gone, moved or changed its rate."""
    rng = random.Random(seed)
    supply, share_placed = random_supply(rng, kind), rng.choice((0, 0.5, 0.99))
    bounds = np.array([random_bounds(rng, share_placed) for _ in range(TASKS)])
    rate = np.array([rng.choice((0.1, 0.4, 1.1)) * supply.per_unit for _ in range(TASKS)])
    is_in, envelope = np.ones(TASKS, bool), None

    def following(last):
        """Arrays that have not changed stay the same objects, as they do in the engine."""
        tasks, rates = np.flatnonzero(is_in), rate[is_in]
        if last and np.array_equal(tasks, last.tasks):
            tasks, rates = last.tasks, last.rate if np.array_equal(rates, last.rate) else rates
        return Envelope(supply, tasks, bounds[is_in], rates, last)

    for _ in range(25):
        task, draw = rng.randrange(TASKS), rng.random()
        if draw < 0.2:
            is_in[task] ^= True
        elif draw < 0.3:
            rate[task] *= 1.5
        elif draw < 0.7:
            start, length = rng.randint(*bounds[task, :2].tolist()), bounds[task, 4]
            bounds[task] = start, start, start + length, start + length, length, length
        else:
            is_in[task] = False
            yield (envelope := following(envelope))
            is_in[task], bounds[task] = True, random_bounds(rng, share_placed)
        yield (envelope := following(envelope))


def afresh(envelope):
    return Envelope(envelope.supply, envelope.tasks, envelope.bounds, envelope.rate)


def assert_extremes(envelope):
    (est, lst, ect, lct, _, longest), cell_grid = envelope.bounds.T, envelope._high.cell_grid
    is_movable = (est != lst) | (ect != lct)
    assert cell_grid.widest == (lct - est)[is_movable].max(initial=0)
    assert cell_grid.most == (envelope.rate * longest)[is_movable].max(initial=0)


@pytest.mark.parametrize("kind", ["memory", "energy"])
def test_edits_leave_what_a_fresh_envelope_has(kind):
    narrowed = 0
    for seed in range(SEEDS):
        rng = random.Random(seed)
        for own in envelopes(seed, kind):
            fresh = afresh(own)
            assert own.optimistic.tolist() == fresh.optimistic.tolist()
            assert (own.shortfalls, own.tolerance) == (fresh.shortfalls, fresh.tolerance)
            assert own.narrowings.tolist() == fresh.narrowings.tolist()
            assert_extremes(own)
            narrowed += len(own.narrowings)
            # The pessimistic side may be several edits behind, or stepped only as far as its first risk.
            if (draw := rng.random()) < 0.7:
                assert own.is_safe == fresh.is_safe
            if draw < 0.4:
                assert (own.pessimistic.tolist(), own.risks) == (fresh.pessimistic.tolist(), fresh.risks)
    assert narrowed


@pytest.mark.parametrize("kind", ["memory", "energy"])
def test_the_outlines_of_the_pages_have_the_dips_of_the_whole(kind):
    found = 0
    for own in (own for seed in range(SEEDS) for own in list(envelopes(seed, kind))[::6]):
        for bound in (own._high, own._low):
            whole = find_dips(np.concatenate([page.levels for page in bound.pages]), own.tolerance)
            assert bound.dips(own.tolerance).tolist() == whole.tolist()
            found += len(whole)
    assert found > SEEDS


@pytest.mark.parametrize("kind", ["memory", "energy"])
def test_a_stretch_and_its_largest_users_are_those_of_the_whole(kind):
    for seed in range(SEEDS):
        *_, own = envelopes(seed, kind)
        edges = own._high.cell_grid.pagination.edges
        for start, end in [(edges[2], edges[2]), (edges[1] + 1, edges[3] - 1), (0, HOUR), (5 * DAY, HORIZON)]:
            times = np.linspace(start, end, 200)
            for part, whole in zip(
                own.curves_over(start, end), (own.optimistic, own.pessimistic), strict=True
            ):
                assert len(part) < len(whole)
                assert np.interp(times, *part.T).tolist() == np.interp(times, *whole.T).tolist()
            users, _ = own.consumers(start, end, False)
            assert own.consumers(start, end, False, 3)[0].tolist() == users[:3].tolist()
        assert own.worst <= own.pessimistic[:, 1].min() + own.tolerance


def test_the_largest_users_are_kept_only_while_no_edit_touches_their_stretch():
    stretches, kept, last = [(day * DAY, (day + 1) * DAY) for day in range(6)], 0, {}
    for own in (own for seed in range(SEEDS) for own in envelopes(seed, "memory")):
        for start, end in stretches:
            for overlap, least in ((least_overlap, True), (greatest_overlap, False)):
                uses = own.rate * overlap(own.bounds, start, end)
                largest = sorted(np.flatnonzero(uses), key=lambda row, uses=uses: -uses[row])[:3]
                found = own.consumers(start, end, least, 3)
                assert [part.tolist() for part in found] == [
                    own.tasks[largest].tolist(),
                    uses[largest].tolist(),
                ]
                kept += found is last.get((start, least))
                last[start, least] = found
    assert kept > 100


@pytest.mark.parametrize("kind", ["memory", "energy"])
def test_pages_lose_no_deduction(kind, monkeypatch):
    paged = [own for seed in range(SEEDS) for own in list(envelopes(seed, kind))[::6]]
    monkeypatch.setattr(pages, "LEAST_PAGE", HORIZON)
    for own in paged:
        whole = afresh(own)
        assert [dip.missing for dip in own.shortfalls] == pytest.approx([d.missing for d in whole.shortfalls])
        assert own.narrowings[:, :2].tolist() == whole.narrowings[:, :2].tolist()
        assert own.narrowings[:, 2] == pytest.approx(whole.narrowings[:, 2], abs=1)
