"""Reads reasons out of the store: why a bound holds, and what a failure is made of."""

from collections.abc import Container, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Ints
from netlander.model.caching import cached
from netlander.model.task_bounds import is_latest
from netlander.propagation.core import store as columns
from netlander.propagation.core.encoding import column_of, opposite, task_of
from netlander.propagation.core.reason_walk import copy_premises, support_entries
from netlander.propagation.core.resource_groups import ResourceGroups
from netlander.propagation.core.store import NONE, Store
from netlander.propagation.disjunctive.no_gap import passed_by


class Step(NamedTuple):
    """One entry of the store, copied out as plain data. `value` is negated for an upper bound."""

    bound: int
    value: int
    rule: int  # its number in `rules.RULES`, which also says what the source is
    source: int
    parent: tuple[int, int] | None  # the (bound, value) that was carried over
    premises: tuple[tuple[int, int], ...]  # every other (bound, value) that it needs
    task: int  # whose bound or flag it is
    others: tuple[int, ...]  # the other tasks of its premises

    @property
    def is_flag(self) -> bool:
        return task_of(self.bound) != self.task

    @property
    def is_upper(self) -> bool:
        return self.bound % 2 == 1

    @property
    def time(self) -> int:
        return -self.value if self.is_upper else self.value


class Failure:
    """A proof that the network is inconsistent, copied out of the store.

    `chains` holds one loop of deductions, or the two chains that end in a crossed pair of bounds.
    `support` holds every deduction that the proof needs, nearest to the failure first. A proof can be as long
    as the plan, so its steps are only built when they are read.
    """

    def __init__(
        self, store: Store, sharing: ResourceGroups, entries: Ints, chains: Sequence[list[int]]
    ) -> None:
        self._entries, self._chains, self._owner = entries, chains, store.owner
        self._rows = store.entry[entries, : columns.PARENT + 1]
        self._first, self._facts = copy_premises(store, entries)
        self.rules, self.sources = self._rows[:, columns.RULE], self._rows[:, columns.SOURCE]
        owners = frozenset(store.owner[task_of(self._rows[:, columns.BOUND])].tolist())
        self.length = len(owners)  # the number of tasks that it has a step for
        self.tasks = owners | passed_by(store, sharing, entries)
        last_bound = store.entry.item(chains[0][-1], columns.BOUND)
        self.task: int = store.owner.item(task_of(last_bound))  # the one that is left with no time
        self.is_loop = len(chains) == 1
        values = [store.entry.item(chain[-1], columns.VALUE) for chain in chains]
        if self.is_loop:
            values.append(-store.entry.item(store.entry.item(chains[0][0], columns.PARENT), columns.VALUE))
        self.excess = sum(values)  # the time that is missing

    def step(self, number: int) -> Step:
        """`support[number]`, without building the others."""
        facts = self._facts[self._first.item(number) : self._first.item(number + 1)].tolist()
        return _step(self._rows[number].tolist(), list(map(tuple, facts)), self._owner)

    @cached
    def support(self) -> tuple[Step, ...]:
        return tuple(map(self.step, range(len(self._rows))))

    @cached
    def chains(self) -> tuple[tuple[Step, ...], ...]:
        steps = dict(zip(self._entries.tolist(), self.support, strict=True))
        return tuple(tuple(steps[entry] for entry in chain) for chain in self._chains)


def _premises(store: Store, entry: int) -> list[int]:
    """The premises of an entry, newest first. So its parent, if any, is last."""
    found = []
    edge = store.entry.item(entry, columns.PREMISES)
    while edge != NONE:
        found.append(store.edge.item(edge, columns.PREMISE))
        edge = store.edge.item(edge, columns.NEXT_PREMISE)
    return found


def _step(row: list[int], facts: list[tuple[int, int]], owner: Ints) -> Step:
    bound, value, rule, source, parent = row
    task, carried = owner.item(task_of(bound)), None if parent == NONE else facts.pop()
    others = tuple(sorted({owner.item(task_of(premise)) for premise, _ in facts} - {task})) if facts else ()
    return Step(bound, value, rule, source, carried, tuple(facts), task, others)


def step_of(store: Store, entry: int) -> Step:
    item = store.entry.item
    facts = [(item(each, columns.BOUND), item(each, columns.VALUE)) for each in _premises(store, entry)]
    return _step(store.entry[entry, : columns.PARENT + 1].tolist(), facts, store.owner)


def _back_to(store: Store, entry: int, known: Container[int] = ()) -> list[int]:
    """The entries of a chain, from its origin or after the last `known` one."""
    entries = []
    while entry != NONE and entry not in known:
        entries.append(entry)
        entry = store.entry.item(entry, columns.PARENT)
    return entries[::-1]


def chain(store: Store, entry: int) -> tuple[Step, ...]:
    """The propagation chain from its origin to `entry`."""
    return tuple(step_of(store, link) for link in _back_to(store, entry))


def steps_back(store: Store, entry: int) -> Iterator[Step]:
    """The same chain, from `entry` back to its origin."""
    while entry != NONE:
        yield step_of(store, entry)
        entry = store.entry.item(entry, columns.PARENT)


def chains_through(store: Store, bounds: Iterable[int], task: int) -> list[Step]:
    """The steps of those chains of `bounds` that pass through a task: each once, and without its premises."""
    entry, owner, found = store.entry.item, store.owner.item, dict[int, Step]()
    passes = {NONE: False}
    for bound in bounds:
        last = store.slot.item(bound, columns.TOP)
        for each in _back_to(store, last, passes):
            passes[each] = (
                passes[entry(each, columns.PARENT)] or owner(task_of(entry(each, columns.BOUND))) == task
            )
        if not passes[last]:
            continue
        for each in _back_to(store, last, found):
            own, value, rule, source, parent = store.entry[each, : columns.PARENT + 1].tolist()
            carried = None if parent == NONE else found[parent][:2]
            found[each] = Step(own, value, rule, source, carried, (), owner(task_of(own)), ())
    return list(found.values())


def failed_entries(store: Store) -> Ints:
    """The entries that the last failure is made of, without what they rest on."""
    if store.state[columns.OUTCOME] == columns.CYCLE:
        return store.state[[columns.LOOPED]]
    failed = store.state.item(columns.FAILED)
    return np.array([failed, store.slot[opposite(store.entry.item(failed, columns.BOUND)), columns.TOP]])


def failure(store: Store, sharing: ResourceGroups) -> Failure:
    """What stopped the last propagation."""
    if store.state[columns.OUTCOME] == columns.CROSSED:
        failed = store.state.item(columns.FAILED)
        bound = store.entry.item(failed, columns.BOUND)
        ends = (failed, store.slot.item(opposite(bound), columns.TOP))
        lower, upper = ends[::-1] if is_latest(column_of(bound)) else ends
        chains = [_back_to(store, end) for end in (lower, upper)]
        return Failure(store, sharing, support_entries(store, np.array(ends), 0).copy(), chains)
    loop = [store.state.item(columns.LOOPED)]
    bound = store.entry[loop[0], columns.BOUND]
    while store.entry[parent := store.entry.item(loop[-1], columns.PARENT), columns.BOUND] != bound:
        loop.append(parent)
    conditions = np.array([premise for entry in loop for premise in _premises(store, entry)[:-1]], np.int64)
    return Failure(
        store, sharing, np.concatenate((loop, support_entries(store, conditions, 0))), [loop[::-1]]
    )
