"""Starts the next plan from any time of this one."""

from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from netlander.model.editing import shifting
from netlander.model.errors import PlanError
from netlander.model.plan import Plan, Probe, Profile
from netlander.model.units import format_duration
from netlander.model.wording import listed
from netlander.resources.conditions.heating import with_heating
from netlander.resources.satellites.following import follow_orbits
from netlander.resources.sunlight import with_sunlight
from netlander.workbench.analysis import Analysis
from netlander.workbench.edits.carrying import Carried, Cut
from netlander.workbench.engine import Engine
from netlander.workbench.findings import orbits


class RolledOver(NamedTuple):
    """The next plan, and sentences on what it starts with and what it lacks."""

    plan: Plan
    notes: list[str]


def usual_time(plan: Plan) -> int:
    return plan.horizon if plan.now is None else max(plan.now, 0)


def roll_over(
    analysis: Analysis, name: str, carried: Carried, time: int | None = None, horizon: int | None = None
) -> RolledOver:
    """By default from `now`, or else from the end, and for as long as this plan.

    Levels are the pessimistic ones, so the next plan holds however this one is completed up to then.
    """
    old, notes = analysis.plan, []
    time, horizon = usual_time(old) if time is None else time, old.horizon if horizon is None else horizon
    if not 0 <= time <= old.horizon:
        raise PlanError(f"the next plan must start inside this one: {analysis.clock.span(0, old.horizon)}")
    cut = Cut(analysis, time)
    needed = max(time + 1, old.now or 0, *(e.placement[1] for e in cut.ahead.values() if e.placement)) - time
    if horizon < min(needed, old.horizon):
        raise PlanError(f"the next plan needs a horizon of {format_duration(needed)} or more")
    if analysis.verdict != "valid":
        levels = "final levels" if time == old.horizon else "levels at that time"
        notes.append(f"This plan is not valid yet ({analysis.verdict}), so its worst {levels} are used.")
    link_notes: list[str] = []
    later = shifting.rebase(
        cut.carry(carried, time + horizon, link_notes), old.epoch + timedelta(milliseconds=time)
    )
    past, known = _until(analysis, cut, time), old.horizon - time
    probes = tuple(_next_probe(past, time, _held(probe, known), horizon, notes) for probe in later.probes)
    notes += _lacks(old, probes, known, horizon) + link_notes
    now = None if old.now is None or old.now < time else old.now - time
    plan = replace(later, name=name, horizon=horizon, now=now, probes=probes, snapshots=())
    plan = follow_orbits(with_sunlight(plan))
    lit = (_with_known_sunlight(*pair, known) for pair in zip(plan.probes, later.probes, strict=True))
    plan = with_heating(replace(plan, probes=tuple(lit)))
    notes += [
        f"{probe.id} has no panel rating, so its sunlight is only repeated, and may drift from its eclipses."
        for probe in plan.probes
        if probe.satellite and probe.power and len(probe.power.solar) > 1 and not probe.power.panel
    ]
    return RolledOver(plan, notes + orbits.warnings(plan))


def _until(analysis: Analysis, cut: Cut, time: int) -> Analysis:
    """Of the plan as far as the cut. Its curves end on the levels there, which no straight piece rounds."""
    plan = analysis.plan
    if time in (0, plan.horizon):
        return analysis
    past = replace(
        plan,
        horizon=time,
        now=None if plan.now is None else min(plan.now, time),
        probes=tuple(map(_without_final_levels, plan.probes)),
        experiments=tuple(cut.behind.values()),
        constraints=(),
    )
    return Engine(past).analysis


def _without_final_levels(probe: Probe) -> Probe:
    if memory := probe.memory:
        zones = tuple(replace(zone, final_free_bit=0.0) for zone in memory.zones)
        memory = replace(memory, final_free_bit=0.0, zones=zones)
    return replace(probe, memory=memory, power=probe.power and replace(probe.power, final_wh=0.0))


def _held(probe: Probe, known: int) -> Probe:
    """A profile is level after its last point, and must not be repeated before the old plan's end."""

    def held(profile: Profile) -> Profile:
        return (*profile, (known, profile[-1][1])) if len(profile) > 1 and profile[-1][0] < known else profile

    if not (known and (power := probe.power)):
        return probe
    base = held(power.base_w) if isinstance(power.base_w, tuple) else power.base_w
    return replace(probe, power=replace(power, solar=held(power.solar), base_w=base))


def _with_known_sunlight(probe: Probe, before: Probe, known: int) -> Probe:
    """A panel's profile, computed again, would have other points, and so give slightly other levels."""
    if not (known and probe.power and probe.power.panel and before.power and (old := before.power.solar)):
        return probe
    first = max((index for index, (time, _) in enumerate(old) if time <= 0), default=0)
    solar = (*old[first:], *(point for point in probe.power.solar if point[0] > old[-1][0]))
    return replace(probe, power=replace(probe.power, solar=solar))


def _next_probe(past: Analysis, time: int, probe: Probe, horizon: int, notes: list[str]) -> Probe:
    starts = []
    for envelope in past.envelopes_of(probe.id).values():
        supply = envelope.supply
        reached = float(supply.levels(envelope.pessimistic)[-1, 1]) if time else supply.first_level
        level = min(max(reached, 0.0), supply.full)
        probe = supply.kind.rolled_over(probe, supply.id.name, level, horizon)
        lack = f" (in place of {supply.kind.format(reached)})" if reached < -envelope.tolerance else ""
        starts.append(supply.id.named(supply.kind.format_level(level)) + lack)
    if starts:
        notes.append(f"{probe.id} starts with {listed(starts)}.")
    return replace(
        probe,
        contacts=tuple(contact for contact in probe.contacts if contact.end > 0),
        visibility=tuple(span for span in probe.visibility if span.end > 0),
        measurements=tuple(each for each in probe.measurements if each.time > 0),
        conditions={
            name: tuple(span for span in spans if span[1] > 0) for name, spans in probe.conditions.items()
        },
    )


def _lacks(old: Plan, probes: tuple[Probe, ...], known: int, horizon: int) -> list[str]:
    """What the old plan gives nothing of beyond its own end."""
    if horizon <= known:
        return []
    pairs, notes = list(zip(probes, old.probes, strict=True)), []
    part = f" in the last {format_duration(horizon - known)}" if known else ""
    if silent := [new.id for new, was in pairs if was.contacts and all(c.end <= known for c in new.contacts)]:
        notes.append(f"Contacts are still to be given for {listed(silent)}{part}.")
    for new, was in pairs:
        own = new.conditions.items()
        if ended := [
            name for name, spans in own if was.conditions[name] and all(b <= known for _, b in spans)
        ]:
            notes.append(
                f"Times are still to be given for {listed(ended)} on {new.id}{part}: "
                "until then they never hold."
            )
    return notes
