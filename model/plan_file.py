"""The plan file: JSON, in the lowest format version that can hold the plan."""

import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, TypeAdapter, ValidationError

from netlander.model import limits
from netlander.model.consistency import check_plan, nearest
from netlander.model.errors import PlanError
from netlander.model.files import naming, read_text, write_atomically
from netlander.model.plan import Experiment, FunctionLink, Plan
from netlander.model.schema_errors import describe, show_value, unknown_key
from netlander.model.versions import NEWEST, version_needed

FORMAT = "netlander-plan"
_VERSIONS = range(1, NEWEST + 1)
# A TypeAdapter takes no configuration for a bare dataclass, but passes it down through a tuple.
_SCHEMA = TypeAdapter(tuple[Plan], config=ConfigDict(extra="forbid"))
_EXPERIMENTS = TypeAdapter(tuple[Experiment, ...], config=ConfigDict(defer_build=True))


def from_text(text: str) -> Plan:
    return from_document(parse_json(text))


def plan_in(path: Path) -> Plan | None:
    """None if the file is gone, or is no plan."""
    try:
        return from_text(read_text(path))
    except PlanError:
        return None


def save(plan: Plan, path: str | os.PathLike[str]) -> None:
    write_atomically(Path(path), to_bytes(plan))


def to_bytes(plan: Plan) -> bytes:
    """Every plan that is written passes here, and none that could not be opened again."""
    document = to_document(plan)
    with naming("the plan is not written, as it could not be opened again"):
        from_document(document)
    data = _layout(document).encode()
    if len(data) > limits.FILE_BYTES:
        raise PlanError(f"the file would be larger than {limits.FILE_SIZE}; delete some snapshots")
    return data


def checked(plan: Plan) -> Plan:
    """The plan itself, if it could be saved and opened again."""
    from_document(to_document(plan.without_snapshots))
    return plan


def content_hash(plan: Plan) -> str:
    """Names the content, however its file is laid out. Snapshots do not count."""
    document = to_document(from_document(to_document(replace(plan, snapshots=()))))
    text = json.dumps(document, sort_keys=True, separators=(",", ":"))
    return f"sha256:{hashlib.sha256(text.encode()).hexdigest()[:16]}"


def experiment_records(experiments: Sequence[Experiment]) -> list[dict[str, Any]]:
    records: list[dict[str, Any]] = _EXPERIMENTS.dump_python(
        tuple(experiments), mode="json", exclude_defaults=True
    )
    return records


def json_schema() -> dict[str, Any]:
    """What each field may hold. That names exist and that times are in order is checked on opening."""
    definitions = _SCHEMA.json_schema()["$defs"]
    for definition in definitions.values():
        definition["additionalProperties"] = False
        definition.pop("description", None)
    body = definitions["Plan"]
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **body,
        "title": f"Netlander plan, format versions 1 to {NEWEST}",
        "properties": {"format": {"const": FORMAT}, "version": {"enum": [*_VERSIONS]}, **body["properties"]},
        "required": ["format", "version", *body["required"]],
        "$defs": definitions,
    }


def from_document(document: object) -> Plan:
    if not isinstance(document, dict):
        raise PlanError("top level: a plan is a JSON object in { }")
    _check_header(document)
    body = {key: value for key, value in document.items() if key not in ("format", "version")}
    for key in limits.MOST:
        if isinstance(records := body.get(key), list):
            limits.check_count(key, len(records))
    try:
        (plan,) = _SCHEMA.validate_python((body,))
    except ValidationError as error:
        raise PlanError(describe(error, body)) from None
    except UnicodeEncodeError as error:
        raise PlanError(f"{show_value(error.object)} is not valid Unicode text") from None
    check_plan(plan)
    return plan


def to_document(plan: Plan) -> dict[str, Any]:
    for link in plan.constraints:
        if isinstance(link, FunctionLink):
            raise PlanError(
                f'constraint "{link.id}": a file cannot hold a Python function; give a table instead'
            )
    (body,) = _SCHEMA.dump_python((plan,), mode="json", by_alias=True, exclude_defaults=True)
    return {"format": FORMAT, "version": version_needed(body), **body}


def _check_header(document: dict[str, Any]) -> None:
    for key in ("format", "version"):
        if key not in document:
            misspelt = nearest(key, document, cutoff=0.75)
            cause = unknown_key(misspelt, [key]) if misspelt else f'the key "{key}" is missing'
            raise PlanError(f"top level: {cause}" + ("" if misspelt else "; is this a Netlander plan?"))
    if document["format"] != FORMAT:
        raise PlanError(f'format: should be "{FORMAT}", not {show_value(document["format"])}')
    version = document["version"]
    if type(version) is int and version > NEWEST:
        raise PlanError(
            f"version: format version {version} needs a newer Netlander; this one reads up to {NEWEST}"
        )
    if isinstance(version, bool) or version not in _VERSIONS:
        raise PlanError(f"version: should be a number from 1 to {NEWEST}, not {show_value(version)}")


def parse_json(text: str) -> object:
    if not text.strip():
        raise PlanError("the file is empty")
    limits.check_nesting(text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise PlanError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except PlanError:
        raise
    except ValueError:
        raise PlanError("a number has too many digits") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for key, value in pairs:
        if key in record:
            owner = dict(pairs).get("id")
            place = f"the object with id {show_value(owner)}" if owner else "one object"
            raise PlanError(f"the key {show_value(key)} appears twice in {place}")
        record[key] = value
    return record


def _layout(document: dict[str, Any]) -> str:
    """One record a line, so that version control shows which experiment changed."""
    lines = []
    for key, value in document.items():
        if isinstance(value, list) and value:
            records = ",\n".join(f"  {json.dumps(record, ensure_ascii=False)}" for record in value)
            lines.append(f' "{key}": [\n{records}\n ]')
        else:
            lines.append(f' "{key}": {json.dumps(value, ensure_ascii=False)}')
    return "{\n" + ",\n".join(lines) + "\n}\n"
