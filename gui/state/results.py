"""What the background check has found."""

from collections.abc import Hashable, Mapping, Sequence
from typing import assert_never

from netlander.gui.state.changes import Changes, Part
from netlander.model.plan import Plan
from netlander.model.times.clock import Clock
from netlander.workbench.analysis import Analysis
from netlander.workbench.repair.diagnosis import Conflict
from netlander.workbench.repair.remedies import Remedies, Risk
from netlander.workbench.runtime import worker


def _key(risk: Risk, clock: Clock) -> Hashable:
    return risk, clock.system, clock.title


class BackgroundResults(Part):
    """The worker's results so far for one state of the plan. An edit or a drag clears them."""

    _deep: Analysis | None
    _conflicts: tuple[Conflict, ...]
    _fits: dict[int, bool]
    _remedies: dict[Hashable, Remedies]
    _awaited: Hashable

    def __init__(self, changes: Changes) -> None:
        super().__init__(changes)
        self._reset(None, None)

    @property
    def plan(self) -> Plan | None:
        """The state of the plan that they are for."""
        return self._plan

    @property
    def clock(self) -> Clock | None:
        """The clock in which the conflicts and repairs are worded."""
        return self._clock

    @property
    def deep(self) -> Analysis | None:
        return self._deep

    @property
    def conflicts(self) -> Sequence[Conflict]:
        return self._conflicts

    @property
    def is_diagnosed(self) -> bool:
        """Whether `conflicts` is complete."""
        return self._is_diagnosed

    @property
    def fits(self) -> Mapping[int, bool]:
        """For each unselected task that has been tried, whether selecting it would leave no conflict."""
        return self._fits

    def remedies_for(self, risk: Risk, clock: Clock) -> Remedies | None:
        """None until they have been found, in the words of that clock."""
        return self._remedies.get(_key(risk, clock))

    def await_remedies(self, risk: Risk, clock: Clock) -> bool:
        """False if they are known, or were the last to be asked for."""
        before, self._awaited = self._awaited, _key(risk, clock)
        return before != self._awaited and self._awaited not in self._remedies

    def expect(self, plan: Plan, clock: Clock) -> None:
        """Start again, for a job that has just been submitted."""
        self._reset(plan, clock)
        self._announce()

    def clear(self) -> None:
        self._reset(None, None)
        self._announce()

    def take(self, result: worker.Result) -> None:
        match result:
            case worker.DeepAnalysis():
                self._deep = result.analysis
            case worker.ConflictFound():
                self._conflicts = (*self._conflicts, result.conflict)
            case worker.AllConflictsFound():
                self._is_diagnosed = True
            case worker.RepairsChecked():
                self._conflicts = tuple(result.conflicts)
            case worker.CandidatesTried():
                self._fits |= result.fits
            case worker.RemediesFound():
                self._remedies[_key(result.risk, result.clock)] = result.remedies
            case _:
                assert_never(result)
        self._announce()

    def set_clock(self, clock: Clock) -> None:
        """Only the deep analysis can be reworded here."""
        if self._deep and self._deep.clock != clock:
            self._deep = self._deep.on_clock(clock)
            self._announce()

    def _reset(self, plan: Plan | None, clock: Clock | None) -> None:
        self._plan, self._clock, self._is_diagnosed = plan, clock, False
        self._deep = None
        self._conflicts = ()
        self._fits = {}
        self._remedies, self._awaited = {}, None
