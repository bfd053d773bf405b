"""Each kernel reaches the fixpoint of its literal rule, and no schedule is lost on the way."""

import itertools
import os
import random

import networkx as nx
import numpy as np
import pytest

from netlander.model.task_bounds import EST, LCT
from netlander.propagation.core import store
from netlander.propagation.core.resource_groups import Group, Rivalry
from netlander.propagation.cumulative.energetic import reason_energetically
from netlander.propagation.cumulative.energetic_checker import check_energy
from netlander.propagation.cumulative.energetic_holes import energetic_holes
from netlander.propagation.cumulative.energy_precedence import wait_for_linked
from netlander.propagation.deep.network import DeepNetwork, order_choices
from netlander.propagation.deep.task_sets import Member, TaskSet, gather
from netlander.propagation.disjunctive.detectable_precedences import detect_precedences
from netlander.propagation.disjunctive.distance_precedence import forbid_by_distances
from netlander.propagation.disjunctive.edge_finding import find_edges
from netlander.propagation.disjunctive.energetic_ordering import forbid_by_energy
from netlander.propagation.disjunctive.not_first import rule_out_first
from netlander.propagation.disjunctive.overload import check_overload
from netlander.propagation.disjunctive.set_precedence import forbid_by_sets
from netlander.propagation.inputs import Task, TimeLag
from netlander.propagation.network import NOTHING, Network
from tests.propagation import literal

CASES = int(os.environ.get("NETLANDER_TEST_PLANS", "300"))


def random_tasks(seed, capacity):
    rng, tasks = random.Random(seed), []
    count = rng.randint(3, 5) + (capacity > 1)
    for _ in range(count):
        length, start = rng.randint(1, 5), rng.randint(0, (3 if capacity == 1 else 1) * count)
        height = rng.randint(1, capacity)
        tasks.append([start, start + length + rng.randint(0, 2 * count), length, height])
    return tasks


def as_tasks(tasks):
    return [Task(start, end, length, length, True) for start, end, length, _ in tasks]


def windows(network):
    return network.task_bounds()[:, [EST, LCT]].tolist()


def bare_network(tasks, capacity, lags=(), with_orders=False):
    """Durations and links propagate, and nothing else: the kernel under test is called by hand."""
    pairs = list(itertools.combinations(range(len(tasks)), 2)) if with_orders else []
    network = DeepNetwork(as_tasks(tasks), lags, choices=order_choices(pairs))
    network.settle()
    members = [
        Member(i, store.NONE, task[2], task[3] / capacity * (1 - 1e-10)) for i, task in enumerate(tasks)
    ]
    network.add_task_sets([TaskSet(members, None if capacity == 1 else 0)], np.zeros(1, np.int64))
    for _ in range(5):
        network.store = store.grown(network.store)
    network.store.state[store.GRID] = 1
    return network


def run(network, kernels):
    serial = -1
    while serial != network.serial:
        serial = network.serial
        for kernel, mirror in itertools.product(kernels, (0, store.MIRROR)):
            count = gather(network.store.value, network.tables, 0, mirror)
            if not (kernel(network, count, mirror) and network.assume(NOTHING)):
                assert network.has_failed
                return None
    return windows(network)


def on_work(kernel):
    return lambda network, count, mirror: kernel(network.store, network.tables.work, count, 0, mirror)


def overload(network, count, mirror):
    return check_overload(network.store, network.tables.work, count, 0)


def checker(network, count, mirror):
    return check_energy(network.store, network.tables, count, 0)


def energetic(network, count, mirror):
    return reason_energetically(network.store, network.tables, count, 0, mirror)


TWINS = {
    "overload": (1, [overload], [literal.overload]),
    "detectable": (1, [on_work(detect_precedences)], [literal.detectable_precedences]),
    "edge finding": (1, [overload, on_work(find_edges)], [literal.overload, literal.edge_finding]),
    "not first": (1, [on_work(rule_out_first)], [literal.not_first]),
    "checker": (3, [checker], [literal.energetic_check]),
    "energetic": (3, [checker, energetic], [literal.energetic_check, literal.energetic]),
    "energetic on a clique": (1, [checker, energetic], [literal.energetic_check, literal.energetic]),
}


def assert_sound(tasks, capacity, found, links=()):
    for starts in literal.schedules(tasks, capacity):
        times = [start + side * task[2] for start, task in zip(starts, tasks, strict=True) for side in (0, 1)]
        if any(times[b] - times[a] < least for a, b, least in links):
            continue
        assert found is not None
        assert all(
            low <= s <= high - task[2] for s, task, (low, high) in zip(starts, tasks, found, strict=True)
        )


@pytest.mark.parametrize("name", TWINS)
def test_a_deep_kernel_equals_its_literal_rule(name):
    (capacity, kernels, rules), active = TWINS[name], 0
    for seed in range(CASES):
        tasks = random_tasks(seed, capacity)
        found = run(bare_network(tasks, capacity), kernels)
        assert found == literal.fixpoint(tasks, capacity, *rules), tasks
        if found != [task[:2] for task in tasks]:
            active += 1
        if seed % 8 == 0:
            assert_sound(tasks, capacity, found)
    assert active > CASES / 25


def linked(network, count, mirror):
    return wait_for_linked(network.store, network.graph, network.tables, count, 0, mirror)


def random_fan(rng, count):
    """Links that meet at one point, some of them from the same task, and perhaps one elsewhere."""
    hub, is_after = rng.randrange(2 * count), rng.random() < 0.5
    spokes = rng.choices([point for point in range(2 * count) if point != hub], k=rng.randint(3, 6))
    ends = [(point, hub) if is_after else (hub, point) for point in spokes]
    ends += [rng.sample(range(2 * count), 2) for _ in range(rng.randint(0, 1))]
    return [(a, b, rng.randint(-2, 1)) for a, b in ends]


