"""The three-way merge of two versions of a plan."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from netlander.model.editing.consequences import is_outside
from netlander.model.editing.requests import Names, renamed_link
from netlander.model.errors import PlanError
from netlander.model.merging import clashes
from netlander.model.merging.changes import Change
from netlander.model.merging.clashes import Clash
from netlander.model.merging.computed import Computed, stale_tables
from netlander.model.merging.epochs import Axis
from netlander.model.merging.references import References
from netlander.model.merging.schema import Path
from netlander.model.merging.slots import UNKNOWN, Slot, Slots
from netlander.model.merging.soundness import Fault, plan_fault, record_faults
from netlander.model.plan import Plan, Snapshot, Team
from netlander.model.wording import counted, listed


class Merged(NamedTuple):
    """`brought` is what came from them with no clash. `displaced` is what the settling of clashes undid
    besides, each with whether it was theirs.
    """

    plan: Plan
    brought: list[Change]
    displaced: list[tuple[Change, bool]]
    notes: list[str]
    lacks_some_of_theirs: bool


class Merge:
    """Finds the clashes. `settled` gives the plan for any way of settling them, and it always opens.

    All times in its slots count from `epoch`.
    """

    def __init__(
        self, base: Plan | None, ours: Plan, theirs: Plan, computed: Sequence[Computed] = ()
    ) -> None:
        self.base, self.ours, self._computed = base, ours, computed
        self.theirs = theirs = _with_own_snapshot_names(base, ours, theirs)
        start = base or ours
        self._stale = list(stale_tables(computed, base, ours, theirs)) if base else []
        self._axes = mine, other = Axis(start, ours), Axis(start, theirs)
        self._axis = axis = mine if mine.is_new or not base else other
        self.epoch, self._epochs = (
            axis.epoch,
            Slot(("epoch",), base.epoch if base else UNKNOWN, ours.epoch, theirs.epoch),
        )
        base = base and axis.taken_from(Axis(start, start), base)
        self._sides = ours, theirs = axis.taken_from(mine, ours), axis.taken_from(other, theirs)
        self._slots = Slots(base, ours, theirs)
        self._references = References(self._slots.all, ours, theirs)
        slots = [slot for slot in self._slots.all if not self._is_computed(slot.path)]
        self._theirs_alone = {slot for slot in slots if not slot.is_changed(False)}
        found = [
            *clashes.changed_by_both(slots, self._references),
            *clashes.removed_but_used(self._references),
            *(clashes.of_runs(slots, base, ours, theirs) if base else ()),
            *clashes.of_contacts(slots),
        ]
        self._clashes = clashes.gathered(found, self._slots.all)
        while unsound := list(self._unsound()):
            self._clashes = clashes.gathered([*self._clashes, *unsound], self._slots.all)
        self.clashes = list(self._clashes)
        if other.is_new and not axis.is_like(other):
            self.clashes.insert(0, Clash((self._epochs,), _epoch_reason(mine, other, bool(base))))

    def settled(self, theirs_at: Collection[Path] = ()) -> Merged:
        """With theirs at the clashes that have these keys, and ours at all others."""
        wanted, taken = self._choose(theirs_at)
        if any(clash.key in theirs_at for clash in self._clashes):
            taken = self._made_sound(taken)
        plan, notes = self._plan(taken), list[str]()
        if ("epoch",) in theirs_at:
            plan = _with_now_inside(self._axes[1].taken_from(self._axis, plan))
        plan = self._recomputed(plan, notes)
        notes += self._notes(plan)
        clashing = {slot for clash in self._clashes for slot in clash.slots}
        slots = self._slots.all
        brought = [
            s.change(True) for s in slots if s in taken and s in self._theirs_alone and s not in clashing
        ]
        if self._axis is self._axes[1] and self._axis.is_new:
            brought.insert(0, self._epochs.change(True))
        displaced = [(s.change(s in wanted), s in wanted) for s in slots if (s in wanted) != (s in taken)]
        lacks = any(c.key not in theirs_at for c in self.clashes) or any(side for _, side in displaced)
        return Merged(plan, brought, displaced, notes, lacks)

    def keeping_both(self, clash: Clash) -> "Merge":
        """For a clash of namesakes: the merge in which theirs has another id."""
        (key, name), theirs = clash.key, self.theirs
        plans = (plan for plan in (self.base, self.ours, theirs) if plan)
        new = Names(each.id for plan in plans for each in getattr(plan, key)).new(name)
        if key == "constraints":
            links = tuple(replace(k, id=new) if k.id == name else k for k in theirs.constraints)
            return Merge(self.base, self.ours, replace(theirs, constraints=links), self._computed)
        requests = tuple(
            replace(
                e,
                id=new if e.id == name else e.id,
                waived_overlaps={
                    new if other == name else other: why for other, why in e.waived_overlaps.items()
                },
            )
            for e in theirs.experiments
        )
        links = tuple(renamed_link(link, {name: new}) for link in theirs.constraints)
        return Merge(
            self.base, self.ours, replace(theirs, experiments=requests, constraints=links), self._computed
        )

    def _is_computed(self, path: Path) -> bool:
        return any(
            is_by_both
            and path[:2] == ("probes", probe)
            and any(kind.covers(p, path[2:]) for p in self._sides)
            for kind, probe, is_by_both in self._stale
        )

    def _choose(self, theirs_at: Collection[Path]) -> tuple[set[Slot], set[Slot]]:
        """The slots where theirs is wanted; and those where it is taken, once every name is accounted for."""
        fixed = {slot for clash in self._clashes for slot in clash.slots}
        wanted = self._theirs_alone - fixed
        wanted.update(slot for clash in self._clashes if clash.key in theirs_at for slot in clash.slots)
        taken = self._references.closed(wanted, fixed)
        return wanted, self._references.with_links_of_kept_requests(taken, fixed)

    def _plan(self, taken: set[Slot]) -> Plan:
        plan = self._slots.plan(taken)
        if plan.teams:  # One side may have begun to list the teams, while the other named a new one.
            known = {team.id for team in plan.teams}
            more = dict.fromkeys(e.team for e in plan.experiments if e.team and e.team not in known)
            plan = replace(plan, teams=(*plan.teams, *map(Team, more)))
        return _with_now_inside(plan) if any(axis.dates_stay for axis in self._axes) else plan

    def _faults(self, taken: set[Slot]) -> list[Fault]:
        def test(state: set[Slot]) -> str | None:
            return plan_fault(self._plan(state))

        if found := list(record_faults(self._slots, taken)):
            return found
        if not (cause := test(taken)):
            return []
        # Requests and links are many, and seldom the cause by now, so they are first left as they are.
        few = [slot for slot in self._slots.all if slot.path[0] not in ("experiments", "constraints")]
        rest = taken.difference(few)
        if test(rest) or test(rest.union(few)):
            return [Fault(cause, self._slots.all, test, self._references)]
        return [Fault(cause, few, lambda state: test(rest | state))]

    def _unsound(self) -> Iterator[Clash]:
        """What of theirs makes no plan with ours, and what of ours it is that stands in its way."""
        _, taken = self._choose(())
        for fault in self._faults(taken):
            mine, other = fault.nearest(taken, False), fault.nearest(taken, True)
            refused = [slot for slot in fault.slots if slot in taken and slot not in mine]
            in_the_way = [slot for slot in fault.slots if slot not in taken and slot in other]
            if not self._theirs_alone.intersection(refused).difference(*(c.slots for c in self._clashes)):
                raise PlanError(f"these plans cannot be merged: {fault.cause}")
            yield Clash((*refused, *in_the_way), f"Together they make no plan: {fault.cause}.")

    def _made_sound(self, taken: set[Slot]) -> set[Slot]:
        """Where theirs was chosen, more of theirs may have to come with it."""
        for fault in self._faults(taken):
            taken = taken.difference(fault.slots) | fault.nearest(taken, True)
        whole = Fault("", self._slots.all, lambda state: plan_fault(self._plan(state)), self._references)
        for is_theirs in (True, False):
            if whole.test(taken):
                taken = whole.nearest(taken, is_theirs)
        return taken

    def _recomputed(self, plan: Plan, notes: list[str]) -> Plan:
        for kind, name, _ in self._stale:
            if any(probe.id == name and kind.applies(plan, probe) for probe in plan.probes):
                probes = tuple(kind.compute(plan, p) if p.id == name else p for p in plan.probes)
                plan = replace(plan, probes=probes)
                notes.append(
                    f"The {kind.title} of {name} was computed again: both changed what it follows from."
                )
        return plan

    def _notes(self, plan: Plan) -> Iterator[str]:
        if self._axis.is_new and not self._axes[0].is_like(self._axes[1]):
            fate = "keep their UTC dates" if self._axis.dates_stay else "move with the whole plan"
            yield f"The epoch has changed. The other side's changes {fate}."
        known = {e.id for p in (self.ours, self.theirs) for e in p.experiments if is_outside(e, p.horizon)}
        if names := [e.id for e in plan.experiments if e.id not in known and is_outside(e, plan.horizon)]:
            yield f"Now outside the horizon: {counted(len(names), 'request')} ({listed(names)})."
        teams = {team.id for side in self._sides for team in side.teams}
        if names := [team.id for team in plan.teams if team.id not in teams]:
            yield f"Added to the list of teams, as requests name them: {listed(names)}."


def _epoch_reason(ours: Axis, theirs: Axis, has_base: bool) -> str:
    if ours.epoch == theirs.epoch:
        return "One side kept the UTC dates under the new epoch, and the other moved the whole plan."
    return "Both changed it, differently." if has_base else "They differ."


def _with_now_inside(plan: Plan) -> Plan:
    return plan if plan.now is None or plan.now <= plan.horizon else replace(plan, now=plan.horizon)


def _with_own_snapshot_names(base: Plan | None, ours: Plan, theirs: Plan) -> Plan:
    """Two snapshots that were taken under one name are both kept."""
    mine, old = {each.id: each for each in ours.snapshots}, base.snapshots if base else ()
    names = Names(each.id for each in (*ours.snapshots, *theirs.snapshots, *old))

    def is_namesake(snapshot: Snapshot) -> bool:
        return mine.get(snapshot.id, snapshot) not in (snapshot, *old) and snapshot not in old

    renamed = (replace(s, id=names.new(f"{s.id}, theirs")) if is_namesake(s) else s for s in theirs.snapshots)
    return replace(theirs, snapshots=tuple(renamed))
