"""Changes that are shown on the chart before they are made."""

from netlander.gui.state.changes import Changes, Part
from netlander.model.times.clock import Clock
from netlander.workbench.analysis import Analysis


class Preview(Part):
    """The analysis of the repair under the pointer, and that of a planner's proposal."""

    def __init__(self, changes: Changes) -> None:
        super().__init__(changes)
        self._repair: Analysis | None = None
        self._proposal: Analysis | None = None
        self._planner: str | None = None

    @property
    def repair(self) -> Analysis | None:
        return self._repair

    @property
    def proposal(self) -> Analysis | None:
        return self._proposal

    @property
    def analysis(self) -> Analysis | None:
        return self._repair or self._proposal

    @property
    def planner(self) -> str | None:
        """The planner that is running, or whose proposal awaits an answer. Meanwhile edits are refused."""
        return self._planner

    def show_repair(self, analysis: Analysis | None) -> None:
        if analysis is not self._repair:
            self._repair = analysis
            self._announce()

    def await_planner(self, title: str) -> None:
        self._planner = title
        self._announce()

    def show_proposal(self, analysis: Analysis | None) -> None:
        self._proposal, self._repair = analysis, None
        self._announce()

    def dismiss_planner(self) -> None:
        self._planner = self._proposal = None
        self._announce()

    def set_clock(self, clock: Clock) -> None:
        if self._proposal and self._proposal.clock != clock:
            self._proposal = self._proposal.on_clock(clock)
            self._announce()
