"""What a repair is, what it leaves of a memory or battery, and the order in which repairs are offered."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from netlander.model.editing.edits import Edit
from netlander.model.plan import Plan
from netlander.model.task_bounds import side_of, task_at
from netlander.model.wording import listed
from netlander.resources.envelope.envelope import Shortfall
from netlander.resources.reservoirs.identity import ReservoirId
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import LastEdit
from netlander.workbench.queries.margins import Margin, margin_of

# From the least to the most that a repair gives up.
KINDS = ("move", "mode", "lengthen", "shorten", "release", "widen", "relax", "deselect")
_LEADING_MOVES = 4  # Further ones come last, or they would bury the other kinds.


class MarginLeft(NamedTuple):
    """The lowest level of a reservoir after a repair, at best and at worst."""

    reservoir: ReservoirId
    best: float
    worst: float


@dataclass(frozen=True)
class Repair:
    """An edit that was tried, and resolves a conflict or a risk.

    `action` says what it does, and `outcome` words its `margins`. `amount` is the time by which it moves or
    relaxes something. `going_further` finds a larger amount whose result passes a stricter test.
    """

    kind: str
    action: str
    edit: Edit
    amount: int | None
    others_remain: bool
    margins: tuple[MarginLeft, ...] = ()
    outcome: str = ""
    is_off_grid: bool = False
    going_further: "Callable[[Callable[[Analysis], bool]], Repair | None] | None" = field(
        default=None, compare=False, repr=False
    )

    def __getstate__(self) -> dict[str, object]:
        """The search stays in the process that made it."""
        return vars(self) | {"going_further": None}

    @property
    def message(self) -> str:
        return f"{self.action}. {self.outcome}".rstrip()


class UntriedRepair(NamedTuple):
    """A repair that has not been tried yet."""

    kind: str
    words: str
    edit: Edit
    amount: int | None = None


class Attempt(NamedTuple):
    """What came of trying an edit. There is no `analysis` if the budget did not allow the try.

    It `works` if the conflict is gone and no other has come. If not, `shortfalls` are those that stand in the
    way, each with the number of its reservoir.
    """

    works: bool
    analysis: Analysis | None = None
    shortfalls: Sequence[tuple[int, Shortfall]] = ()


# Tries an edit. The flag says whether it could cause a conflict, rather than only uncover one.
Judge = Callable[[Edit, bool], Attempt]


def tested(untried: UntriedRepair, after: Analysis, reservoirs: Iterable[int]) -> Repair:
    """A repair that has led to `after`, with the margins that it leaves in some reservoirs."""
    ids = [after.envelopes[index].supply.id for index in reservoirs]
    margins = [margin_of(after.envelopes_of(each.probe)[each.key]) for each in ids]
    left = tuple(MarginLeft(each.supply.id, each.best.amount, each.worst.amount) for each in margins)
    words = [_margin_words(each, len({one.probe for one in ids}) > 1) for each in margins]
    return Repair(*untried, after.is_infeasible, left, f"It leaves {listed(words)}." if words else "")


def _margin_words(margin: Margin, names_probe: bool) -> str:
    supply, best = margin.supply, margin.best.amount
    noun = f"{supply.noun} on {supply.id.probe}" if names_probe else supply.noun
    if best < 0:
        return f"{supply.kind.format_missing(-best)} of {noun} missing elsewhere"
    is_sure = margin.words(margin.best) == margin.words(margin.worst)
    return f"{supply.kind.format(best)} of {noun}{'' if is_sure else ' at best'}"


def ranked(repairs: Iterable[Repair], plan: Plan, last_edit: LastEdit) -> list[Repair]:
    """Those that leave no conflict, then by how little they give up and change.

    The least adjustment of what the operator has just edited leads, unless it leaves a conflict that another
    repair does not.
    """

    def size(repair: Repair) -> tuple[bool, int, bool, float, int]:
        worth = sum(plan.experiments[task].priority for task in repair.edit.experiments)
        amount = worth if repair.amount is None else repair.amount
        kind, runs = KINDS.index(repair.kind), len(repair.edit.experiments)
        return repair.others_remain, kind, repair.is_off_grid, amount, runs

    order, moves = list[tuple[bool, bool, Repair]](), Counter[bool]()
    for repair in sorted({repair.action: repair for repair in repairs}.values(), key=size):
        moves[repair.others_remain] += repair.kind == "move"
        is_spare = repair.kind == "move" and moves[repair.others_remain] > _LEADING_MOVES
        order.append((repair.others_remain, is_spare, repair))
    adjustments = (
        repair
        for others_remain, _, repair in order
        if others_remain == order[0][0]
        and repair.kind not in ("release", "deselect")
        and last_edit.is_revised_by(repair.edit, plan)
    )
    lead = next(adjustments, None)
    return [repair for *_, repair in sorted(order, key=lambda row: (row[2] is not lead, *row[:2]))]


def tied_runs(analysis: Analysis, task: int) -> list[int]:
    """A placed task, with the placed ones that exact links, as kept now, tie to it."""
    network, unit, seen = analysis.network, [task], {task}
    for member in unit:
        for source, target, least, most, _ in (network.lags[lag] for lag in network.lags_at(member)):
            one, other = (analysis.plan.experiments[task_at(point)].placement for point in (source, target))
            if one and other and least == most == other[side_of(target)] - one[side_of(source)]:
                unit += (new := {task_at(source), task_at(target)} - seen)
                seen |= new
    return sorted(unit)
