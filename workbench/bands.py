"""Narrows the curves of a deep analysis by exclusions and links: by cliques, and for a few tasks by cases."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from netlander.propagation.deep.fixpoint import CHECKED
from netlander.propagation.deep.network import DeepNetwork, Pair, order_choices
from netlander.propagation.deep.teams import Team
from netlander.propagation.jit import Ints
from netlander.propagation.store import EST, LCT
from netlander.resources.band import Band, NarrowedEnvelope, common
from netlander.resources.clique_band import Clique, clique_band
from netlander.resources.envelope import Shortfall
from netlander.workbench.analysis import Analysis
from netlander.workbench.cases import Cases
from netlander.workbench.shaving import Shaver
from netlander.workbench.ties import Ties
from netlander.workbench.within import Within

# With more floating tasks on a probe, the cases that there is time for leave their hull as it was.
_MOST_FOR_CASES = 12


class Bands:
    """Bounds only narrow, so a band that was found for earlier ones still holds."""

    def __init__(
        self, analysis: Analysis, shaver: Shaver, sharing: tuple[Sequence[Team], Sequence[Pair]], stop: Ints
    ) -> None:
        self._analysis, self._shaver, (self._teams, self._pairs), self._stop = analysis, shaver, sharing, stop
        self._bands: dict[int, Band] = {}
        self._cliques_at = self._cases_at = b""

    def narrow(self, with_cases: bool) -> None:
        """The analysis has the narrower curves until it next updates its envelopes."""
        analysis = self._analysis
        if not analysis.envelopes:
            return
        analysis.update_envelopes()
        if self._goes_on() and (within := self._within) and within.keep_to(analysis):
            state = _state(analysis)
            if state != self._cliques_at:
                self._cliques_at = state
                self._use_cliques(within)
            if with_cases and state != self._cases_at:
                self._cases_at = state
                self._use_cases(within)
        analysis.envelopes = [
            NarrowedEnvelope(plain, self._bands[index])
            if index in self._bands and not plain.is_short and not plain.is_exact
            else plain
            for index, plain in enumerate(analysis.envelopes)
        ]

    def _goes_on(self) -> bool:
        return not self._stop[0] and not self._analysis.is_infeasible

    @cached_property
    def _few(self) -> dict[str, list[int]]:
        """For each probe that has few of them, the floating tasks that draw on its stores."""
        problem, users = self._analysis.problem, dict[str, set[int]]()
        for probe, _, tasks, _ in problem.reservoirs:
            users.setdefault(probe, set()).update(tasks[problem.is_floating[tasks]].tolist())
        return {probe: sorted(own) for probe, own in users.items() if 0 < len(own) <= _MOST_FOR_CASES}

    @cached_property
    def _within(self) -> Within | None:
        problem, few = self._analysis.problem, {task for own in self._few.values() for task in own}
        self._ordered = [place for place, pair in enumerate(self._pairs) if few.issuperset(pair)]
        network = problem.network(DeepNetwork, order_choices([self._pairs[place] for place in self._ordered]))
        network.add_teams([t for t in self._teams if any(m.task in few for m in t.members)], self._stop)
        return Within(problem, network) if network.deepen(CHECKED) else None

    def _keep(self, index: int, band: Band) -> None:
        self._bands[index] = common(self._bands[index], band) if index in self._bands else band

    def _use_cliques(self, within: Within) -> None:
        if not self._goes_on():
            return
        ties = Ties(within, self._stop)
        for index, envelope in enumerate(within.envelopes):
            if not self._goes_on() or not (cliques := ties.cliques(index)):
                continue
            tasks, light, heavy = within.users(index)
            band, shortfalls = clique_band(envelope, ties.box[tasks], (light, heavy), cliques, self._stop)
            if self._stop[0]:
                return
            if not shortfalls:
                self._keep(index, band)
            elif _state(within) == _state(self._analysis):  # The causes are traced from the deep bounds.
                self._shaver.refute_by_level(_to_blame(within, ties, index, cliques, shortfalls[0]), index)

    def _use_cases(self, within: Within) -> None:
        for probe, tasks in self._few.items():
            reservoirs = [
                index for index, each in enumerate(within.problem.reservoirs) if each.probe == probe
            ]
            if not self._goes_on():
                return
            cases = Cases(within, reservoirs, tasks, self._stop)
            if cases.all_fail:
                trials = ([(self._as_deep(within, b), value) for b, value in case] for case in cases.bounds)
                self._shaver.refute_by_cases(tasks[0], trials)
            else:
                for index, band in zip(reservoirs, cases.bands(), strict=True):
                    self._keep(index, band)

    def _as_deep(self, within: Within, bound: int) -> int:
        """The deep network has a pair of flags for more of the orders. Those come last in both."""
        first = len(within.network.store.value) - 8 * len(self._ordered)
        place, offset = divmod(bound - first, 8)
        return bound if bound < first else first + 8 * self._ordered[place] + offset


def _state(analysis: Analysis) -> bytes:
    """The bounds and the modes left."""
    network = analysis.network
    return analysis.boxes.tobytes() + network.store.value[: network.guard(network.mode_flags)].tobytes()


def _to_blame(
    within: Within, ties: Ties, index: int, cliques: list[Clique], shortfall: Shortfall
) -> list[int]:
    """The tasks that a shortfall rests on, led by the largest movable user."""
    envelope, users = within.envelopes[index], within.users(index)[0]
    start, end = shortfall.since, shortfall.deepest
    blamed, members = set(envelope.consumers(start, end)[0].tolist()), set[int]()
    for clique in cliques:
        own = users[clique.rows]
        if np.any((ties.box[own, EST] < end) & (ties.box[own, LCT] > start)):
            members.update(own.tolist())
            blamed |= ties.grounds(own.tolist())
    leaders = [task for task in envelope.consumers(start, end, least=False)[0].tolist() if task in members]
    return list(dict.fromkeys([*leaders, *sorted(blamed)]))
