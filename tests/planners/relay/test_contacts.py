"""The contact planner against a literal transcription of Mancel's model, with constraint (17) corrected."""

import itertools
import random
from dataclasses import replace

import pytest
from ortools.linear_solver import pywraplp

from netlander import Workbench
from netlander.model.plan import Contact
from netlander.model.plan_file import from_document
from netlander.model.times.clock import Clock
from netlander.planners.monitor import Monitor
from netlander.planners.relay.checker import breaches
from netlander.planners.relay.planning import plan_contacts
from netlander.planners.relay.rules import Rules, tallies
from tests.plans import battery, document

STEP, STEPS, SOL = 7200, 26, 88775.244


def random_case(seed):
    rng = random.Random(seed)

    def limit():
        start = rng.randrange(STEPS) * STEP
        return [{"start": start, "end": start + 8 * STEP, "most": rng.randint(2, 6) * STEP}] * (
            rng.random() < 0.4
        )

    orbiters = [{"id": name, "contact_limits": limit()} for name in "AB"[: rng.randint(1, 2)]]
    if rng.random() < 0.5:
        orbiters[0] |= {"buffer_bit": rng.randint(4, 12) * STEP, "earth_passes": [rng.randint(5, 20) * STEP]}
    probes = []
    for name in "PQR"[: rng.randint(2, 3)]:
        starts = [rng.randrange(STEPS * STEP) for _ in range(5)]
        seen = [
            {"start": s, "end": s + rng.randint(2, 8) * STEP, "orbiter": rng.choice(orbiters)["id"]}
            for s in starts
        ]
        memory = {"capacity_bit": 1, "initial_free_bit": 1, "downlink_bps": rng.randint(1, 2)}
        probes.append({"id": name, "visibility": seen, "memory": memory, "contact_limits": limit()})
    plan = document([], [], probes, STEPS * STEP, orbiters=orbiters)
    return plan, rng.randint(1, 3), rng.randint(0, 2), rng.randint(3, 9)


def literal(plan, least, pause, daily, is_fair):
    solver, steps = pywraplp.Solver.CreateSolver("SCIP"), range(STEPS)
    probes, orbiters = plan["probes"], plan["orbiters"]
    o_s = list(itertools.product(range(len(orbiters)), range(len(probes))))
    x = {(o, s, t): solver.BoolVar("") for o, s in o_s for t in steps}

    def at(o, s, t):
        return x.get((o, s, t), 0)

    def spent(pairs, start, end, rate=lambda s: 1):
        return sum(
            rate(s) * max(0, min(end, t * STEP + STEP) - max(start, t * STEP)) * x[o, s, t]
            for o, s in pairs
            for t in steps
        )

    for (o, s), t in itertools.product(o_s, steps):
        own = [v for v in probes[s]["visibility"] if v["orbiter"] == orbiters[o]["id"]]
        edges = {t * STEP + 0.5, *(v["end"] + 0.5 for v in own if t * STEP < v["end"] < t * STEP + STEP)}
        if not all(any(v["start"] < edge < v["end"] for v in own) for edge in edges):
            solver.Add(x[o, s, t] == 0)  # (13)
        solver.Add(sum(x[p, q, t] for p, q in o_s if p == o) <= 1)  # (14)
        solver.Add(sum(x[p, q, t] for p, q in o_s if q == s) <= 1)  # (37)
        solver.Add(
            sum(at(o, s, u) for u in range(t, t + least)) >= least * (x[o, s, t] - at(o, s, t - 1))
        )  # (15), (16)
        after = [at(o, q, u) for p, q in o_s if p == o for u in range(t, t + pause)]
        solver.Add(sum(after) <= len(after) * (1 - at(o, s, t - 1) + x[o, s, t]))  # (17)
    for side, owners in enumerate((orbiters, probes)):
        for index, owner in enumerate(owners):
            pairs = [pair for pair in o_s if pair[side] == index]
            days = [
                {"start": d * 86400, "end": d * 86400 + 86400, "most": daily * STEP} for d in range(3)
            ] * side
            for limit in owner["contact_limits"] + days:
                solver.Add(spent(pairs, limit["start"], limit["end"]) <= limit["most"])  # (19), (20)
            for span in (
                itertools.pairwise([0, *owner["earth_passes"], STEPS * STEP]) if "buffer_bit" in owner else ()
            ):
                solver.Add(
                    spent(pairs, *span, lambda s: probes[s]["memory"]["downlink_bps"]) <= owner["buffer_bit"]
                )  # (18)
    floor = solver.NumVar(0, STEPS * STEP if is_fair else 0, "")
    for s, sol in itertools.product(range(len(probes)), range(2)):
        solver.Add(spent([pair for pair in o_s if pair[1] == s], sol * SOL, sol * SOL + SOL) >= floor)
    solver.Maximize(floor)
    assert solver.Solve() == solver.OPTIMAL
    solver.Add(floor >= (best := solver.Objective().Value()) - 0.01)
    solver.Maximize(sum(x.values()))
    assert solver.Solve() == solver.OPTIMAL
    return best, round(solver.Objective().Value()) * STEP


