"""Lets a command on many requests do what it can, and say which it leaves because they are frozen."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from netlander.model.editing.frozen import is_pinned, refusal, why_frozen
from netlander.model.editing.requests import twins
from netlander.model.plan import Plan
from netlander.model.wording import listed

_MOST_NAMED = 6
_PAST = "would start before now"


class Spared(NamedTuple):
    """The tasks that a command may act on, and a sentence on the rest, if there are any."""

    free: list[int]
    words: str


def with_reasons(plan: Plan, reasons: Mapping[int, str]) -> str:
    """As in `a and b (locked); c (has started)`."""
    names = defaultdict[str, list[str]](list)
    for task, reason in reasons.items():
        names[reason.removeprefix("is ")].append(plan.experiments[task].id)
    return "; ".join(f"{listed(own, _MOST_NAMED)} ({reason})" for reason, own in names.items())


def _spare(plan: Plan, tasks: Iterable[int], reasons: Mapping[int, str]) -> Spared:
    tasks = list(tasks)
    left = {task: reasons[task] for task in tasks if task in reasons}
    words = f"Left as {'they are' if len(left) > 1 else 'it is'}: {with_reasons(plan, left)}." if left else ""
    return Spared([task for task in tasks if task not in left], words)


def frozen_in(plan: Plan) -> dict[int, str]:
    """By task, why it is frozen."""
    return {task: why for task, e in enumerate(plan.experiments) if (why := why_frozen(e, plan.now))}


def why_fixed(plan: Plan, task: int) -> str | None:
    """A sentence, if a run or one of its twins must keep its dates."""
    own = plan.experiments[task]
    for held in (plan.experiments[each] for each in twins(plan, task)):
        if is_pinned(held, plan.now):
            words = refusal(held, replace(held, start=None, end=None), plan.now)
            return words if held is own else f"{own.id} runs together with {held.id}. {words}"
    return None


def _fixed(plan: Plan) -> dict[int, str]:
    pinned = {task: why for task, why in frozen_in(plan).items() if plan.experiments[task].placement}
    tied = {
        twin: f"runs together with {plan.experiments[task].id}, which {why}"
        for task, why in pinned.items()
        for twin in twins(plan, task)[1:]
    }
    return tied | pinned


def movable(plan: Plan, tasks: Iterable[int]) -> Spared:
    """Those whose dates may be changed or taken away."""
    return _spare(plan, tasks, _fixed(plan))


def shiftable(plan: Plan, tasks: Iterable[int], distance: int) -> Spared:
    now, dates = plan.now, enumerate(e.placement for e in plan.experiments)
    early = {task: _PAST for task, own in dates if own and now is not None and own[0] + distance < now}
    return _spare(plan, tasks, early | _fixed(plan))


def removable(plan: Plan, tasks: Iterable[int]) -> Spared:
    return _spare(plan, tasks, frozen_in(plan))


def deselectable(plan: Plan, tasks: Iterable[int]) -> Spared:
    """A group goes whole, so one frozen member keeps all of it."""
    frozen, experiments = frozen_in(plan), plan.experiments
    groups = {
        experiments[task].group: f"in a group with {experiments[task].id}, which {why}"
        for task, why in frozen.items()
    }
    tied = {task: groups[e.group] for task, e in enumerate(experiments) if e.group and e.group in groups}
    return _spare(plan, tasks, tied | frozen)


def yet_to_start(plan: Plan, tasks: Iterable[int]) -> Spared:
    started = {task: "has started" for task, e in enumerate(plan.experiments) if e.has_started(plan.now)}
    return _spare(plan, tasks, started)


def lockable(plan: Plan, tasks: Iterable[int]) -> Spared:
    """A lock has no hold on a candidate."""
    return _spare(plan, tasks, {t: "not selected" for t, e in enumerate(plan.experiments) if not e.selected})


def with_frozen_kept(old: Plan, new: Plan) -> tuple[Plan, list[str]]:
    """`new` without the changes that an edit may not make, and notes on those.

    It has the requests of `old` in their order, and then others. One of those that is past is not selected.
    """
    experiments, kept, past = list(new.experiments), {}, []
    for task, own in enumerate(experiments):
        if task >= len(old.experiments):
            if own.has_started(old.now):
                experiments[task] = replace(own, selected=False)
                past.append(own.id)
        elif refusal(was := old.experiments[task], own, old.now):
            experiments[task], kept[task] = was, why_frozen(was, old.now) or _PAST
    notes = [_spare(old, kept, kept).words] if kept else []
    if past:
        notes.append(f"Added, but not selected, as the dates are before now: {listed(past, _MOST_NAMED)}.")
    return replace(new, experiments=tuple(experiments)), notes
