"""What all views share. The state is in the parts under `state/`; here are the actions that span several."""

from collections.abc import Callable, Collection, Iterable
from contextlib import AbstractContextManager
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from netlander.gui.painting.theme import Theme
from netlander.gui.services.worker_client import WorkerClient
from netlander.gui.state.changes import Changes, Listener, Part
from netlander.gui.state.derived import Derived
from netlander.gui.state.displayed import Displayed
from netlander.gui.state.document import Document
from netlander.gui.state.dragging import Dragging
from netlander.gui.state.finishing import Finishing
from netlander.gui.state.keeper import Keeper
from netlander.gui.state.options import ViewOptions
from netlander.gui.state.preview import Preview
from netlander.gui.state.prospect import Prospect
from netlander.gui.state.results import BackgroundResults
from netlander.gui.state.selection import Selection
from netlander.gui.state.turns import Turns
from netlander.model.editing import sparing
from netlander.model.editing.edits import Edit
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.times.clock import Clock
from netlander.planners.finishing.serving import Completion
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor
from netlander.workbench.edits.drag import Drag
from netlander.workbench.edits.drag_range import Grip
from netlander.workbench.edits.push import Push
from netlander.workbench.explain.bound_reasons import BoundReasons, find_bound_reasons
from netlander.workbench.findings.conflict_keys import ConflictKey
from netlander.workbench.findings.finding import Finding
from netlander.workbench.repair.remedies import Risk
from netlander.workbench.runtime.worker import Job, Result


class _Signals(QObject):
    told = Signal(str)


