"""A drag of one experiment, by mouse or by keys: where it may go, what stops it, and its one undo step."""

from collections.abc import Iterable

from netlander.model.editing.requests import twins
from netlander.model.task_bounds import ECT, EST, LONGEST, LST, SHORTEST
from netlander.model.units import MINUTE
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor
from netlander.workbench.edits.drag_range import DragRange, Grip, Stop, find_drag_range

_UNFINISHABLE = "the rest of the plan, which could then not be finished"


def natural_dates(analysis: Analysis, task: int, around: int | None = None) -> tuple[int, int]:
    """An experiment's own dates; or else its shortest useful run, at its earliest or centred on `around`."""
    if placement := analysis.plan.experiments[task].placement:
        return placement
    bounds = analysis.task_bounds[task].tolist()
    length = bounds[SHORTEST] or min(bounds[LONGEST], max(MINUTE, bounds[LONGEST] // 10))
    earliest = min(max(bounds[EST], bounds[ECT] - length), bounds[LST])
    start = earliest if around is None else max(earliest, min(around - length // 2, bounds[LST]))
    return start, start + length


def place_earliest(editor: Editor, tasks: Iterable[int]) -> None:
    """Give each task that has no dates the first that are still allowed, as one undo step."""
    waiting = [task for task in tasks if not editor.plan.experiments[task].placement]
    editor.begin(f"Place {editor.subject(waiting)}")
    editor.select(waiting, True)
    for task in sorted(waiting, key=lambda task: editor.analysis.task_bounds.item(task, EST)):
        editor.place(task, *natural_dates(editor.analysis, task), along=twins(editor.plan, task)[1:])
    editor.commit()


class Drag:
    """One drag of an experiment: its allowed range, its present dates, and what stopped it.

    It changes the plan only from its first move on. All its moves are one undo step.
    """

    def __init__(self, editor: Editor, task: int, grip: Grip, around: int | None = None) -> None:
        self.editor, self.task, self.grip = editor, task, grip
        self.start, self.end = natural_dates(editor.analysis, task, around)
        self.origin = self.end if grip is Grip.END else self.start
        self.twins = twins(editor.plan, task)[1:]
        self.room = self._allowed = self._find_drag_range()
        self.stopped_by: str | None = None
        self.forced_past: str | None = None
        experiment = editor.plan.experiments[task]
        self.label = f"{grip.value if experiment.placement else 'Place'} {experiment.id}"
        self._has_begun = False

    @property
    def time(self) -> int:
        return self.end if self.grip is Grip.END else self.start

    def allow_only(self, starts: Iterable[tuple[int, int]], reason: str = _UNFINISHABLE) -> None:
        """From the next move on, keep to these (first, last) starts: all others are proved impossible.

        Each call replaces the one before, and `room` stays as it is. A resize takes no notice, since the
        starts are for one duration; nor does a drag that would have nowhere to go.
        """
        spans = [(Stop(first, reason), Stop(last, reason)) for first, last in sorted(starts)]
        applies = spans and self.grip is Grip.BODY
        self._allowed = self.room.within(DragRange.of(spans)) if applies else self.room

    def move_to(self, time: int, force: bool = False) -> None:
        """Move as near to `time` as is allowed, or right there with `force`. The live analysis is then up to
        date.
        """
        if not self._has_begun:
            self._has_begun = True
            self.editor.begin(self.label)
        allowed, reason = self._allowed.nearest(time)
        self.stopped_by, self.forced_past = (None, reason) if force else (reason, None)
        time = time if force else allowed
        horizon = self.editor.plan.horizon
        time = min(max(time, min(-horizon, self.origin)), max(2 * horizon, self.origin))
        if self.grip is Grip.BODY:
            self.start, self.end = time, time + self.end - self.start
        elif self.grip is Grip.START:
            self.start = min(time, self.end)
        else:
            self.end = max(time, self.start)
        self._apply()

    def step(self, distance: int, force: bool = False) -> None:
        """Move by `distance`. From the edge of a hole, go on to its other side."""
        time = self.time + distance
        for hole in self._allowed.holes:
            if not force and hole.after < time < hole.before:
                near, far = (hole.after, hole.before) if distance > 0 else (hole.before, hole.after)
                self.move_to(far if self.time == near else near)
                self.stopped_by = hole.reason if self.time == near else None
                return
        self.move_to(time, force)

    def _find_drag_range(self) -> DragRange:
        return find_drag_range(self.editor, self.task, self.grip, (self.start, self.end), self.twins)

    def _apply(self) -> None:
        self.editor.place(self.task, self.start, self.end, along=self.twins)
