"""Opens any file that is a whole plan, by what it holds and not by its name."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from netlander.formats import instances
from netlander.formats.incoming.foreign import events
from netlander.formats.incoming.foreign.adding import as_plan
from netlander.formats.incoming.importing import foreign_plan
from netlander.model import collector, plan_file
from netlander.model.errors import PlanError
from netlander.model.files import read_text
from netlander.model.plan import Plan
from netlander.resources.conditions.heating import with_missing_heating
from netlander.resources.satellites.following import with_missing_solar


class Opened(NamedTuple):
    """`path` is where Save may write: None for a file in another format."""

    plan: Plan
    path: Path | None
    notes: Sequence[str] = ()

    @property
    def title(self) -> str:
        """For its notes."""
        return "Opened with a warning" if self.path else "Opened from another tool's plan"


@collector.paused()
def open_plan(path: str | os.PathLike[str]) -> Opened:
    file = Path(path)
    try:
        text, name = read_text(file), file.stem.encode(errors="replace").decode()
        if not text.lstrip().startswith(("{", "[")) and instances.recognises(text):
            return Opened(instances.read(text, name), None)
        document = plan_file.parse_json(text)
        if isinstance(document, dict) and events.recognises(document):
            outcome = events.as_plan(document, name)
            return Opened(outcome.plan, None, outcome.notes)
        if foreign := foreign_plan(document, name):
            outcome = as_plan(foreign)
            return Opened(outcome.plan, None, outcome.notes)
        plan, notes = with_missing_heating(with_missing_solar(plan_file.from_document(document)))
        return Opened(plan, file, notes)
    except PlanError as error:
        raise PlanError(f"{os.fspath(path)}: {error}") from None


def load(path: str | os.PathLike[str]) -> Plan:
    """Read a plan file, a PlanDev or Open MCT plan, or a scheduling benchmark.

    Raises `PlanError` with the file, the place and the cause.
    """
    return open_plan(path).plan
