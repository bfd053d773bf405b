"""Whether the plan can be finished, as far as the background has found."""

from dataclasses import replace
from typing import assert_never

from netlander.gui.state.changes import Changes, Part
from netlander.gui.state.outlook import Outlook
from netlander.model.plan import Plan
from netlander.planners.finishing import serving
from netlander.planners.finishing.serving import Curves, Decided, Foresee, Job, Run

_UNDECIDED = Decided("unknown")


class Finishing(Part):
    """The results for one state of the plan: during a drag, the state before it.

    Views read them through `Session.prospect`, which knows whether they apply to what is on screen.
    """

    def __init__(self, changes: Changes) -> None:
        super().__init__(changes)
        self._plan: Plan | None = None
        self._answer = _UNDECIDED
        self._curves: Curves = {}
        self._outlook: Outlook | None = None
        self._done: list[Job] = []
        self._is_stopped = False

    @property
    def plan(self) -> Plan | None:
        return self._plan

    @property
    def answer(self) -> Decided:
        return self._answer

    @property
    def curves(self) -> Curves:
        """Those of the answer's completion, once they have been traced."""
        return self._curves

    @property
    def outlook(self) -> Outlook | None:
        return self._outlook

    @property
    def is_stopped(self) -> bool:
        """Whether the search was stopped, or failed. It starts again with the next plan."""
        return self._is_stopped

    def stop(self) -> None:
        self._is_stopped = True
        self._announce()

    def has_done(self, job: Job) -> bool:
        return job in self._done

    def expect(self, plan: Plan | None) -> None:
        """Forget all that need not be true of this plan."""
        if self._outlook and not (plan and self._plan and self._outlook.survives(self._plan, plan)):
            self._outlook = None
        self._plan, self._answer, self._curves, self._done = plan, _UNDECIDED, {}, []
        self._is_stopped = False
        self._announce()

    def look_at(self, run: Run | None) -> None:
        if run != (self._outlook and self._outlook.run):
            self._outlook = run and Outlook(run)
            self._announce()

    def take(self, job: Job, result: serving.Result) -> None:
        """A result for this plan, and for the run that is looked at."""
        outlook = self._outlook
        match result:
            case serving.Decided():
                self._answer = result
                if outlook and result.completion and job == serving.Decide(serving.SECONDS_AT_LENGTH):
                    # The outlook had no completion to start from.
                    self._outlook = replace(outlook, is_final=False)
            case serving.Traced():
                self._curves = result.curves
            case serving.Measured():
                self._outlook = outlook and replace(outlook, margins=result.margins)
            case serving.Foreseen():
                self._outlook = outlook and outlook.with_stretches(result.stretches)
            case serving.Done() if isinstance(job, Foresee):
                self._outlook = outlook and replace(outlook, is_final=True)
            case serving.Done():
                self._done.append(job)
            case _:
                assert_never(result)
        self._announce()
