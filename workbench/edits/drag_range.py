"""The dates that propagation leaves to one end of an experiment, or to all of it, and what limits them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from enum import Enum
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from netlander.model.editing.edits import Edit
from netlander.model.plan import Experiment
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.model.times.grid import ceil_to, floor_to
from netlander.model.units import format_duration
from netlander.propagation.core.encoding import bound_of, column_of, is_maximum, task_of
from netlander.propagation.rules import CAPACITY, EXCLUSION, WINDOWS
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor
from netlander.workbench.engine import Engine
from netlander.workbench.explain import rule_labels, sentences
from netlander.workbench.explain.limits import limits_against
from netlander.workbench.explain.phrases import describe_capacity
from netlander.workbench.queries.holes import holes_of

_PROBES_FOR_HOLES = 64
NOW = "now, as nothing can start in the past"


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


class DragRange(NamedTuple):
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

    def holds(self, time: int) -> bool:
        return self.nearest(time)[0] == time

    def on_grid(self, grid: int) -> "DragRange | None":
        """With each stretch cut to its first and last grid date. None if no stretch has one."""

        def cut(stop: Stop, time: int) -> Stop:
            if time == stop.time:
                return stop
            return Stop(time, f"{stop.reason}, on a time grid of {format_duration(grid)}")

        if grid == 1:
            return self
        ends = ((cut(a, ceil_to(a.time, grid)), cut(b, floor_to(b.time, grid))) for a, b in self.spans)
        spans = [(first, last) for first, last in ends if first.time <= last.time]
        return DragRange.of(spans) if spans else None

    @staticmethod
    def of(spans: Sequence[tuple[Stop, Stop]]) -> "DragRange":
        """From at least one stretch of allowed dates. They are in order, and include both their ends."""
        gaps = ((last, first) for (_, last), (first, _) in pairwise(spans) if first.time - last.time > 1)
        return DragRange(spans[0][0], spans[-1][1], [Hole(a.time, b.time, a.reason) for a, b in gaps])

    @property
    def spans(self) -> list[tuple[Stop, Stop]]:
        """The stretches between the holes."""
        firsts = [self.first, *(Stop(hole.before, hole.reason) for hole in self.holes)]
        lasts = [*(Stop(hole.after, hole.reason) for hole in self.holes), self.last]
        return list(zip(firsts, lasts, strict=True))

    def within(self, other: "DragRange") -> "DragRange":
        """The dates that both allow. If there are none, those of this range."""
        common = (
            (max(a, c, key=attrgetter("time")), min(b, d, key=attrgetter("time")))
            for a, b in self.spans
            for c, d in other.spans
        )
        spans = [(first, last) for first, last in common if first.time <= last.time]
        return DragRange.of(spans) if spans else self


def find_drag_range(
    editor: Editor, task: int, grip: Grip, dates: tuple[int, int], loose: Iterable[int] = ()
) -> DragRange:
    """The range that a task would have if it were released, along with the `loose` tasks.

    When the whole bar moves, loose tasks that have dates keep their durations.
    """
    is_kept = {other: grip is Grip.BODY and editor.plan.experiments[other].placement for other in loose}
    changes = {t: floating(editor, t, None if kept else -1, keeps_mode=True) for t, kept in is_kept.items()}
    changes[task] = floating(editor, task, dates[1] - dates[0] if grip is Grip.BODY else -1)
    return read_drag_range(editor.sandbox(Edit(changes)), task, grip, dates)


def find_shown_range(
    editor: Editor, shown: Analysis, unit: Sequence[int], grip: Grip, dates: tuple[int, int]
) -> DragRange:
    """The range of a task and its twins, inside the bounds and holes that are on screen.

    Those of a floating task are in `shown`, which may be deep. Those of any other are the live ones that it
    would have if it were released: what `shown` deduces rests on the dates that are about to change.
    """
    task, floats = unit[0], shown.is_floating[list(unit)].all()
    analysis = shown if floats else released(editor, unit)
    on_screen = None if task in analysis.tasks_in_conflict else _read_bounds(analysis, task, grip, dates)
    room = find_drag_range(editor, task, grip, dates, unit[1:])
    return room.within(on_screen) if on_screen else room


def deep_only(editor: Editor, shown: Analysis | None) -> Analysis | None:
    """None for the live analysis. After an edit the new one says as much, and the old one is slow to ask."""
    return None if shown is editor.analysis else shown


def released(editor: Editor, tasks: Iterable[int]) -> Analysis:
    """The live analysis with these tasks floating."""
    return editor.try_out(Edit({task: floating(editor, task, -1) for task in tasks}))


def _read_bounds(analysis: Analysis, task: int, grip: Grip, dates: tuple[int, int]) -> DragRange | None:
    """What the bounds of a floating task leave to the dragged end, with no further propagation."""
    (start, end), bounds = dates, analysis.task_bounds[task].tolist()

    def stop(column: int, shift: int = 0) -> Stop:
        return Stop(bounds[column] + shift, sentences.short_reason(analysis, bound_of(task, column)))

    def lasting(column: int, origin: int, sign: int) -> Stop:
        word = "longest" if column == LONGEST else "shortest"
        return Stop(origin + sign * bounds[column], f"its {word} duration, {format_duration(bounds[column])}")

    if grip is Grip.BODY:
        firsts, lasts = (stop(EST), stop(ECT, start - end)), (stop(LST), stop(LCT, start - end))
    elif grip is Grip.START:
        firsts, lasts = (stop(EST), lasting(LONGEST, end, -1)), (stop(LST), lasting(SHORTEST, end, -1))
    else:
        firsts, lasts = (stop(ECT), lasting(SHORTEST, start, 1)), (stop(LCT), lasting(LONGEST, start, 1))
    first, last = max(firsts, key=attrgetter("time")), min(lasts, key=attrgetter("time"))
    # A hole that straddles an end leaves a stretch that ends before it starts, which `within` drops.
    holes = [] if grip is Grip.END else _merged(_drawn_holes(analysis, task))
    holes = [hole for hole in holes if hole.before > first.time and hole.after < last.time]
    return DragRange(first, last, holes) if first.time <= last.time else None


def read_drag_range(engine: Engine, task: int, grip: Grip, dates: tuple[int, int]) -> DragRange:
    """The range of a task that floats in `engine`. Its other end stays fixed there until the next edit."""
    (start, end), name = dates, engine.problem.name(task)
    if grip is Grip.START:
        engine.suppose(task, {ECT: end, LCT: end}, f"the end of {name}")
    elif grip is Grip.END:
        engine.suppose(task, {EST: start, LST: start}, f"the start of {name}")
    analysis = engine.analysis
    column = ECT if grip is Grip.END else EST
    first, last = (_stop(analysis, bound_of(task, side), grip) for side in (column, column + 1))
    holes = _holes(analysis, task) if grip is Grip.BODY else []
    # In a conflict, the bounds may reach into the past.
    if (now := engine.plan.now) is not None and grip is not Grip.END:
        first, last = (Stop(now, NOW) if stop.time < now else stop for stop in (first, last))
    return DragRange(
        first, last, [hole for hole in holes if first.time <= hole.after < hole.before <= last.time]
    )


def floating(editor: Editor, task: int, length: int | None, keeps_mode: bool = False) -> Experiment:
    """The experiment without its dates.

    Its duration is fixed to `length`; to its present duration if that is None; and is left free if it is
    negative.
    """
    experiment, problem = editor.plan.experiments[task], editor.analysis.problem
    length = (experiment.end or 0) - (experiment.start or 0) if length is None else length
    experiment = replace(experiment, selected=True, start=None, end=None)
    if length < 0:
        return experiment
    durations = ((option.mode.id, problem.option_durations(option)) for option in problem.options[task])
    modes = [name for name, (least, most) in durations if least <= length <= most and not keeps_mode]
    first, *others = modes or [experiment.mode]
    return replace(experiment, mode=first, alternatives=tuple(others), duration=(length, length))


def _stop(analysis: Analysis, bound: int, grip: Grip) -> Stop:
    task, time = task_of(bound), analysis.task_bounds.item(task_of(bound), column_of(bound))
    last = next(analysis.network.steps_back(bound))
    if grip is Grip.BODY or not sentences.is_duration(analysis, last) or not last.parent:
        return Stop(time, sentences.short_reason(analysis, bound))
    if is_maximum(last.source) and (tags := analysis.assumptions.length_limits(task)):
        return Stop(time, rule_labels.source_of_tag(analysis, tags[-1]))
    length = format_duration(abs(last.value - last.parent[1]))
    return Stop(time, f"its {'longest' if is_maximum(last.source) else 'shortest'} duration, {length}")


def _drawn_holes(analysis: Analysis, task: int) -> list[Hole]:
    problem, found = analysis.problem, []
    for _, after, before, rule, source in holes_of(analysis, np.array([task])).tolist():
        if rule == EXCLUSION:
            found.append(Hole(after, before, rule_labels.source_of_rivalry(analysis, task, source)))
        elif rule == WINDOWS:
            found.append(
                Hole(after, before, f"{limits_against(analysis, task, after + 1)} of {problem.name(task)}")
            )
        elif rule == CAPACITY:
            found.append(Hole(after, before, describe_capacity(problem.capacities[source])))
        else:  # by the deep rules' energetic reasoning
            found.append(Hole(after, before, "the work that its rivals must do in that time"))
    return found


def _holes(analysis: Analysis, task: int) -> list[Hole]:
    found = _drawn_holes(analysis, task)
    # Experiments that move with this one have holes of their own, which only propagation shows.
    first, last = analysis.task_bounds[task, : LST + 1].tolist()
    for time in np.unique(np.linspace(first, last, _PROBES_FOR_HOLES).astype(np.int64)).tolist():
        if not any(hole.after < time < hole.before for hole in found):
            later = _pushed(analysis, bound_of(task, EST), time)
            if later and (earlier := _pushed(analysis, bound_of(task, LST), -time)):
                found.append(Hole(earlier.time, later.time, later.reason))
    return _merged(found)


def _merged(holes: list[Hole]) -> list[Hole]:
    merged: list[Hole] = []
    for hole in sorted(holes):
        if merged and hole.after < merged[-1].before:
            merged[-1] = merged[-1]._replace(before=max(merged[-1].before, hole.before))
        else:
            merged.append(hole)
    return merged


def _pushed(analysis: Analysis, bound: int, value: int) -> Stop | None:
    """Where propagation takes a bound that is raised to `value`, if further."""
    network = analysis.network
    mark, stop = network.mark(), None
    if network.assume(np.array([[bound, value, 0]])) and network.store.value[bound] > value:
        chain = sentences.recent_steps(network.steps_back(bound))
        step = next((step for step in reversed(chain) if sentences.is_sharing(step)), None)
        reason = rule_labels.source_of(analysis, step) if step else "its links"
        if step and step.task != task_of(bound):
            reason = f"the linked {analysis.problem.name(step.task)} {reason}"
        stop = Stop(chain[-1].time, reason)
    network.roll_back(mark)
    return stop
