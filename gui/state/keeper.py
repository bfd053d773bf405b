"""Keeps a completion alive: gives the background its most urgent job, and passes on what it finds."""

from collections.abc import Sequence

from PySide6.QtCore import QObject

from netlander.gui.services.finishing_client import FinishingClient
from netlander.gui.state.document import Document
from netlander.gui.state.dragging import Dragging
from netlander.gui.state.finishing import Finishing
from netlander.gui.state.outlook import Outlook
from netlander.gui.state.preview import Preview
from netlander.gui.state.prospect import Prospect, dragged_run, prospect_of, proved_by, run_of
from netlander.model.editing.sparing import why_fixed
from netlander.model.times.clock import Clock
from netlander.planners.finishing.serving import (
    SECONDS_AT_FIRST,
    SECONDS_AT_LENGTH,
    Decide,
    Explain,
    Foresee,
    Job,
    Measure,
    Trace,
)
from netlander.workbench.analysis import Analysis
from netlander.workbench.edits.drag import Drag


class Keeper:
    """The session calls `follow` or `rest` after every change, before any view reads `prospect`."""

    def __init__(
        self, parent: QObject, document: Document, dragging: Dragging, preview: Preview, finishing: Finishing
    ) -> None:
        self._document, self._dragging, self._preview = document, dragging, preview
        self._finishing, self.prospect = finishing, Prospect()
        self._guard: tuple[Drag, Outlook] | None = None
        self.client = FinishingClient(parent)
        self.client.received.connect(finishing.take)
        self.client.failed.connect(lambda _: finishing.stop())

    def follow(self, analysis: Analysis, selection: Sequence[int], wants_curves: bool) -> None:
        """`analysis` is the strongest of the plan."""
        editor, finishing, dragging = self._document.editor, self._finishing, self._dragging
        if not dragging.is_active:
            if finishing.plan is not editor.plan:
                self.client.cancel()
                finishing.expect(editor.plan)
            may_move = len(selection) == 1 and not why_fixed(editor.plan, selection[0])
            finishing.look_at(run_of(analysis, selection[0]) if may_move else None)
        elif run := dragged_run(dragging.bar):
            finishing.look_at(run)
        self._direct(analysis, wants_curves)
        if previewed := self._preview.analysis:
            self.prospect = Prospect(proved_by(previewed) or "unknown")
        else:
            self.prospect = prospect_of(editor.plan, analysis, finishing, dragging)
        self._guard_drag()

    def rest(self) -> None:
        """While no completion is kept, there is no process."""
        self.client.shut_down()
        self.prospect = Prospect()
        if self._finishing.plan:
            self._finishing.expect(None)

    def stop(self) -> None:
        self._finishing.stop()

    def try_again(self) -> None:
        """What is proved needs no second search."""
        if self.prospect.outcome == "unknown" or self._finishing.is_stopped:
            self._finishing.expect(None)

    def _direct(self, analysis: Analysis, wants_curves: bool) -> None:
        """In a drag only the outlook is worked on: the plan from before it is no longer on screen."""
        client, finishing, is_dragging = self.client, self._finishing, self._dragging.is_active
        clock, is_open = self._document.editor.engine.clock, not (is_dragging or proved_by(analysis))
        client.set_dragging(is_dragging)
        job = _next_job(finishing, clock, is_open, wants_curves)
        if is_dragging and client.job == Decide(SECONDS_AT_FIRST):
            job = client.job  # Its completion will be the start of the outlook, and of the next answer.
        if not (finishing.plan and job) or self._preview.planner or finishing.is_stopped:
            client.cancel()
        elif job != client.job:
            client.submit(job, finishing.plan, clock)

    def _guard_drag(self) -> None:
        """Keep a drag out of the starts that the band shows as impossible."""
        drag, outlook = self._dragging.bar, self.prospect.outlook
        if drag and outlook and (drag, outlook) != self._guard:
            drag.allow_only(outlook.open_to_a_drag(), "a dead end")
        self._guard = (drag, outlook) if drag and outlook else None


def _next_job(finishing: Finishing, clock: Clock, is_open: bool, wants_curves: bool) -> Job | None:
    """The most urgent that is left. `is_open` says that the analysis alone does not decide the plan."""
    outcome, outlook = finishing.answer.outcome if is_open else None, finishing.outlook
    for is_wanted, job in (
        (outcome == "unknown", Decide(SECONDS_AT_FIRST)),
        (outcome == "no", Explain(clock)),
        (outcome == "yes" and wants_curves, Trace()),
    ):
        if is_wanted and not finishing.has_done(job):
            return job
    if outlook and outlook.margins is None:
        return Measure(outlook.run)
    if outlook and not outlook.is_final:
        return Foresee(outlook.run)
    patient = Decide(SECONDS_AT_LENGTH)
    return patient if outcome == "unknown" and not finishing.has_done(patient) else None
