"""Finds the smallest edits that resolve one conflict. Each is tried on the engine before it is offered."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from netlander.model.editing.edits import Edit
from netlander.model.plan import Link
from netlander.model.task_bounds import side_of, task_at
from netlander.model.units import SECOND, format_duration
from netlander.model.wording import listed
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor
from netlander.workbench.edits.drag_range import Grip, find_drag_range
from netlander.workbench.explain.phrases import describe_range

# From the least to the most that a repair gives up.
KINDS = ("move", "mode", "lengthen", "shorten", "release", "widen", "relax", "deselect")
_MOST_TRIED = 4  # tasks, and links, of one conflict
_EVEN_DATES = 12  # tried across a run's allowed range, besides the edges of its holes
_MOST_PRUNED = 64  # Of more deselected tasks than this, none is put back.


@dataclass(frozen=True)
class Repair:
    """An edit that was tried, and resolves a conflict. `amount` is the time by which it moves or relaxes
    something.
    """

    kind: str
    message: str
    edit: Edit
    amount: int | None
    others_remain: bool


# Tries an edit: None if the conflict stays, or the edit causes another; else whether other conflicts remain.
Judge = Callable[[Edit, bool], bool | None]


class UntriedRepair(NamedTuple):
    """A repair that has not been tried yet."""

    kind: str
    words: str
    edit: Edit
    amount: int | None = None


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


class RepairSearch:
    """Collects the repairs of one conflict.

    `tasks` come chief one first. `hint` is the time that the conflict lacks, if known: often the very amount
    that repairs it.
    """

    def __init__(
        self, editor: Editor, analysis: Analysis, judge: Judge, tasks: Sequence[int], hint: int
    ) -> None:
        self._editor, self._problem, self._plan = editor, analysis.problem, analysis.plan
        self._clock, self._analysis, self._judge, self._hint = analysis.clock, analysis, judge, hint
        self._tasks, self._found = tasks, list[Repair | None]()
        self._loose: list[int] = []  # floating tasks without which the conflict is gone
        self._units: list[
            tuple[int, list[int], bool]
        ] = []  # placed tasks, their ties, and if a release helps

    @property
    def repairs(self) -> list[Repair]:
        """Those found so far, the best first."""
        return sorted({repair.message: repair for repair in self._found if repair}.values(), key=self._rank)

    def try_out(self, untried: Iterable[UntriedRepair]) -> None:
        for kind, words, edit, amount in untried:
            remain = self._judge(edit, kind != "deselect")
            self._found.append(None if remain is None else Repair(kind, f"{words}.", edit, amount, remain))

    def give_up_each(self, most: int = _MOST_TRIED) -> None:
        """Deselect and release the chief tasks, one at a time. Each takes one try."""
        for task in self._tasks[:most]:
            self._found.append(removal := self._deselect([task]))
            if not self._plan.experiments[task].placement:
                self._loose += [task] if removal else []
            elif (unit := tied_runs(self._analysis, task)) not in [known for _, known, _ in self._units]:
                edit = self._change(unit, start=None, end=None)
                self._found.append(release := self._offer("release", f"Release {self._names(unit)}", edit))
                self._units.append((task, unit, release is not None))

    def find_least_changes(self, links: Sequence[Link], may_go_on: Callable[[], bool]) -> None:
        """After `give_up_each`: search for the least move, cut or relaxation. Each takes many tries."""
        for task, unit, may_move in self._units:
            if may_move and may_go_on():
                self._found += self._change_dates(task, unit)
            if task in self._analysis.faults and may_go_on():
                self._found += self._widen(task)
        for task in self._loose:
            if may_go_on():
                self._found += self._loosen(task)
        for link in links[:_MOST_TRIED]:
            if may_go_on():
                self._found += self._relax(link)
        if not any(self._found) and may_go_on():
            self._found.append(self._deselect_several(self._tasks))

    def _rank(self, repair: Repair) -> tuple[bool, int, float]:
        worth = sum(self._plan.experiments[task].priority for task in repair.edit.experiments)
        return (
            repair.others_remain,
            KINDS.index(repair.kind),
            worth if repair.amount is None else repair.amount,
        )

    def _names(self, tasks: Iterable[int]) -> str:
        return listed(map(self._problem.name, tasks))

    def _change(self, tasks: Iterable[int], **fields: Any) -> Edit:
        return Edit({task: replace(self._plan.experiments[task], **fields) for task in tasks})

    def _deselect(self, tasks: Iterable[int]) -> Repair | None:
        edit = self._change(tasks, selected=False).with_whole_groups(self._plan)
        return self._offer("deselect", f"Deselect {self._names(edit.experiments)}", edit)

    def _shift(self, unit: list[int], at_start: int, at_end: int) -> Edit:
        experiments = ((task, self._plan.experiments[task]) for task in unit)
        dates = ((task, e, (e.start or 0) + at_start, (e.end or 0) + at_end) for task, e in experiments)
        return Edit({task: replace(e, start=start, end=max(start, end)) for task, e, start, end in dates})

    def _offer(self, kind: str, words: str, edit: Edit, amount: int | None = None) -> Repair | None:
        remain = self._judge(edit, kind in ("move", "mode", "lengthen", "shorten"))
        return None if remain is None else Repair(kind, f"{words}.", edit, amount, remain)

    def _smallest(self, offer: Callable[[int], Repair | None], amounts: Iterable[int]) -> Repair | None:
        """The first of the rising `amounts` that works, narrowed down to the millisecond."""
        bad = 0
        for amount in amounts:
            if amount > bad and (best := offer(amount)):
                break
            bad = max(bad, amount)
        else:
            return None
        good, is_round = amount, True
        while good - bad > 1:
            # Most answers are whole seconds, or the hint: one try just below proves them least.
            middle = (good + bad) // 2 // SECOND * SECOND
            middle = good - 1 if is_round and (good == amount or middle <= bad) else middle
            is_round &= middle > bad and (middle != good - 1 or good == amount)
            middle = middle if middle > bad else (good + bad) // 2
            best, good, bad = (smaller, middle, bad) if (smaller := offer(middle)) else (best, good, middle)
        return best

    def _up_to(self, most: int) -> list[int]:
        return sorted({min(self._hint, most), most})

    def _change_dates(self, task: int, unit: list[int]) -> Iterator[Repair | None]:
        experiment, names, (shortest, _) = (
            self._plan.experiments[task],
            self._names(unit),
            self._problem.durations(task),
        )
        start, end = experiment.placement or (0, 0)
        room = find_drag_range(self._editor, task, Grip.BODY, (start, end), unit)
        edges = {room.first.time, room.last.time, *(time for hole in room.holes for time in hole[:2])}
        edges |= {
            room.first.time + (room.last.time - room.first.time) * step // _EVEN_DATES
            for step in range(_EVEN_DATES)
        }
        for sign, way in ((-1, "earlier"), (1, "later")):

            def move(amount: int, sign: int = sign, way: str = way) -> Repair | None:
                words = (
                    f"Move {names} {format_duration(amount)} {way}, to start "
                    f"at {self._clock.format(start + sign * amount)}"
                )
                return self._offer("move", words, self._shift(unit, sign * amount, sign * amount), amount)

            def shorten(amount: int, sign: int = sign) -> Repair | None:
                date = (
                    f"end at {self._clock.format(end - amount)}"
                    if sign < 0
                    else f"start at {self._clock.format(start + amount)}"
                )
                edit = self._shift(unit, 0, -amount) if sign < 0 else self._shift(unit, amount, 0)
                return self._offer(
                    "shorten", f"Shorten {names} by {format_duration(amount)}, to {date}", edit, amount
                )

            yield self._smallest(
                move, sorted(sign * (time - start) for time in edges if room.nearest(time)[0] == time)[:64]
            )
            yield self._smallest(shorten, self._up_to(end - start - max(shortest, 1)))
            if (missing := shortest - (end - start)) > 0:
                edit = self._shift(unit, -missing, 0) if sign < 0 else self._shift(unit, 0, missing)
                side = "start" if sign < 0 else "end"
                yield self._offer(
                    "lengthen", f"Lengthen {names} by {format_duration(missing)} at its {side}", edit, missing
                )
        for option in self._problem.options[task]:
            if option.mode.id != experiment.mode:
                least, most = self._problem.option_durations(option)
                new = replace(
                    experiment.in_mode(option.mode.id), end=start + min(max(end - start, least), most)
                )
                yield self._offer(
                    "mode", f"Run {experiment.id} in the mode {option.mode.id}", Edit({task: new})
                )

    def _loosen(self, task: int) -> Iterator[Repair | None]:
        shortest, longest = self._problem.durations(task)

        def shorten(amount: int) -> Repair | None:
            words = (
                f"Let {self._problem.name(task)} be {format_duration(amount)} "
                f"shorter: {format_duration(shortest - amount)}"
            )
            return self._offer(
                "shorten", words, self._change([task], duration=(shortest - amount, longest)), amount
            )

        if task not in self._problem.mode_choice:
            yield self._smallest(shorten, self._up_to(shortest - 1))
        yield from self._widen(task)

    def _widen(self, task: int) -> Iterator[Repair | None]:
        name, (opens, closes) = self._problem.name(task), self._plan.experiments[task].window

        def earlier(amount: int) -> Repair | None:
            words = (
                f"Open the window of {name} {format_duration(amount)} earlier, "
                f"at {self._clock.format(opens - amount)}"
            )
            return self._offer("widen", words, self._change([task], window=(opens - amount, closes)), amount)

        def later(amount: int) -> Repair | None:
            words = (
                f"Close the window of {name} {format_duration(amount)} later, "
                f"at {self._clock.format(closes + amount)}"
            )
            return self._offer("widen", words, self._change([task], window=(opens, closes + amount)), amount)

        yield self._smallest(earlier, self._up_to(opens))
        yield self._smallest(later, self._up_to(self._plan.horizon - closes))

    def _relax(self, link: Link) -> Iterator[Repair | None]:
        def offer(new: Link, amount: int) -> Repair | None:
            words = (
                f"Relax link {link.id} by {format_duration(amount)}, to {describe_range(new.min, new.max)}"
            )
            return self._offer(
                "relax",
                words,
                Edit(links=tuple(new if k is link else k for k in self._plan.constraints)),
                amount,
            )

        least, most, horizon = link.min, link.max, self._plan.horizon
        if least is not None:
            yield self._smallest(
                lambda amount: offer(replace(link, min=least - amount), amount), self._up_to(least + horizon)
            )
        if most is not None:
            yield self._smallest(
                lambda amount: offer(replace(link, max=most + amount), amount), self._up_to(horizon - most)
            )

    def _deselect_several(self, tasks: Sequence[int]) -> Repair | None:
        """For a conflict that no single edit resolves: the fewest of its requests, the least worth first."""
        order = sorted(tasks, key=lambda task: self._plan.experiments[task].priority)
        count = 1
        while not (best := self._deselect(order[:count])) and count < len(order):
            count *= 2
        chosen = order[:count]
        if not best or len(chosen) > _MOST_PRUNED:
            return best
        for task in chosen[::-1]:
            if smaller := self._deselect(rest := [other for other in chosen if other != task]):
                best, chosen = smaller, rest
        return best if chosen else None
