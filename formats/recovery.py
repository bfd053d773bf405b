"""The recovery copy of an open plan: one line for the whole plan, then a line for each small edit."""

import contextlib
import hashlib
import json
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from netlander.model import plan_file
from netlander.model.editing.edits import Edit
from netlander.model.errors import PlanError
from netlander.model.files import read_text, write_atomically, writing
from netlander.model.plan import Plan
from netlander.model.versions import version_needed

FORMAT, VERSION = "netlander-recovery", 1
_MOST_LINES, _SLICE = 2000, 1000


class Recovered(NamedTuple):
    """`on_disk` is the plan in the file at `path`, if that is still as the lost window knew it."""

    plan: Plan
    path: Path | None
    on_disk: Plan | None
    written: datetime


def _sorts_keys(document: dict[str, Any]) -> bool:
    """Later versions hold other tools' records, whose keys keep their order."""
    return bool(document["version"] == 1)


def _digest(document: Any) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=_sorts_keys(document)).encode()).hexdigest()


def _text_in_pieces(document: dict[str, Any]) -> Iterator[str]:
    """The text that `_digest` hashes, with a break after each slice of a long list."""
    text, sorts = "{", _sorts_keys(document)
    for place, (key, value) in enumerate(sorted(document.items()) if sorts else document.items()):
        text += f"{', ' if place else ''}{json.dumps(key)}: "
        if isinstance(value, list) and len(value) > _SLICE:
            for first in range(0, len(value), _SLICE):
                items = json.dumps(value[first : first + _SLICE], sort_keys=sorts)[1:-1]
                yield f", {items}" if first else f"{text}[{items}"
            text = "]"
        else:
            text += json.dumps(value, sort_keys=sorts)
    yield text + "}"


def _head(path: Path | None, digest: str | None, plan_text: str) -> bytes:
    about = {"format": FORMAT, "version": VERSION, "path": path and str(path.resolve()), "saved": digest}
    return f'{json.dumps(about)[:-1]}, "plan": {plan_text}}}\n'.encode()


class _Origin:
    """The saved plan. After all the `steps`, `head` is the first line of a copy that starts from it."""

    def __init__(self, path: Path | None, plan: Plan | None) -> None:
        self.path, self.plan, self.head = path, plan, b""
        self.digest: str | None = None
        self.steps = self._work_out(path, plan) if path and plan else iter(())

    def _work_out(self, path: Path, plan: Plan) -> Iterator[bool]:
        """Each step is short enough to go between two frames."""
        document = plan_file.to_document(replace(plan, experiments=()))
        for first in range(0, len(plan.experiments), _SLICE):
            yield True
            document["experiments"] += plan_file.experiment_records(plan.experiments[first : first + _SLICE])
        document["version"] = version_needed(document)
        pieces = []
        for piece in _text_in_pieces(document):
            pieces.append(piece)
            yield True
        text = "".join(pieces)
        self.digest = hashlib.sha256(text.encode()).hexdigest()
        self.head = _head(path, self.digest, text)


class Journal:
    """The recovery file of one window, to which each change of the plan is written."""

    def __init__(self, file: Path) -> None:
        self.file = file
        self._written: Plan | None = None
        self._origin = _Origin(None, None)
        self._lines = 0

    def prepare(self, path: Path | None, saved: Plan | None) -> bool:
        """Do a step of the first record's work ahead of it, and write nothing. False when none is left."""
        if path != self._origin.path or saved is not self._origin.plan:
            self._origin, self._written = _Origin(path, saved), None
        return next(self._origin.steps, False)

    def record(self, plan: Plan, path: Path | None, saved: Plan | None) -> None:
        """When this returns, killing the process loses nothing."""
        while self.prepare(path, saved):
            pass
        if plan is self._written:
            return
        before, self._written = self._written, None  # After a failure, the next record starts afresh.
        if before and self._lines < _MOST_LINES and (line := _small_edit(before, plan)):
            with writing(self.file), self.file.open("r+b") as file:
                file.seek(0, 2)
                file.write(line)
            self._lines += 1
        else:
            self.file.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self.file, self._whole(plan))
            self._lines = 0
        self._written = plan

    def clear(self) -> None:
        self._written = None
        with contextlib.suppress(OSError):
            self.file.unlink()

    def _whole(self, plan: Plan) -> bytes:
        origin = self._origin
        if origin.plan and origin.head and (line := _small_edit(origin.plan, plan)):
            return origin.head + line
        return _head(origin.path, origin.digest, json.dumps(plan_file.to_document(plan)))


def _small_edit(before: Plan, after: Plan) -> bytes | None:
    edit = Edit.between(before, after)
    if edit.whole or edit.links is not None:
        return None
    return _line({"experiments": plan_file.experiment_records(list(edit.experiments.values()))})


def _line(record: dict[str, Any]) -> bytes:
    return json.dumps(record).encode() + b"\n"


def _unchanged(path: Path, digest: str | None) -> Plan | None:
    """The lost window had either read its plan from the file, or written the file from its plan."""
    with contextlib.suppress(PlanError):
        plan = plan_file.from_document(document := plan_file.parse_json(read_text(path)))
        if digest in (_digest(plan_file.to_document(plan)), _digest(document)):
            return plan
    return None


def recover(file: Path) -> Recovered:
    """A last line that was cut short is an edit that was never finished."""
    try:
        first, *later, _ = file.read_bytes().split(b"\n")
        head = json.loads(first)
        if (head["format"], head["version"]) != (FORMAT, VERSION):
            raise PlanError(f"it has format version {head['version']}, and this Netlander reads {VERSION}")
        experiments = {record["id"]: record for record in head["plan"]["experiments"]}
        for line in later:
            try:
                experiments |= {record["id"]: record for record in json.loads(line)["experiments"]}
            except ValueError:
                break
        plan = plan_file.from_document(head["plan"] | {"experiments": list(experiments.values())})
        path, written = head["path"] and Path(head["path"]), datetime.fromtimestamp(file.stat().st_mtime, UTC)
        return Recovered(plan, path, _unchanged(path, head["saved"]) if path else None, written)
    except (OSError, ValueError, LookupError, TypeError, RecursionError) as error:
        raise PlanError(f"{file}: the recovery copy cannot be read: {error}") from None
