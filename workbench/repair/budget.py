"""Limits the search for causes and repairs. It counts work and not time, so that a report repeats."""

from collections.abc import Callable

from netlander.model.task_bounds import EST, LCT
from netlander.model.units import HOUR
from netlander.resources.reservoirs.supply import Supply
from netlander.workbench.analysis import Analysis

WORK_A_SECOND = 1_000_000  # about, on a laptop
_FOR_A_PLAN, _FOR_A_TASK = 3_000_000, 150


class Budget:
    """The work that a search may still do.

    `is_over` tells whether a time limit has passed. `refusals` counts the tries that were not allowed.
    """

    def __init__(self, work: float, is_over: Callable[[], bool]) -> None:
        self.left, self.is_over, self.refusals = work, is_over, 0

    @staticmethod
    def for_plan(analysis: Analysis, is_over: Callable[[], bool], scale: float = 1) -> "Budget":
        return Budget(scale * (_FOR_A_PLAN + _FOR_A_TASK * len(analysis.task_bounds)), is_over)

    def part(self, work: float) -> "Budget":
        """Set some work aside as a budget of its own. `settle` takes back what it has not used."""
        self.left -= work
        return Budget(work, self.is_over)

    def settle(self, part: "Budget") -> None:
        self.left += part.left

    def allows(self, work: float = 0) -> bool:
        is_allowed = self.left > work and not self.is_over()
        if not is_allowed:
            self.refusals += 1
        return is_allowed

    def charge(self, work: float) -> None:
        self.left -= work


def work_of(analysis: Analysis, edited: int = 1) -> float:
    """A rough estimate of the work to reach an analysis by editing some experiments."""
    failures, floats = analysis.failures, analysis.problem.is_floating
    hours = (analysis.task_bounds[:, LCT] - analysis.task_bounds[:, EST]).sum(where=floats).item() / HOUR
    envelopes = floats.sum().item() + hours / 20
    envelopes += sum(
        60 + envelope_work(each.supply, len(each.tasks), each.widest) for each in analysis.envelopes
    )
    proofs = sum(300 + 10 * len(failure.rules) + len(failure.tasks) // 4 for failure in failures)
    if failures:  # The network is then solved afresh, so that their proofs do not depend on earlier tries.
        proofs += 5 * len(floats)
    return float(400 + len(floats) + 40 * edited + 3 * len(analysis.clashes.tasks) + envelopes + proofs)


def envelope_work(supply: Supply, users: int, widest: int) -> float:
    """With continuous refilling, terms run from each hour of the widest window, through every cell."""
    cells = (len(supply.marks) + 2 * users) * widest / supply.horizon
    return 0.0 if supply.is_stepped else cells * widest / HOUR / 150
