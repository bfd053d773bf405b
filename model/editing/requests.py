"""Adds, copies, groups and removes requests. Each function gives a new plan."""

import itertools
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from netlander.model import limits
from netlander.model.editing.frozen import without_past_dates
from netlander.model.editing.references import with_conditions_of, zones_of
from netlander.model.editing.shifting import moved, moved_link
from netlander.model.editing.waiving import with_partners
from netlander.model.errors import PlanError
from netlander.model.plan import Experiment, Link, Plan, Point, Team


class Names:
    """Hands out names that are not taken yet."""

    def __init__(self, taken: Iterable[str | None]) -> None:
        self._taken = set(taken)
        self._counts: dict[str, itertools.count[int]] = {}

    def new(self, options: str) -> str:
        """`options`, or else `options (2)`, `options (3)` and so on."""
        stem = re.sub(r" \(\d+\)$", "", options)
        while options in self._taken:
            options = f"{stem} ({next(self._counts.setdefault(stem, itertools.count(2)))})"
        self._taken.add(options)
        return options


def with_added(plan: Plan, experiments: Iterable[Experiment], links: Iterable[Link] = ()) -> Plan:
    names = Names(link.id for link in plan.constraints)
    named = (replace(link, id=names.new(link.id)) for link in links)
    return replace(
        plan, experiments=(*plan.experiments, *experiments), constraints=(*plan.constraints, *named)
    )


def as_copy(request: Experiment, plan: Plan) -> Experiment:
    """A copy is not locked, and has no outcome. It floats if its dates are past, in a window that is not."""
    request, now = replace(request, locked=False, outcome=None), plan.now
    if now is None:
        return request
    if request.start is not None and request.start < now:
        request = replace(request, start=None, end=None)
    if min(request.window[1], max((closes for _, closes in request.windows), default=plan.horizon)) <= now:
        return replace(request, window=(now, plan.horizon), windows=())
    return request


def add_network(plan: Plan, request: Experiment) -> Plan:
    """The request on every probe, as one group that starts and ends together."""
    names, group = (
        Names(e.id for e in plan.experiments),
        Names(e.group for e in plan.experiments).new(request.id),
    )
    members = [
        replace(request, id=names.new(f"{request.id} {probe.id}"), probe=probe.id, group=group)
        for probe in plan.probes
    ]
    return with_added(plan, members, _ties(members))


def spread(plan: Plan, tasks: Iterable[int]) -> Plan:
    """Turn each request into a network experiment. It keeps its own name and links."""
    names, groups = Names(e.id for e in plan.experiments), Names(e.group for e in plan.experiments)
    experiments, links = list(plan.experiments), []
    for task in tasks:
        if len(twins(plan, task)) == 1:
            own = experiments[task]
            own = experiments[task] = replace(own, group=own.group or groups.new(own.id))
            others = [
                replace(
                    as_copy(own, plan),
                    id=names.new(f"{own.id} {probe.id}"),
                    probe=probe.id,
                    waived_overlaps={},
                )
                for probe in plan.probes
                if probe.id != own.probe
            ]
            experiments += others
            links += _ties([own, *others])
    return with_added(replace(plan, experiments=tuple(experiments)), (), links)


def _ties(members: Sequence[Experiment]) -> list[Link]:
    return [
        Link(f"{other.id} {side}s together", Point(members[0].id, side), Point(other.id, side), 0, 0)
        for other in members[1:]
        for side in ("start", "end")
    ]


def twins(plan: Plan, task: int) -> list[int]:
    """The task, then the members of its group that links make start and end with it."""
    own = plan.experiments[task]
    if own.group is None:
        return [task]
    members = {e.id: index for index, e in enumerate(plan.experiments) if e.group == own.group}
    ties = {
        (frozenset(link.experiments), link.source.side)
        for link in plan.constraints
        if link.source.experiment in members
        and link.is_plain
        and link.min == link.max == 0
        and link.source.side == link.target.side
    }
    found = [own.id]
    for name in found:
        for pair, side in ties:
            if name in pair and side == "start" and (pair, "end") in ties:
                found += [other for other in pair if other in members and other not in found]
    return [task, *sorted(members[name] for name in found[1:])]


def group(plan: Plan, tasks: Collection[int], name: str | None) -> Plan:
    """All or nothing: if one of the group is selected, all become so. No name takes them out of theirs."""
    members = {*tasks, *(task for task, e in enumerate(plan.experiments) if name and e.group == name)}
    is_wanted = name is not None and any(plan.experiments[task].selected for task in members)
    experiments = (
        without_past_dates(e, replace(e, group=name, selected=e.selected or is_wanted), plan.now)
        if task in members
        else e
        for task, e in enumerate(plan.experiments)
    )
    return replace(plan, experiments=tuple(experiments))


