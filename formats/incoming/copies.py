"""Imports an edited copy of the open plan. Adding its requests, as of any other plan, would double them."""

from collections.abc import Sequence
from dataclasses import replace

from netlander.formats.incoming.outcome import Outcome
from netlander.model.editing import requests
from netlander.model.editing.frozen import refusal
from netlander.model.editing.references import zones_lost_in_copying
from netlander.model.editing.shifting import rebase
from netlander.model.merging.bases import distance, shared_snapshots
from netlander.model.merging.changes import changes
from netlander.model.merging.phrases import label
from netlander.model.merging.sentences import account, clash_title, folded, sentences
from netlander.model.plan import Experiment, Plan, Snapshot
from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.wording import counted, listed
from netlander.workbench.edits.merging import keeping, merge_of

_LEAD = "This is a copy of the same plan, so"
_HOW = "File > Merge a colleague's copy, or netlander merge,"
_IMPORTED = ("experiments", "constraints", "snapshots", "name")


def add_copy(plan: Plan, other: Plan, clock: Clock | None) -> Outcome:
    clock = clock or Clock.of(plan, TimeSystem.UTC)
    if shared := shared_snapshots(plan, other):
        return _merged(plan, other, min(shared, key=lambda each: distance(each.plan, other)), clock)
    return _updated(plan, rebase(other, plan.epoch), clock)


def _merged(plan: Plan, other: Plan, base: Snapshot, clock: Clock) -> Outcome:
    merge = merge_of(base.plan, plan, other)
    merged = merge.settled()
    result, notes = merged.plan, folded(account(merged, replace(clock, epoch=merge.epoch)))
    if merge.clashes:
        result, name = keeping(result, other, "Theirs")
        titles = listed(
            (clash_title(clash, replace(clock, epoch=merge.epoch)) for clash in merge.clashes), 20
        )
        notes[:0] = [
            f"Where both changed, this plan stays as it is: {titles}.",
            f'The copy is kept as the snapshot "{name}". {_HOW} shows each clash.',
        ]
    return Outcome(result, f'{_LEAD} it is merged, from the snapshot "{base.id}" that both have.', notes)


def _updated(plan: Plan, other: Plan, clock: Clock) -> Outcome:
    """With no base, the copy's requests and links win, unless a run is locked or past. Nothing is removed."""
    pasted = requests.paste(replace(plan, experiments=(), constraints=()), other)
    mine = {e.id: e for e in plan.experiments}
    held = [e.id for e in other.experiments if e.id in mine and _is_held(mine[e.id], e, plan.now)]
    theirs = {e.id: e for e in other.experiments} | {name: mine[name] for name in held}
    links = {link.id: link for link in (*plan.constraints, *other.constraints)}
    known = {team.id for team in plan.teams}
    result = replace(
        pasted,
        experiments=tuple((mine | theirs).values()),
        constraints=tuple(links.values()),
        teams=plan.teams and (*plan.teams, *(team for team in other.all_teams if team.id not in known)),
    )
    made = changes(plan, result)
    updated = {c.path[1] for c in made if c.path[0] == "experiments" and len(c.path) > 2}
    added = len(result.experiments) - len(plan.experiments)
    summary = f"{_LEAD} it is matched by id: {counted(len(updated), 'request')} updated, and {added:,} added."
    notes = [*_left_alone(result, other, held), *zones_lost_in_copying(plan, result, other)]
    if any(len(each.path) > 2 and each.path[0] in _IMPORTED for each in made):
        result, name = keeping(result, plan, "Before the import")
        notes.insert(
            0,
            f"The copy's values replace this plan's, which are kept as the snapshot \"{name}\". If both were "
            f"edited, {_HOW} keeps the changes of each.",
        )
    return Outcome(result, summary, [*notes, *folded(sentences(made, clock))])


def _is_held(own: Experiment, new: Experiment, now: int | None) -> bool:
    """What happened is not undone by a copy that does not know of it."""
    if own == new or new.outcome:
        return False
    return bool(own.outcome or refusal(own, new, now))


def _left_alone(result: Plan, other: Plan, held: Sequence[str]) -> list[str]:
    theirs = {e.id for e in other.experiments}
    rest = (each.path[0] for each in changes(result, other) if each.path[0] not in _IMPORTED)
    groups = (
        ("Locked or past, so left as they are", held),
        ("Not in the copy, and kept", [e.id for e in result.experiments if e.id not in theirs]),
        ("Also different in the copy, and not imported", list(map(label, dict.fromkeys(rest)))),
    )
    return [f"{lead}: {listed(names, 8)}." for lead, names in groups if names]
