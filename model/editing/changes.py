"""An edit as plain data: for each record that it changes, the new values under the file's own keys."""

from dataclasses import replace
from typing import Any

from netlander.model.consistency import require_known
from netlander.model.editing.edits import Edit
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.plan_file import experiment_records, from_document, to_document
from netlander.model.units import milliseconds, seconds

Changes = dict[str, dict[str, dict[str, Any]]]


def _records(plan: Plan, tasks: list[int]) -> list[dict[str, Any]]:
    return experiment_records([plan.experiments[task] for task in tasks])


def changes_of(edit: Edit, plan: Plan) -> Changes:
    """None is a key that goes. Of a link, only the limits can change."""
    tasks, after = list(edit.experiments), edit.apply(plan)
    experiments = {
        old["id"]: {key: new.get(key) for key in old | new if old.get(key) != new.get(key)}
        for old, new in zip(_records(plan, tasks), _records(after, tasks), strict=True)
    }
    links = {
        old.id: {
            key: seconds(getattr(new, key))
            for key in ("min", "max")
            if getattr(old, key) != getattr(new, key)
        }
        for old, new in zip(plan.constraints, after.constraints, strict=True)
        if old is not new
    }
    return {"experiments": experiments, "constraints": links}


def edit_from(changes: Changes, plan: Plan) -> Edit:
    index = {experiment.id: task for task, experiment in enumerate(plan.experiments)}
    links = {link.id: link for link in plan.constraints}
    try:
        for name in changes["experiments"]:
            require_known("", "experiment", name, index)
        tasks = [index[name] for name in changes["experiments"]]
        merged = (record | changes["experiments"][record["id"]] for record in _records(plan, tasks))
        records = [{key: value for key, value in record.items() if value is not None} for record in merged]
        for name, limits in changes["constraints"].items():
            require_known("", "constraint", name, links)
            new: dict[str, Any] = {key: milliseconds(limits[key]) for key in ("min", "max") if key in limits}
            links[name] = replace(links[name], **new)
    except (KeyError, TypeError, AttributeError):
        raise PlanError('"changes" should be as the report gave it') from None
    if any("waived_overlaps" in record for record in records):  # These name other requests.
        records += _records(plan, sorted(set(index.values()).difference(tasks)))
    checked = from_document(
        to_document(replace(plan, experiments=(), constraints=(), snapshots=())) | {"experiments": records}
    )
    return Edit(dict(zip(tasks, checked.experiments, strict=False)), tuple(links.values()))
