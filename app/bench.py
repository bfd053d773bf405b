"""The Python interface."""

import os
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast, get_args

from netlander.model import plan_file
from netlander.model.consistency import require_known
from netlander.model.editing.changes import edit_from
from netlander.model.errors import PlanError
from netlander.model.function_links import function_link
from netlander.model.plan import Link, Plan, parse_point
from netlander.model.units import milliseconds, seconds
from netlander.model.waivers import Rule, RuleKind
from netlander.model.wording import counted
from netlander.planners.finishing.answer import UNKNOWN
from netlander.planners.monitor import Monitor
from netlander.propagation.core.encoding import bound_of
from netlander.workbench.assessment import checked_limit
from netlander.workbench.editor import Editor
from netlander.workbench.explain.sentences import BOUNDS, explain
from netlander.workbench.report import make_report

if TYPE_CHECKING:
    from netlander.planners.finishing.finisher import Finisher


class Workbench:
    """A plan being edited. Each edit returns with the live analysis done, and is one undo step.

    Times are seconds from the plan's epoch. A bad argument raises `PlanError` and changes nothing;
    an edit that makes the plan infeasible is accepted, and reported as a conflict. It also raises
    `PlanError` to move or deselect a run that is locked or has started, or to place one before now.
    """

    def __init__(self, plan: Plan) -> None:
        if not isinstance(cast(object, plan), Plan):
            raise PlanError(f"Workbench takes a plan, as in Workbench(load(path)), not {plan!r:.60}")
        self._editor = Editor(plan)
        self._answered, self._answer = plan, UNKNOWN

    @property
    def plan(self) -> Plan:
        """The plan as it stands. Later edits do not change it."""
        return self._editor.plan

    @property
    def verdict(self) -> str:
        """`"infeasible"`, `"valid"`, `"safe"` or `"open"`."""
        return self._editor.analysis.verdict

    def place(self, experiment: str, start: float, end: float, mode: str | None = None) -> None:
        """Give an experiment its dates, and select it. Of several modes, the default is one that works."""
        self._editor.place(self._editor.task(experiment), _time("start", start), _time("end", end), mode)

    def release(self, experiment: str) -> None:
        """Take an experiment's dates away."""
        self._editor.release(self._editor.task(experiment))

    def select(self, experiment: str, selected: bool = True) -> None:
        """Select or deselect an experiment. It keeps any dates, which count again once it is selected."""
        self._editor.select([self._editor.task(experiment)], bool(selected))

    def lock(self, experiment: str, locked: bool = True) -> None:
        """Lock or unlock an experiment. While it is locked and selected, it keeps any dates and stays so."""
        self._editor.lock([self._editor.task(experiment)], bool(locked))

    def waive(self, kind: str, *ids: str, reason: str) -> None:
        """Set aside a `"link"`, the `"window"` of an experiment, or the exclusion of two: an `"overlap"`."""
        self._editor.waive(_rule(kind, ids), reason)

    def lift(self, kind: str, *ids: str) -> None:
        """Put a waived rule back in force."""
        self._editor.lift(_rule(kind, ids))

    def link(
        self,
        name: str,
        source: str,
        target: str,
        min: float | Callable[[float, float], float] | None = None,
        max: float | None = None,
    ) -> None:
        """Add or replace the link `min <= target - source <= max`, between points such as `"e4.end"`.

        `min` may be a function of the two times. Leaving later must never arrive earlier, and arriving later
        must never be harder. A plan with such a function cannot be saved.
        """
        most = None if max is None else _time("max", max)
        if callable(min):
            link: Link = function_link(self.plan, name, (parse_point(source), parse_point(target)), min, most)
        else:
            link = Link(
                name,
                parse_point(source),
                parse_point(target),
                None if min is None else _time("min", min),
                most,
            )
        self._editor.set_link(link)

    def unlink(self, name: str) -> None:
        """Remove a link."""
        self._editor.remove_link(name)

    def repair(self, repair: Mapping[str, Any]) -> None:
        """Make one of the repairs of the report."""
        if not isinstance(cast(object, repair), Mapping) or "changes" not in repair:
            raise PlanError(f"repair takes one of the repairs of a finding, not {repair!r:.60}")
        self._editor.apply(str(repair.get("message", "Repair")), edit_from(repair["changes"], self.plan))

    def why(self, experiment: str, bound: str) -> list[str]:
        """The reasons for `"earliest start"`, `"latest start"`, `"earliest end"` or `"latest end"`."""
        require_known("", "bound", bound, BOUNDS)
        self._editor.engine.forget_history()
        return explain(self._editor.analysis, bound_of(self._editor.task(experiment), BOUNDS.index(bound)))

    def gap(self, source: str, target: str) -> tuple[float, float]:
        """The least and greatest time from one point, such as `"e4.end"`, to another that the links allow."""
        points = (parse_point(source), parse_point(target))
        for point in points:
            self._editor.task(point.experiment)
        ends = map(self._editor.analysis.problem.point, points)
        least, most = self._editor.analysis.distance(*ends)
        return seconds(least), seconds(most)

    def undo(self) -> bool:
        """Take back the last edit. False if there is none."""
        return self._editor.undo()

    def redo(self) -> bool:
        """Make the last undone edit again. False if there is none."""
        return self._editor.redo()

    def report(self, effort: str = "live", time_limit: float | None = None) -> dict[str, Any]:
        """The analysis as plain data. `"deep"` searches for up to `time_limit` seconds (10 by default)."""
        return make_report(self._editor, effort, time_limit)

    def finishable(self, time_limit: float = 10) -> str:
        """`"yes"`, `"no"` or `"unknown"`: whether what floats can all get dates. Yes and no are proofs.

        The last completion is kept and mended, so asking again after an edit is quick.
        """
        self._answered, self._answer = self.plan, self._finisher.decide(self.plan, _monitor(time_limit))
        return self._answer.outcome

    def completion(self) -> dict[str, tuple[float, float]] | None:
        """After a yes for the plan as it stands, the start and end of all that is selected. Else None."""
        return self._answer.dates if self._answered == self.plan else None

    def outlook(
        self, experiment: str, duration: float, time_limit: float = 10
    ) -> list[tuple[float, float, str]]:
        """`(first start, last start, outcome)` in order: whether it could be finished with the run there.

        They cover each millisecond at which a run of that duration can start in the requested window.
        """
        from netlander.planners.finishing.outlook import outlook

        task, length = self._editor.task(experiment), _time("duration", duration)
        if length < 0:
            raise PlanError(f"duration cannot be negative, and is {duration!r}")
        stretches = outlook(self._finisher, self.plan, task, length, _monitor(time_limit))
        return [(seconds(first), seconds(last), outcome) for first, last, outcome in stretches]

    @cached_property
    def _finisher(self) -> "Finisher":
        from netlander.planners.finishing.finisher import Finisher  # It imports the solver, which is slow.

        return Finisher()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the plan file. After an `OSError` the old file is whole."""
        plan_file.save(self._editor.plan, path)


def _rule(kind: str, ids: tuple[str, ...]) -> Rule:
    require_known("", "kind of waiver", kind, get_args(RuleKind))
    count = 2 if kind == "overlap" else 1
    if len(ids) != count:
        raise PlanError(f'a waiver of the kind "{kind}" takes {counted(count, "id")}, not {len(ids)}')
    return Rule(cast(RuleKind, kind), ids)


def _monitor(time_limit: float | None) -> Monitor:
    return Monitor(checked_limit("deep", time_limit))


def _time(name: str, value: float) -> int:
    try:
        return milliseconds(value)
    except PlanError as error:
        raise PlanError(f"{name} {error}, not {value!r:.60}") from None