class Session:
    """Ties the parts together: after any change it brings them into agreement, and only then are views told.

    A view calls `listen` with the parts that it draws. `told` carries messages for the status bar.
    """

    def __init__(
        self, plan: Plan, path: Path | None, theme: Theme, parent: QObject, has_background: bool = True
    ) -> None:
        changes = self._changes = Changes(parent, self._reconcile)
        # The document comes first, so that an edit is in the recovery copy before any view can fail on it.
        self.document = Document(changes, plan, path)
        self.dragging = Dragging(changes, self.document)
        self.selection = Selection(changes)
        self.options = ViewOptions(changes, theme)
        self.results = BackgroundResults(changes)
        self.preview = Preview(changes)
        self.finishing = Finishing(changes)
        self._turns = Turns(parent, changes, self.document, self.dragging)
        self._signals, self.has_background = _Signals(parent), has_background
        self._bound_reasons: BoundReasons | None = None
        self._last_proposal: Plan | None = None
        self.told = self._signals.told
        self.worker = WorkerClient(parent)
        self.worker.received.connect(self._receive)
        self.worker.failed.connect(self.told)
        self.keeper = Keeper(parent, self.document, self.dragging, self.preview, self.finishing)
        self.keeper.client.failed.connect(self.told)
        self.keeper.client.received.connect(lambda *_: self._leave_dead_end())
        self.refresh()

    def listen(self, owner: QObject, follow: Callable[[], None], *parts: Part) -> None:
        """Call `follow` after each change to any of the parts: once, however many of them it changed."""
        Listener(owner, self._changes, follow, parts)

    def listen_in_turn(self, owner: QObject, follow: Callable[[], None], *parts: Part) -> None:
        """As `listen`, for a view that may lag a tenth of a second behind a moving bar."""
        self.listen(owner, lambda: self._turns.ask(follow), *parts)

    def batch(self) -> AbstractContextManager[None]:
        """Views are told of all changes inside it together, at its end."""
        return self._changes.batch()

    def tell(self, words: str) -> None:
        self.told.emit(words)

    # Shortcuts for reading.

    @property
    def editor(self) -> Editor:
        return self.document.editor

    @property
    def plan(self) -> Plan:
        return self.document.editor.plan

    @property
    def clock(self) -> Clock:
        return self.document.editor.engine.clock

    @property
    def theme(self) -> Theme:
        return self.options.theme

    @property
    def analysis(self) -> Analysis:
        """The deep analysis of this very plan, else the live one. It follows `document` and `results`."""
        editor, deep = self.document.editor, self.results.deep
        return deep if deep and self.results.plan is editor.plan else editor.analysis

    @property
    def displayed_analysis(self) -> Analysis:
        """The repair preview, else the planner's proposal, else the current analysis."""
        return self.preview.analysis or self.analysis

    @property
    def displayed(self) -> Displayed:
        """The findings and task numbers of `displayed_analysis`. It follows `derived_from` and `preview`."""
        return self._displayed

    @property
    def keeps_completion(self) -> bool:
        return self.has_background and self.options.keeps_completion

    @property
    def prospect(self) -> Prospect:
        """That of the displayed plan. It follows `derived_from`, `preview` and `finishing`."""
        return self.keeper.prospect

    @property
    def shown_completion(self) -> Completion | None:
        return self.keeper.prospect.completion if self.options.shows_completion else None

    @property
    def derived(self) -> Derived:
        return self._derived

    @property
    def derived_from(self) -> tuple[Part, ...]:
        """The parts to listen to, for a view that draws anything of `derived`."""
        return self.document, self.dragging, self.selection, self.options, self.results

    @property
    def is_modified(self) -> bool:
        """Comparing large plans is too slow for a drag, so there any new plan counts as modified."""
        saved = self.document.saved_plan
        return self.plan is not saved and (self.dragging.is_active or self.plan != saved)

    # Opening and editing.

    def open(self, plan: Plan, path: Path | None) -> None:
        self.open_unsaved(plan, path, plan)

    def open_unsaved(self, plan: Plan, path: Path | None, saved_plan: Plan | None) -> None:
        """`saved_plan` is what the file holds."""
        with self.batch():
            self.dragging.abandon()
            self.selection.pick([], 0)
            self.options.compare_with(None)
            self.options.show_team(None)
            self.results.clear()
            self.finishing.expect(None)
            self.preview.show_repair(None)
            self.preview.dismiss_planner()
            self.document.open(plan, path, saved_plan)

    def may_edit(self) -> bool:
        if self.preview.planner:
            self.tell("Accept or discard the planner's proposal first.")
        return not self.preview.planner

    def may_move(self, task: int) -> bool:
        if words := sparing.why_fixed(self.plan, task):
            self.tell(words)
        return not words and self.may_edit()

    def edit_some(
        self,
        tasks: Iterable[int],
        spare: Callable[[Plan, Iterable[int]], sparing.Spared],
        change: Callable[[Editor, list[int]], object],
    ) -> bool:
        """Make an edit of those tasks that `spare` lets through, and say which it left."""
        self.end_drag()
        free, words = spare(self.plan, tasks)
        is_done = self.edit(lambda editor: change(editor, free))
        if is_done and words:
            self.tell(words)
        return is_done and bool(free)

    def set_selected(self, tasks: Iterable[int], is_wanted: bool) -> bool:
        if is_wanted:
            return self.edit(lambda editor: editor.select(tasks, True))
        return self.edit_some(tasks, sparing.deselectable, lambda editor, free: editor.select(free, False))

    def lock(self, is_wanted: bool) -> None:
        """Lock or unlock the selection."""
        if is_wanted:
            self.edit_some(
                self.selection.tasks, sparing.lockable, lambda editor, free: editor.lock(free, True)
            )
        else:
            self.edit(lambda editor: editor.lock(self.selection.tasks, False))

    def edit(self, change: Callable[[Editor], object]) -> bool:
        """Make an edit, or say why not. The same experiments stay selected, whatever their new numbers."""
        self.end_drag()
        if not self.may_edit():
            return False
        plan, selection = self.plan, self.selection
        with self.batch():
            try:
                self.document.edit(change)
            except PlanError as error:
                self.tell(f"Not done: {error}")
                return False
            if self.plan is not plan:
                names = (plan.experiments[task].id for task in selection.tasks)
                index, last_probe = self.editor.analysis.problem.index, max(len(self.plan.probes) - 1, 0)
                selection.pick(
                    [index[name] for name in names if name in index], min(selection.probe, last_probe)
                )
                selection.show_ghosts(self.document.bounds_before_edit)
        return True

    def place(self, command: Callable[[Editor, Analysis], list[str]], spared: str = "") -> None:
        """Run a command that places experiments inside the bounds shown, and say which it had to leave."""
        refusals: list[str] = []
        is_done = self.edit(lambda editor: refusals.extend(command(editor, self.analysis)))
        more = f"No date was found for {len(refusals) - 1:,} more." if refusals[1:] else ""
        if is_done and (refusals or spared):
            self.tell(" ".join(filter(None, (*refusals[:1], more, spared))))

    def preview_repair(self, edit: Edit | None) -> None:
        self.preview.show_repair(None if edit is None or self.dragging.bar else self.editor.try_out(edit))

    def seek_remedies(self, risk: Risk) -> None:
        """Have the worker look for them, once. They arrive in `results`."""
        if self.results.plan is self.plan and self.results.await_remedies(risk, self.clock):
            self.worker.follow_up(self._job()._replace(risk=(risk, risk.end(self.analysis))))

    # Selecting.

    def select(self, tasks: Iterable[int], reveal: bool = False) -> None:
        """The last task becomes the current one, and its probe gets the focus."""
        self.end_drag()
        count = len(self.plan.experiments)  # A preview may draw more.
        picked = [task for task in dict.fromkeys(tasks) if task < count]
        probe = self.analysis.problem.probe_of.item(picked[-1]) if picked else self.selection.probe
        self.selection.pick(picked, probe)
        if reveal:
            self.selection.reveal()

    def show_finding(self, finding: Finding, conflict_keys: Collection[ConflictKey] = ()) -> None:
        self.end_drag()
        owners = (number for number, probe in enumerate(self.plan.probes) if probe.id == finding.probe)
        self.selection.pick(finding.tasks[:1], next(owners, self.selection.probe), finding, conflict_keys)
        self.selection.reveal()

    # Dragging.

    def prepare_drag(self, task: int, grip: Grip, around: int | None = None) -> Drag:
        """Select a task and find the range for a drag of it, which may never start."""
        if self.dragging.bar or task != self.selection.current:
            self.select([task])
        return (Push if self.options.pushes else Drag)(self.editor, task, grip, around, self.analysis)

    def start_drag(self, drag: Drag, first_move: Callable[[Drag], object]) -> None:
        """Further moves go to `dragging.move_bar`."""
        with self.batch():
            self.selection.pick(self.selection.tasks, self.selection.probe)
            self._before_drag()
            self.dragging.start_bar(drag)
            self._keep_completion()  # The first move is guarded too.
            self.dragging.move_bar(first_move)

    def start_contact_drag(self, undo_label: str) -> None:
        """Its moves go to `dragging.move_contact`."""
        self.end_drag()
        with self.batch():
            self._before_drag()
            self.dragging.start_contact(undo_label)

    def end_drag(self, keep: bool = True) -> None:
        refusal = self.dragging.bar.refusal if keep and self.dragging.bar else None
        self.dragging.end(keep)
        if refusal:
            self.tell(refusal)

    def _leave_dead_end(self) -> None:
        """A bar that is held still follows what the outlook has found meanwhile."""
        if (drag := self.dragging.bar) and drag.is_out_of_bounds:
            self.dragging.move_bar(Drag.move_again)

    def _before_drag(self) -> None:
        self._keep_completion()
        self.worker.cancel()
        self.results.clear()
        self.selection.show_ghosts(self.editor.analysis.task_bounds)

    # Keeping the parts in agreement.

    def check_again(self) -> None:
        with self.batch():
            self.results.clear()
            self.keeper.try_again()

    def stop_checking(self) -> None:
        """Until the next edit."""
        self.worker.cancel()
        self.keeper.stop()

    def shut_down(self) -> None:
        """End the background processes."""
        self.worker.shut_down()
        self.keeper.stop()
        self.keeper.client.shut_down()

    @property
    def is_finishing(self) -> bool:
        """Whether the search for a completion or an outlook is at work."""
        return self.keeper.client.job is not None

    def refresh(self) -> None:
        """Tell every view, as if every part had changed."""
        self._changes.mark_all()

    def start_afresh(self) -> None:
        """After an error nothing that was derived is trusted. The plan and its history stay."""
        with self.batch():
            self.dragging.abandon()
            self.document.rebuild()
            tasks = [task for task in self.selection.tasks if task < len(self.plan.experiments)]
            self.selection.pick(tasks, self.selection.probe)
            self.refresh()
            self.check_again()

    def _reconcile(self, changed: Collection[Part]) -> None:
        selection, proposal = self.selection, self.preview.proposal.plan if self.preview.proposal else None
        if proposal is not self._last_proposal and selection.finding:
            selection.pick(selection.tasks, selection.probe)  # The finding is of a plan that is not shown.
        self._last_proposal = proposal
        if proposal and selection.probe >= max(len(self.plan.probes), 1):  # It is only in the preview.
            selection.pick(selection.tasks, max(len(self.plan.probes) - 1, 0))
        if any(part not in (self.preview, self.finishing) for part in changed):
            self._derive()
        if any(part is not self.finishing for part in changed):
            self._displayed = Displayed(self.analysis, self._derived, self.preview)
        self._keep_completion()

    def _derive(self) -> None:
        self.preview.show_repair(None)
        editor, plan, selection = self.editor, self.plan, self.selection
        # A drag changes neither the clock nor the bounds that its own task would have if it floated.
        if not self.dragging.is_active:
            clock = Clock.of(
                plan, self.options.time_system, plan.probes[selection.probe].id if plan.probes else None
            )
            self.document.set_clock(clock)
            if self.has_background and not self.preview.planner:
                self._submit_if_stale()
            self.results.set_clock(clock)
            self.preview.set_clock(clock)
            task = selection.current
            if task is None or plan.experiments[task].has_started(plan.now):
                self._bound_reasons = None
            else:
                self._bound_reasons = find_bound_reasons(editor, self.analysis, task)
        self._derived = Derived(
            editor,
            self.analysis,
            selection,
            self.options,
            self.results,
            self._bound_reasons,
            self.document.bounds_before_edit,
        )

    def _submit_if_stale(self) -> None:
        plan, clock, results = self.plan, self.clock, self.results
        # Repairs are worded by the worker, so they must be found again on another clock.
        old = results.clock
        is_reworded = old and (old.system, old.title) != (clock.system, clock.title)
        if results.plan is not plan or (is_reworded and self.analysis.is_infeasible):
            results.expect(plan, clock)
            self.worker.submit(self._job())

    def _job(self) -> Job:
        editor, is_deep = self.editor, self.options.checks_deeply
        links = editor.analysis.problem.links
        return Job(editor.plan.without_snapshots, links, self.clock, is_deep, editor.last_edit)

    def _keep_completion(self) -> None:
        if self.keeps_completion:
            self.keeper.follow(self.analysis, self.selection.tasks, self.options.shows_completion)
        else:
            self.keeper.rest()

    def _receive(self, result: Result) -> None:
        if self.results.plan is self.plan:
            self.results.take(result)
