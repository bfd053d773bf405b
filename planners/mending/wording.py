"""Says what a mending does, in a sentence for each run."""

from collections.abc import Iterator

from netlander.model.plan import Experiment, Plan
from netlander.model.times.clock import Clock
from netlander.model.units import format_duration
from netlander.model.wording import counted, listed
from netlander.planners.amounts import as_typed
from netlander.planners.completion.wording import figure
from netlander.planners.mending.scope import Proved, Scope
from netlander.planners.monitor import Note, Proposal
from netlander.workbench.queries.uplinks import coming_contacts

_MOST_DATED, _MOST_NAMED = 40, 8


def mended(scope: Scope, plan: Plan, clock: Clock, proved: Proved) -> Proposal:
    """Drops come first, the highest priority leading; then changes, in time order; then what floated."""
    pairs = [(scope.homes[task], plan.experiments[task]) for task in scope.touched(plan)]
    dropped = sorted((home for home, run in pairs if not run.selected), key=lambda home: -home.priority)
    changed = sorted((pair for pair in pairs if pair[1].selected), key=lambda pair: pair[0].placement or ())
    notes: list[str] = [Note.about(home.id, _drop(home)) for home in dropped]
    notes += (Note.about(home.id, _change(home, run, clock)) for home, run in changed)
    dated = [
        run
        for home, run in zip(scope.homes, plan.experiments, strict=True)
        if run.placement and not home.placement
    ]
    summary = f"{counted(len(changed), 'run') if changed else 'No run'} changed, "
    summary += f"{counted(len(dropped), 'request') if dropped else 'nothing'} dropped"
    is_best = proved == "all" or (not changed and (proved == "drops" or not dropped))
    if is_best:
        summary += ": proved fewest." if pairs else "."
    elif not dropped:
        summary += ". Fewer changes may be possible."
    elif proved == "drops":
        summary += ". No mending drops less; fewer changes may be possible."
    else:
        summary += ". A mending that drops less may exist."
    if dated:
        summary += f" {counted(len(dated), 'floating request')} given dates."
    notes = [*_out_of_reach(plan, [*pairs, *((run, run) for run in dated)]), *notes, *_dates(dated, clock)]
    return Proposal("best" if is_best else "found", summary, plan, notes)


def _out_of_reach(plan: Plan, pairs: list[tuple[Experiment, Experiment]]) -> Iterator[str]:
    """A probe follows its old commands until its next contact."""
    for probe in plan.probes:
        if plan.now is None or not probe.contacts:
            continue
        uplink = next((contact.start for contact in coming_contacts(plan, probe)), plan.horizon)
        early = [
            home.id
            for home, run in pairs
            if home.probe == probe.id
            and any(own.placement and own.placement[0] < uplink for own in (home, run))
        ]
        if early:
            yield (
                f"Warning: {probe.id} has no contact before the start of {listed(early, _MOST_NAMED)}, so "
                "new commands may come too late. To keep a run as it is, lock it and mend again."
            )


def _drop(home: Experiment) -> str:
    group = f', with its group "{home.group}"' if home.group else ""
    return f"{home.id} (priority {figure(as_typed(home.priority))}) is dropped{group}."


def _change(home: Experiment, run: Experiment, clock: Clock) -> str:
    assert home.placement
    assert run.placement
    early, late = (new - old for old, new in zip(home.placement, run.placement, strict=True))
    parts = [f"runs as {run.mode} instead of {home.mode}"] * (run.mode != home.mode)
    if early and late:
        verb = "moves" if early == late else "starts"
        parts.append(f"{verb} {format_duration(abs(early))} {'later' if early > 0 else 'earlier'}")
    if early != late:
        side = "" if early and late else " at its start" if early else " at its end"
        verb = "lengthened" if late > early else "shortened"
        parts.append(f"is {verb} by {format_duration(abs(late - early))}{side}")
    return f"{home.id} {' and '.join(parts)}. It runs from {clock.span(*run.placement)}."


def _dates(runs: list[Experiment], clock: Clock) -> Iterator[str]:
    if runs:
        yield "What floated is given dates, which is no change:"
    for run in sorted(runs, key=lambda run: run.placement or ())[:_MOST_DATED]:
        assert run.placement
        yield Note.about(run.id, f"{run.id} is placed from {clock.span(*run.placement)}.")
    if len(runs) > _MOST_DATED:
        yield f"And {len(runs) - _MOST_DATED:,} more."
