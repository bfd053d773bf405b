"""Finds the smallest edits that resolve one conflict. Each is tried on the engine before it is offered."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from netlander.model.editing.edits import Edit
from netlander.model.editing.frozen import why_frozen
from netlander.model.plan import Link
from netlander.model.units import format_duration
from netlander.model.wording import listed
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor
from netlander.workbench.edits.drag_range import Grip, find_drag_range
from netlander.workbench.explain.phrases import describe_range
from netlander.workbench.repair.budget import Budget, work_of
from netlander.workbench.repair.least_change import Change
from netlander.workbench.repair.moves import least_leap, nearest_move, too_small
from netlander.workbench.repair.repairs import (
    Attempt,
    Judge,
    Repair,
    UntriedRepair,
    ranked,
    tested,
    tied_runs,
)

_MOST_TRIED = 4  # tasks, and links, of one conflict
_MOST_PRUNED = 64  # Of more deselected tasks than this, none is put back.
_WORK_TO_WEIGH = 600  # for the estimate of how far one run must move
_WAYS = {-1: "earlier", 1: "later"}


class Suspects(NamedTuple):
    """What a repair of one conflict may change, and what guides the search."""

    tasks: Sequence[int]  # the chief one first
    hint: int  # the time that the conflict lacks, if known: often the very amount that repairs it
    reservoirs: Sequence[int]
    present: Attempt  # the plan as it stands, with the shortfalls of this conflict


class RepairSearch:
    """Collects the repairs of one conflict."""

    def __init__(
        self, editor: Editor, analysis: Analysis, judge: Judge, budget: Budget, suspects: Suspects
    ) -> None:
        self._editor, self._problem, self._plan = editor, analysis.problem, analysis.plan
        self._clock, self._analysis, self._judge, self._budget = analysis.clock, analysis, judge, budget
        self._suspects, self._last_edit, self._found = suspects, editor.last_edit, list[Repair]()
        self._edited = [task for task in suspects.tasks if task in self._last_edit.tasks][:_MOST_TRIED]
        self._loose: list[int] = []  # floating tasks without which the conflict is gone
        self._units: dict[int, list[int]] = {}  # the chief placed tasks, each with those tied to it
        self._is_freed: dict[int, bool] = {}  # for each placed task that was tried, whether a release helps

    @property
    def repairs(self) -> list[Repair]:
        """Those found so far, the best first."""
        return ranked(self._found, self._plan, self._last_edit)

    def try_out(self, untried: Iterable[UntriedRepair]) -> None:
        for each in filter(lambda each: each.edit.changes(self._plan), untried):
            self._keep(each, self._judge(each.edit, each.kind != "deselect"))

    def give_up_each(self, most: int = _MOST_TRIED) -> None:
        """Deselect and release the last edited and the chief tasks, one at a time. Each takes one try."""
        for task in dict.fromkeys((*self._edited[:most], *self._suspects.tasks[:most])):
            is_removed = self._offer(self._deselection([task]))
            if not self._plan.experiments[task].placement:
                self._loose += [task] if is_removed else []
            elif task not in self._is_freed:
                unit = self._units[task] = tied_runs(self._analysis, task)
                self._is_freed |= dict.fromkeys(unit, self._offer(self._release(unit)))

    def find_least_changes(self, links: Sequence[Link], work_for_users: float) -> None:
        """After `give_up_each`: search for the least move, cut or relaxation. Each takes many tries.

        Moves of a reservoir's other users may take `work_for_users`.
        """
        may_go_on = self._budget.allows
        for task, unit in self._units.items():
            if self._is_freed[task] and may_go_on():
                self._move(task, unit)
                self._resize(task, unit)
                self._change_mode(task)
            if task in self._analysis.faults and may_go_on():
                self._widen(task)
        if self._suspects.reservoirs and work_for_users:
            self._move_other_users(work_for_users)
        for task in self._loose:
            if may_go_on():
                self._loosen(task)
        for link in sorted(links, key=lambda link: link.id not in self._last_edit.links)[:_MOST_TRIED]:
            if may_go_on():
                self._relax(link)
        if not self._found and may_go_on():
            self._deselect_several(self._suspects.tasks)

    # Trying and keeping.

    def _attempt(self, untried: UntriedRepair) -> Attempt:
        return self._judge(untried.edit, untried.kind in ("move", "mode", "lengthen", "shorten"))

    def _keep(self, untried: UntriedRepair, attempt: Attempt) -> bool:
        if attempt.works and attempt.analysis:
            self._found.append(tested(untried, attempt.analysis, self._suspects.reservoirs))
        return attempt.works

    def _repair_by(self, change: Change, amount: int) -> Repair:
        """For an amount that works."""
        after, grid = change.attempt(amount).analysis, self._plan.time_grid
        assert after

        def going_further(passes: Callable[[Analysis], bool]) -> Repair | None:
            larger = change.least_beyond(amount, passes, grid)
            return self._repair_by(change, larger) if larger else None

        repair = tested(change.make(amount), after, self._suspects.reservoirs)
        return replace(
            repair, is_off_grid=change.scale(grid).up(amount) > amount, going_further=going_further
        )

    def _offer(self, untried: UntriedRepair) -> bool:
        return self._keep(untried, self._attempt(untried))

    def _offer_least(self, changes: Sequence[Change], least: Callable[[Change, int], int | None]) -> None:
        """Of each change, the `least` amount that lands on the grid; or, if none has one, on any date."""
        grid = self._plan.time_grid
        for step in dict.fromkeys((grid, 1)):
            found = [(change, amount) for change in changes if (amount := least(change, step))]
            for change, amount in found:
                self._found.append(
                    self._repair_by(change, amount if step == grid else change.rounded(amount))
                )
            if found:
                return

    def _offer_up_to(self, *ways: tuple[Callable[[int], UntriedRepair], int, int, int]) -> None:
        """Each way has its repair by amount, the value that it changes, the sign and the most amount."""
        changes = [Change(make, self._attempt, origin, sign, most) for make, origin, sign, most in ways]
        hint = self._suspects.hint
        self._offer_least(changes, lambda change, step: change.least_from_hint(hint, step))

    # The edits.

    def _names(self, tasks: Iterable[int]) -> str:
        return listed(map(self._problem.name, tasks))

    def _change(self, tasks: Iterable[int], **fields: Any) -> Edit:
        return Edit({task: replace(self._plan.experiments[task], **fields) for task in tasks})

    def _deselection(self, tasks: Iterable[int]) -> UntriedRepair:
        edit = self._change(tasks, selected=False).with_whole_groups(self._plan)
        return UntriedRepair("deselect", f"Deselect {self._names(edit.experiments)}", edit)

    def _release(self, unit: list[int]) -> UntriedRepair:
        return UntriedRepair(
            "release", f"Release {self._names(unit)}", self._change(unit, start=None, end=None)
        )

    def _shift(self, unit: list[int], at_start: int, at_end: int) -> Edit:
        experiments = ((task, self._plan.experiments[task]) for task in unit)
        dates = ((task, e, (e.start or 0) + at_start, (e.end or 0) + at_end) for task, e in experiments)
        return Edit({task: replace(e, start=start, end=max(start, end)) for task, e, start, end in dates})

    def _dates(self, task: int) -> tuple[int, int]:
        return self._plan.experiments[task].placement or (0, 0)

    # The searches.

    def _move_other_users(self, work: float) -> None:
        """Those that seem to need the least move come first, in case the budget ends."""
        budget, floor, estimates = self._budget, self._budget.left - work, dict[int, float]()
        has_floating = self._analysis.is_floating.any()
        hopeless = set() if has_floating else too_small(self._suspects.present)
        for task in self._suspects.tasks:
            if task in hopeless and not self._analysis.lags_at(task):
                continue
            if self._plan.experiments[task].placement and task not in self._is_freed:
                if not budget.allows(floor + 3 * work / 4):
                    break
                budget.charge(_WORK_TO_WEIGH + 2 * len(self._suspects.tasks))
                estimates[task] = self._estimate_move(task)
        for task in sorted(estimates, key=estimates.__getitem__):
            if task in self._is_freed or (estimates[task] == math.inf and not has_floating):
                continue
            if not budget.allows(floor):
                return
            unit = tied_runs(self._analysis, task)
            self._is_freed |= dict.fromkeys(unit, self._attempt(self._release(unit)).works)
            if self._is_freed[task]:
                self._move(task, unit)

    def _estimate_move(self, task: int) -> float:
        (start, end), (opens, closes) = self._dates(task), self._problem.window(task)
        unit, rooms = tied_runs(self._analysis, task), {-1: start - opens, 1: closes - end}
        leaps = {sign: least_leap(self._suspects.present, unit, sign) or 0 for sign in rooms}
        return min((leap for sign, leap in leaps.items() if leap <= rooms[sign]), default=math.inf)

    def _move(self, task: int, unit: list[int]) -> None:
        names, (start, end) = self._names(unit), self._dates(task)
        room = find_drag_range(self._editor, task, Grip.BODY, (start, end), unit)
        self._budget.charge(work_of(self._analysis))

        def move(sign: int, amount: int) -> UntriedRepair:
            date = self._clock.format(start + sign * amount)
            words = f"Move {names} {format_duration(amount)} {_WAYS[sign]}, to start at {date}"
            return UntriedRepair("move", words, self._shift(unit, sign * amount, sign * amount), amount)

        present, grid = self._suspects.present, self._plan.time_grid
        self._offer_least(
            [Change(partial(move, sign), self._attempt, start, sign, self._plan.horizon) for sign in _WAYS],
            lambda change, step: nearest_move(change, unit, room, present, step, grid),
        )

    def _resize(self, task: int, unit: list[int]) -> None:
        names, (start, end) = self._names(unit), self._dates(task)
        shortest, longest = self._problem.durations(task)

        def end_earlier(amount: int) -> UntriedRepair:
            words = (
                f"Shorten {names} by {format_duration(amount)}, to end at {self._clock.format(end - amount)}"
            )
            return UntriedRepair("shorten", words, self._shift(unit, 0, -amount), amount)

        def start_later(amount: int) -> UntriedRepair:
            date = self._clock.format(start + amount)
            words = f"Shorten {names} by {format_duration(amount)}, to start at {date}"
            return UntriedRepair("shorten", words, self._shift(unit, amount, 0), amount)

        def lengthen(sign: int, amount: int) -> UntriedRepair:
            words = f"Lengthen {names} by {format_duration(amount)} at its {'start' if sign < 0 else 'end'}"
            edit = self._shift(unit, -amount, 0) if sign < 0 else self._shift(unit, 0, amount)
            return UntriedRepair("lengthen", words, edit, amount)

        def least_lengthening(change: Change, step: int) -> int | None:
            amount = change.scale(step).up(shortest - (end - start))
            return amount if amount <= change.most and change.works(amount) else None

        spare = end - start - max(shortest, 1)
        self._offer_up_to((end_earlier, end, -1, spare), (start_later, start, 1, spare))
        if end - start < shortest:
            sides = (start, -1), (end, 1)
            changes = [
                Change(partial(lengthen, sign), self._attempt, date, sign, longest - (end - start))
                for date, sign in sides
            ]
            self._offer_least(changes, least_lengthening)

    def _change_mode(self, task: int) -> None:
        experiment, (start, end) = self._plan.experiments[task], self._dates(task)
        for option in self._problem.options[task]:
            if option.mode.id != experiment.mode:
                least, most = self._problem.option_durations(option)
                length = min(max(end - start, least), most)
                edit = Edit({task: replace(experiment.in_mode(option.mode.id), end=start + length)})
                self._offer(UntriedRepair("mode", f"Run {experiment.id} in the mode {option.mode.id}", edit))

    def _loosen(self, task: int) -> None:
        name, (shortest, longest) = self._problem.name(task), self._problem.durations(task)

        def shorten(amount: int) -> UntriedRepair:
            words = f"Let {name} be {format_duration(amount)} shorter: {format_duration(shortest - amount)}"
            edit = self._change([task], duration=(shortest - amount, longest))
            return UntriedRepair("shorten", words, edit, amount)

        if task not in self._problem.mode_choice:
            self._offer_up_to((shorten, shortest, -1, shortest - 1))
        self._widen(task)

    def _widen(self, task: int) -> None:
        name, (opens, closes) = self._problem.name(task), self._plan.experiments[task].window

        def earlier(amount: int) -> UntriedRepair:
            date = self._clock.format(opens - amount)
            words = f"Open the window of {name} {format_duration(amount)} earlier, at {date}"
            return UntriedRepair(
                "widen", words, self._change([task], window=(opens - amount, closes)), amount
            )

        def later(amount: int) -> UntriedRepair:
            date = self._clock.format(closes + amount)
            words = f"Close the window of {name} {format_duration(amount)} later, at {date}"
            return UntriedRepair(
                "widen", words, self._change([task], window=(opens, closes + amount)), amount
            )

        self._offer_up_to((earlier, opens, -1, opens), (later, closes, 1, self._plan.horizon - closes))

    def _relax(self, link: Link) -> None:
        def relaxed(new: Link, amount: int) -> UntriedRepair:
            words = (
                f"Relax link {link.id} by {format_duration(amount)}, to {describe_range(new.min, new.max)}"
            )
            edit = Edit(links=tuple(new if each is link else each for each in self._plan.constraints))
            return UntriedRepair("relax", words, edit, amount)

        least, most, horizon = link.min, link.max, self._plan.horizon
        if least is not None:
            self._offer_up_to(
                (lambda by: relaxed(replace(link, min=least - by), by), least, -1, least + horizon)
            )
        if most is not None:
            self._offer_up_to((lambda by: relaxed(replace(link, max=most + by), by), most, 1, horizon - most))

    def _deselect_several(self, tasks: Sequence[int]) -> None:
        """For a conflict that no single edit resolves: the fewest of its requests, the least worth first."""
        tasks = [task for task in tasks if not why_frozen(self._plan.experiments[task], self._plan.now)]
        order, count = sorted(tasks, key=lambda task: self._plan.experiments[task].priority), 1
        while not (best := self._attempt(self._deselection(order[:count]))).works and count < len(order):
            count *= 2
        chosen = order[:count]
        for task in chosen[::-1] if best.works and len(chosen) <= _MOST_PRUNED else ():
            rest = [other for other in chosen if other != task]
            if (smaller := self._attempt(self._deselection(rest))).works:
                best, chosen = smaller, rest
        if chosen:
            self._keep(self._deselection(chosen), best)