def part(plan: Plan, tasks: Iterable[int]) -> Plan:
    """Some requests, with the links and the waived overlaps among them."""
    experiments = [plan.experiments[task] for task in sorted(tasks)]
    names = {experiment.id: experiment.id for experiment in experiments}
    links = tuple(link for link in plan.constraints if link.experiments <= names.keys())
    return replace(plan, experiments=tuple(with_partners(e, names) for e in experiments), constraints=links)


def remove(plan: Plan, tasks: Iterable[int]) -> Plan:
    return part(plan, set(range(len(plan.experiments))) - set(tasks))


def renamed_link(link: Link, names: Mapping[str, str]) -> Link:
    def point(old: Point) -> Point:
        return old._replace(experiment=names.get(old.experiment, old.experiment))

    otherwise = (replace(b, source=point(b.source), target=point(b.target)) for b in link.otherwise)
    return replace(link, source=point(link.source), target=point(link.target), otherwise=tuple(otherwise))


def paste(plan: Plan, source: Plan, distances: Iterable[int] = (0,), probe: str | None = None) -> Plan:
    """Add a copy of all of `source` for each distance, with the modes, probes and so on that it needs."""
    names, groups = Names(e.id for e in plan.experiments), Names(e.group for e in plan.experiments)
    experiments: list[Experiment] = []
    links: list[Link] = []
    for distance in distances:
        ids = {e.id: names.new(e.id) for e in source.experiments}
        own = {name: groups.new(name) for name in dict.fromkeys(e.group for e in source.experiments) if name}
        experiments += (
            replace(
                with_partners(as_copy(moved(e, distance), plan), ids),
                id=ids[e.id],
                group=own.get(e.group or ""),
                probe=probe or e.probe,
            )
            for e in source.experiments
        )
        links += (moved_link(renamed_link(link, ids), distance) for link in source.constraints)
        limits.check_count("experiments", len(plan.experiments) + len(experiments))
    copies = [(e, probe or e.probe) for e in source.experiments if experiments]
    return with_added(
        with_conditions_of(_equipped(plan, source, experiments), source, copies), experiments, links
    )


def _equipped(plan: Plan, source: Plan, experiments: list[Experiment]) -> Plan:
    known = {mode.id for mode in plan.modes}
    lacking = {name for e in experiments for name in (e.mode, *e.alternatives)} - known
    modes = [
        replace(mode, excludes=tuple(name for name in mode.excludes if name in known | lacking))
        for mode in source.modes
        if mode.id in lacking
    ]
    # An exclusion may be written on either of its two modes.
    barred = {mode.id: [name for name in mode.excludes if name in lacking] for mode in source.modes}
    own = (replace(mode, excludes=(*mode.excludes, *barred.get(mode.id, ()))) for mode in plan.modes)
    resources = {name for mode in modes for name in mode.uses} - {each.id for each in plan.resources}
    probes = {e.probe for e in experiments} - {probe.id for probe in plan.probes}
    all_probes = (*plan.probes, *(probe for probe in source.probes if probe.id in probes))
    zones = zones_of(*all_probes)
    teams = dict.fromkeys((*(t.id for t in plan.teams), *(e.team for e in experiments if e.team)))
    return replace(
        plan,
        modes=(*own, *(mode if mode.zone in zones else replace(mode, zone=None) for mode in modes)),
        resources=(*plan.resources, *(each for each in source.resources if each.id in resources)),
        probes=all_probes,
        teams=plan.teams and (*plan.teams, *map(Team, list(teams)[len(plan.teams) :])),
    )


def repeats_that_fit(plan: Plan, tasks: Iterable[int], period: int) -> int:
    """How many more times the requests' dates, or else their windows, fit in the horizon."""
    ends = [(e.placement or e.window)[1] for e in map(plan.experiments.__getitem__, tasks)]
    return max((plan.horizon - max(ends, default=plan.horizon)) // period, 0)


def _repeats_past(plan: Plan, tasks: Iterable[int], period: int) -> int:
    """How many would have a run that starts before now, or a window that has closed."""
    runs = map(plan.experiments.__getitem__, tasks)
    first = min((e.placement[0] if e.placement else e.window[1] - 1 for e in runs), default=plan.horizon)
    return 0 if plan.now is None else max((plan.now - first - 1) // period, 0)


def repeat(plan: Plan, tasks: Collection[int], period: int, count: int | None = None) -> Plan:
    """Add `count` copies, a `period` apart; by default, as many as fit. Periods that are past are skipped."""
    skipped = _repeats_past(plan, tasks, period)
    count = repeats_that_fit(plan, tasks, period) - skipped if count is None else count
    if count <= 0:
        raise PlanError("no repeat fits in the horizon; narrow the window, or lengthen the horizon")
    limits.check_count("experiments", len(plan.experiments) + count * len(tasks))
    return paste(
        plan, part(plan, tasks), range(period * (skipped + 1), period * (skipped + count) + 1, period)
    )
