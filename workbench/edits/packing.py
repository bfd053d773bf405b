"""Places or packs experiments as early, or as late, as they go on the time grid without a new conflict.

`shown` is the analysis of the plan that is on screen, whose bounds may be deep ones. Each command gives a
sentence for each experiment that it found no dates for.
"""

from collections.abc import Iterable
from itertools import chain

from netlander.model.editing.frozen import is_pinned
from netlander.model.editing.requests import twins
from netlander.model.editing.sparing import movable
from netlander.model.task_bounds import EST, LST
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor
from netlander.workbench.edits.drag import natural_dates, other_lengths
from netlander.workbench.edits.drag_range import DragRange, Grip, deep_only, find_shown_range
from netlander.workbench.edits.working_dates import Found, WorkingDates
from netlander.workbench.explain.obstacles import not_placed, obstacle_in
from netlander.workbench.findings.conflict_keys import KnownConflicts, conflict_keys


def place_earliest(editor: Editor, tasks: Iterable[int], shown: Analysis | None = None) -> list[str]:
    """Give each task that has no dates the first that are still allowed, as one undo step.

    In a plan that has a conflict already, those are the first that its bounds allow.
    """
    shown = deep_only(editor, shown)
    waiting = [task for task in tasks if not editor.plan.experiments[task].placement]
    label, is_guarded = f"Place {editor.subject(waiting)}", not editor.analysis.is_infeasible
    pinned = {task for task, e in enumerate(editor.plan.experiments) if is_pinned(e, editor.plan.now)}
    editor.begin(label)
    editor.select(waiting, True)
    if is_guarded and editor.analysis.is_infeasible:  # Each is then selected as it is placed, if it fits.
        editor.cancel()
        editor.begin(label)
    refusals: list[str] = []
    done: set[int] = set()
    for task in sorted(waiting, key=lambda task: editor.analysis.task_bounds.item(task, EST)):
        if task not in done:
            done.update(unit := [twin for twin in twins(editor.plan, task) if twin not in pinned])
            if not _place_at_bound(editor, unit, shown, is_guarded):
                refusals += _slide(editor, unit, True, shown)
    if any(editor.plan.experiments[task].placement for task in waiting):
        editor.commit()
    else:
        editor.cancel()
    return refusals


def pack(editor: Editor, tasks: Iterable[int], to_left: bool, shown: Analysis | None = None) -> list[str]:
    """Slide tasks as far as they go, in the order that they have, as one undo step. Frozen ones stay."""
    shown = deep_only(editor, shown)
    chosen = [task for task in movable(editor.plan, tasks).free if editor.plan.experiments[task].selected]
    side, sign = (0, 1) if to_left else (1, -1)
    chosen.sort(key=lambda task: sign * natural_dates(editor.analysis, task)[side])
    editor.begin(f"Pack {editor.subject(chosen)} {'left' if to_left else 'right'}")
    refusals: list[str] = []
    done: set[int] = set()
    for task in chosen:
        if task not in done:
            done.update(unit := twins(editor.plan, task))
            before = editor.plan
            refusals += _slide(editor, unit, to_left, shown)
            if editor.plan is not before and any(before.experiments[each].placement for each in unit):
                shown = None  # Its bounds may rest on the dates that have just changed.
    editor.commit()
    return refusals


def _place_at_bound(editor: Editor, unit: list[int], shown: Analysis | None, is_guarded: bool) -> bool:
    """The earliest start mostly works, and trying it costs far less than finding a range."""
    task, plan = unit[0], editor.plan
    start, end = natural_dates(editor.analysis, task)
    if is_guarded and shown and shown.is_floating[task]:
        first, last = shown.task_bounds[task, [EST, LST]].tolist()
        own = natural_dates(shown, task)
        if not first <= start <= last or end < own[1] or end - start < own[1] - own[0]:
            return False
    edit = editor.dating(task, start, end, along=unit[1:]).with_whole_groups(plan)
    editor.apply("Place", edit)
    if is_guarded and editor.analysis.is_infeasible:
        editor.apply("Place", edit.inverse(plan), is_verbatim=True)
        return False
    return True


def _slide(editor: Editor, unit: list[int], to_left: bool, shown: Analysis | None) -> list[str]:
    task, own = unit[0], editor.plan.experiments[unit[0]]
    analysis = shown if shown and shown.is_floating[task] else editor.analysis
    start, end = natural_dates(analysis, task)
    reasons = []
    for length in chain([end - start], () if own.placement else other_lengths(editor, unit, end - start)):
        time, reason = _furthest(editor, analysis, unit, (start, start + length), to_left)
        if time is not None:
            if (time, time + length) != own.placement:
                editor.place(task, time, time + length, along=unit[1:])
            return []
        reasons.append(reason)
    return [] if own.placement else [not_placed(own.id, reasons[0])]


def _furthest(
    editor: Editor, shown: Analysis, unit: list[int], dates: tuple[int, int], to_left: bool
) -> Found:
    task, (start, end) = unit[0], dates
    known, had_conflict = KnownConflicts(conflict_keys(editor.analysis)), editor.analysis.is_infeasible

    def obstacle(time: int) -> str | None:
        after = editor.try_out(editor.dating(task, time, time + end - start, along=unit[1:]))
        if had_conflict:
            return None if all(map(known.include, conflict_keys(after))) else "a new conflict"
        return obstacle_in(after, task)

    room = find_shown_range(editor, shown, unit, Grip.BODY, dates)
    home = start if editor.plan.experiments[task].placement else None
    if home is not None:
        room = _up_to_first_hole(room, home, to_left)
    goal = room.first if to_left else room.last
    return WorkingDates(room, editor.plan.time_grid, obstacle, home).nearest(goal.time)


def _up_to_first_hole(room: DragRange, start: int, to_left: bool) -> DragRange:
    """A placed experiment stops at the first thing in its way."""
    if to_left:
        return DragRange.of([span for span in room.spans if span[0].time <= start][-1:] or room.spans[:1])
    return DragRange.of([span for span in room.spans if span[1].time >= start][:1] or room.spans[-1:])
