"""Gives the probes of a plan their element sets from a file."""

from dataclasses import replace

from netlander.formats.incoming.elements.reading import read_satellites
from netlander.formats.incoming.elements.satellites import PLACEHOLDERS, Satellites
from netlander.formats.incoming.grids.sheet import Choices
from netlander.formats.incoming.outcome import Outcome
from netlander.model import plan_file
from netlander.model.editing.requests import Names
from netlander.model.errors import PlanError
from netlander.model.plan import Plan, Probe
from netlander.model.units import SECOND, format_utc
from netlander.model.wording import listed
from netlander.resources.satellites.following import follow_orbits


def add_elements(plan: Plan, data: bytes, choices: Choices) -> Outcome:
    """Each gets its set nearest the plan's epoch. Its sunlight and passes follow, and its contacts stay."""
    found = read_satellites(data, plan.epoch, plan.horizon / SECOND, choices)
    probes, notes = {probe.id: probe for probe in plan.probes}, []
    owners = _owners(plan, found, choices.probe)
    for owner, name in owners.items():
        probe, new = probes.get(owner) or Probe(owner), found.sets[name].as_satellite()
        if owner not in probes:
            notes.append(f"{owner} is a new probe. Give it a memory and a battery in the set-up.")
        if (number := _number(probe)) and number != new.number:
            notes.append(f"{owner} was satellite {number}, and these elements are for {name}.")
        if probe.power and not probe.power.panel:
            notes.append(f"{owner} has no panel rating, so its solar profile stays as it is.")
        attitude = (probe.satellite or new).attitude
        probes[owner] = replace(probe, satellite=replace(new, attitude=attitude))
        notes.append(f"{owner} has the elements of {name} at {format_utc(new.epoch)}.")
    if not plan.stations:
        notes.append("The plan has no ground station yet. Add one in the set-up to get passes.")
    # Of a catalogue, only what concerns these satellites is worth reading.
    remarks = (note for note in found.notes if not note.startswith("Warning"))  # The findings tell the age.
    notes += [note for note in remarks if _is_alone(found) or any(name in note for name in owners.values())]
    changed = plan_file.checked(replace(plan, probes=tuple(probes.values())))
    changed = follow_orbits(changed, plan)
    for probe in (each for each in changed.probes if each.id in owners):
        seen = {span.orbiter for span in probe.visibility}
        if blind := [station.id for station in plan.stations if station.id not in seen]:
            notes.append(f"{probe.id} makes no pass over {listed(blind)} during the plan.")
    return Outcome(changed, f"Elements for {listed(owners)}.", notes)


def _owners(plan: Plan, found: Satellites, only: str | None) -> dict[str, str]:
    """For each probe that gets a set, the satellite's name in the file."""
    free = [probe for probe in plan.probes if only in (None, probe.id) and not probe.site]
    if only is not None and not free:
        raise PlanError(f'probe "{only}" has a site on Mars, so it cannot have an element set')
    if owners := {probe.id: name for probe in free if (name := _match(probe, found))}:
        return owners
    if not _is_alone(found):
        causes = "".join(f" {note}" for note in found.skipped[:3])
        raise PlanError(
            f"the file has sets for {listed(found.sets)}, and no probe has the name or the catalogue number "
            f"of one. Name the probe after its satellite, or give a file with that satellite alone.{causes}"
        )
    (name,) = found.sets
    unnumbered = [probe.id for probe in free if only is not None or not _number(probe)]
    if len(unnumbered) > 1:
        raise PlanError(f"the elements of {name} could be for {listed(unnumbered)}; choose with --probe")
    return {unnumbered[0] if unnumbered else Names(probe.id for probe in plan.probes).new(name): name}


def _is_alone(found: Satellites) -> bool:
    """A set that was skipped may be the one that was meant."""
    return len(found.sets) == 1 and not found.skipped


def _number(probe: Probe) -> str:
    return probe.satellite.number if probe.satellite and probe.satellite.number not in PLACEHOLDERS else ""


def _match(probe: Probe, found: Satellites) -> str | None:
    """By its catalogue number, if it has one. Otherwise by its name, which may be such a number."""
    wanted = (_number(probe) or probe.id).casefold().lstrip("0")
    for name, each in found.sets.items():
        if wanted in (name.casefold(), each.number.casefold().lstrip("0")):
            return name
    return None
