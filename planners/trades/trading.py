"""Finds the cheapest trades for a request: sets of others that, left out, let the plan be finished with it.

Each is sought in a part of the plan, and then tried on the whole. If it fails there, what is in its way joins
the part. If it holds, it is the cheapest for the whole plan too.
"""

from collections.abc import Set
from dataclasses import replace
from fractions import Fraction

from netlander.model.consistency import require_known
from netlander.model.plan import Plan
from netlander.model.wording import counted
from netlander.planners.compiling import compiling_is_free
from netlander.planners.completion.time_grid import snapped
from netlander.planners.completion.wording import impossible
from netlander.planners.finishing.finisher import Finisher
from netlander.planners.finishing.follower import Follower
from netlander.planners.finishing.runs import completed_by, runs_of
from netlander.planners.monitor import Monitor, OutOfTime, Proposal
from netlander.planners.trades.market import Market
from netlander.planners.trades.part import Bid, cheapest_in
from netlander.planners.trades.trade import Trade, Trades
from netlander.workbench.analysis import Analysis

SMALL_PLAN = 40  # Up to this many selected requests, the part is the whole.
_SHARE_FOR_A_CHECK = 2 / 3


def find_trades(plan: Plan, name: str, most: int, monitor: Monitor) -> Proposal:
    """Its plan is that of the first trade, and its `detail` has them all."""
    names = [e.id for e in plan.experiments]
    require_known("", "experiment", name, names)
    with compiling_is_free(monitor):
        monitor.tell("Analysing the plan")
        market = Market(plan, names.index(name))
        trader, trades = _Trader(market), list[Trade]()
        least = trader.judge.analysis_of(market.without(market.lots))
        if least.is_infeasible:
            notes = impossible(least.on_clock(monitor.clock or least.clock)).notes
            return replace(_none_possible(name), notes=notes)
        while len(trades) < most and (not trades or trades[-1].given_up):
            monitor.tell("Looking for another trade" if trades else "Looking for a trade")
            if not (trade := trader.next_trade(monitor)):
                break
            trades.append(trade)
            monitor.offer(_proposal(name, trades))
    if trades:
        return _proposal(name, trades, trader.is_exhausted)
    return _none_possible(name) if trader.is_exhausted else monitor.nothing_found("a trade")


def _none_possible(name: str) -> Proposal:
    return Proposal(
        "impossible",
        f"Proved impossible: the plan cannot be finished with {name}, even if all goes that is not locked "
        "and has not started.",
    )


def _proposal(name: str, found: list[Trade], is_exhausted: bool = False) -> Proposal:
    """A search that was cut short may have found a trade out of turn, or one that gives up too much."""
    sets = [{own.id for own in trade.given_up} for trade in found]
    trades = [trade for trade, own in zip(found, sets, strict=True) if not any(s < own for s in sets)]
    trades.sort(key=lambda trade: (trade.cost, len(trade.given_up)))
    first = trades[0]
    if first.given_up:
        summary = f"{counted(len(trades), 'trade')} for {name}."
        summary += " The first is proved cheapest." if first.is_proved else " A cheaper one may exist."
        summary += " There is no other." * is_exhausted
    else:
        summary = f"{name} {'fits' if first.is_finishable else 'may fit'} with nothing given up."
    return Proposal("best" if first.is_proved else "found", summary, first.plan, detail=Trades(name, trades))


class _Trader:
    """Gives one trade after another. `is_exhausted` once it is proved that there are no more."""

    def __init__(self, market: Market) -> None:
        self._market, self._finisher, self.judge = market, Finisher(), Follower()
        self._faulty = set(self.judge.analysis_of(market.plan).faults)
        self._part = market.selected if len(market.selected) <= SMALL_PLAN else market.neighbours()
        self._earlier: list[Set[int]] = []
        self._is_in_order, self.is_exhausted = True, False

    def next_trade(self, monitor: Monitor) -> Trade | None:
        market = self._market
        try:
            while monitor.left:
                bid = cheapest_in(market, self._part, self._faulty, self._earlier, monitor)
                if bid.given_up is None:
                    self.is_exhausted = bid.is_proved
                    break
                if trade := self._try(bid.given_up, bid, monitor):
                    self._earlier.append(bid.given_up)
                    return trade
        except OutOfTime:
            pass
        return None

    def _try(self, given_up: Set[int], bid: Bid, monitor: Monitor) -> Trade | None:
        """On the whole plan. If it fails, the part grows."""
        plan = self._market.without(given_up)
        analysis = self.judge.analysis_of(completed_by(plan, bid.runs))
        if analysis.verdict == "valid":
            return self._made(given_up, plan, snapped(plan, analysis.plan, monitor), bid.is_proved)
        if not analysis.is_floating.any() or (analysis := self.judge.analysis_of(plan)).is_infeasible:
            self._grow(_in_the_way(analysis))
            return None
        answer = self._finisher.decide(plan, monitor.part(monitor.left * _SHARE_FOR_A_CHECK))
        if answer.outcome != "no":
            return self._made(given_up, plan, answer.completion, bid.is_proved)
        self._grow({analysis.problem.index[name] for name in answer.experiments})
        return None

    def _grow(self, tasks: set[int]) -> None:
        """If those bring nothing new: by the rest of its probes, or else by everything."""
        market, runs = self._market, self._market.plan.experiments
        probes = {runs[task].probe for task in tasks | market.wanted}
        same_probes = {task for task in market.selected if runs[task].probe in probes}
        more = (market.with_whole_lots(each) for each in (tasks, same_probes))
        self._part = self._part | next((each for each in more if not each <= self._part), market.selected)

    def _made(self, given_up: Set[int], plan: Plan, completion: Plan | None, is_proved: bool) -> Trade:
        """The wanted requests take their dates from the completion. All else that floats goes on floating."""
        market, runs = self._market, self._market.plan.experiments
        if completion:
            dates = runs_of(completion)
            plan = completed_by(plan, {runs[task].id: dates[runs[task].id] for task in market.wanted})
        self._is_in_order &= is_proved and completion is not None
        gone = tuple(runs[task] for task in sorted(given_up))
        cost = sum((market.costs[task] for task in given_up), Fraction())
        return Trade(gone, cost, plan, completion is not None, self._is_in_order)


def _in_the_way(analysis: Analysis) -> set[int]:
    users = (e.involved(s.since, s.deepest).tolist() for e in analysis.envelopes for s in e.shortfalls)
    return set(analysis.tasks_in_conflict).union(*users)
