"""What is known of the starts of one run: where the plan could then be finished, and with what margin."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace

from netlander.model.editing.edits import Edit
from netlander.model.plan import Plan
from netlander.planners.finishing.answer import Outcome, Starts
from netlander.planners.finishing.serving import Run
from netlander.workbench.queries.start_margins import StartMargin

_SLIVER = 1 / 200  # of all starts


@dataclass(frozen=True, eq=False)
class Outlook:
    """It speaks of the plan with the run moved to each start, so it stays true while only that run moves."""

    run: Run
    stretches: Sequence[Starts] = ()
    margins: Sequence[StartMargin] | None = None
    is_final: bool = False  # The search for `stretches` has ended.

    def at(self, start: int) -> Outcome:
        place = bisect_right(self.stretches, start, key=lambda each: each.first) - 1
        is_inside = place >= 0 and start <= self.stretches[place].last
        return self.stretches[place].outcome if is_inside else "unknown"

    def starts(self, *outcomes: Outcome) -> list[tuple[int, int]]:
        """The first and last start of each stretch that has one of these outcomes."""
        return [(first, last) for first, last, outcome in self.stretches if outcome in outcomes]

    def open_to_a_drag(self) -> list[tuple[int, int]]:
        """The stretches that are not impossible, less any undecided sliver between a no and a yes.

        A bar that is pushed against a dead end then stops on a start that is proved, and not just beyond it.
        """
        all_starts = sum(last - first + 1 for first, last, _ in self.stretches)
        outcomes = [None, *(each.outcome for each in self.stretches), None]
        return [
            (first, last)
            for (first, last, own), *sides in zip(self.stretches, outcomes, outcomes[2:], strict=False)
            if own != "no" and not (set(sides) == {"yes", "no"} and last - first < _SLIVER * all_starts)
        ]

    def with_stretches(self, stretches: Sequence[Starts]) -> "Outlook":
        """A search that was begun again knows less at first, and the band must not empty meanwhile."""
        is_better = _decided(stretches) >= _decided(self.stretches)
        return replace(self, stretches=stretches) if is_better else self

    def survives(self, old: Plan, new: Plan) -> bool:
        """Whether the plans differ only in the dates of this run."""
        edit, moved = Edit.between(old, new), {self.run.task, *self.run.along}
        if edit.whole or edit.links is not None or not edit.experiments.keys() <= moved:
            return False
        return all(
            replace(old.experiments[task], start=each.start, end=each.end) == each
            for task, each in edit.experiments.items()
        )


def _decided(stretches: Sequence[Starts]) -> int:
    return sum(last - first + 1 for first, last, outcome in stretches if outcome != "unknown")
