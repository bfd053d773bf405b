"""What is done for watches once a completion has met its objective, and the notes on it."""

from collections.abc import Sequence

from netlander.model.plan import Plan
from netlander.model.units import HOUR, MINUTE, SECOND, format_duration
from netlander.model.wording import counted
from netlander.planners.completion.goal import length_of
from netlander.planners.completion.options import CompletionOptions
from netlander.planners.completion.watches.lengthening import Lengthener, variable_runs
from netlander.planners.completion.watches.room import with_room
from netlander.planners.monitor import Monitor, Note

# Watches of no length grow in turns, so that the first does not take all that there is.
_TURNS = (SECOND, MINUTE, 10 * MINUTE, HOUR)
_LEAST_SECONDS, _SECONDS_A_RUN, _SECONDS_FOR_ROOM = 1.0, 0.02, 1.0


def seconds_for_watches(plan: Plan, options: CompletionOptions, left: float) -> float:
    """How much of the time that is `left` a search should leave for `lengthen_watches`."""
    durations, count = {mode.id: mode.duration for mode in plan.modes}, 0
    for own in plan.experiments:
        limits = {time for mode in (own.mode, *own.alternatives) for time in own.duration or durations[mode]}
        is_watch = options.objective == "priority" and (own.value_per_hour > 0 or 0 in limits)
        count += not own.placement and len(limits) > 1 and (options.stretches or is_watch)
    return min(_LEAST_SECONDS + count * _SECONDS_A_RUN, left / 2) if count else 0.0


def lengthen_watches(
    before: Plan, completion: Plan, options: CompletionOptions, monitor: Monitor
) -> tuple[Plan, list[str]]:
    """By priority, runs with a value for each hour grow, and then those of no length. Stretching, all do."""
    is_choosing, runs = options.objective == "priority", completion.experiments
    tasks = variable_runs(before, completion, options.objective)
    tasks = [task for task in tasks if options.only is None or runs[task].id in options.only]
    valued = [task for task in tasks if is_choosing and runs[task].value_per_hour > 0]
    empty = [task for task in tasks if not length_of(runs[task])]
    if not (valued or (empty and is_choosing) or (tasks and options.stretches)):
        return completion, []
    plan, is_done = completion, False
    if monitor.left:
        monitor.tell("Lengthening runs")
        lengthener = Lengthener(before, plan, options.objective)
        lengthener.lengthen(valued, monitor)
        for enough in _TURNS if is_choosing else _TURNS[:2]:
            lengthener.lengthen(empty, monitor, enough)
        if is_choosing:
            roomy = _make_room(before, lengthener.plan, tasks, monitor.part(monitor.left / 2))
            if roomy != lengthener.plan:
                lengthener = Lengthener(before, roomy, options.objective)
                lengthener.lengthen(empty, monitor, _TURNS[-1])
        is_done = lengthener.lengthen(tasks if options.stretches else [], monitor)
        plan = lengthener.plan
    notes = _gains(completion, plan, is_done) if options.stretches else []
    cause = "no room was found for it" if is_done else "the time ran out"
    for own in (plan.experiments[task] for task in tasks if not length_of(plan.experiments[task])):
        notes.append(Note.about(own.id, f"{own.id} is kept, but lasts 0 s: {cause}."))
    return plan, notes


def _make_room(before: Plan, plan: Plan, tasks: Sequence[int], monitor: Monitor) -> Plan:
    for task in tasks:
        for least in () if length_of(plan.experiments[task]) else _TURNS:
            part = monitor.part(_SECONDS_FOR_ROOM)
            if not (part.left and (roomy := with_room(before, plan, task, least, set(tasks), part))):
                break
            plan = roomy
    return plan


def _gains(old: Plan, new: Plan, is_done: bool) -> list[str]:
    pairs = zip(old.experiments, new.experiments, strict=True)
    gains = [gain for short, long in pairs if (gain := length_of(long) - length_of(short)) > 0]
    notes = [f"{counted(len(gains), 'run')} stretched, by {format_duration(sum(gains))} in all."] * bool(
        gains
    )
    return notes if is_done else [*notes, "Stretching was cut short, so some runs may have room to grow."]
