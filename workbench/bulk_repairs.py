"""Proposes one edit for many conflicts, or for one that many runs share."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from netlander.model.edits import Edit
from netlander.model.plan import Experiment
from netlander.model.units import format_duration
from netlander.model.wording import counted, listed
from netlander.propagation.store import EST
from netlander.workbench.analysis import Analysis
from netlander.workbench.budget import Budget, work_of
from netlander.workbench.families import Failures, Family, Faults, LargeClashes, Shortfalls
from netlander.workbench.level_findings import to_the_second
from netlander.workbench.repairs import Proposal
from netlander.workbench.shedding import shed
from netlander.workbench.spreading import Spreader

_MOST_NAMED = 4


def propose(family: Family, budget: Budget) -> Iterator[Proposal]:
    """The surest first, in case the budget allows only one."""
    if isinstance(family, LargeClashes):
        yield from _for_clashes(family, budget)
    elif isinstance(family, Shortfalls):
        yield from _for_shortfalls(family, budget)
    elif isinstance(family, Faults) and family.size > 1:
        yield from _for_faults(family)
    elif isinstance(family, Failures) and family.size > 1:
        yield from _for_failures(family)


def _subject(analysis: Analysis, tasks: Iterable[int], which: str = "") -> str:
    """As in `a and b`, or `12 runs that drain the battery: a, b, c and 9 more`."""
    names = list(map(analysis.problem.name, tasks))
    if len(names) <= _MOST_NAMED:
        return listed(names)
    return f"{counted(len(names), 'run')}{which and ' '}{which}: {listed(names)}"


def _deselect(analysis: Analysis, tasks: Iterable[int], which: str = "") -> Proposal:
    experiments = analysis.plan.experiments
    edit = Edit({task: replace(experiments[task], selected=False) for task in tasks})
    edit = edit.with_whole_groups(analysis.plan)
    return Proposal("deselect", f"Deselect {_subject(analysis, edit.experiments, which)}", edit)


def _release(analysis: Analysis, tasks: Sequence[int], which: str = "") -> Proposal:
    edit = Edit({task: replace(analysis.plan.experiments[task], start=None, end=None) for task in tasks})
    return Proposal("release", f"Release {_subject(analysis, tasks, which)}", edit)


def _dated(experiment: Experiment, start: int, length: int) -> Experiment:
    return replace(experiment, start=start, end=start + length)


def _length(experiment: Experiment) -> int:
    start, end = experiment.placement or (0, 0)
    return end - start


def _for_clashes(family: LargeClashes, budget: Budget) -> Iterator[Proposal]:
    analysis, experiments = family.analysis, family.analysis.plan.experiments
    budget.charge(15 * len(experiments))
    spreader = Spreader(analysis, family.tasks)
    starts, movers = spreader.new_starts(), spreader.movers
    if starts:
        moved = {
            task: _dated(experiments[task], start, _length(experiments[task]))
            for task, start in starts.items()
        }
        furthest = max(abs(start - analysis.boxes.item(task, EST)) for task, start in starts.items())
        names = _subject(analysis, starts) if len(starts) <= _MOST_NAMED else f"{len(starts):,} of them"
        words = (
            f"Spread these {len(family.tasks):,} runs out: move {names}, "
            f"by {'up to ' * (len(starts) > 1)}{format_duration(furthest)}"
        )
        if len(starts) == len(movers):
            yield Proposal("move", words, Edit(moved), furthest)
        else:
            rest = _deselect(analysis, (task for task in movers if task not in starts), "with no room left")
            edit = Edit(moved | dict(rest.edit.experiments)).with_whole_groups(analysis.plan)
            yield Proposal("deselect", f"{words}. {rest.words}", edit)
    yield _deselect(analysis, movers, "so that the others can stay")
    yield _release(analysis, movers, "so that the others can stay")


def _for_shortfalls(family: Shortfalls, budget: Budget) -> Iterator[Proposal]:
    analysis, problem, experiments = (
        family.analysis,
        family.analysis.problem,
        family.analysis.plan.experiments,
    )
    if analysis.is_short_by_its_own_deductions(family.reservoir):
        return
    envelope, reservoir = analysis.envelopes[family.reservoir], problem.reservoirs[family.reservoir]
    tasks, box, work = envelope.tasks.tolist(), envelope.box, work_of(analysis) / len(analysis.envelopes)
    budget.charge(3 * len(tasks))
    worth = np.array([experiments[task].priority for task in tasks], np.float64)
    times = min(each.since for each in family.members), max(each.deepest for each in family.members)
    verb = "fill the memory" if reservoir.supply.kind == "memory" else "drain the battery"
    which = f"that {verb} of {reservoir.probe} from {analysis.clock.span(*map(to_the_second, times))}"
    is_placed = ~problem.is_floating[envelope.tasks, None]
    shortest, longest = np.array([problem.durations(task) for task in tasks], np.int64).reshape(-1, 2).T
    start, (opens, closes) = box[:, EST], problem.windows[envelope.tasks].T

    gone = np.column_stack((start, start, start, start, 0 * start, 0 * start))
    if chosen := shed(envelope, family.members, gone, worth, budget, work):
        yield _deselect(analysis, chosen, which)

    length = np.minimum(shortest, box[:, -1])
    short = np.column_stack((start, start, start + length, start + length, length, length))
    if chosen := shed(envelope, family.members, np.where(is_placed, short, box), worth, budget, work):
        edit = Edit(
            {t: _dated(experiments[t], experiments[t].start or 0, problem.durations(t)[0]) for t in chosen}
        )
        yield Proposal("shorten", f"Cut to the shortest duration {_subject(analysis, chosen, which)}", edit)

    longest = np.minimum(longest, closes - opens)
    free = np.column_stack((opens, closes - shortest, opens + shortest, closes, shortest, longest))
    may_float = is_placed & (shortest <= longest)[:, None]
    if chosen := shed(envelope, family.members, np.where(may_float, free, box), worth, budget, work):
        yield _release(analysis, chosen, which)


def _for_faults(family: Faults) -> Iterator[Proposal]:
    analysis, problem, experiments = (
        family.analysis,
        family.analysis.problem,
        family.analysis.plan.experiments,
    )
    tasks, kind = [task for task, _ in family.members], family.members[0][1].kind
    yield _deselect(analysis, tasks)
    if kind == "overdraw" or not all(experiments[task].placement for task in tasks):
        return
    yield _release(analysis, tasks)
    mended = {}
    for task in tasks:
        (opens, closes), (shortest, longest) = problem.window(task), problem.durations(task)
        length = min(max(_length(experiments[task]), shortest), longest)
        start = max(min(experiments[task].start or 0, closes - length), opens)
        mended[task] = _dated(experiments[task], start, length)
    if kind == "window":
        yield Proposal("move", f"Move {_subject(analysis, tasks, 'into their windows')}", Edit(mended))
    else:
        is_cut = any(_length(mended[task]) < _length(experiments[task]) for task in tasks)
        words = f"Give the nearest allowed duration to {_subject(analysis, tasks)}"
        yield Proposal("shorten" if is_cut else "lengthen", words, Edit(mended))


def _for_failures(family: Failures) -> Iterator[Proposal]:
    analysis, floats = family.analysis, family.analysis.problem.is_floating
    sets = [sorted(each.tasks) for each in family.signatures()]
    if analysis.network.has_more_failures:
        sets += _broken_links(analysis)
    yield _deselect(analysis, _cover(analysis, sets), "that are in these conflicts")
    placed = [[task for task in own if not floats[task]] for own in sets]
    if all(placed):
        yield _release(analysis, _cover(analysis, placed), "that are in these conflicts")
        yield _release(
            analysis, sorted({task for own in placed for task in own}), "that are in these conflicts"
        )


def _broken_links(analysis: Analysis) -> Iterator[list[int]]:
    """The ends of each plain link that two placements break, whether or not its conflict is listed."""
    tasks = analysis.problem.tasks
    for source, target, least, most, _ in analysis.network.gaps:
        one, other = tasks[source >> 1], tasks[target >> 1]
        if one.active and one.placed and other.active and other.placed:
            lag = other[target & 1] - one[source & 1]
            if (least is not None and lag < least) or (most is not None and lag > most):
                yield [source >> 1, target >> 1]


def _cover(analysis: Analysis, sets: list[list[int]]) -> list[int]:
    """A task from each set: the one that is in the most sets, and of those the least worth."""
    shares, chosen = Counter(task for own in sets for task in own), set[int]()
    for own in sets:
        if chosen.isdisjoint(own):
            chosen.add(
                min(own, key=lambda task: (-shares[task], analysis.plan.experiments[task].priority, -task))
            )
    return sorted(chosen)