@pytest.mark.parametrize("seed", range(24))
def test_the_optimum_is_that_of_the_literal_model(seed):
    (plan, *counts), is_fair = random_case(seed), bool(seed % 2)
    proposal = plan_contacts(
        from_document(plan), Rules(STEP * 1000, *(n * STEP * 1000 for n in counts), is_fair), Monitor()
    )
    least = min(min(tally.sols) for tally in tallies(proposal.plan)) / 1000 * is_fair
    assert (least, proposal.value) == pytest.approx(literal(plan, *counts, is_fair), abs=0.1)
    assert proposal.status == "best"


def two_probes(**more):
    seen = [{"start": 0, "end": 2400, "orbiter": "O"}]
    return from_document(
        document([], [], [{"id": "P", "visibility": seen, **more}, {"id": "Q", "visibility": seen}])
    )


def test_a_locked_contact_stays_off_the_grid_and_the_others_make_way():
    contacts = [
        {"start": 700, "end": 1100, "orbiter": "O", "locked": True},
        {"start": 0, "end": 600, "orbiter": "O"},
    ]
    plan = plan_contacts(two_probes(contacts=contacts), Rules(), Monitor()).plan
    made = sorted((c.start // 1000, c.end // 1000) for probe in plan.probes for c in probe.contacts)
    assert made == [(0, 480), (700, 1100), (1320, 2400)]


def test_contacts_can_be_kept_from_emptying_a_battery():
    plan = two_probes(power=battery(0.5, radio_w=3))
    alone = replace(plan, probes=plan.probes[:1])
    greedy, sparing = (
        plan_contacts(alone, Rules(spares_batteries=flag), Monitor()) for flag in (False, True)
    )
    assert (greedy.value, Workbench(greedy.plan).verdict) == (2400, "infeasible")
    assert (sparing.value, sparing.status, Workbench(sparing.plan).verdict) == (600, "best", "valid")


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        ((0, 600), (700, 1200), "between contacts"),
        ((0, 300), (600, 1200), "shorter"),
        ((0, 600), (2000, 2500), "outside"),
    ],
)
def test_the_checker_finds_each_breach(first, second, cause):
    plan = two_probes()
    made = (
        replace(p, contacts=(Contact(a * 1000, b * 1000, "O"),))
        for p, (a, b) in zip(plan.probes, (first, second), strict=True)
    )
    (breach,) = breaches(replace(plan, probes=tuple(made)), Rules(), Clock.of(plan))
    assert cause in breach.words


def test_the_figures_for_a_sol_say_what_they_leave_out():
    """The only pass comes after the one whole sol."""
    plan = document([], [], [{"id": "P", "visibility": [{"start": 96_000, "end": 96_600}]}], 100_000)
    proposal = plan_contacts(from_document(plan), Rules(), Monitor(20))
    assert "at most 0 s. That leaves out 10 min in part sols" in str(proposal.notes[0])
