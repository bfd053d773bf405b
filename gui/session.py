"""What all views share: the plan being edited, the selection, and what follows from both."""

from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal

from netlander.gui.theme import Theme
from netlander.model.clock import Clock, TimeSystem
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.propagation import reasons
from netlander.propagation.jit import Ints
from netlander.workbench.analysis import Analysis
from netlander.workbench.drag import Drag
from netlander.workbench.room import Grip
from netlander.workbench.editor import Editor
from netlander.workbench.finding import Finding
from netlander.workbench.findings import Findings
from netlander.workbench.leeway import Leeway, find_leeway


class Session(QObject):
    """`changed` follows everything that a view may draw. The last of `selection` is the current task."""

    changed = Signal()
    opened = Signal()
    revealed = Signal()
    told = Signal(str)

    def __init__(self, plan: Plan, path: Path | None, theme: Theme, parent: QObject) -> None:
        super().__init__(parent)
        self.theme = theme
        self.shows_balances = False
        self.time_system = TimeSystem.ELAPSED
        self.drag: Drag | None = None
        self.open(plan, path)

    @property
    def plan(self) -> Plan:
        return self.editor.plan

    @property
    def analysis(self) -> Analysis:
        return self.editor.analysis

    @property
    def clock(self) -> Clock:
        return self.editor.engine.clock

    @property
    def current(self) -> int | None:
        return self.selection[-1] if self.selection else None

    @property
    def is_modified(self) -> bool:
        return self.plan is not self.saved_plan and (bool(self.drag) or self.plan != self.saved_plan)

    @cached_property
    def findings(self) -> Findings:
        sheets = (
            self.editor.engine.balances(self.focus).values()
            if self.shows_balances and self.plan.probes
            else ()
        )
        balances = [(self.plan.probes[self.focus].id, sheet) for sheet in sheets]
        return Findings(self.analysis, balances, {*self.selection, *self.downstream, *self.moved.tolist()})

    @cached_property
    def downstream(self) -> set[int]:
        """The tasks whose bounds rest on the current one."""
        return (
            set() if self.current is None else reasons.dependants(self.analysis.network.store, self.current)
        )

    @property
    def upstream(self) -> set[int]:
        return self.leeway.constrained_by if self.leeway else set()

    @cached_property
    def moved(self) -> Ints:
        """The tasks whose bounds the last edit, or the drag so far, has changed."""
        if self.before is None:
            return np.zeros(0, np.int64)
        differs = (self.before[:, :4] != self.analysis.boxes[:, :4]).any(axis=1)
        return np.flatnonzero(differs & self.analysis.problem.is_selected)

    def open(self, plan: Plan, path: Path | None) -> None:
        self.editor, self.drag = Editor(plan), None
        self.path = path
        self.saved_plan: Plan | None = plan
        self.selection: list[int] = []
        self.focus = 0
        self.before: Ints | None = None
        self.spotlight: Finding | None = None
        self.leeway: Leeway | None = None
        self._forget()
        self.opened.emit()
        self.refresh()

    def edit(self, change: Callable[[Editor], object]) -> bool:
        """Make an edit, or say why not."""
        self.end_drag()
        plan, boxes = self.plan, self.analysis.boxes
        names = [plan.experiments[task].id for task in self.selection]
        try:
            change(self.editor)
        except PlanError as error:
            self.told.emit(f"Not done: {error}")
            return False
        if self.plan is not plan:
            index = self.analysis.problem.index
            self.selection = [index[name] for name in names if name in index]
            is_same = [e.id for e in plan.experiments] == list(index)
            self.before, self.spotlight = boxes if is_same else None, None
            self.focus = max(0, min(self.focus, len(self.plan.probes) - 1))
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

    def set_focus(self, probe: int) -> None:
        self.focus = probe
        self.refresh()

    def start_drag(self, task: int, grip: Grip, around: int | None = None) -> Drag:
        if self.drag or task != self.current:
            self.select([task])
        self.before, self.spotlight = self.analysis.boxes, None
        self.drag = Drag(self.editor, task, grip, around)
        return self.drag

    def end_drag(self, keep: bool = True) -> None:
        if self.drag:
            self.drag = None
            if keep:
                self.editor.commit()
            else:
                self.editor.cancel()
            self.refresh()

    def refresh(self) -> None:
        """Redraw after a change. A drag does not change the room that its own task would have."""
        self._forget()
        if not self.drag:
            probe = self.plan.probes[self.focus].id if self.plan.probes else None
            self.editor.engine.set_clock(Clock.of(self.plan, self.time_system, probe))
            self.leeway = None if self.current is None else find_leeway(self.editor, self.analysis, self.current)
        self.changed.emit()

    def _forget(self) -> None:
        for name in ("findings", "downstream", "moved"):
            self.__dict__.pop(name, None)
