"""The tooltips of the chart."""

from PySide6.QtCore import QPointF

from netlander.gui.gantt.frame import RULER, Frame
from netlander.gui.timeline.time_axis import GUTTER
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.model.units import format_duration
from netlander.workbench.analysis import Analysis
from netlander.workbench.explain.phrases import describe_range


def describe_task(analysis: Analysis, task: int) -> list[str]:
    experiment, clock, bounds = (
        analysis.plan.experiments[task],
        analysis.clock,
        analysis.task_bounds[task].tolist(),
    )
    lines = [
        f"{experiment.id}: {experiment.mode} on {experiment.probe}",
        f"Requested: {clock.span(*experiment.window)}",
    ]
    if experiment.placement:
        lines.append(f"Placed: {clock.span(*experiment.placement)} ({format_duration(bounds[SHORTEST])})")
    elif experiment.selected:
        lines.append(f"Can start: {clock.span(bounds[EST], bounds[LST])}")
        lines.append(f"Can end: {clock.span(bounds[ECT], bounds[LCT])}")
        lines.append(f"Can last: {describe_range(bounds[SHORTEST], bounds[LONGEST])}")
    else:
        lines.append("Not selected. Drag it to select and place it.")
    if experiment.group:
        lines.append(f"All or nothing with the group {experiment.group}")
    lines += experiment.note[:500].splitlines()
    return [*lines, "In conflict: see the findings."] if task in analysis.tasks_in_conflict else lines


def hint_at(frame: Frame, at: QPointF) -> list[str]:
    if hit := frame.hit(at):
        return describe_task(frame.analysis, hit.task)
    lane = frame.layout.lane_at(at.y() - frame.offset)
    if not lane or at.y() < RULER:
        return []
    probe = frame.analysis.plan.probes[lane.probe]
    if at.x() < GUTTER:
        return [
            f"{lane.instrument} of {probe.id}" if lane.instrument else probe.id,
            f"Requests: {len(lane.tasks)}",
        ]
    span_of = frame.session.clock.span
    time, reach = frame.axis.time(at.x()), 3 * frame.axis.per_pixel
    return [
        f"{kind} of {probe.id} with {span.orbiter or 'the orbiter'}: {span_of(span.start, span.end)}"
        for kind, spans in (("Contact", probe.contacts), ("Visibility", probe.visibility))
        for span in spans
        if span.start - reach <= time <= span.end + reach
    ]
