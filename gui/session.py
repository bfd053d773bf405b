"""What all views share: the plan being edited, the selection, and what follows from both."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal

from netlander.gui.painting.theme import Theme
from netlander.gui.services.error_log import write_log
from netlander.gui.services.worker_client import WorkerClient
from netlander.model.arrays import Ints
from netlander.model.caching import cached
from netlander.model.editing.edits import Edit
from netlander.model.editing.snapshots import Difference, compare
from netlander.model.errors import PlanError
from netlander.model.plan import Plan, Snapshot
from netlander.model.times.clock import Clock, TimeSystem
from netlander.planners.relay.rules import Rules
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor
from netlander.workbench.edits.drag import Drag
from netlander.workbench.edits.drag_range import Grip
from netlander.workbench.edits.push import Push
from netlander.workbench.explain.bound_reasons import BoundReasons, find_bound_reasons
from netlander.workbench.findings.finding import Finding
from netlander.workbench.findings.listing import Findings
from netlander.workbench.repair.diagnosis import Conflict
from netlander.workbench.runtime.worker import Job


@dataclass
class BackgroundResults:
    """What the background has found about one state of the plan."""

    plan: Plan | None = None
    clock: Clock | None = None
    deep: Analysis | None = None
    conflicts: list[Conflict] = field(default_factory=list)
    is_diagnosed: bool = False
    fits: dict[int, bool] = field(default_factory=dict)


class _Signals(QObject):
    changed = Signal()
    previewed = Signal()
    opened = Signal()
    revealed = Signal()
    told = Signal(str)


class Session:
    """`changed` follows everything that a view may draw. The last of `selection` is the current task.

    It is read hundreds of times in a frame, so it is no `QObject`: their attributes are four times slower.
    """

    def __init__(
        self, plan: Plan, path: Path | None, theme: Theme, parent: QObject, has_background: bool = True
    ) -> None:
        signals = self._signals = _Signals(parent)
        self.changed, self.previewed, self.opened = signals.changed, signals.previewed, signals.opened
        self.revealed, self.told = signals.revealed, signals.told
        self.theme, self.time_system = theme, TimeSystem.ELAPSED
        self.shows_balances = self.pushes = False
        self.goes_deep, self._has_background = True, has_background
        self.drag: Drag | None = None
        self.relay_rules = Rules()
        self.background = WorkerClient(signals)
        self.background.received.connect(self._receive)
        self.open(plan, path)

    @property
    def plan(self) -> Plan:
        return self.editor.plan

    @property
    def analysis(self) -> Analysis:
        """The strongest that there is for the plan as it stands."""
        return self.later.deep if self.later.deep and self.later.plan is self.plan else self.editor.analysis

    @property
    def pictured(self) -> Analysis:
        """What the chart and the curves draw."""
        return self.preview or self.proposal or self.analysis

    @property
    def clock(self) -> Clock:
        return self.editor.engine.clock

    @property
    def current(self) -> int | None:
        return self.selection[-1] if self.selection else None

    @property
    def is_modified(self) -> bool:
        return self.plan is not self.saved_plan and (self.is_dragging or self.plan != self.saved_plan)

    @cached
    def findings(self) -> Findings:
        sheets = (
            self.editor.engine.balances(self.focus).values()
            if self.shows_balances and self.plan.probes
            else ()
        )
        balances = [(self.plan.probes[self.focus].id, sheet) for sheet in sheets]
        first = {*self.selection, *self.downstream, *self.moved.tolist()}
        conflicts = (
            [conflict.finding for conflict in self.later.conflicts] if self.later.is_diagnosed else None
        )
        return Findings(self.analysis, balances, first, conflicts)

    @cached
    def downstream(self) -> set[int]:
        """The tasks whose bounds rest on the current one."""
        return set() if self.current is None else self.analysis.dependants(self.current)

    @cached
    def moved(self) -> Ints:
        """The tasks whose bounds are no longer those that are ghosted."""
        return moved(self.before, self.editor.analysis)

    @property
    def upstream(self) -> set[int]:
        return self.bound_reasons.constrained_by if self.bound_reasons else set()

    @property
    def compared(self) -> Snapshot | None:
        return next((each for each in self.plan.snapshots if each.id == self.compared_name), None)

    @cached
    def differences(self) -> list[Difference]:
        return compare(self.compared.plan, self.plan, self.clock) if self.compared else []

    def open(self, plan: Plan, path: Path | None, is_saved: bool = True) -> None:
        self.editor, self.drag, self.later = Editor(plan), None, BackgroundResults()
        self.path = path
        self.saved_plan: Plan | None = plan if is_saved else None
        self.compared_name: str | None = None
        self.waits_for: str | None = None  # The planner whose proposal is still to be accepted or discarded.
        self.proposal: Analysis | None = None
        self.is_held = False  # A drag of something other than an experiment.
        self.selection: list[int] = []
        self.focus = 0
        self.before: Ints | None = None  # The boxes that are ghosted.
        self.before_edit: Ints | None = None  # The same, but kept when the selection changes.
        self.preview: Analysis | None = None
        self.spotlight: Finding | None = None
        self.bound_reasons: BoundReasons | None = None
        self._forget()
        self.opened.emit()
        self.refresh()

    @property
    def is_dragging(self) -> bool:
        return self.is_held or self.drag is not None

    def may_edit(self) -> bool:
        if self.waits_for:
            self.told.emit("Accept or discard the planner's proposal first.")
        return not self.waits_for

    def hold(self, label: str) -> None:
        """Until `end_drag`, the editor's edits are one undo step."""
        self.end_drag()
        self.background.cancel()
        self.later, self.is_held, self.before = BackgroundResults(), True, self.editor.analysis.task_bounds
        self.editor.begin(label)

    def edit(self, change: Callable[[Editor], object]) -> bool:
        """Make an edit, or say why not."""
        self.end_drag()
        if not self.may_edit():
            return False
        plan, boxes = self.plan, self.editor.analysis.task_bounds
        names = [plan.experiments[task].id for task in self.selection]
        try:
            change(self.editor)
        except PlanError as error:
            self.editor.cancel()
            self.told.emit(f"Not done: {error}")
            return False
        if self.plan is not plan:
            index = self.editor.analysis.problem.index
            self.selection = [index[name] for name in names if name in index]
            is_same = [e.id for e in plan.experiments] == list(index)
            self.before = self.before_edit = boxes if is_same else None
            self.focus, self.spotlight = max(0, min(self.focus, len(self.plan.probes) - 1)), None
        self.refresh()
        return True

    def select(self, tasks: Iterable[int], reveal: bool = False) -> None:
        self.end_drag()
        self.selection, self.before, self.spotlight = list(dict.fromkeys(tasks)), None, None
        if self.current is not None:
            self.focus = self.analysis.problem.probe_of.item(self.current)
        self.refresh()
        if reveal:
            self.revealed.emit()

    def show_finding(self, finding: Finding) -> None:
        self.end_drag()
        self.selection, self.before, self.spotlight = list(finding.tasks[:1]), None, finding
        self.focus = next(
            (i for i, probe in enumerate(self.plan.probes) if probe.id == finding.probe), self.focus
        )
        self.refresh()
        self.revealed.emit()

    def show_preview(self, edit: Edit | None) -> None:
        self.preview = None if edit is None or self.drag else self.editor.try_out(edit)
        self.previewed.emit()

    def set_focus(self, probe: int) -> None:
        self.focus = probe
        self.refresh()

    def grip(self, task: int, grip: Grip, around: int | None = None) -> Drag:
        """Find the room for a drag, which may never start."""
        if self.drag or task != self.current:
            self.select([task])
        return (Push if self.pushes else Drag)(self.editor, task, grip, around)

    def start_drag(self, drag: Drag) -> Drag:
        self.background.cancel()
        self.later, self.spotlight, self.preview = BackgroundResults(), None, None
        self.before = self.before_edit = self.editor.analysis.task_bounds
        self.drag = drag
        return drag

    def end_drag(self, keep: bool = True) -> None:
        if self.is_dragging:
            self.drag, self.is_held = None, False
            if keep:
                self.editor.commit()
            else:
                self.editor.cancel()
            self.refresh()

    def start_afresh(self) -> None:
        """After an error nothing that was derived is trusted. The plan and its history stay."""
        self.drag, self.is_held = None, False
        self.editor.rebuild()
        self.selection = [task for task in self.selection if task < len(self.plan.experiments)]
        self.before = self.before_edit = self.spotlight = None
        self.check_again()

    def check_again(self) -> None:
        self.later = BackgroundResults()
        self.refresh()

    def refresh(self) -> None:
        """Redraw after a change. A drag does not change the room that its own task would have."""
        self._forget()
        self.preview = None
        if not self.is_dragging:
            probe = self.plan.probes[self.focus].id if self.plan.probes else None
            self.editor.engine.set_clock(Clock.of(self.plan, self.time_system, probe))
            if self._has_background and not self.waits_for:
                self._keep_background_busy()
            self.later.deep = self.later.deep and self.later.deep.on_clock(self.clock)
            self.proposal = self.proposal and self.proposal.on_clock(self.clock)
            self.bound_reasons = (
                None if self.current is None else find_bound_reasons(self.editor, self.analysis, self.current)
            )
        self.changed.emit()

    def _keep_background_busy(self) -> None:
        # Repairs are worded in the background, so they must be found again on another clock.
        if self.later.plan is not self.plan or (
            self.later.clock != self.clock and self.analysis.is_infeasible
        ):
            self.later = BackgroundResults(self.plan, self.clock)
            self.background.submit(
                Job(
                    self.plan.without_snapshots,
                    self.editor.analysis.problem.links,
                    self.clock,
                    self.goes_deep,
                )
            )

    def _receive(self, kind: str, payload: Any) -> None:
        if self.later.plan is not self.plan:
            return
        if kind == "deep":
            self.later.deep = payload
        elif kind == "conflict":
            self.later.conflicts.append(payload)
        elif kind == "doubted":
            self.later.conflicts = payload
        elif kind == "diagnosed":
            self.later.is_diagnosed = True
        elif kind == "fits":
            self.later.fits |= payload
        elif kind == "error":
            self.told.emit(
                f"The background check failed. The live analysis still holds. {write_log(payload)}"
            )
        else:
            self.told.emit(f"The background check failed ({payload}). The live analysis still holds.")
        self.refresh()

    def _forget(self) -> None:
        for name in ("findings", "downstream", "moved", "differences"):
            self.__dict__.pop(name, None)


def moved(before: Ints | None, analysis: Analysis) -> Ints:
    """The selected tasks whose bounds are no longer as `before`."""
    return np.zeros(0, np.int64) if before is None else analysis.moved_since(before)
