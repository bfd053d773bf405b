"""The open plan, with its editor and its file."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from netlander.gui.state.changes import Changes, Part
from netlander.model.arrays import Ints
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.times.clock import Clock
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor


class _Signals(QObject):
    opened = Signal()


class Document(Part):
    """`changed` follows the plan, its live analysis, its clock and its file. `opened` precedes it when
    another plan takes the place of this one.
    """

    _editor: Editor
    _path: Path | None
    _saved_plan: Plan | None
    _opened_plan: Plan | None
    _bounds_before_edit: Ints | None
    _announced: Analysis

    def __init__(self, changes: Changes, plan: Plan, path: Path | None) -> None:
        super().__init__(changes)
        self._own_signals = _Signals(changes)
        self.opened = self._own_signals.opened
        self._load(plan, path, plan)

    @property
    def editor(self) -> Editor:
        """For reading and for trial edits. Real edits go through `Session.edit`."""
        return self._editor

    @property
    def path(self) -> Path | None:
        return self._path

    @property
    def saved_plan(self) -> Plan | None:
        """The plan as it was last opened or saved. None for recovered work that has no file."""
        return self._saved_plan

    @property
    def opened_plan(self) -> Plan | None:
        """What the file held when it was opened, whatever has been saved since."""
        return self._opened_plan

    @property
    def bounds_before_edit(self) -> Ints | None:
        """The task bounds before the last edit, unless that edit gave the tasks other numbers."""
        return self._bounds_before_edit

    def open(self, plan: Plan, path: Path | None, saved_plan: Plan | None) -> None:
        with self._changes.batch():
            self._load(plan, path, saved_plan)
            self._announce()
            self.opened.emit()

    def mark_saved(self, path: Path | None) -> None:
        self._path, self._saved_plan = path, self._editor.plan
        self._announce()

    def edit(self, change: Callable[[Editor], object]) -> None:
        """A change that raises `PlanError` is taken back."""
        editor = self._editor
        plan, bounds = editor.plan, editor.analysis.task_bounds
        try:
            change(editor)
        except PlanError:
            editor.cancel()
            raise
        if editor.plan is not plan:
            has_same_tasks = [each.id for each in plan.experiments] == list(editor.analysis.problem.index)
            self._bounds_before_edit = bounds if has_same_tasks else None
        self._announce()

    def begin_drag(self) -> None:
        """All the moves of a drag count as one edit."""
        self._bounds_before_edit = self._editor.analysis.task_bounds
        self._announce()

    def edit_in_drag(self, change: Callable[[Editor], object]) -> None:
        change(self._editor)
        self._announce()

    def rebuild(self) -> None:
        """Analyse the plan from scratch. The undo history stays."""
        self._editor.rebuild()
        self._bounds_before_edit = None
        self._announce()

    def set_clock(self, clock: Clock) -> None:
        """Announces any new analysis: of another clock, or left by the search for a drag's range."""
        self._editor.engine.set_clock(clock)
        if self._editor.analysis is not self._announced:
            self._announced = self._editor.analysis
            self._announce()

    def _load(self, plan: Plan, path: Path | None, saved_plan: Plan | None) -> None:
        self._editor, self._path, self._saved_plan = Editor(plan), path, saved_plan
        self._opened_plan = saved_plan
        self._announced = self._editor.analysis
        self._bounds_before_edit = None
