"""Starts the next plan where this one ends."""

from dataclasses import replace
from datetime import timedelta
from typing import Literal, NamedTuple

from netlander.model.editing import requests, shifting
from netlander.model.plan import Plan, Probe
from netlander.model.wording import listed
from netlander.resources.conditions.heating import with_heating
from netlander.resources.satellites.following import follow_orbits
from netlander.resources.sunlight import with_sunlight
from netlander.workbench.analysis import Analysis
from netlander.workbench.findings import orbits

Carried = Literal["left out", "all", "none"]


class RolledOver(NamedTuple):
    """The next plan, and sentences on what it starts with and what it lacks."""

    plan: Plan
    notes: list[str]


def roll_over(analysis: Analysis, name: str, carried: Carried) -> RolledOver:
    """Levels are the pessimistic ones, so the next plan holds however this one is completed."""
    old, notes = analysis.plan, []
    if analysis.verdict != "valid":
        notes.append(f"This plan is {analysis.verdict}, so its worst final levels are used.")
    later = shifting.rebase(old, old.epoch + timedelta(milliseconds=old.horizon))
    probes = [_next_probe(analysis, probe, notes) for probe in later.probes]
    if without_contacts := [
        new.id for new, was in zip(probes, old.probes, strict=True) if was.contacts and not new.contacts
    ]:
        notes.append(f"Contacts are still to be given for {listed(without_contacts)}.")
    for new, was in zip(probes, old.probes, strict=True):
        if ended := [name for name, spans in new.conditions.items() if was.conditions[name] and not spans]:
            notes.append(
                f"Times are still to be given for {listed(ended)} on {new.id}: until then they never hold."
            )
    chosen = [
        t for t, e in enumerate(old.experiments) if carried == "all" or (carried != "none" and not e.selected)
    ]
    own, ahead = requests.part(old, chosen), requests.part(later, chosen)
    # A window that reaches into the next plan keeps its dates. Any other comes round again.
    experiments = (
        replace(there if there.window[1] > 0 else here, start=None, end=None)
        for here, there in zip(own.experiments, ahead.experiments, strict=True)
    )
    names = {experiment.id for experiment in own.experiments}
    if cut := [k.id for k in old.constraints if k.experiments & names and not k.experiments <= names]:
        notes.append(f"Links to requests that stay behind are not carried over: {listed(cut, 8)}.")
    plan = replace(
        own, name=name, epoch=later.epoch, probes=tuple(probes), experiments=tuple(experiments), snapshots=()
    )
    plan = with_heating(follow_orbits(with_sunlight(replace(plan, orbiters=later.orbiters))))
    notes += [
        f"{probe.id} has no panel rating, so its sunlight is only repeated, and may drift from its eclipses."
        for probe in plan.probes
        if probe.satellite and probe.power and len(probe.power.solar) > 1 and not probe.power.panel
    ]
    return RolledOver(plan, notes + orbits.warnings(plan))


def _next_probe(analysis: Analysis, probe: Probe, notes: list[str]) -> Probe:
    starts = []
    for envelope in analysis.envelopes_of(probe.id).values():
        supply = envelope.supply
        level = min(max(float(supply.levels(envelope.pessimistic)[-1, 1]), 0.0), supply.full)
        probe = supply.kind.rolled_over(probe, supply.id.name, level, analysis.plan.horizon)
        starts.append(supply.id.named(supply.kind.format_level(level)))
    if starts:
        notes.append(f"{probe.id} starts with {listed(starts)}.")
    return replace(
        probe,
        contacts=tuple(contact for contact in probe.contacts if contact.end > 0),
        visibility=tuple(span for span in probe.visibility if span.end > 0),
        conditions={
            name: tuple(span for span in spans if span[1] > 0) for name, spans in probe.conditions.items()
        },
    )
