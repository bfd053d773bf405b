"""Proposes one edit for many conflicts, or for one that many runs share."""

from collections.abc import Iterator

import numpy as np

from netlander.model.editing.edits import Edit
from netlander.model.task_bounds import EST, LONGEST
from netlander.model.times.grid import nearest_within
from netlander.model.units import format_duration
from netlander.workbench.findings.families import Failures, Family, Faults, LargeClashes, Shortfalls
from netlander.workbench.findings.levels import to_the_second
from netlander.workbench.repair.budget import Budget, envelope_work, work_of
from netlander.workbench.repair.bulk_edits import (
    MOST_NAMED,
    dated,
    deselect,
    frozen_among,
    release,
    run_length,
    subject,
)
from netlander.workbench.repair.failure_repairs import for_failures
from netlander.workbench.repair.repairs import UntriedRepair
from netlander.workbench.repair.shedding import shed
from netlander.workbench.repair.spreading import Spreader


def propose(family: Family, budget: Budget) -> Iterator[UntriedRepair]:
    """Repairs for a whole family, still to be tried. The likeliest to work comes first, as the budget may
    end.
    """
    if isinstance(family, LargeClashes):
        yield from _for_clashes(family, budget)
    elif isinstance(family, Shortfalls):
        yield from _for_shortfalls(family, budget)
    elif isinstance(family, Faults) and family.size > 1:
        yield from _for_faults(family)
    elif isinstance(family, Failures) and family.size > 1:
        yield from for_failures(family)


def _for_clashes(family: LargeClashes, budget: Budget) -> Iterator[UntriedRepair]:
    analysis, experiments = family.analysis, family.analysis.plan.experiments
    budget.charge(15 * len(experiments))
    spreader = Spreader(analysis, family.tasks)
    starts, movers = spreader.new_starts(analysis.plan.time_grid), spreader.movers
    if len(starts) < len(movers) and any(
        run_length(experiments[t]) % analysis.plan.time_grid for t in movers
    ):
        # The gaps that the grid leaves may be what keeps some out.
        budget.charge(15 * len(experiments))
        starts = max(starts, Spreader(analysis, family.tasks).new_starts(1), key=len)
    if starts:
        moved = {
            task: dated(experiments[task], start, run_length(experiments[task]))
            for task, start in starts.items()
        }
        furthest = max(abs(start - analysis.task_bounds.item(task, EST)) for task, start in starts.items())
        names = subject(analysis, starts) if len(starts) <= MOST_NAMED else f"{len(starts):,} of them"
        words = (
            f"Spread these {len(family.tasks):,} runs out: move {names}, "
            f"by {'up to ' if len(starts) > 1 else ''}{format_duration(furthest)}"
        )
        if len(starts) == len(movers):
            yield UntriedRepair("move", words, Edit(moved), furthest)
        else:
            rest = deselect(analysis, (task for task in movers if task not in starts), "with no room left")
            edit = Edit(moved | dict(rest.edit.experiments)).with_whole_groups(analysis.plan)
            yield UntriedRepair("deselect", f"{words}. {rest.words}", edit)
    yield deselect(analysis, movers, "so that the others can stay")
    if len(starts) == len(movers) or any(map(analysis.lags_at, movers)):  # Or they would have no room.
        yield release(analysis, movers, "so that the others can stay")


