"""Tells whether two plans are versions of one, and finds the version that both came from."""

from collections.abc import Iterable

from netlander.model.merging.changes import changes
from netlander.model.merging.epochs import keeps_dates, with_epoch
from netlander.model.plan import Plan, Snapshot
from netlander.model.times.clock import Clock

_ENOUGH_TWINS = 3


def is_copy(plan: Plan, other: Plan) -> bool:
    """Ids alone prove nothing, as unrelated plans may both count e1, e2 and so on."""
    mine, later = {e.id: e for e in plan.experiments}, Clock(plan.epoch).since_epoch(other.epoch)
    pairs = [
        (own.window, (e.window[0] + later, e.window[1] + later))
        for e in other.experiments
        if (own := mine.get(e.id)) and own.probe == e.probe and e.mode in (own.mode, *own.alternatives)
    ]
    fewer, more = sorted((len(plan.experiments), len(other.experiments)))
    if (plan.name, plan.epoch) == (other.name, other.epoch):
        return 2 * len(pairs) > fewer
    twins = sum(window == theirs for window, theirs in pairs)
    return 2 * twins > (fewer if twins >= _ENOUGH_TWINS else more)


def shared_snapshots(ours: Plan, theirs: Plan) -> list[Snapshot]:
    """Both files have them, so they were taken before the copy was made. The latest comes first."""
    shared = [each for each in reversed(ours.snapshots) if each in theirs.snapshots]
    return sorted(shared, key=lambda each: each.taken, reverse=True)


def distance(old: Plan, new: Plan) -> int:
    old = with_epoch(old, new.epoch, keeps_dates(old, new))
    return len(changes(old.without_snapshots, new.without_snapshots))


def nearest_to(theirs: Plan, candidates: Iterable[Plan]) -> Plan | None:
    """One after the true base has changes of ours that they lack, and one before it lacks more."""
    return min(candidates, key=lambda base: distance(base, theirs), default=None)
