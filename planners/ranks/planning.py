"""Chooses every contact's ranks, so that the fullest zone of each probe is least full."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from netlander.model.editing.edits import Edit
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.units import format_number, format_share
from netlander.model.wording import counted
from netlander.planners.compiling import compiling_is_free
from netlander.planners.monitor import Monitor, Proposal
from netlander.planners.ranks.recordings import recordings_of
from netlander.planners.ranks.search import CLOSE, Ranking, RankSearch
from netlander.workbench.engine import Engine

_SECONDS_BETWEEN_OFFERS = 2.0
_MERIT = {"infeasible": 0, "open": 1, "safe": 2, "valid": 2}


def plan_ranks(plan: Plan, monitor: Monitor) -> Proposal:
    """It always gives a plan, which may be infeasible still. Its value is the fullest zone's share."""
    if not any(probe.memory and probe.memory.zones for probe in plan.probes):
        raise PlanError("no probe has memory zones, so there are no ranks to choose")
    with compiling_is_free(monitor):
        monitor.tell("Reading the zones")
        planner = _Planner(plan, monitor)
        monitor.offer(planner.proposal())
        monitor.tell("Searching")
        planner.search(monitor.part(monitor.left - min(monitor.left / 10, 1)))
        for search in planner.searches:
            search.simplify(lambda: monitor.left)
        return planner.proposal()


class _Judge:
    """Asks the engine whether new ranks leave a plan's verdict at least as good."""

    def __init__(self, plan: Plan) -> None:
        self.engine = Engine(plan)
        self._verdict, self._probe_verdicts = (
            self.engine.analysis.verdict,
            self.engine.analysis.probe_verdicts,
        )

    def harmed(self, ranked: Plan) -> set[str]:
        """The probes that fare worse; or all of them, if only the whole plan does."""
        self.engine.apply(Edit(whole=replace(self.engine.plan, probes=ranked.probes)))
        analysis = self.engine.analysis
        verdicts = zip(ranked.probes, self._probe_verdicts, analysis.probe_verdicts, strict=True)
        worse = {probe.id for probe, old, new in verdicts if _MERIT[new] < _MERIT[old]}
        if worse or _MERIT[analysis.verdict] >= _MERIT[self._verdict]:
            return worse
        return {probe.id for probe in ranked.probes}


class _Planner:
    """A search for each probe with zones. Probes share no link, so they only take turns."""

    def __init__(self, plan: Plan, monitor: Monitor) -> None:
        self._plan, self._judges = plan, [_Judge(plan)]
        by_probe, self._assumption, completion = recordings_of(self._judges[0].engine.analysis, monitor)
        if completion:
            self._judges.append(_Judge(completion))
        self.searches = [
            RankSearch(probe, plan.horizon, by_probe[probe.id], plan.now)
            for probe in plan.probes
            if probe.id in by_probe
        ]

    def search(self, monitor: Monitor) -> None:
        turns = deque((search, search.steps()) for search in self.searches)
        offered, has_news = monitor.stopwatch.seconds, False
        while turns and monitor.left:
            search, steps = turns.popleft()
            before = search.best
            if next(steps, StopIteration) is not StopIteration:
                turns.append((search, steps))
            has_news |= search.best is not before
            if has_news and monitor.stopwatch.seconds - offered > _SECONDS_BETWEEN_OFFERS:
                monitor.offer(self.proposal())
                offered, has_news = monitor.stopwatch.seconds, False

    def proposal(self) -> Proposal:
        chosen = {search.probe.id: search.best for search in self.searches}
        given = {search.probe.id: search.given for search in self.searches}
        notes = [self._assumption] if self._assumption else []
        while True:
            ranked = {each.probe.id: each.ranked(chosen[each.probe.id]) for each in self.searches}
            plan = replace(self._plan, probes=tuple(ranked.get(p.id, p) for p in self._plan.probes))
            harmed = set[str]().union(*(judge.harmed(plan) for judge in self._judges))
            changed = [name for name in chosen if chosen[name] is not given[name]]
            if not (harmed and changed):
                break
            for name in [name for name in changed if name in harmed] or changed:
                chosen[name] = given[name]
                notes.append(f"{name} keeps its ranks: the best that were found would worsen the verdict.")
        return self._worded(plan, list(chosen.values()), notes)

    def _worded(self, plan: Plan, chosen: Sequence[Ranking], notes: list[str]) -> Proposal:
        value, bound = max(each.share for each in chosen), max(each.bound for each in self.searches)
        is_best = value <= bound + CLOSE and not self._assumption
        is_best &= not any(each.held_back for each in self.searches)
        sentences = [_figures(self.searches, chosen, len(plan.probes) > 1)]
        if self._assumption:
            sentences.append("This assumes dates for what floats.")
        else:
            sentences.append("Proved best." if is_best else "Not proved best.")
        for search, ranking in zip(self.searches, chosen, strict=True):
            name = search.probe.id
            if len(chosen) > 1:
                notes.append(f"{name}: {_figures([search], [ranking], False)}")
            if search.held_back:
                count = counted(search.held_back, "contact")
                notes.append(
                    f"{name}: overlaps with contacts that have begun or are missed fix the ranks of {count}."
                )
            if not ranking.keeps_floors:
                notes.append(f"{name}: no ranks were found that keep every zone within its limits.")
            elif not search.given.keeps_floors:
                notes.append(f"{name}: every zone now keeps its capacity, reserve and final level.")
        if self._judges[0].engine.analysis.is_infeasible:
            sentences.append("The plan is still infeasible.")
        return Proposal("best" if is_best else "found", " ".join(sentences), plan, notes, value, bound)


def _percent(share: float) -> str:
    return f"{format_number(100 * share, 4)}%" if 0.0001 < share < 0.999 else format_share(share)


def _figures(searches: Sequence[RankSearch], chosen: Sequence[Ranking], names_probes: bool) -> str:
    def fullest(rankings: Sequence[Ranking]) -> str:
        search, ranking = max(zip(searches, rankings, strict=True), key=lambda pair: pair[1].share)
        return f"{_percent(ranking.share)} ({ranking.zone}{f' of {search.probe.id}' if names_probes else ''})"

    before, after = fullest([search.given for search in searches]), fullest(chosen)
    whole_link, bound = max(each.whole_link for each in searches), max(each.bound for each in searches)
    change = f"stays at {after}" if before == after else f"goes from {before} to {after}"
    shared = f", and with any sharing of it at least {_percent(bound)}"
    return (
        f"The fullest zone {change}. With the whole link for each zone it would be {_percent(whole_link)}"
        f"{shared if _percent(bound) != _percent(whole_link) else ''}."
    )
