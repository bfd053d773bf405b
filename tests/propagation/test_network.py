"""Incremental work on the temporal network: components, loops and the cost of an edit."""

import random

import networkx as nx
import pytest

from netlander.model.task_bounds import EST
from netlander.propagation.core import store
from netlander.propagation.core.resource_groups import Group, Rivalry
from netlander.propagation.inputs import Task, TimeLag
from netlander.propagation.network import Network

FAR = 10**12


def settled(*arguments):
    network = Network(*arguments)
    network.settle()
    return network


def chain(count):
    return [TimeLag(2 * task + 1, 2 * task + 2, 0, None) for task in range(count - 1)]


def test_the_lags_at_a_task_follow_links_that_come_and_go():
    network = settled([Task(0, FAR, 1, 5, True)] * 3, chain(3))
    network.lags_at(1).clear()
    assert network.lags_at(1) == [0, 1]
    network.set_lag(0, None, None)
    assert network.lags_at(1) == [1]
    network.add_lag(TimeLag(0, 2, 0, None))
    assert (network.lags_at(0), network.lags_at(1)) == ([2], [1, 2])


@pytest.mark.parametrize("seed", range(20))
def test_components_follow_links_that_come_and_go(seed):
    rng, count = random.Random(seed), 14
    network = settled([Task(0, FAR, 1, 5, True)] * count, [])
    for _ in range(60):
        limits = rng.choice([(-99, None), (-99, None), (None, 99), (-99, 99), (None, None)])
        if network.lags and rng.random() < 0.5:
            network.set_lag(rng.randrange(len(network.lags)), *limits)
        else:
            network.add_lag(TimeLag(*rng.sample(range(2 * count), 2), *limits))
        network.settle()
        graph = nx.from_edgelist([(point, point ^ 1) for point in range(2 * count)], nx.DiGraph)
        graph.add_edges_from(lag[:2] for lag in network.lags if lag.least is not None)
        graph.add_edges_from(lag[1::-1] for lag in network.lags if lag.most is not None)
        rank = network.components.rank
        own = {frozenset(p for p in graph if rank[p] == value) for value in rank}
        assert own == set(map(frozenset, nx.strongly_connected_components(graph)))
        assert all(rank[tail] <= rank[head] for tail, head in graph.edges)


def test_a_loop_is_found_in_a_few_laps_and_not_by_emptying_the_windows():
    network = settled([Task(0, FAR, 1, 1, True)] * 4, [*chain(4), TimeLag(2, 5, None, 1)])
    (failure,) = network.failures
    assert (failure.is_loop, failure.excess) == (True, 1)
    assert {network.lag_in(step) for step in failure.support} == {None, 1, 3}
    assert network.store.state[store.REVISIONS] < 500


def test_a_loop_through_an_exclusion_is_found_too():
    tasks, together = [Task(0, FAR, 10, 10, True)] * 2, [TimeLag(0, 2, 0, 9)]
    network = settled(
        [tasks[0]._replace(end=FAR // 2), tasks[1]], together, [Group([0, 1])], [[Rivalry(0)]] * 2
    )
    assert not network.failures
    network.set_task(0, Task(50, 60, 10, 10, True))
    network.settle()
    assert network.failures


def test_an_edit_costs_what_it_changes_beside_a_conflict_and_inside_one():
    count, free = 2000, Task(0, FAR, 1, 1, True)
    tasks = [Task(900, 901, 1, 1, True), Task(0, 1, 1, 1, True), *[free] * (count - 2)]
    network = settled(tasks, [lag for lag in chain(count) if lag.target % 20])
    for task, start, missing in ((503, 500, [901]), (1, 100, [801]), (1, 901, []), (1, 900, [1])):
        network.store.state[store.REVISIONS] = 0
        network.set_task(task, Task(start, start + 1, 1, 1, True))
        network.settle()
        assert [failure.excess for failure in network.failures] == missing
        assert network.store.state[store.REVISIONS] < 1000


def test_an_edit_and_its_retraction_cost_what_they_change():
    count, free = 2000, Task(0, FAR, 1, 1, True)
    network = settled([free] * count, [lag for lag in chain(count) if lag.target % 20])
    before = network.task_bounds()
    network.store.state[[store.REVISIONS, store.RETRACTED]] = 0
    for task in (Task(500, 501, 1, 1, True), free):
        network.set_task(1004, task)
        network.settle()
        assert network.task_bounds()[1009, EST] == (505 if task is not free else 9)
    assert (network.task_bounds() == before).all()
    assert network.store.state[store.REVISIONS] < 400
    assert 0 < network.store.state[store.RETRACTED] < 100


def test_the_order_of_components_revises_each_arc_of_a_chain_a_few_times():
    count = 300
    backwards = [TimeLag(2 * task + 3, 2 * task, 0, None) for task in range(count - 1)]
    network = settled([Task(0, FAR, 1, 1, True)] * count, backwards)
    assert network.task_bounds()[0, EST] == count - 1
    assert network.store.state[store.REVISIONS] < 20 * count
