"""The Python interface."""

import os
from typing import Any, cast

from netlander.model import plan_file
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.units import milliseconds
from netlander.workbench.editor import Editor
from netlander.workbench.report import make_report


class Workbench:
    """A plan being edited. Each edit returns with the live analysis done, and is one undo step.

    Times are seconds from the plan's epoch. A bad argument raises `PlanError` and changes nothing;
    an edit that makes the plan infeasible is accepted, and reported as a conflict.
    """

    def __init__(self, plan: Plan) -> None:
        if not isinstance(cast(object, plan), Plan):
            raise PlanError(f"Workbench takes a plan, as in Workbench(load(path)), not {plan!r:.60}")
        self._editor = Editor(plan)

    @property
    def plan(self) -> Plan:
        """The plan as it stands. Later edits do not change it."""
        return self._editor.plan

    @property
    def verdict(self) -> str:
        """`"infeasible"`, `"valid"`, `"safe"` or `"open"`."""
        return self._editor.analysis.verdict

    def place(self, experiment: str, start: float, end: float) -> None:
        """Give an experiment its dates, and select it."""
        self._editor.place(self._editor.task(experiment), _time("start", start), _time("end", end))

    def release(self, experiment: str) -> None:
        """Take an experiment's dates away."""
        self._editor.release(self._editor.task(experiment))

    def select(self, experiment: str, selected: bool = True) -> None:
        """Select or deselect an experiment. It keeps any dates, which count again once it is selected."""
        self._editor.select([self._editor.task(experiment)], bool(selected))

    def undo(self) -> bool:
        """Take back the last edit. False if there is none."""
        return self._editor.undo()

    def redo(self) -> bool:
        """Make the last undone edit again. False if there is none."""
        return self._editor.redo()

    def report(self, effort: str = "live", time_limit: float | None = None) -> dict[str, Any]:
        """The analysis as plain data. `"deep"` searches for up to `time_limit` seconds (10 by default)."""
        return make_report(self._editor.engine, effort, time_limit)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the plan file. After an `OSError` the old file is whole."""
        plan_file.save(self._editor.plan, path)


def _time(name: str, value: float) -> int:
    try:
        return milliseconds(value)
    except PlanError as error:
        raise PlanError(f"{name} {error}, not {value!r:.60}") from None
