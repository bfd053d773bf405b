"""How near each memory and battery comes to running out, and when."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from netlander.model.arrays import Floats
from netlander.resources.envelope.envelope import Envelope
from netlander.resources.envelope.rounding import REAL_SHARE
from netlander.resources.reservoirs.supply import Supply
from netlander.workbench.analysis import Analysis


class Low(NamedTuple):
    """The least that is left above the floor, and when that is first reached. Under 0, it is missing."""

    amount: float
    time: float


class Margin(NamedTuple):
    """The lowest point of each curve of a reservoir. That of any valid completion lies between the two."""

    supply: Supply
    best: Low
    worst: Low

    def share(self, low: Low) -> float | None:
        """Of the capacity, if there is any."""
        return low.amount / self.supply.capacity if self.supply.capacity else None

    def words(self, low: Low) -> str:
        """A shortfall never reads as 0."""
        kind = self.supply.kind
        return (
            f"just under {kind.format(0)}" if -kind.negligible < low.amount < 0 else kind.format(low.amount)
        )

    def __str__(self) -> str:
        """As in `3 Wh`, or `3 Wh at best, 1 Wh at worst`."""
        best, worst = self.words(self.best), self.words(self.worst)
        return best if best == worst else f"{best} at best, {worst} at worst"


def margins_of(analysis: Analysis, probe: str) -> list[Margin]:
    """One for each reservoir of a probe."""
    return [margin_of(envelope) for envelope in analysis.envelopes_of(probe).values()]


def lowest_margins(analysis: Analysis, probe: str) -> dict[str, list[float]]:
    """For each kind of reservoir, the least margin of any of that kind: at best, and at worst."""
    by_kind: dict[str, list[Margin]] = {}
    for margin in margins_of(analysis, probe):
        by_kind.setdefault(margin.supply.id.kind, []).append(margin)
    found = {}
    for kind, margins in by_kind.items():
        # What several have together, one of them has at most its share of.
        parts = [each for each in margins if each.supply.id.name] or margins
        shares = (each.best.amount / len(parts) for each in margins if not each.supply.id.name)
        best = min(*(each.best.amount for each in parts), *shares)
        found[kind] = [best, min(best, *(each.worst.amount for each in parts))]
    return found


def margin_of(envelope: Envelope) -> Margin:
    """Its signs agree with the verdict: what rounding alone has put near 0 is 0."""
    if envelope.is_short:
        deepest = max(envelope.shortfalls, key=lambda shortfall: shortfall.missing)
        best = Low(-deepest.missing, deepest.deepest)
    else:
        curve = envelope.supply.judged(envelope.optimistic)
        best = _lowest(curve, curve[:, 1].min().item(), envelope.tolerance)
    if envelope.is_exact:
        return Margin(envelope.supply, best, best)
    worst = _lowest(envelope.supply.judged(envelope.pessimistic), envelope.worst, envelope.tolerance)
    # A curve leaves out small bends, so a risk tells the time better.
    risks = (Low(-risk.missing, risk.deepest) for risk in envelope.risks)
    worst = min((risk for risk in risks if risk.amount <= worst.amount), default=worst)
    return Margin(envelope.supply, best, worst if worst.amount <= best.amount else best)


def tightest_first(margins: Iterable[Margin]) -> list[Margin]:
    """Of one probe, by their shares: what is sure to run out, then by the worst.

    Zones stand for their sum, unless that alone is sure to run out.
    """
    given = list(margins)

    def is_implied(margin: Margin) -> bool:
        parts = [
            each for each in given if each.supply.id.name and each.supply.id.kind == margin.supply.id.kind
        ]
        is_alone_short = margin.best.amount < 0 and all(each.best.amount >= 0 for each in parts)
        return bool(parts) and not is_alone_short

    def urgency(margin: Margin) -> tuple[float, float]:
        size = margin.supply.capacity or 1
        return min(margin.best.amount / size, 0), margin.worst.amount / size

    return sorted((each for each in given if each.supply.id.name or not is_implied(each)), key=urgency)


def tightest_of_each_kind(margins: Sequence[Margin]) -> list[Margin]:
    """Of one probe, in the order of the kinds."""
    kinds = dict.fromkeys(each.supply.id.kind for each in margins)
    return [tightest_first(each for each in margins if each.supply.id.kind == kind)[0] for kind in kinds]


def _lowest(curve: Floats, level: float, tolerance: float) -> Low:
    noise = tolerance * REAL_SHARE
    first = (curve[:, 1] <= curve[:, 1].min() + noise).argmax()
    return Low(0.0 if -tolerance <= level <= noise else level, curve.item(first, 0))
