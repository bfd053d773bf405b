"""Adds any file that we can read to a plan, by what it holds and not by its name."""

from netlander.formats.incoming.copies import add_copy
from netlander.formats.incoming.elements import recognising
from netlander.formats.incoming.foreign import adding, events, open_mct, plandev
from netlander.formats.incoming.foreign.activities import ForeignPlan
from netlander.formats.incoming.grids.reading import read_table
from netlander.formats.incoming.grids.sheet import Choices
from netlander.formats.incoming.outcome import Outcome
from netlander.formats.incoming.tables import add_table
from netlander.formats.outgoing.open_mct_plan import OpenMctPlan
from netlander.formats.outgoing.plandev_plan import PlanDevPlan
from netlander.model import plan_file
from netlander.model.consistency import require_known
from netlander.model.editing import requests
from netlander.model.editing.consequences import consequences
from netlander.model.editing.references import lost_in_copying
from netlander.model.editing.shifting import rebase
from netlander.model.merging.bases import is_copy
from netlander.model.plan import Plan
from netlander.model.wording import counted
from netlander.workbench.findings import orbits, relay


def foreign_plan(document: object, name: str) -> ForeignPlan | None:
    if not isinstance(document, dict) or {"format", "experiments", "probes"} & document.keys():
        return None
    if plandev.recognises(document):
        return plandev.read(document)
    is_open_mct = open_mct.recognises(document) and not events.recognises(document)
    return open_mct.read(document, name) if is_open_mct else None


def import_data(plan: Plan, data: bytes, choices: Choices) -> Outcome:
    """Raises `PlanError` if the file cannot be read at all. Rows that cannot are among the problems."""
    if choices.probe is not None:
        require_known("", "probe", choices.probe, [probe.id for probe in plan.probes])
    if choices.content is None and recognising.recognises(data):
        from netlander.formats.incoming.elements.adding import add_elements

        outcome = add_elements(plan, data, choices)
        outcome.notes[:0] = orbits.warnings(outcome.plan, choices.clock)
        outcome.notes += relay.warnings(outcome.plan, plan, choices.clock)
        return outcome
    probes = [probe.id for probe in plan.probes]
    names = [*(mode.id for mode in plan.modes), *probes, *(experiment.id for experiment in plan.experiments)]
    found, notes = read_table(data, choices, probes, names)
    if isinstance(found, str):
        outcome = _from_json(plan, plan_file.parse_json(found), choices)
    else:
        outcome = add_table(plan, found, choices)
    outcome.notes[:0] = notes
    outcome.notes += consequences(plan, plan_file.checked(outcome.plan))
    outcome.notes += relay.warnings(outcome.plan, plan, choices.clock)
    return outcome


def _from_json(plan: Plan, document: object, choices: Choices) -> Outcome:
    if isinstance(document, dict) and events.recognises(document):
        return events.add_to(plan, document, choices.probe, choices.content)
    if foreign := foreign_plan(document, plan.name):
        writer = PlanDevPlan if foreign.tool == "plandev" else OpenMctPlan
        return adding.add_to(plan, foreign, choices.probe, writer(plan, {}).records)
    other = plan_file.from_document(document)
    if choices.probe is None and is_copy(plan, other):
        return add_copy(plan, other, choices.clock)
    other = rebase(other, plan.epoch)
    summary = (
        f"{counted(len(other.experiments), 'request')} and {counted(len(other.constraints), 'link')} added."
    )
    merged = requests.paste(plan, other, probe=choices.probe)
    return Outcome(merged, summary, lost_in_copying(plan, merged, other))
