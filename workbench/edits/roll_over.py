"""Starts the next plan where this one ends."""

from dataclasses import replace
from datetime import timedelta
from typing import Literal, NamedTuple

import numpy as np

from netlander.model.editing import requests, shifting
from netlander.model.plan import Plan, Power, Probe
from netlander.model.units import SOL, format_bits, format_energy
from netlander.model.wording import listed
from netlander.resources.sunlight import with_sunlight
from netlander.workbench.analysis import Analysis

Carried = Literal["left out", "all", "none"]


class RolledOver(NamedTuple):
    plan: Plan
    notes: list[str]


def roll_over(analysis: Analysis, name: str, carried: Carried) -> RolledOver:
    """Levels are the pessimistic ones, so the next plan holds however this one is completed."""
    old, notes = analysis.plan, []
    if analysis.verdict != "valid":
        notes.append(f"This plan is {analysis.verdict}, so its worst final levels are used.")
    later = shifting.rebase(old, old.epoch + timedelta(milliseconds=old.horizon))
    probes = [_next_probe(analysis, probe, notes) for probe in later.probes]
    if lonely := [
        new.id for new, was in zip(probes, old.probes, strict=True) if was.contacts and not new.contacts
    ]:
        notes.append(f"Contacts are still to be given for {listed(lonely)}.")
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
    return RolledOver(with_sunlight(replace(plan, orbiters=later.orbiters)), notes)


def _next_probe(analysis: Analysis, probe: Probe, notes: list[str]) -> Probe:
    ends = {kind: float(e.pessimistic[-1, 1]) for kind, e in analysis.envelopes_of(probe.id).items()}
    memory, power, starts = probe.memory, probe.power, []
    if memory:
        memory = replace(memory, initial_free_bit=min(max(ends["memory"], 0.0), memory.capacity_bit))
        starts.append(f"{format_bits(memory.initial_free_bit)} free")
    if power:
        solar = _next_solar(power, analysis.plan.horizon)
        power = replace(power, initial_wh=min(max(ends["energy"], 0.0), power.battery_wh), solar=solar)
        power = replace(power, intervals=tuple(time for time in power.intervals or () if time > 0) or None)
        starts.append(format_energy(power.initial_wh))
    if starts:
        notes.append(f"{probe.id} starts with {listed(starts)}.")
    return replace(
        probe,
        memory=memory,
        power=power,
        contacts=tuple(contact for contact in probe.contacts if contact.end > 0),
        visibility=tuple(span for span in probe.visibility if span.end > 0),
    )


def _next_solar(power: Power, horizon: int) -> tuple[tuple[int, float], ...]:
    """The profile as far as it is known, and then its last sol again and again."""
    if len(power.solar) < 2:
        return power.solar
    times, watts = zip(*power.solar, strict=True)
    last = max(times[-1], 0)
    edges = [(time, float(np.interp(time, times, watts))) for time in (last - SOL, last)]
    sol = [edges[0], *(point for point in power.solar if last - SOL < point[0] < last), edges[1]]
    repeats = (
        (time + shift, level) for shift in range(SOL, horizon - last + SOL, SOL) for time, level in sol
    )
    points = list(dict.fromkeys((*power.solar, *repeats)))
    first = max((index for index, (time, _) in enumerate(points) if time <= 0), default=0)
    return tuple(points[first:])
