"""A drag of one experiment, by mouse or by keys: where it may go, what stops it, and its one undo step."""

import math
from collections.abc import Iterable, Iterator, Sequence

from netlander.model.editing.requests import twins
from netlander.model.editing.sparing import why_fixed
from netlander.model.errors import PlanError
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.model.times.grid import ceil_to, floor_to, grid_length, nearest_within, round_to
from netlander.model.units import MINUTE
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor
from netlander.workbench.edits.drag_range import (
    NOW,
    DragRange,
    Grip,
    Stop,
    deep_only,
    find_shown_range,
    released,
)
from netlander.workbench.edits.working_dates import Found, WorkingDates
from netlander.workbench.explain.obstacles import not_placed, obstacle_in

_UNFINISHABLE = "the rest of the plan, which could then not be finished"


def natural_dates(analysis: Analysis, task: int, around: int | None = None) -> tuple[int, int]:
    """An experiment's own dates; or else its shortest useful run on the time grid, at its earliest or centred
    on `around`.
    """
    if placement := analysis.plan.experiments[task].placement:
        return placement
    bounds, grid = analysis.task_bounds[task].tolist(), analysis.plan.time_grid
    length = bounds[SHORTEST] or min(bounds[LONGEST], max(MINUTE, bounds[LONGEST] // 10))
    length = grid_length(length, bounds[LONGEST], grid)
    earliest = min(max(bounds[EST], bounds[ECT] - length), bounds[LST])
    latest = max(min(bounds[LST], bounds[LCT] - length), earliest)
    start = nearest_within(earliest if around is None else around - length // 2, earliest, latest, grid)
    if (now := analysis.plan.now) is not None and start < now:
        start = ceil_to(now, grid)
    return start, start + length


def other_lengths(editor: Editor, unit: Sequence[int], tried: int) -> Iterator[int]:
    """Durations to try for a run that has no dates yet, when it fits nowhere with the one `tried`."""
    analysis, task, grid = released(editor, unit), unit[0], editor.plan.time_grid
    least, most = analysis.task_bounds[task, [SHORTEST, LONGEST]].tolist()
    limits = map(analysis.problem.option_durations, analysis.possible_options(task))
    spans = sorted((max(shortest, least), min(longest, most)) for shortest, longest in limits)
    lengths = [each for a, b in spans if a <= b for each in (grid_length(a or 1, b, grid), a) if each <= b]
    yield from (length for length in dict.fromkeys(lengths) if length != tried)


class Drag:
    """One drag of an experiment: its allowed range, its present dates, and what stopped it.

    It changes the plan only from its first move on. All its moves are one undo step. If the plan had no live
    conflict at the start, only a forced move leaves it with one. `shown` is the analysis of this plan that is
    on screen, whose bounds may be deep ones. No move, forced or not, starts it before now, and a run that is
    locked or has started is refused with `PlanError`.
    """

    def __init__(
        self, editor: Editor, task: int, grip: Grip, around: int | None = None, shown: Analysis | None = None
    ) -> None:
        if words := why_fixed(editor.plan, task):
            raise PlanError(words)
        self.editor, self.task, self.grip, self._deep = editor, task, grip, deep_only(editor, shown)
        experiment = editor.plan.experiments[task]
        self._was_placed = experiment.placement is not None
        self._is_guarded = not editor.analysis.is_infeasible
        self.twins = twins(editor.plan, task)[1:]
        self._take_hold(natural_dates(self._deep or editor.analysis, task, around))
        self.stopped_by: str | None = None
        self.forced_past: str | None = None
        self.is_stopped_by_now = False  # which no force gets past
        self.refusal: str | None = None  # a sentence, while no date is found for a run that had none
        self.label = f"{grip.value if experiment.placement else 'Place'} {experiment.id}"
        self._unforced: int | None = None  # the time that the last move asked for, unless it was forced
        self._has_begun, self._may_change_length = False, grip is Grip.BODY and not self._was_placed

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
        self._dates.keep_to(self.room.within(DragRange.of(spans)) if applies else self.room)

    @property
    def is_out_of_bounds(self) -> bool:
        """Whether `allow_only` has since ruled out the date that an unforced move went to."""
        is_home = self._was_placed and self.time == self.origin
        is_free = self._unforced is None or is_home or bool(self.refusal)
        return not is_free and self._dates.room.nearest(self.time)[1] is not None

    def move_again(self) -> None:
        if self._unforced is not None:
            self.move_to(self._unforced)

    def move_to(self, time: int, force: bool = False) -> None:
        """Move to the grid date nearest to `time` that is allowed, or with `force` to the very nearest. The
        live analysis is then up to date.
        """
        if not self._has_begun:
            self._has_begun = True
            self.editor.begin(self.label)
        self.stopped_by = self.forced_past = self.refusal = None
        self._unforced = None if force else time
        if force:
            self._force(time if time == self.origin else round_to(time, self.editor.plan.time_grid))
        elif time == self.origin and self._was_placed and self._is_guarded:
            self._go_home()
        else:
            found = self._dates.nearest(time)
            self._settle_on(self._with_another_length(time, found) if found.time is None else found)
        self.is_stopped_by_now = time < self._first_allowed and self.time <= self._first_allowed
        if self.is_stopped_by_now and not self.refusal:
            self.stopped_by = NOW

    def step(self, distance: int, force: bool = False) -> None:
        """Move by `distance`, and on to a grid date. From the edge of a hole, go on to its other side."""
        before, side = self.time, 1 if distance > 0 else -1
        time = (ceil_to if side > 0 else floor_to)(before + distance, self.editor.plan.time_grid)
        for hole in self._dates.room.holes:
            near = hole.after if side > 0 else hole.before
            if not force and hole.after < time < hole.before and (near - before) * side > 0:
                self.move_to(near)
                self.stopped_by = self.stopped_by or hole.reason
                return
        self.move_to(time, force)
        if self.stopped_by and not (force or self.refusal) and (self.time - before) * side <= 0:
            beyond = self._dates.nearest(time, side).time
            self._settle_on(Found(self.time, self.stopped_by) if beyond is None else Found(beyond, None))

    @property
    def _first_allowed(self) -> float:
        """The earliest date that `now` leaves to the dragged end."""
        plan = self.editor.plan
        if plan.now is None or self.grip is Grip.END:
            return -math.inf
        return min(ceil_to(plan.now, plan.time_grid), self.origin)

    def _take_hold(self, dates: tuple[int, int]) -> None:
        self.start, self.end = self._first_dates = dates
        self.origin, self.room = self.time, self._find_drag_range()
        home = self.origin if self._was_placed else None
        self._dates = WorkingDates(self.room, self.editor.plan.time_grid, self._try, home)

    def _with_another_length(self, time: int, failure: Found) -> Found:
        """For a run that had no dates, once: another mode or duration may fit where the first does not."""
        if not self._may_change_length:
            return failure
        self._may_change_length = False
        self._go_home()
        start, end = self._first_dates
        first_hold = self._first_dates, self.room, self._dates
        for length in other_lengths(self.editor, [self.task, *self.twins], end - start):
            self._take_hold((start, start + length))
            if (found := self._dates.nearest(time)).time is not None:
                return found
            self._go_home()
        self._first_dates, self.room, self._dates = first_hold
        return failure

    def _settle_on(self, found: Found) -> None:
        self.stopped_by = found.reason
        is_away = found.time is not None and not (found.time == self.origin and self._was_placed)
        if found.time is not None and is_away:
            if (obstacle := self._try(found.time)) is None:
                return
            self.stopped_by = obstacle
        self._go_home()
        if not self._was_placed:
            self.refusal = not_placed(self.editor.plan.experiments[self.task].id, self.stopped_by)

    def _go_home(self) -> None:
        """Put the plan back as it was when the drag began."""
        self.editor.cancel()
        self.editor.begin(self.label)
        self.start, self.end = self._first_dates

    def _force(self, time: int) -> None:
        time = int(max(time, self._first_allowed))
        horizon, reason = self.editor.plan.horizon, self._dates.room.nearest(time)[1]
        obstacle = self._try(min(max(time, min(-horizon, self.origin)), max(2 * horizon, self.origin)), True)
        self.forced_past = None if time == self.origin and self._was_placed else reason or obstacle

    def _try(self, time: int, force: bool = False) -> str | None:
        """Go to a date, and name what should have stopped that."""
        start, end = self._first_dates
        if self.grip is Grip.BODY:
            self.start, self.end = time, time + end - start
        elif self.grip is Grip.START:
            self.start = min(time, end)
        else:
            self.end = max(time, start)
        if obstacle := self._apply(force):
            return obstacle
        return obstacle_in(self.editor.analysis, self.task) if self._is_guarded else None

    def _find_drag_range(self) -> DragRange:
        unit = [self.task, *self.twins]
        shown = self._deep or self.editor.analysis
        return find_shown_range(self.editor, shown, unit, self.grip, (self.start, self.end))

    def _apply(self, force: bool) -> str | None:
        """Give the plan the present dates. If that cannot even be tried, say what prevents it."""
        if self.editor.plan.experiments[self.task].placement != (self.start, self.end) or self.twins:
            self.editor.place(self.task, self.start, self.end, along=self.twins)
        return None