def _for_shortfalls(family: Shortfalls, budget: Budget) -> Iterator[UntriedRepair]:
    analysis, problem, experiments = (
        family.analysis,
        family.analysis.problem,
        family.analysis.plan.experiments,
    )
    if analysis.is_short_by_its_own_deductions(family.reservoir):
        return
    envelope, reservoir = analysis.envelopes[family.reservoir], problem.reservoirs[family.reservoir]
    tasks, bounds, work = (
        envelope.tasks.tolist(),
        envelope.bounds,
        work_of(analysis) / len(analysis.envelopes),
    )
    budget.charge(3 * len(tasks))
    worth = np.array([experiments[task].priority for task in tasks], np.float64)
    times = min(each.since for each in family.members), max(each.deepest for each in family.members)
    verb = reservoir.id.named(reservoir.supply.kind.overuse)
    which = f"that {verb} of {reservoir.probe} from {analysis.clock.span(*map(to_the_second, times))}"
    is_free = ~np.isin(envelope.tasks, list(frozen_among(analysis, tasks)))[:, None]
    is_placed = ~problem.is_floating[envelope.tasks, None] & is_free
    shortest, longest = np.array([problem.durations(task) for task in tasks], np.int64).reshape(-1, 2).T
    start, (opens, closes) = bounds[:, EST], problem.windows[envelope.tasks].T

    gone = np.column_stack((start, start, start, start, 0 * start, 0 * start))
    if chosen := shed(envelope, family.members, np.where(is_free, gone, bounds), worth, budget, work):
        yield deselect(analysis, chosen, which)

    grid = analysis.plan.time_grid
    on_grid = -(-(start + shortest) // grid) * grid - start
    length = np.minimum(np.where(on_grid < bounds[:, LONGEST], on_grid, shortest), bounds[:, LONGEST])
    short = np.column_stack((start, start, start + length, start + length, length, length))
    if chosen := shed(envelope, family.members, np.where(is_placed, short, bounds), worth, budget, work):
        lengths = dict(zip(tasks, length.tolist(), strict=True))
        edit = Edit({t: dated(experiments[t], experiments[t].start or 0, lengths[t]) for t in chosen})
        yield UntriedRepair(
            "shorten", f"Cut to the shortest duration {subject(analysis, chosen, which)}", edit
        )

    longest = np.minimum(longest, closes - opens)
    free = np.column_stack((opens, closes - shortest, opens + shortest, closes, shortest, longest))
    may_float = is_placed & (shortest <= longest)[:, None]
    work += envelope_work(envelope.supply, len(tasks), (closes - opens).max(initial=0).item())
    if budget.allows(2 * work) and (
        chosen := shed(envelope, family.members, np.where(may_float, free, bounds), worth, budget, work)
    ):
        yield release(analysis, chosen, which)


def _for_faults(family: Faults) -> Iterator[UntriedRepair]:
    analysis, problem, experiments = (
        family.analysis,
        family.analysis.problem,
        family.analysis.plan.experiments,
    )
    tasks, kind = [task for task, _ in family.members], family.members[0][1].kind
    frozen = frozen_among(analysis, tasks)
    tasks = [task for task in tasks if task not in frozen]
    yield deselect(analysis, tasks)
    if kind == "overdraw" or not all(experiments[task].placement for task in tasks):
        return
    yield release(analysis, tasks)
    mended = {}
    for task in tasks:
        (opens, closes), (shortest, longest) = problem.window(task), problem.durations(task)
        length = min(max(run_length(experiments[task]), shortest), longest)
        start, spans = experiments[task].start or 0, problem.allowed_windows(task).spans_for(length)
        ranges = [(a, b - length) for a, b in spans if b - a >= length] or [
            (opens, max(closes - length, opens))
        ]
        if not any(first <= start <= last for first, last in ranges):
            dates = {nearest_within(start, *each, analysis.plan.time_grid) for each in ranges}
            start = min((abs(date - start), date) for date in dates)[1]
        mended[task] = dated(experiments[task], start, length)
    if kind == "window":
        yield UntriedRepair("move", f"Move {subject(analysis, tasks, 'into their windows')}", Edit(mended))
    else:
        is_cut = any(run_length(mended[task]) < run_length(experiments[task]) for task in tasks)
        words = f"Give the nearest allowed duration to {subject(analysis, tasks)}"
        yield UntriedRepair("shorten" if is_cut else "lengthen", words, Edit(mended))
