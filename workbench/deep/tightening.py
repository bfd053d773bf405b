"""Narrows the curves of a deep analysis by exclusions and links: by cliques, and for a few tasks by cases."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from netlander.model.arrays import Ints
from netlander.model.task_bounds import EST, LCT
from netlander.propagation.core.encoding import bound_count
from netlander.propagation.deep.fixpoint import CHECKER_DEPTH
from netlander.propagation.deep.network import DeepNetwork, Pair, order_choices
from netlander.propagation.deep.task_sets import TaskSet
from netlander.resources.envelope.envelope import Shortfall
from netlander.resources.tightening.band import Band, NarrowedEnvelope, common
from netlander.resources.tightening.clique_band import Clique, clique_band
from netlander.workbench.analyser import Analyser
from netlander.workbench.deep.constructive_disjunction import CaseSplit
from netlander.workbench.deep.disjunctive_cliques import DisjunctiveCliques
from netlander.workbench.deep.shaving import Shaver
from netlander.workbench.deep.temporal_relaxation import TemporalRelaxation

# With more floating tasks on a probe, the few splits that there is time for do not narrow the hull.
_MOST_FOR_CASES = 12


class Tightening:
    """Gives the envelopes of a deep analysis a narrower band: a pair of curves that bound the level.

    Task bounds only narrow during an analysis, so a band that was found earlier still holds, and is kept.
    """

    def __init__(
        self,
        analyser: Analyser,
        shaver: Shaver,
        sharing: tuple[Sequence[TaskSet], Sequence[Pair]],
        stop: Ints,
    ) -> None:
        self._analyser, self._shaver, self._stop = analyser, shaver, stop
        self._task_sets, self._pairs = sharing
        self._bands: dict[int, Band] = {}
        self._cliques_at = self._cases_at = b""  # The `_state` in which each method was last used.

    def narrow(self, with_cases: bool) -> None:
        """Give the analyser the narrower curves. It has them until it next updates its envelopes."""
        analyser = self._analyser
        if not analyser.envelopes:
            return
        analyser.update_envelopes()
        if self._goes_on() and (relaxation := self._relaxation) and relaxation.keep_to(analyser):
            state = _state(analyser)
            if state != self._cliques_at:
                self._cliques_at = state
                self._use_cliques(relaxation)
            if with_cases and state != self._cases_at:
                self._cases_at = state
                self._use_cases(relaxation)
        analyser.envelopes = [
            NarrowedEnvelope(plain, self._bands[index])
            if index in self._bands and not plain.is_short and not plain.is_exact
            else plain
            for index, plain in enumerate(analyser.envelopes)
        ]

    def _goes_on(self) -> bool:
        return not self._stop[0] and not self._analyser.is_infeasible

    @cached_property
    def _few(self) -> dict[str, list[int]]:
        """For each probe that has few of them, the floating tasks that draw on its reservoirs."""
        problem, users = self._analyser.problem, dict[str, set[int]]()
        for probe, _, tasks, _ in problem.reservoirs:
            users.setdefault(probe, set()).update(tasks[problem.is_floating[tasks]].tolist())
        return {probe: sorted(own) for probe, own in users.items() if 0 < len(own) <= _MOST_FOR_CASES}

    @cached_property
    def _relaxation(self) -> TemporalRelaxation | None:
        """The relaxation, with order flags only among the tasks of `_few`. None if it has no fixpoint."""
        problem, few = self._analyser.problem, {task for own in self._few.values() for task in own}
        self._ordered = [place for place, pair in enumerate(self._pairs) if few.issuperset(pair)]
        network = problem.network(DeepNetwork, order_choices([self._pairs[place] for place in self._ordered]))
        network.add_task_sets(
            [t for t in self._task_sets if any(m.task in few for m in t.members)], self._stop
        )
        return TemporalRelaxation(problem, network) if network.deepen(CHECKER_DEPTH) else None

    def _keep(self, index: int, band: Band) -> None:
        self._bands[index] = common(self._bands[index], band) if index in self._bands else band

    def _use_cliques(self, relaxation: TemporalRelaxation) -> None:
        if not self._goes_on():
            return
        disjunctions = DisjunctiveCliques(relaxation, self._stop)
        for index, envelope in enumerate(relaxation.envelopes):
            if not self._goes_on() or not (cliques := disjunctions.cliques(index)):
                continue
            tasks, light, heavy = relaxation.users(index)
            band, shortfalls = clique_band(
                envelope, disjunctions.bounds[tasks], (light, heavy), cliques, self._stop
            )
            if self._stop[0]:
                return
            if not shortfalls:
                self._keep(index, band)
            elif _state(relaxation) == _state(self._analyser):  # The causes are traced from the deep bounds.
                self._shaver.refute_by_level(
                    _to_blame(relaxation, disjunctions, index, cliques, shortfalls[0]), index
                )

    def _use_cases(self, relaxation: TemporalRelaxation) -> None:
        for probe, tasks in self._few.items():
            reservoirs = [
                index for index, each in enumerate(relaxation.problem.reservoirs) if each.probe == probe
            ]
            if not self._goes_on():
                return
            cases = CaseSplit(relaxation, reservoirs, tasks, self._stop)
            if cases.all_fail:
                trials = (
                    [(self._as_deep(relaxation, b), value) for b, value in case] for case in cases.bounds
                )
                self._shaver.refute_by_cases(tasks[0], trials)
            else:
                for index, band in zip(reservoirs, cases.bands(), strict=True):
                    self._keep(index, band)

    def _as_deep(self, relaxation: TemporalRelaxation, bound: int) -> int:
        """The number that a bound of the relaxation has in the deep network.

        They differ only in the flags of orders, which come last, and of which the deep network has more.
        """
        per_order = bound_count(2)  # An order has two flags.
        first = len(relaxation.network.store.value) - per_order * len(self._ordered)
        place, offset = divmod(bound - first, per_order)
        return bound if bound < first else first + per_order * self._ordered[place] + offset


def _state(analyser: Analyser) -> bytes:
    """The task bounds and the modes that are left, as a key to compare."""
    network = analyser.network
    return (
        analyser.task_bounds.tobytes() + network.store.value[: network.literal(network.mode_flags)].tobytes()
    )


def _to_blame(
    relaxation: TemporalRelaxation,
    disjunctions: DisjunctiveCliques,
    index: int,
    cliques: list[Clique],
    shortfall: Shortfall,
) -> list[int]:
    """The tasks that a shortfall rests on, led by the largest movable user."""
    envelope, users = relaxation.envelopes[index], relaxation.users(index)[0]
    start, end = shortfall.since, shortfall.deepest
    blamed, members = set(envelope.involved(start, end).tolist()), set[int]()
    for clique in cliques:
        own = users[clique.rows]
        if np.any((disjunctions.bounds[own, EST] < end) & (disjunctions.bounds[own, LCT] > start)):
            members.update(own.tolist())
            blamed |= disjunctions.causes_of(own.tolist())
    leaders = [task for task in envelope.consumers(start, end, least=False)[0].tolist() if task in members]
    return list(dict.fromkeys([*leaders, *sorted(blamed)]))
