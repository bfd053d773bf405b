"""Components, their slack and their ranking, against a transitive closure and Floyd-Warshall."""

import itertools
import math
import random

import pytest

from netlander.model.plan_file import from_document
from netlander.workbench.editor import Editor
from netlander.workbench.queries.components import Ranking, components, ranked
from netlander.workbench.queries.distance_graph import Condensation, surroundings
from tests.plans import HOUR, document, link, mode, request


def found_in(plan):
    analysis = Editor(from_document(plan)).analysis
    graph = Condensation(analysis)
    return analysis, graph, components(analysis, graph)


def linked_plan(seed, count=14):
    """Links around a known schedule, with an instrument for each request so that nothing else narrows."""
    rng = random.Random(seed)
    starts = [rng.randrange(20 * HOUR) for _ in range(count)]
    experiments = [
        request(f"e{n}", f"m{n}", max(start - rng.randrange(HOUR), 0), start + 60 + rng.randrange(HOUR))
        | ({"start": start, "end": start + 60} if rng.random() < 0.15 else {"selected": rng.random() < 0.9})
        for n, start in enumerate(starts)
    ]
    links = []
    for number in range(count):
        a, b = rng.sample(range(count), 2)
        least, most = (starts[b] - starts[a] + sign * rng.randrange(900) for sign in (-1, 1))
        limits = rng.choice([(least, None), (None, most), (least, most)])
        links.append(link(f"c{number}", f"e{a}.start", f"e{b}.start", *limits))
    return document([mode(f"m{n}", 60) for n in range(count)], experiments, constraints=links)


def distances(plan):
    """`far[a, b]` bounds start b - start a; -1 is the epoch. `delays` is the closure of the links alone."""
    tasks = [n for n, each in enumerate(plan["experiments"]) if each.get("selected", True)]
    far = {(a, b): 0 if a == b else math.inf for a in (-1, *tasks) for b in (-1, *tasks)}
    for each in plan["constraints"]:
        a, b = (int(each[key][1:-6]) for key in ("from", "to"))
        if (a, b) in far:
            far[a, b] = min(far[a, b], each.get("max", math.inf))
            far[b, a] = min(far[b, a], -each.get("min", -math.inf))
    direct = {(b, a) for (a, b), most in far.items() if most < math.inf and a >= 0}
    delays = set(direct)
    for task in tasks:
        own = plan["experiments"][task]
        opens, closes = (own["start"], own["end"]) if "start" in own else own["window"]
        far[-1, task], far[task, -1] = closes - 60, -opens
    for via, a, b in itertools.product((-1, *tasks), repeat=3):
        far[a, b] = min(far[a, b], far[a, via] + far[via, b])
        if (a, via) in delays and (via, b) in delays:
            delays.add((a, b))
    return tasks, far, direct, delays


@pytest.mark.parametrize("seed", range(25))
def test_components_arcs_slack_and_ranks_are_those_of_a_closure(seed):
    analysis, graph, found = found_in(plan := linked_plan(seed))
    tasks, far, direct, delays = distances(plan)
    own = {a: tuple(b for b in tasks if {(a, b), (b, a)} <= delays) for a in tasks}
    floating = {task for task in tasks if "start" not in plan["experiments"][task]}
    slack = {
        members: min((1000 * (far[-1, t] + far[t, -1]) for t in floating & set(members)), default=None)
        for members in own.values()
    }
    assert {tuple(each.members): each.slack for each in found} == slack
    arcs = {(tuple(graph.members[tail]), tuple(graph.members[head])) for tail, head in graph.arcs}
    assert arcs == {(own[a], own[b]) for a, b in direct if own[a] != own[b]}
    assert all(tail < head for tail, head in graph.arcs)
    assert len({each.name for each in found}) == len(found)
    tied = [members for members in slack if len(members) > 1]
    by_size, by_slack = (ranked(found, by)[: len(tied)] for by in (Ranking.SIZE, Ranking.SLACK))
    assert [len(each.members) for each in by_size] == sorted(map(len, tied), reverse=True)
    assert [each.slack for each in by_slack] == sorted(map(slack.get, tied), key=lambda s: (s is None, s))
    for task in tasks:
        around = {b for pair in direct for a, b in (pair, pair[::-1]) if a in own[task]} - set(own[task])
        assert tuple(map(set, surroundings(analysis, graph, task))) == (set(own[task]), around)


def test_components_are_named_after_their_requests_and_a_conflict_comes_first():
    names = ["quake-P", "quake-Q", "dust-P", "dust-Q", "dust-R", "x", "hub", "y", "z", "alone", "late"]
    experiments = [request(name, name, probe=name[-1] if "-" in name else "P") for name in names]
    experiments[-1] |= {"window": [0, HOUR], "start": 2 * HOUR, "end": 2 * HOUR + 60}
    pairs = [("quake-P", "quake-Q"), ("dust-P", "dust-Q"), ("x", "hub"), ("hub", "y"), ("hub", "z")]
    links = [link(a + b, f"{a}.start", f"{b}.start", 0, 0) for a, b in pairs]
    probes = [{"id": name} for name in "PQR"]
    *_, found = found_in(document([mode(name, 60) for name in names], experiments, probes, constraints=links))
    tied = ["hub and 3 more", "quake on 2 probes", "dust-P and dust-Q"]
    assert [each.name for each in ranked(found, Ranking.CONFLICT)] == ["late", *tied, "dust-R", "alone"]
    assert [each.name for each in ranked(found, Ranking.SIZE) if not each.is_trivial] == [*tied, "late"]
