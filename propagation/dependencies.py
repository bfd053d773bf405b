"""Follows deductions backwards to what they rest on, and forwards to what rests on them.

An entry is one deduction (see `core/store.py`). Callers pass entry numbers around without decoding them.
"""

from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Bools, Ints
from netlander.propagation import rules
from netlander.propagation.core.encoding import bound_count, task_of
from netlander.propagation.core.reason_walk import entries_of_task, mark_consequences, support_entries
from netlander.propagation.core.reasons import failed_entries
from netlander.propagation.core.resource_groups import groups_of
from netlander.propagation.core.store import BOUND, HAS_JUMPED, RULE, SERIAL, SOURCE, TOP, VALUE
from netlander.propagation.disjunctive import no_gap
from netlander.propagation.rules import ASSUMED, RULES, SHAVED, Rule
from netlander.propagation.state import NetworkState


class Support(NamedTuple):
    """All that some entries rest on, inside the network."""

    tasks: list[int]  # whose bounds or flags are premises
    passed: set[int]  # placed tasks that were passed in one step, and so are not premises
    lags: set[int]
    uses_unnamed_lags: bool  # any lag among the `tasks` may have been used too
    assumptions: list[int]  # tags
    shavings: list[int]  # tags


def support_of(network: NetworkState, roots: Ints) -> Support:
    store = network.store
    entries = support_entries(store, roots, 0)
    rows = store.entry[entries]
    numbers, sources, owners = rows[:, RULE], rows[:, SOURCE], task_of(rows[:, BOUND])
    followed = sources[rules.where(numbers, lambda rule: rule.follows_arc)]
    arcs_of_flags = 2 * owners[owners >= len(network.tasks)]
    arcs = np.unique(np.concatenate((followed, arcs_of_flags))).tolist()
    return Support(
        tasks=store.owner[owners].tolist(),
        passed=no_gap.passed_by(store, network.sharing, entries),
        lags={lag for lag in map(network.lag_of, arcs) if lag is not None},
        uses_unnamed_lags=bool(rules.where(numbers, lambda rule: rule.uses_unnamed_lags).any()),
        assumptions=sources[numbers == ASSUMED].tolist(),
        shavings=np.unique(sources[numbers == SHAVED]).tolist(),
    )


def failed_assumptions(network: NetworkState) -> list[int]:
    """The tags of the assumptions that the last failure rests on, nearest first, without NONE."""
    rows = network.store.entry[support_entries(network.store, failed_entries(network.store), 0)]
    return [tag for tag in rows[rows[:, RULE] == ASSUMED, SOURCE].tolist() if tag >= 0]


def entries_of(network: NetworkState, tasks: list[int], entries: Ints) -> Ints:
    """Of `entries`, which has one for each bound, those of some tasks and of the flags of their modes."""
    owners = network.store.owner[: len(network.tasks) + network.mode_flags]
    return entries.reshape(-1, 4)[np.flatnonzero(np.isin(owners, tasks))].ravel()


def rule_of(network: NetworkState, entry: int) -> Rule:
    return RULES[network.store.entry.item(entry, RULE)]


def entries_since(network: NetworkState, old: Ints, is_wanted: Bools, has_moved: Bools) -> list[int]:
    """The entries that took the bounds from their `old` values to the present ones, in order of deduction.

    Only those about tasks that are wanted are listed, and those of a flag only if its task has moved.
    """
    store = network.store
    is_base = np.arange(len(store.entry)) < len(old)
    entries = np.flatnonzero((store.entry[:, SERIAL] > 0) | is_base)
    bounds, values = store.entry[entries, BOUND], store.entry[entries, VALUE]
    tasks, is_of_flag = store.owner[task_of(bounds)], bounds >= bound_count(len(network.tasks))
    is_new = (values > old[bounds]) | (store.slot[bounds, TOP] == entries)
    is_changed = store.value[bounds] != old[bounds]
    found = entries[is_changed & is_new & is_wanted[tasks] & (~is_of_flag | has_moved[tasks])]
    serials = np.where(is_base[found], 0, store.entry[found, SERIAL])
    in_order: list[int] = found[np.argsort(serials, kind="stable")].tolist()
    return in_order


class Consequences:
    """The entries that rest on one task. The caller adds the assumptions that it knows to rest on it too."""

    def __init__(self, network: NetworkState, task: int) -> None:
        store = self._store = network.store
        self._task_count = len(network.tasks)
        self._is_marked = np.zeros(len(store.entry), np.bool_)
        self._assumed: Ints | None = None
        mark_consequences(store, entries_of_task(store, task), self._is_marked)
        own = network.tasks[task]
        if own.placed and store.state.item(HAS_JUMPED):
            jumps = no_gap.jumps_over(store, own.start, own.end)
            is_of_rival = np.isin(store.entry[jumps, SOURCE], groups_of(network.sharing, [task]))
            mark_consequences(store, jumps[is_of_rival], self._is_marked)

    def add_assumptions(self, tags: Ints) -> None:
        entry = self._store.entry
        if self._assumed is None:
            self._assumed = np.flatnonzero((entry[:, RULE] == ASSUMED) & (entry[:, SERIAL] > 0))
        roots = self._assumed[np.isin(entry[self._assumed, SOURCE], tags)]
        mark_consequences(self._store, roots, self._is_marked)

    def tasks_among(self, entries: Ints) -> Bools:
        """Which tasks have a consequence among `entries`, which has one for each bound."""
        found = np.zeros(self._task_count, np.bool_)
        found[self._store.owner[task_of(np.flatnonzero(self._is_marked[entries]))]] = True
        return found
