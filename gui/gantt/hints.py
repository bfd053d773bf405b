"""The tooltips of the chart."""

from PySide6.QtCore import QPointF

from netlander.gui.gantt.frame import RULER, Frame
from netlander.gui.gantt.layout import CONTACTS
from netlander.gui.gantt.painters.conditions import Forbidden, describe_band
from netlander.gui.gantt.painters.margins import describe_margin
from netlander.gui.timeline.time_axis import GUTTER
from netlander.model.editing.sparing import why_fixed
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.model.units import format_duration
from netlander.model.waivers import all_waivers, waiver_lines
from netlander.planners.finishing.answer import WORDS
from netlander.resources.conditions.windows import Windows
from netlander.workbench.analysis import Analysis
from netlander.workbench.edits.contact_edits import Which, describe_ranks
from netlander.workbench.explain.phrases import describe_range
from netlander.workbench.queries.request_conditions import conditions_in_words

_MOST_SHARES, _BAND_DEPTH = 3, 9
_MOST_WAIVERS = 5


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
    if conditions := conditions_in_words(Windows(analysis.plan), experiment):
        lines.append(f"Conditions: {conditions}")
    if experiment.placement:
        state = (experiment.outcome or "placed").title()
        lines.append(f"{state}: {clock.span(*experiment.placement)} ({format_duration(bounds[SHORTEST])})")
    elif experiment.selected:
        lines.append(f"Can start: {clock.span(bounds[EST], bounds[LST])}")
        lines.append(f"Can end: {clock.span(bounds[ECT], bounds[LCT])}")
        lines.append(f"Can last: {describe_range(bounds[SHORTEST], bounds[LONGEST])}")
    else:
        lines.append("Not selected. Drag it to select and place it.")
    if experiment.group:
        lines.append(f"All or nothing with the group {experiment.group}")
    if fixed := why_fixed(analysis.plan, task):
        lines.append(fixed)
    elif experiment.locked and experiment.selected:
        lines.append("Locked: it stays selected, and will keep the dates that you give it.")
    waivers = [each for each in all_waivers(analysis.plan) if experiment.id in each.requests]
    lines += (line[:200] for line in waiver_lines(waivers, _MOST_WAIVERS))
    lines += experiment.note[:500].splitlines()
    return [*lines, "In conflict: see the findings."] if task in analysis.tasks_in_conflict else lines


def _describe_shares(analysis: Analysis, task: int) -> list[str]:
    """What a task takes of each memory or battery that runs out, since that was last full."""
    lines = []
    for envelope in analysis.envelopes:
        supply = envelope.supply
        event = f"{supply.noun} {'falls under its floor' if any(supply.floors) else 'runs out'}"
        for since, _, deepest, _ in envelope.shortfalls:
            tasks, amounts = envelope.consumers(since, deepest)
            lines += [
                f"Uses at least {supply.kind.format(amount)} before {event}."
                for amount in amounts[tasks == task].tolist()
            ]
    return lines[:_MOST_SHARES]


def _describe_start(frame: Frame, at: QPointF) -> list[str]:
    """On the band under the selected bar."""
    session, start = frame.session, round(frame.axis.time(at.x()))
    if not (outlook := session.prospect.outlook) or session.options.pushes or not frame.plot.contains(at):
        return []
    task, length, _ = outlook.run
    plan = frame.analysis.plan
    experiment, depth = (
        plan.experiments[task].unwaived(plan.horizon),
        at.y() - frame.top[task] - frame.size[task],
    )
    if not (0 <= depth <= _BAND_DEPTH and experiment.window[0] <= start <= experiment.window[1] - length):
        return []
    when = session.clock.format(start)
    return [
        f"If {experiment.id} starts at {when} and lasts {format_duration(length)}:",
        WORDS[outlook.at(start)],
    ]


def contact_at(frame: Frame, at: QPointF) -> Which | None:
    """The contact under the pointer, on a probe's header."""
    lane = frame.layout.lane_at(y := at.y() - frame.offset)
    if not lane or lane.instrument or not frame.plot.contains(at):
        return None
    if frame.layout.roster.kinds[lane.probe] and y > lane.top + CONTACTS:
        return None
    if any(y >= lane.top + depth for depth in frame.layout.bands[lane.probe].values()):
        return None
    first, last = frame.axis.time(at.x() - 3), frame.axis.time(at.x() + 3)
    contacts = enumerate(frame.analysis.plan.probes[lane.probe].contacts)
    return next(
        (Which(lane.probe, n) for n, each in contacts if each.start <= last and first <= each.end), None
    )


def hint_at(frame: Frame, at: QPointF) -> list[str]:
    if hit := frame.hit(at):
        return [*describe_task(frame.analysis, hit.task), *_describe_shares(frame.analysis, hit.task)]
    if start := _describe_start(frame, at):
        return start
    lane = frame.layout.lane_at(at.y() - frame.offset)
    if not lane or at.y() < RULER:
        return []
    probe = frame.analysis.plan.probes[lane.probe]
    if band := describe_band(frame, lane, at):
        return band
    if at.x() < GUTTER:
        return [
            f"{lane.instrument} of {probe.id}" if lane.instrument else probe.id,
            f"Requests: {len(lane.tasks)}",
        ]
    if margin := describe_margin(frame, lane, at):
        return margin
    span_of = frame.session.clock.span
    time, reach = frame.axis.time(at.x()), 3 * frame.axis.per_pixel
    lines = Forbidden(frame).describe(at) + [
        f"{kind} of {probe.id} with {span.orbiter or 'the orbiter'}: {span_of(span.start, span.end)}"
        for kind, spans in (("Contact", probe.contacts), ("Visibility", probe.visibility))
        for span in spans
        if span.start - reach <= time <= span.end + reach
    ]
    if not (which := contact_at(frame, at)):
        return lines
    ranks = describe_ranks(probe, which.of(frame.analysis.plan))
    more = " Double-click it to rank the zones." if ranks else ""
    lines += ["It was missed, and frees no memory."] * which.of(frame.analysis.plan).missed
    return [*lines, *ranks, f"Click it to edit it in the lanes under the chart.{more}"]
