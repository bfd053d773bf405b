"""The power curves, against the plan's own numbers and against enumeration."""

import itertools
import random

import numpy as np
import pytest

from netlander.model.plan_file import from_document
from netlander.resources.power_profile import radio, sunlight
from netlander.workbench.editor import Editor
from netlander.workbench.queries.power_load import power_load
from tests.plans import HOUR, battery, document, mode, request

HOURS = 6
MODES = {"a": ("camera", 0.1), "b": ("camera", 0.7), "c": ("radar", 0.2), "d": ("drill", 1.5)}


def hourly(rows, hours=HOURS):
    """At the middle of each hour."""
    assert (rows[0, 0], rows[-1, 0]) == (0, hours * 3.6e6)
    return np.interp((np.arange(hours) + 0.5) * 3.6e6, *rows.T)


def loads(experiments):
    modes = [mode(name, 0, 2 * HOUR, instrument=own, power_w=watts) for name, (own, watts) in MODES.items()]
    probes = [{"id": name, "power": battery(1000)} for name in "PQ"]
    analysis = Editor(from_document(document(modes, experiments, probes, HOURS * HOUR))).analysis
    return [hourly(rows) for rows in power_load(analysis, 0)]


def summed(runs):
    return [sum(MODES[name][1] for name, start, end in runs if start <= hour < end) for hour in range(HOURS)]


@pytest.mark.parametrize("seed", range(10))
def test_the_load_of_placed_runs_is_exact_even_if_they_clash(seed):
    rng = random.Random(seed)
    runs = [(rng.choice("abcd"), start := rng.randrange(5), start + rng.randint(0, 2)) for _ in range(7)]
    placed = [
        request(f"e{number}", name, 0, HOURS * HOUR, at=(start * HOUR, end * HOUR))
        for number, (name, start, end) in enumerate(runs)
    ]
    others = [
        request("candidate", "d", 0, HOUR, at=(0, HOUR), selected=False),
        request("elsewhere", "d", 0, HOUR, at=(0, HOUR), probe="Q"),
    ]
    for curve in loads(placed + others):
        assert curve == pytest.approx(summed(runs))


def test_every_completion_lies_between_the_two_loads():
    checked = 0
    for seed in range(40):
        rng, requests, choices = random.Random(seed), [], []
        for number in range(3):
            names, length, opens = rng.sample("abcd", rng.randint(1, 2)), rng.randint(1, 2), rng.randrange(4)
            closes = rng.randint(opens + length, HOURS)
            more = {"duration": [length * HOUR] * 2, "alternatives": names[1:]}
            requests.append(request(f"e{number}", names[0], opens * HOUR, closes * HOUR, **more))
            choices.append(
                [(name, at, at + length) for name in names for at in range(opens, closes - length + 1)]
            )
        certain, most = loads(requests)
        for runs in itertools.product(*choices):
            pairs = itertools.combinations(runs, 2)
            if all(MODES[p][0] != MODES[q][0] or b <= c or d <= a for (p, a, b), (q, c, d) in pairs):
                checked += 1
                assert (certain - 1e-9 <= summed(runs)).all(), seed
                assert (most + 1e-9 >= summed(runs)).all(), seed
    assert checked > 500


def test_an_instrument_counts_once_and_a_tight_window_makes_a_load_certain():
    certain, most = loads(
        [
            request("light", "a", 0, 4 * HOUR, duration=[HOUR, HOUR]),
            request("heavy", "b", 0, 3 * HOUR, duration=[HOUR, HOUR]),
            request("tight", "d", 2 * HOUR, 5 * HOUR, duration=[2 * HOUR, 2 * HOUR]),
        ]
    )
    assert certain == pytest.approx([0, 0, 0, 1.5, 0, 0])
    assert most == pytest.approx([0.7, 0.7, 2.2, 1.6, 1.5, 0])


def test_a_probe_with_no_runs_has_no_load():
    assert [curve.tolist() for curve in loads([])] == [[0] * HOURS] * 2


def test_sunlight_and_the_radio_are_apart():
    contacts = [{"start": HOUR, "end": 3 * HOUR}, {"start": 5 * HOUR, "end": 6 * HOUR}]
    power = battery(1, [(HOUR, 1), (3 * HOUR, 5), (4 * HOUR, 2)], radio_w=3)
    plan = from_document(document([], [], [{"id": "P", "power": power, "contacts": contacts}], HOURS * HOUR))
    (probe,) = plan.probes
    assert hourly(sunlight(probe.power, plan.horizon)) == pytest.approx([1, 2, 4, 3.5, 2, 2])
    assert hourly(radio(probe.power, probe.contacts, plan.horizon)).tolist() == [0, 3, 3, 0, 0, 3]
