"""Reads reasons out of the store: why a bound holds, what rests on it, and what a failure is made of."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netlander.propagation import store as columns
from netlander.propagation.jit import Ints
from netlander.propagation.store import NONE, Store
from netlander.propagation.support import support_entries


class Step(NamedTuple):
    """One deduction. `value` is negated for an upper bound, as in the store."""

    bound: int
    value: int
    rule: int
    source: int
    parent: tuple[int, int] | None  # the (bound, value) that was carried over
    premises: tuple[tuple[int, int], ...]  # every other (bound, value) that it needs
    task: int
    others: tuple[int, ...]  # the other tasks of its premises

    @property
    def is_flag(self) -> bool:
        return self.bound >> 2 != self.task

    @property
    def is_upper(self) -> bool:
        return bool(self.bound & 1)

    @property
    def time(self) -> int:
        return -self.value if self.is_upper else self.value


@dataclass(frozen=True)
class Failure:
    """A proof that the network is inconsistent.

    `chains` holds one loop of deductions, or the two chains that end in a crossed pair of bounds.
    `support` holds every deduction that the proof needs, nearest to the failure first.
    """

    chains: tuple[tuple[Step, ...], ...]
    support: tuple[Step, ...]

    @property
    def is_loop(self) -> bool:
        return len(self.chains) == 1

    @property
    def excess(self) -> int:
        """The time that is missing."""
        if not self.is_loop:
            return self.chains[0][-1].value + self.chains[1][-1].value
        return sum(step.value - step.parent[1] for step in self.chains[0] if step.parent)


def _premises(store: Store, entry: int) -> list[int]:
    """The parent was tied first, so it comes last."""
    found = []
    tie = store.entry.item(entry, columns.PREMISES)
    while tie != NONE:
        found.append(store.edge.item(tie, columns.PREMISE))
        tie = store.edge.item(tie, columns.NEXT_PREMISE)
    return found


def step_of(store: Store, entry: int) -> Step:
    item, owner = store.entry.item, store.owner.item
    bound, value, rule, source, parent = store.entry[entry, : columns.PARENT + 1].tolist()
    facts = [(item(each, columns.BOUND), item(each, columns.VALUE)) for each in _premises(store, entry)]
    task, carried = owner(bound >> 2), None if parent == NONE else facts.pop()
    others = tuple(sorted({owner(premise >> 2) for premise, _ in facts} - {task})) if facts else ()
    return Step(bound, value, rule, source, carried, tuple(facts), task, others)


def _chain_entries(store: Store, entry: int) -> list[int]:
    entries = []
    while entry != NONE:
        entries.append(entry)
        entry = store.entry.item(entry, columns.PARENT)
    return entries[::-1]


def chain(store: Store, entry: int) -> tuple[Step, ...]:
    """The propagation chain from its origin to `entry`."""
    return tuple(step_of(store, link) for link in _chain_entries(store, entry))


def chains_through(store: Store, bounds: Iterable[int], task: int) -> list[Step]:
    """The steps of those chains of `bounds` that pass through a task: each once, and without its premises."""
    entry, owner, found = store.entry.item, store.owner.item, dict[int, Step]()
    for bound in bounds:
        entries = _chain_entries(store, store.slot.item(bound, columns.TOP))
        if task not in [owner(entry(each, columns.BOUND) >> 2) for each in entries]:
            continue
        parent = None
        for each in entries:
            if each not in found:
                own, value, rule, source = store.entry[each, : columns.PARENT].tolist()
                found[each] = Step(own, value, rule, source, parent, (), owner(own >> 2), ())
            parent = found[each][:2]
    return list(found.values())


def support(store: Store, entries: Iterable[int]) -> tuple[Step, ...]:
    """The entries with all that they rest on, nearest first."""
    found = support_entries(store, np.fromiter(entries, np.int64), 0)
    return tuple(step_of(store, entry) for entry in found.tolist())


def dependants(store: Store, task: int) -> set[int]:
    """The other tasks with a current bound that rests on one of `task`."""
    entry, edge = store.entry, store.edge
    found = []
    for bound in range(4 * task, 4 * task + 4):
        current = bound
        while current != NONE:
            found.append(current)
            current = entry.item(current, columns.NEWER)
    seen = set(found)
    for premise in found:
        tie = entry.item(premise, columns.USES)
        while tie != NONE:
            conclusion = edge.item(tie, columns.CONCLUSION)
            if conclusion not in seen:
                seen.add(conclusion)
                found.append(conclusion)
            tie = edge.item(tie, columns.NEXT_USE)
    return {
        store.owner.item(entry.item(e, columns.BOUND) >> 2)
        for e in found
        if entry.item(e, columns.NEWER) == NONE
    } - {task}


def failed_entries(store: Store) -> Ints:
    """The entries that the last failure is made of, without what they rest on."""
    if store.state[columns.OUTCOME] == columns.CYCLE:
        return store.state[[columns.LOOPED]]
    failed = store.state.item(columns.FAILED)
    return np.array([failed, store.slot[store.entry[failed, columns.BOUND] ^ 1, columns.TOP]])


def failure(store: Store) -> Failure:
    """What stopped the last propagation."""
    if store.state[columns.OUTCOME] == columns.CROSSED:
        failed = store.state.item(columns.FAILED)
        bound = store.entry.item(failed, columns.BOUND)
        ends = (failed, store.slot.item(bound ^ 1, columns.TOP))
        lower, upper = ends[::-1] if bound & 1 else ends
        needed = support_entries(store, np.array(ends), 0).tolist()
        known = {entry: step_of(store, entry) for entry in needed}
        chains = (tuple(known[entry] for entry in _chain_entries(store, end)) for end in (lower, upper))
        return Failure(tuple(chains), tuple(known.values()))
    loop = [store.state.item(columns.LOOPED)]
    bound = store.entry[loop[0], columns.BOUND]
    while store.entry[parent := store.entry.item(loop[-1], columns.PARENT), columns.BOUND] != bound:
        loop.append(parent)
    steps = tuple(step_of(store, entry) for entry in loop)
    conditions = [premise for entry in loop for premise in _premises(store, entry)[:-1]]
    return Failure((steps[::-1],), steps + support(store, conditions))
