"""For each probe, what to switch on and off, in time order."""

from collections.abc import Iterator

from netlander.formats.outgoing.stamp import Stamp
from netlander.model.errors import PlanError
from netlander.model.plan import Probe
from netlander.model.units import format_utc, printable, seconds
from netlander.model.wording import counted
from netlander.workbench.analysis import Analysis

_COLUMNS = ("utc", "time_s", "probe", "command", "instrument", "mode", "experiment")
# At one instant: what ends goes off, what has no length comes and goes, and then what starts comes on.
_ENDING, _INSTANT, _STARTING = range(3)


class NotValidError(PlanError):
    """The plan was read well, but must not be sent."""


def write(analysis: Analysis, only: str | None, is_forced: bool) -> bytes:
    plan, lines = analysis.plan, []
    if analysis.verdict != "valid":
        state = f"The plan's verdict is {analysis.verdict}, not valid."
        if floating := int(analysis.problem.is_floating.sum()):
            state += f" Dates are missing for {counted(floating, 'experiment')}."
        if not is_forced:
            raise NotValidError(f"A command list needs a valid plan. {state}")
        lines.append(f"# FORCED: NOT FOR FLIGHT. {state}")
    lines += [f"# Netlander command list: {Stamp.of(analysis)}", "# " + "\t".join(_COLUMNS)]
    for probe in plan.probes:
        if only in (None, probe.id):
            lines += ["", f"# Probe {printable(probe.id)}"]
            for time, _, _, command, names in sorted(_commands(analysis, probe)):
                cells = format_utc(plan.epoch, time), str(seconds(time)), probe.id, command, *names
                lines.append("\t".join(map(_cell, cells)))
    return "\n".join([*lines, ""]).encode()


def _cell(text: str) -> str:
    """A name must not run as a formula if the list is opened in a spreadsheet."""
    is_formula = text.startswith(("=", "+", "@", "-")) and not text[1:].replace(".", "").isdigit()
    return "'" * is_formula + printable(text)


def _commands(analysis: Analysis, probe: Probe) -> Iterator[tuple[int, int, int, str, tuple[str, ...]]]:
    runs = [
        (*e.placement, (mode.instrument, e.mode, e.id))
        for e, mode in zip(analysis.plan.experiments, analysis.problem.modes, strict=True)
        if e.probe == probe.id and e.placement
    ]
    radio: list[tuple[int, int, tuple[str, str, str]]] = []
    for contact in sorted(probe.contacts, key=lambda contact: contact.start):
        start, end = max(contact.start, 0), min(contact.end, analysis.plan.horizon)
        if radio and start <= radio[-1][1]:
            radio[-1] = radio[-1][0], max(radio[-1][1], end), radio[-1][2]
        elif start < end:
            radio.append((start, end, ("radio", "contact", contact.orbiter or "-")))
    for number, (start, end, names) in enumerate(runs + radio):
        yield start, _STARTING if start < end else _INSTANT, 2 * number, "ON", names
        yield end, _ENDING if start < end else _INSTANT, 2 * number + 1, "OFF", names
