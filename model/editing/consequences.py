"""What a change would take away, so that the operator hears of it first."""

from collections.abc import Collection, Mapping

from netlander.model.editing.frozen import why_frozen
from netlander.model.plan import Experiment, Plan
from netlander.model.times.clock import Clock
from netlander.model.wording import counted, listed

_MOST_NAMED = 8


def is_outside(experiment: Experiment, horizon: int) -> bool:
    """Its dates stick out of the horizon, or its window lies wholly beyond it."""
    if experiment.start is not None and experiment.end is not None:
        return experiment.start < 0 or experiment.end > horizon
    opens, closes = experiment.window
    return closes < 0 or opens > horizon or (opens < closes and (closes == 0 or opens == horizon))


def consequences(
    old: Plan,
    new: Plan,
    intended: Collection[str] = (),
    renamed_links: Collection[str] = (),
    new_names: Mapping[str, str] | None = None,
) -> list[str]:
    """One sentence for each kind of loss. That the `intended` requests go, or change names, is no news.

    By their `new_names`, requests that are locked or have started are known again.
    """
    kept, kept_links = {e.id for e in new.experiments}, {link.id for link in new.constraints}
    links = [k.id for k in old.constraints if k.id not in kept_links and k.id not in renamed_links]
    gone = [e.id for e in old.experiments if e.id not in kept and e.id not in intended]
    before = {e.id for e in old.experiments if is_outside(e, old.horizon)}
    outside = [e.id for e in new.experiments if is_outside(e, new.horizon) and e.id not in before]
    unpowered = {probe.id for probe in new.probes if not probe.power}
    dark = [p.id for p in old.probes if p.id in unpowered and p.power and p.power.solar]
    loaded = [p.id for p in old.probes if p.id in unpowered and p.power and p.power.base_w]
    fates = (
        (gone, "request", "removed"),
        (links, "link", "removed"),
        (dark, "solar profile", "removed"),
        (loaded, "base load", "removed"),
        (outside, "request", "outside the horizon"),
    )
    return [*(_sentence(*fate) for fate in fates if fate[0]), *against_the_frozen(old, new, new_names or {})]


def _sentence(names: list[str], noun: str, fate: str) -> str:
    return f"{counted(len(names), noun)} will be {fate}: {listed(names, _MOST_NAMED)}."


def against_the_frozen(old: Plan, new: Plan, names: Mapping[str, str]) -> list[str]:
    """Sentences on what only an edit of the whole plan may do to locks and the past. Dates are in UTC."""
    if old.now is None and not any(e.locked for e in old.experiments):
        return []
    later, after = Clock(old.epoch).since_epoch(new.epoch), {e.id: e for e in new.experiments}
    probes, modes = {probe.id for probe in new.probes}, {mode.id for mode in new.modes}

    def is_changed(was: Experiment, own: Experiment) -> bool:
        if own.outcome and not was.outcome:
            return False  # What really happened is being told.
        dates = own.placement and (own.placement[0] + later, own.placement[1] + later)
        # One that is no longer known has been renamed.
        is_other = (was.probe != own.probe and was.probe in probes) or (
            was.mode != own.mode and was.mode in modes
        )
        return dates != was.placement or is_other

    fates: dict[tuple[str, str], list[str]] = {}
    for was in old.experiments:
        own = after.pop(names.get(was.id, was.id), None)
        if why_frozen(was, old.now):
            noun = "started run" if was.has_started(old.now) else "locked run"
            if own is None or not own.selected:
                fates.setdefault((noun, "deselected" if own else "removed"), []).append(was.id)
            elif was.placement and is_changed(was, own):
                fates.setdefault((noun, "moved"), []).append(was.id)
        elif own and own.has_started(new.now) and is_changed(was, own):
            fates.setdefault(("run", "placed before now"), []).append(own.id)
    for own in after.values():
        if own.has_started(new.now) and not own.outcome:
            fates.setdefault(("run", "placed before now"), []).append(own.id)
    return [_sentence(ids, noun, fate) for (noun, fate), ids in fates.items()]
