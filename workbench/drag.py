"""A drag of one experiment, by mouse or by keys: where it may go, what stops it, and its one undo step."""

from collections.abc import Iterable
from dataclasses import replace
from enum import Enum
from typing import NamedTuple

import numpy as np

from netlander.model.edits import Edit
from netlander.model.units import MINUTE, format_duration
from netlander.propagation.network import LONGEST, SHORTEST
from netlander.propagation.store import ECT, EST, EXCLUSION, LCT, LST
from netlander.workbench import why
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor

_PROBES_FOR_HOLES = 64


class Grip(Enum):
    BODY = "Move"
    START = "Move the start of"
    END = "Move the end of"


class Stop(NamedTuple):
    time: int
    reason: str


class Hole(NamedTuple):
    """Dates strictly between `after` and `before` are ruled out."""

    after: int
    before: int
    reason: str


class Room(NamedTuple):
    """The dates that propagation leaves for the dragged end, or for the start when the whole bar moves."""

    first: Stop
    last: Stop
    holes: list[Hole]

    def nearest(self, time: int) -> tuple[int, str | None]:
        """The allowed date nearest to `time`, and what keeps it from being `time`."""
        if time < self.first.time or time > self.last.time:
            return self.first if time < self.first.time else self.last
        for hole in self.holes:
            if hole.after < time < hole.before:
                return hole.after if time - hole.after < hole.before - time else hole.before, hole.reason
        return time, None


def natural_dates(analysis: Analysis, task: int, around: int | None = None) -> tuple[int, int]:
    """An experiment's own dates; or else its shortest useful run, at its earliest or centred on `around`."""
    if placement := analysis.plan.experiments[task].placement:
        return placement
    box = analysis.boxes[task].tolist()
    length = box[SHORTEST] or min(box[LONGEST], max(MINUTE, box[LONGEST] // 10))
    earliest = min(max(box[EST], box[ECT] - length), box[LST])
    start = earliest if around is None else max(earliest, min(around - length // 2, box[LST]))
    return start, start + length


def place_earliest(editor: Editor, tasks: Iterable[int]) -> None:
    """Give each task that has no dates the first that are still allowed, as one undo step."""
    waiting = [task for task in tasks if not editor.plan.experiments[task].placement]
    editor.begin(f"Place {editor.subject(waiting)}")
    editor.select(waiting, True)
    for task in sorted(waiting, key=lambda task: editor.analysis.boxes.item(task, EST)):
        editor.place(task, *natural_dates(editor.analysis, task))
    editor.commit()


class Drag:
    def __init__(self, editor: Editor, task: int, grip: Grip, around: int | None = None) -> None:
        self.editor, self.task, self.grip = editor, task, grip
        self.start, self.end = natural_dates(editor.analysis, task, around)
        self.origin = self.end if grip is Grip.END else self.start
        self.room = self._find_room()
        self.stopped_by: str | None = None
        self.forced_past: str | None = None
        experiment = editor.plan.experiments[task]
        editor.begin(f"{grip.value if experiment.placement else 'Place'} {experiment.id}")

    @property
    def time(self) -> int:
        return self.end if self.grip is Grip.END else self.start

    def move_to(self, time: int, force: bool = False) -> None:
        """Returns with the live analysis done."""
        allowed, reason = self.room.nearest(time)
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
        self.editor.place(self.task, self.start, self.end)

    def step(self, distance: int, force: bool = False) -> None:
        """Move by `distance`. From the edge of a hole, go on to its other side."""
        time = self.time + distance
        for hole in () if force else self.room.holes:
            if hole.after < time < hole.before:
                near, far = (hole.after, hole.before) if distance > 0 else (hole.before, hole.after)
                self.move_to(far if self.time == near else near)
                self.stopped_by = hole.reason if self.time == near else None
                return
        self.move_to(time, force)

    def _find_room(self) -> Room:
        task, length = self.task, self.end - self.start
        experiment = replace(self.editor.plan.experiments[task], selected=True, start=None, end=None)
        if self.grip is Grip.BODY:
            experiment = replace(experiment, duration=(length, length))
        analysis = self.editor.try_out(Edit({task: experiment}))
        if self.grip is Grip.START:
            analysis.suppose(task, {ECT: self.end, LCT: self.end}, f"the end of {experiment.id}")
        elif self.grip is Grip.END:
            analysis.suppose(task, {EST: self.start, LST: self.start}, f"the start of {experiment.id}")
        column = ECT if self.grip is Grip.END else EST
        first, last = (_stop(analysis, 4 * task + side, self.grip) for side in (column, column + 1))
        holes = _holes(analysis, task) if self.grip is Grip.BODY else []
        return Room(
            first, last, [hole for hole in holes if first.time <= hole.after < hole.before <= last.time]
        )


def _stop(analysis: Analysis, bound: int, grip: Grip) -> Stop:
    task, time = bound >> 2, analysis.boxes.item(bound >> 2, bound & 3)
    last = analysis.network.chain(bound)[-1]
    if grip is Grip.BODY or not why.is_duration(analysis, last) or not last.parent:
        return Stop(time, why.short_reason(analysis, bound))
    if last.source & 1 and (tags := analysis.grounds.length_limits(task)):
        return Stop(time, why.source_of_tag(analysis, tags[-1]))
    length = format_duration(abs(last.value - last.parent[1]))
    return Stop(time, f"its {'longest' if last.source & 1 else 'shortest'} duration, {length}")


def _holes(analysis: Analysis, task: int) -> list[Hole]:
    problem, found = analysis.problem, []
    for _, after, before, rule, source in analysis.network.holes(analysis.boxes, np.array([task])).tolist():
        if rule == EXCLUSION:
            found.append(Hole(after, before, why.source_of_rivalry(problem, task, source)))
        else:
            found.append(Hole(after, before, why.describe_capacity(problem.capacities[source])))
    # Experiments that move with this one have holes of their own, which only propagation shows.
    first, last = analysis.boxes[task, : LST + 1].tolist()
    for time in np.unique(np.linspace(first, last, _PROBES_FOR_HOLES).astype(np.int64)).tolist():
        if not any(hole.after < time < hole.before for hole in found):
            later = _pushed(analysis, 4 * task + EST, time)
            if later and (earlier := _pushed(analysis, 4 * task + LST, -time)):
                found.append(Hole(earlier.time, later.time, later.reason))
    merged: list[Hole] = []
    for hole in sorted(found):
        if merged and hole.after < merged[-1].before:
            merged[-1] = merged[-1]._replace(before=max(merged[-1].before, hole.before))
        else:
            merged.append(hole)
    return merged


def _pushed(analysis: Analysis, bound: int, value: int) -> Stop | None:
    """Where propagation takes a bound that is raised to `value`, if further."""
    network = analysis.network
    mark, stop = network.mark(), None
    if network.assume(np.array([[bound, value, 0]])) is True and network.store.value[bound] > value:
        chain = network.chain(bound)
        step = next((step for step in reversed(chain) if why.is_sharing(step)), None)
        reason = why.source_of(analysis, step) if step else "its links"
        if step and step.task != bound >> 2:
            reason = f"the linked {analysis.problem.name(step.task)} {reason}"
        stop = Stop(chain[-1].time, reason)
    network.roll_back(mark)
    return stop
