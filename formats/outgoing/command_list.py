"""For each probe, what to switch on and off, in time order."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from netlander.formats.outgoing.stamp import Stamp
from netlander.formats.outgoing.uplink import Stretch
from netlander.model.editing.references import zones_of
from netlander.model.errors import PlanError
from netlander.model.plan import Contact, Mode, Plan, Probe
from netlander.model.units import format_utc, printable, seconds
from netlander.model.values import joined
from netlander.model.wording import counted
from netlander.workbench.analysis import Analysis

_COLUMNS = ("utc", "time_s", "probe", "command", "instrument", "mode", "experiment")
_OF_ZONES = ("zone", "ranks")
# At one instant: what ends goes off, what has no length comes and goes, and then what starts comes on.
_ENDING, _INSTANT, _STARTING = range(3)
_Run = tuple[int, int, tuple[str, ...]]


class NotValidError(PlanError):
    """The plan was read well, but must not be sent."""


def write(
    analysis: Analysis, only: str | None, is_forced: bool, covered: Mapping[str, Stretch] | None = None
) -> bytes:
    """With the stretches that are `covered`, by probe, what can wait for a later list may still float."""
    plan, lines = analysis.plan, []
    floating = (
        int(analysis.is_floating.sum()) if covered is None else sum(own.undated for own in covered.values())
    )
    if analysis.is_infeasible or floating:
        state = f"The plan's verdict is {analysis.verdict}, not valid."
        if floating:
            where = "" if covered is None else " that cannot wait for a later list"
            state += f" Dates are missing for {counted(floating, 'experiment')}{where}."
        if not is_forced:
            raise NotValidError(f"A command list needs a valid plan. {state}")
        lines.append(f"# FORCED: NOT FOR FLIGHT. {state}")
    stamp = Stamp.of(analysis)
    lines += [f"# RELAY WARNING: {warning}" for warning in stamp.warnings()]
    lines += [f"# {line}" for line in stamp.waiver_lines()]
    has_zones, probes = bool(zones_of(*plan.probes)), {probe.id: probe for probe in plan.probes}
    lines += [f"# Netlander command list: {stamp}", "# " + "\t".join(_COLUMNS + _OF_ZONES * has_zones)]
    runs: dict[str, list[_Run]] = defaultdict(list)
    for e, mode in zip(plan.experiments, analysis.problem.modes, strict=True):
        if e.placement and not (covered and e.is_history(plan.now)):
            zone = (_zone(probes[e.probe], mode), "") * has_zones
            runs[e.probe].append((*e.placement, (mode.instrument, e.mode, e.id, *zone)))
    for probe in plan.probes:
        if only in (None, probe.id):
            stretch = covered[probe.id] if covered else None
            lines += ["", f"# Probe {printable(probe.id)}"]
            lines += (f"# {printable(words)}" for words in (stretch.words if stretch else ()))
            lines += _section(plan, probe, runs[probe.id], has_zones, stretch)
    return "\n".join([*lines, ""]).encode()


def _zone(probe: Probe, mode: Mode) -> str:
    return probe.memory.zone_of(mode) if probe.memory else ""


def _ranks(probe: Probe, contact: Contact) -> str:
    """Of every zone, in the order in which they are served."""
    ranks = {zone: contact.ranks.get(zone, 0) for zone in zones_of(probe)}
    return joined(f"{zone}={ranks[zone]}" for zone in sorted(ranks, key=ranks.__getitem__))


def _cell(text: str) -> str:
    """A name must not run as a formula if the list is opened in a spreadsheet."""
    is_formula = text.startswith(("=", "+", "@", "-")) and not text[1:].replace(".", "").isdigit()
    return f"'{printable(text)}" if is_formula else printable(text)


def _section(
    plan: Plan, probe: Probe, runs: list[_Run], has_zones: bool, stretch: Stretch | None
) -> Iterator[str]:
    """Each contact has its own pair of commands, even where it meets another."""
    radio: list[_Run] = []
    runs = [run for run in runs if not stretch or _reaches(plan, stretch, *run[:2])]
    for contact in sorted(probe.contacts, key=lambda contact: contact.start):
        start, end = max(contact.start, 0), min(contact.end, plan.horizon)
        if stretch and not (
            contact is stretch.closing or _reaches(plan, stretch, contact.start, contact.end)
        ):
            continue
        if start < end or (start, end) == (contact.start, contact.end):
            ranks = ("", _ranks(probe, contact)) * has_zones
            radio.append((start, end, ("radio", "contact", contact.orbiter or "-", *ranks)))
        if (start, end) != (contact.start, contact.end):
            fate = "Cut to the horizon" if start < end else "Outside the horizon, so not commanded"
            orbiter = f" with {printable(contact.orbiter)}" if contact.orbiter else ""
            times = (format_utc(plan.epoch, time) for time in (contact.start, contact.end))
            yield f"# {fate}: the contact{orbiter} from {' to '.join(times)}"
    for time, _, _, command, names in sorted(_commands(runs + radio)):
        if stretch and time < stretch.start:
            continue
        cells = format_utc(plan.epoch, time), str(seconds(time)), probe.id, command, *names
        yield "\t".join(map(_cell, cells))


def _reaches(plan: Plan, stretch: Stretch, start: int, end: int) -> bool:
    """Whatever is on in a stretch has its stop in the list, however late that comes."""
    is_in_time = start < stretch.end or start == stretch.end == plan.horizon
    return stretch.start < stretch.end and is_in_time and end >= stretch.start


def _commands(runs: list[_Run]) -> Iterator[tuple[int, int, int, str, tuple[str, ...]]]:
    for number, (start, end, names) in enumerate(runs):
        yield start, _STARTING if start < end else _INSTANT, 2 * number, "ON", names
        yield end, _ENDING if start < end else _INSTANT, 2 * number + 1, "OFF", names
