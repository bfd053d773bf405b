"""Finds the requests that a file's activities are already, so that an import updates them in place."""

from collections import Counter, defaultdict, deque
from collections.abc import Mapping
from typing import NamedTuple

from netlander.formats.incoming.foreign.activities import Activity, ForeignPlan, Record
from netlander.model.origins import unpacked
from netlander.model.plan import Experiment, Plan


class _Traits(NamedTuple):
    id: str | None
    kind: str
    name: str
    start: int | None


# What must agree, surest first. PlanDev numbers a plan's activities afresh when it is uploaded.
_TESTS = (
    ("id", "kind", "name", "start"),
    ("kind", "name", "start"),
    ("id", "kind", "name"),
    ("id", "kind", "start"),
    ("kind", "name"),
    ("id", "name"),
    ("name", "start"),
)


class Matches(NamedTuple):
    tasks: dict[int, int]  # By the activity's position.
    sources: set[str]  # The earlier files that this one is a version of.


def match(plan: Plan, foreign: ForeignPlan, exported: Mapping[str, Record], probe: str | None) -> Matches:
    """`foreign` is on the plan's time axis. `exported` is what an export would write for each request."""
    tasks = _own(plan, foreign)
    taken = set(tasks.values())
    known, source_of = {}, {}
    for task, e in enumerate(plan.experiments):
        if e.origin and e.origin.tool == foreign.tool and task not in taken and probe in (None, e.probe):
            record = exported.get(e.id) or unpacked(e.origin.record)
            known[task] = _traits(record, e.origin.kind, e.start)
            source_of[task] = e.origin.source
    given = {
        at: _traits(a.record, a.kind, a.start) for at, a in enumerate(foreign.activities) if at not in tasks
    }
    sources = _same_plans(foreign, given, known, source_of)
    if foreign.tool == "plandev" and (foreign.name, foreign.epoch) == (plan.name, plan.epoch):
        sources |= set(source_of.values())
    related = {task: traits for task, traits in known.items() if source_of[task] in sources}
    # Open MCT's files have no name, so two for the same day may well use the same small ids.
    for fields in (*_TESTS, ("id", "kind")) if foreign.tool == "plandev" else _TESTS:
        tasks |= _pair(given, related, fields)
    # An id such as a UUID is the same activity in any file.
    unique = {task: own for task, own in known.items() if len(own.id or "") >= 16}
    tasks |= _pair(given, {task: unique[task] for task in unique.keys() - set(tasks.values())}, ("id",))
    return Matches(tasks, sources)


def _traits(record: Record, kind: str, start: int | None) -> _Traits:
    number = record.get("id", record.get("uuid"))
    return _Traits(None if number is None else str(number), kind, str(record.get("name") or kind), start)


def _own(plan: Plan, foreign: ForeignPlan) -> dict[int, int]:
    """Our exports name the request. A copy made in the other tool names it too, and is new."""
    index = {e.id: task for task, e in enumerate(plan.experiments)}
    claims = defaultdict(list)
    for position, activity in enumerate(foreign.activities):
        task = index.get(activity.ours.get("id", activity.name)) if activity.ours else None
        if task is not None and _is_from(plan, plan.experiments[task], activity):
            e = plan.experiments[task]
            claims[task].append((activity.name != e.id, activity.start != e.start, position))
    return {min(rivals)[-1]: task for task, rivals in claims.items()}


def _is_from(plan: Plan, request: Experiment, activity: Activity) -> bool:
    """Another plan may use the same id, and this one may have been renamed since."""
    ours = activity.ours
    return ours.get("plan", "") == plan.name or (
        (ours.get("probe"), ours.get("mode")) == (request.probe, request.mode)
        and request.window[0] <= activity.start <= request.window[1]
    )


def _same_plans(
    foreign: ForeignPlan, given: dict[int, _Traits], known: dict[int, _Traits], source_of: dict[int, str]
) -> set[str]:
    """Those of its name, and those that share at least half their activities with it."""
    shared = Counter(source_of[task] for task in _pair(dict(given), dict(known), _TESTS[1]).values())
    sizes = Counter(source_of.values())
    return {
        foreign.source.name,
        *(name for name in shared if 2 * shared[name] >= min(sizes[name], len(given))),
    }


def _pair(given: dict[int, _Traits], known: dict[int, _Traits], fields: tuple[str, ...]) -> dict[int, int]:
    """Pairs those that agree in the fields, in order, and takes them out of both."""
    waiting: dict[tuple[object, ...], deque[int]] = defaultdict(deque)
    for task, traits in known.items():
        waiting[tuple(getattr(traits, field) for field in fields)].append(task)
    pairs = {}
    for position, traits in list(given.items()):
        key = tuple(getattr(traits, field) for field in fields)
        if waiting.get(key) and (traits.id is not None or "id" not in fields):
            pairs[position] = task = waiting[key].popleft()
            del given[position], known[task]
    return pairs
