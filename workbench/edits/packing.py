"""Packs experiments as early, or as late, as propagation allows, in the order that they have."""

from collections.abc import Iterable

from netlander.model.editing.requests import twins
from netlander.workbench.editor import Editor
from netlander.workbench.edits.drag import natural_dates
from netlander.workbench.edits.drag_range import DragRange, Grip, find_drag_range
from netlander.workbench.findings.conflict_keys import KnownConflicts, conflict_keys

_HALVINGS = 12


def pack(editor: Editor, tasks: Iterable[int], to_left: bool) -> None:
    """Slide tasks as far as they go, as one undo step. A move stops short of a new conflict."""
    chosen = [task for task in tasks if editor.plan.experiments[task].selected]
    side, sign = (0, 1) if to_left else (1, -1)
    chosen.sort(key=lambda task: sign * natural_dates(editor.analysis, task)[side])
    editor.begin(f"Pack {editor.subject(chosen)} {'left' if to_left else 'right'}")
    done: set[int] = set()
    for task in chosen:
        if task not in done:
            unit = twins(editor.plan, task)
            _slide(editor, unit, to_left)
            done.update(unit)
    editor.commit()


def _slide(editor: Editor, unit: list[int], to_left: bool) -> None:
    start, end = natural_dates(editor.analysis, unit[0])
    room = find_drag_range(editor, unit[0], Grip.BODY, (start, end), unit[1:])
    known = KnownConflicts(conflict_keys(editor.analysis))

    def works(time: int) -> bool:
        after = editor.try_out(editor.placing(unit, time, time + end - start))
        return all(map(known.include, conflict_keys(after)))

    is_placed = editor.plan.experiments[unit[0]].placement is not None
    goal = _limit(room, start if is_placed else None, to_left)
    if not works(goal):
        if not works(start):
            return
        goal, bad = start, goal
        for _ in range(_HALVINGS):
            middle = room.nearest(round((goal + bad) // 2, -3))[0]
            goal, bad = (middle, bad) if works(middle) else (goal, middle)
    editor.apply("Pack", editor.placing(unit, goal, goal + end - start))


def _limit(room: DragRange, start: int | None, to_left: bool) -> int:
    """A placed experiment stops at the first thing in its way."""
    if to_left:
        return max(
            [room.first.time, *(h.before for h in room.holes if start is not None and h.before <= start)]
        )
    return min([room.last.time, *(h.after for h in room.holes if start is not None and h.after >= start)])
