"""Proposes one edit for many broken links, or for many requests that have no room."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from netlander.model.editing.edits import Edit
from netlander.model.task_bounds import side_of, task_at
from netlander.model.times.grid import nearest_within
from netlander.model.units import format_duration
from netlander.model.wording import counted, listed
from netlander.propagation.core.encoding import is_maximum
from netlander.propagation.core.reasons import Failure
from netlander.propagation.rules import ARC
from netlander.workbench.analysis import Analysis
from netlander.workbench.findings.families import Failures
from netlander.workbench.repair.bulk_edits import dated, deselect, frozen_among, release, run_length, subject
from netlander.workbench.repair.repairs import UntriedRepair


def for_failures(family: Failures) -> Iterator[UntriedRepair]:
    analysis, floats = family.analysis, family.analysis.problem.is_floating
    has_more = analysis.has_more_conflicts
    if len(tasks := family.without_room) > 1:
        yield deselect(
            analysis, sorted({*tasks, *(_without_a_gap(analysis) if has_more else ())}), "with no room"
        )
        return
    sets, broken = [sorted(each.tasks) for each in family.members], _broken_links(analysis)
    listed_links = {lag for each in family.members for lag in _links_in(analysis, each)}
    broken = {lag: actual for lag, actual in broken.items() if has_more or lag in listed_links}
    which = "that are in these conflicts"
    if has_more:
        sets += [[task_at(point) for point in analysis.network.lags[lag][:2]] for lag in broken]
        which += " or others like them"
    yield deselect(analysis, _cover(analysis, sets), which)
    yield from _relax(family, broken)
    placed = [[task for task in own if not floats[task]] for own in sets]
    if all(placed):
        yield from _move_to_keep(analysis, list(broken))
        yield release(analysis, _cover(analysis, placed), which)
        yield release(analysis, sorted({task for own in placed for task in own}), which)


def _without_a_gap(analysis: Analysis) -> Iterator[int]:
    """The floating requests that are longer than each gap which placed runs leave on their instrument."""
    problem, runs = analysis.problem, defaultdict[tuple[str, str], list[tuple[int, int]]](list)
    places = [
        (e.probe, mode.instrument) for e, mode in zip(analysis.plan.experiments, problem.modes, strict=True)
    ]
    for place, run in zip(places, problem.tasks, strict=True):
        if run.active and run.placed and run.shortest:
            runs[place].append((run.start, run.end))
    gaps = {}
    for place, own in runs.items():
        starts, ends = np.array(sorted(own)).T
        gaps[place] = np.append(0, np.maximum.accumulate(ends)), np.append(starts, analysis.plan.horizon)
    for task in np.flatnonzero(problem.is_floating).tolist():
        if places[task] in gaps and task not in problem.mode_choice:
            (since, until), (opens, closes, shortest, *_) = gaps[places[task]], problem.tasks[task]
            if shortest and (np.minimum(until, closes) - np.maximum(since, opens)).max() < shortest:
                yield task


def _links_in(analysis: Analysis, failure: Failure) -> list[int]:
    return [
        lag
        for lag in map(analysis.network.lag_of, failure.sources[failure.rules == ARC].tolist())
        if lag is not None
    ]


def _broken_links(analysis: Analysis) -> dict[int, int]:
    """Each plain link that two placements break, whether or not its conflict is listed, with their lag."""
    tasks, found = analysis.problem.tasks, {}
    for lag, (source, target, least, most, _) in enumerate(analysis.network.lags):
        one, other = tasks[task_at(source)], tasks[task_at(target)]
        if one.active and one.placed and other.active and other.placed:
            actual = other[side_of(target)] - one[side_of(source)]
            if (least is not None and actual < least) or (most is not None and actual > most):
                found[lag] = actual
    return found


def _relax(family: Failures, broken: dict[int, int]) -> Iterator[UntriedRepair]:
    """A link between placements takes their lag. Of any other conflict, the last link gives what it lacks."""
    analysis, links, actuals = family.analysis, family.analysis.problem.links, dict(broken)
    for failure in family.members:
        arc = failure.sources[failure.rules == ARC].max(initial=0).item()
        if (lag := analysis.network.lag_of(arc)) is None:
            return
        least, most = links[lag].min or 0, links[lag].max or 0
        actuals.setdefault(lag, most + failure.excess if is_maximum(arc) else least - failure.excess)
    new, furthest = {}, 0
    for link, actual in ((links[lag], actual) for lag, actual in sorted(actuals.items())):
        is_low = link.min is not None and actual < link.min
        new[link.id] = replace(link, min=actual) if is_low else replace(link, max=actual)
        furthest = max(furthest, abs(actual - ((link.min if is_low else link.max) or 0)))
    edit = Edit(links=tuple(new.get(link.id, link) for link in analysis.plan.constraints))
    words = f"Relax {counted(len(new), 'link')} by up to {format_duration(furthest)}: {listed(new)}"
    yield UntriedRepair("relax", words, edit, furthest)


def _move_to_keep(analysis: Analysis, broken: list[int]) -> Iterator[UntriedRepair]:
    """Moves the later end of each link, in the order of the links, just enough."""
    experiments, shifts = analysis.plan.experiments, defaultdict[int, int](int)
    for source, target, least, most, _ in (analysis.network.lags[lag] for lag in broken):
        first, second = (
            analysis.problem.tasks[task_at(point)][side_of(point)] + shifts[task_at(point)]
            for point in (source, target)
        )
        start, horizon = (
            analysis.problem.tasks[task_at(target)].start + shifts[task_at(target)],
            analysis.plan.horizon,
        )
        earliest = -horizon if least is None else start + least - (second - first)
        latest = 2 * horizon if most is None else start + most - (second - first)
        if not earliest <= start <= latest:
            shifts[task_at(target)] += (
                nearest_within(start, earliest, latest, analysis.plan.time_grid) - start
            )
    moved = {
        t: dated(experiments[t], (experiments[t].start or 0) + s, run_length(experiments[t]))
        for t, s in shifts.items()
        if s
    }
    if moved:
        furthest = max(map(abs, shifts.values()))
        which = f"by up to {format_duration(furthest)}, so that the links hold"
        yield UntriedRepair("move", f"Move {subject(analysis, sorted(moved), which)}", Edit(moved), furthest)


def _cover(analysis: Analysis, sets: list[list[int]]) -> list[int]:
    """A task from each set: the one that is in the most sets, and of those the least worth."""
    shares, chosen = Counter(task for own in sets for task in own), set[int]()
    frozen = frozen_among(analysis, shares)
    for own in ([task for task in each if task not in frozen] for each in sets):
        if own and chosen.isdisjoint(own):
            chosen.add(
                min(own, key=lambda task: (-shares[task], analysis.plan.experiments[task].priority, -task))
            )
    return sorted(chosen)
