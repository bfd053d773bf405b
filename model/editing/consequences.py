"""What a change would take away, so that the operator hears of it first."""

from collections.abc import Collection

from netlander.model.plan import Experiment, Plan
from netlander.model.wording import counted, listed

_MOST_NAMED = 8


def is_outside(experiment: Experiment, horizon: int) -> bool:
    """Its dates stick out of the horizon, or its window lies wholly beyond it."""
    if experiment.start is not None and experiment.end is not None:
        return experiment.start < 0 or experiment.end > horizon
    opens, closes = experiment.window
    return closes < 0 or opens > horizon or (opens < closes and (closes == 0 or opens == horizon))


def consequences(
    old: Plan, new: Plan, intended: Collection[str] = (), renamed_links: Collection[str] = ()
) -> list[str]:
    """One sentence for each kind of loss. That the `intended` requests go, or change names, is no news."""
    kept, kept_links = {e.id for e in new.experiments}, {link.id for link in new.constraints}
    links = [k.id for k in old.constraints if k.id not in kept_links and k.id not in renamed_links]
    gone = [e.id for e in old.experiments if e.id not in kept and e.id not in intended]
    before = {e.id for e in old.experiments if is_outside(e, old.horizon)}
    outside = [e.id for e in new.experiments if is_outside(e, new.horizon) and e.id not in before]
    unpowered = {probe.id for probe in new.probes if not probe.power}
    dark = [p.id for p in old.probes if p.id in unpowered and p.power and p.power.solar]
    loaded = [p.id for p in old.probes if p.id in unpowered and p.power and p.power.base_w]
    return [
        f"{counted(len(names), noun)} will be {fate}: {listed(names, _MOST_NAMED)}."
        for names, noun, fate in (
            (gone, "request", "removed"),
            (links, "link", "removed"),
            (dark, "solar profile", "removed"),
            (loaded, "base load", "removed"),
            (outside, "request", "outside the horizon"),
        )
        if names
    ]
