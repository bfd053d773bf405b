"""A new epoch either leaves everything on its UTC date, or takes the whole plan with it."""

from dataclasses import replace
from datetime import datetime

from netlander.model.editing.shifting import rebase
from netlander.model.plan import Plan
from netlander.model.times.clock import Clock
from netlander.model.units import LONGEST_S, SECOND


def keeps_dates(old: Plan, new: Plan) -> bool:
    """The file does not say which was meant, so it is the one that explains more of the times."""
    if old.epoch == new.epoch or not (before := _landmarks(old)):
        return False
    after, later = _landmarks(new), Clock(old.epoch).since_epoch(new.epoch)
    return sum((name, time - later) in after for name, time in before) >= len(before & after)


def _landmarks(plan: Plan) -> set[tuple[str, int]]:
    times = {(e.id, time) for e in plan.experiments for time in (*e.window, e.start) if time is not None}
    spans = (
        (p.id, span.start) for p in plan.probes for group in (p.contacts, p.visibility) for span in group
    )
    return times.union(spans)


def with_epoch(plan: Plan, epoch: datetime, dates_stay: bool) -> Plan:
    """`now` may come to lie past the horizon, which the other side of a merge may have lengthened."""
    if epoch == plan.epoch or not dates_stay:
        return replace(plan, epoch=epoch)
    return replace(rebase(replace(plan, horizon=LONGEST_S * SECOND), epoch), horizon=plan.horizon)


class Axis:
    """The time axis of one side of a merge, and how it came from that of the base."""

    def __init__(self, base: Plan, side: Plan) -> None:
        self._base, self.epoch, self.dates_stay = base.epoch, side.epoch, keeps_dates(base, side)
        self.is_new = side.epoch != base.epoch

    def is_like(self, other: "Axis") -> bool:
        return (self.epoch, self.dates_stay) == (other.epoch, other.dates_stay)

    def taken_from(self, other: "Axis", plan: Plan) -> Plan:
        """A plan on the other axis, on this one."""
        if self.is_like(other):
            return plan
        if not (self.dates_stay and other.dates_stay):
            plan = with_epoch(plan, self._base, other.dates_stay)
        return with_epoch(plan, self.epoch, self.dates_stay)