@pytest.mark.parametrize("capacity", [1, 3])
def test_precedence_energy_equals_its_literal_rule(capacity):
    active = 0
    for seed in range(CASES):
        tasks = [[start, end + 4, *rest] for start, end, *rest in random_tasks(seed, capacity)[:4]]
        links = random_fan(random.Random(seed), len(tasks))
        network = bare_network(tasks, capacity, [TimeLag(*each, None) for each in links])
        before = None if network.failures else windows(network)
        found = before and run(network, [linked])
        assert found == literal.fixpoint(tasks, capacity, literal.precedence_energy, links=links), seed
        if found != before:
            active += 1
            if active % 8 == 0:
                assert_sound(tasks, capacity, found, links)
    assert active > CASES / 25


@pytest.mark.parametrize(("capacity", "rule"), [(1, literal.forbidden_precedence), (3, literal.time_table)])
def test_a_live_kernel_equals_its_literal_rule(capacity, rule):
    active = 0
    for seed in range(CASES):
        tasks = random_tasks(seed, capacity)
        shares = [task[3] / capacity for task in tasks] if capacity > 1 else ()
        rivals = [[Rivalry(0)] if capacity == 1 else []] * len(tasks)
        network = Network(as_tasks(tasks), [], [Group(range(len(tasks)), shares)], rivals)
        network.settle()
        found = None if network.failures else windows(network)
        assert found == literal.fixpoint(tasks, capacity, rule), tasks
        if found != [task[:2] for task in tasks]:
            active += 1
    assert active > CASES / 10


def forbidden(network):
    return {pair for pair, literal in network.orders.items() if network.store.value[literal + 1] == 0}


@pytest.mark.parametrize(
    ("kernel", "rule"),
    [(forbid_by_sets, literal.set_precedence), (forbid_by_energy, literal.energy_precedence)],
)
def test_a_precedence_kernel_forbids_what_its_literal_rule_does(kernel, rule):
    beyond_pairs = 0
    for seed in range(CASES):
        tasks = random_tasks(seed, 1)
        if literal.fixpoint(tasks, 1, literal.overload) is None:
            continue
        network, pairs = (
            bare_network(tasks, 1, with_orders=True),
            list(itertools.permutations(range(len(tasks)), 2)),
        )
        assert kernel(network.store, network.tables, gather(network.store.value, network.tables, 0, 0), 0)
        plain = {(i, j) for i, j in pairs if tasks[j][1] - tasks[i][0] < tasks[i][2] + tasks[j][2]}
        assert forbidden(network) | plain == {pair for pair in pairs if rule(tasks, *pair)}, tasks
        if forbidden(network) - plain:
            beyond_pairs += 1
    assert beyond_pairs > CASES / 25


def random_lags(rng, count):
    ends = [rng.sample(range(2 * count), 2) for _ in range(rng.randint(1, 4))]
    return [
        TimeLag(source, target, least := rng.randint(-6, 2), least + rng.randint(2, 9))
        for source, target in ends
    ]


def minimal_network(tasks, lags):
    graph = nx.MultiDiGraph()
    for task, (start, end, length, _) in enumerate(tasks):
        lags = [*lags, TimeLag(2 * task, 2 * task + 1, length, length)]
        lags += [TimeLag("origin", 2 * task, start, end), TimeLag("origin", 2 * task + 1, start, end)]
    for source, target, least, most, _ in lags:
        graph.add_weighted_edges_from([(source, target, -least), (target, source, most)])
    if nx.negative_edge_cycle(graph):
        return None
    return {
        a: {b: -length for b, length in row.items()}
        for a, row in nx.all_pairs_bellman_ford_path_length(graph)
    }


def test_distances_and_their_precedence_rules_equal_those_of_all_pairs():
    beyond_windows = 0
    for seed in range(CASES):
        tasks = [[start, end + 10, length, 1] for start, end, length, _ in random_tasks(seed, 1)]
        lags = random_lags(random.Random(seed), len(tasks))
        network, least = bare_network(tasks, 1, lags, with_orders=True), minimal_network(tasks, lags)
        assert bool(network.failures) == (least is None)
        if least is None:
            continue
        for a, b in itertools.product(range(2 * len(tasks)), repeat=2):
            assert network.distance(a, b) == (least[a][b], -least[b][a])
        assert forbid_by_distances(network.store, network.graph, 2 * len(tasks), network.tables, 0)
        pairs, lengths = list(itertools.permutations(range(len(tasks)), 2)), [task[2] for task in tasks]
        assert forbidden(network) == {
            pair for pair in pairs if literal.distance_precedence(least, lengths, *pair)
        }
        narrowed = [[*window, length, 1] for window, length in zip(windows(network), lengths, strict=True)]
        if any(not literal.energy_precedence(narrowed, *pair) for pair in forbidden(network)):
            beyond_windows += 1
    assert beyond_windows > CASES / 10


def test_no_schedule_starts_in_a_hole():
    counts = [0, 0]
    for seed in range(CASES // 2):
        tasks = random_tasks(seed, 3)[:5]
        live = Network(as_tasks(tasks), [], [Group(range(len(tasks)), [task[3] / 3 for task in tasks])])
        live.settle()
        if not (starts := literal.schedules(tasks, 3)):
            continue
        deep = bare_network(tasks, 3)
        kinds = (
            live.holes(live.task_bounds(), np.arange(len(tasks)))[:, :3],
            energetic_holes(deep.store.value, deep.tables, 0),
        )
        for kind, holes in enumerate(kinds):
            assert not any(
                after < each[task] < before for task, after, before in holes.tolist() for each in starts
            )
            counts[kind] += len(holes)
    assert min(counts) > CASES / 40
