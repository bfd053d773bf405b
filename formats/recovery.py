"""The recovery copy of an open plan: one line for the whole plan, then a line for each small edit."""

import contextlib
import hashlib
import json
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from netlander.model import plan_file
from netlander.model.edits import Edit
from netlander.model.errors import PlanError
from netlander.model.files import write_atomically
from netlander.model.plan import Plan

FORMAT, VERSION = "netlander-recovery", 1
_MOST_LINES = 2000


class Recovered(NamedTuple):
    """`on_disk` is the plan in the file at `path`, if that is still as the lost window knew it."""

    plan: Plan
    path: Path | None
    on_disk: Plan | None
    written: datetime


def _digest(plan: Plan) -> str:
    document = plan_file.to_document(plan_file.from_document(plan_file.to_document(plan)))
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


class Journal:
    def __init__(self, file: Path) -> None:
        self.file = file
        self._written: Plan | None = None
        self._origin: tuple[Path | None, Plan | None, str | None] = (None, None, None)
        self._lines = 0

    def record(self, plan: Plan, path: Path | None, saved: Plan | None) -> None:
        """When this returns, killing the process loses nothing."""
        if path != self._origin[0] or saved is not self._origin[1]:
            self._origin, self._written = (path, saved, _digest(saved) if saved and path else None), None
        if plan is self._written:
            return
        before, self._written = self._written, None  # After a failure, the next record starts afresh.
        edit = Edit.between(before, plan) if before and self._lines < _MOST_LINES else None
        if edit is None or edit.whole or edit.links is not None:
            head = {"format": FORMAT, "version": VERSION, "path": path and str(path.resolve())}
            self.file.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(
                self.file, _line(head | {"saved": self._origin[2], "plan": plan_file.to_document(plan)})
            )
            self._lines = 0
        else:
            records = plan_file.experiment_records(list(edit.experiments.values()))
            with self.file.open("r+b") as file:
                file.seek(0, 2)
                file.write(_line({"experiments": records}))
            self._lines += 1
        self._written = plan

    def clear(self) -> None:
        self._written = None
        with contextlib.suppress(OSError):
            self.file.unlink()


def _line(record: dict[str, Any]) -> bytes:
    return json.dumps(record).encode() + b"\n"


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
        on_disk = plan_file.plan_in(path) if path else None
        return Recovered(
            plan, path, on_disk if on_disk and _digest(on_disk) == head["saved"] else None, written
        )
    except (OSError, ValueError, LookupError, TypeError, RecursionError) as error:
        raise PlanError(f"{file}: the recovery copy cannot be read: {error}") from None
