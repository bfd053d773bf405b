"""The memories that hold under a plan's own contacts and placed runs, and the limits that keep them so."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from netlander.model.plan import Plan
from netlander.model.units import SECOND
from netlander.planners.amounts import whole_limit
from netlander.planners.relay.program import Program, Slot
from netlander.planners.stretches import is_shared, shortfalls, use_in
from netlander.resources.envelope.envelope import Envelope
from netlander.resources.reservoirs.identity import ReservoirId
from netlander.workbench.engine import Engine

_PRECISION, _ROUNDING = 2**34, 1e-12


class Overflow(NamedTuple):
    """From `since` to `until`, the contacts of a probe must free `missing` more bits than they did.

    For a zone it may be a guess: with other contacts it could get a greater share of fewer bits.
    """

    reservoir: ReservoirId
    probe: int
    since: int
    until: int
    missing: float
    is_guess: bool


class Memories:
    """Watches those of the probes whose contacts are chosen."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._probes = [index for index, probe in enumerate(plan.probes) if probe.memory and probe.visibility]
        self._broken: set[ReservoirId] = set()
        self._broken = {overflow.reservoir for overflow in self.overflows(plan)}

    def overflows(self, plan: Plan) -> Iterator[Overflow]:
        """Of the memories and zones that held."""
        for index in self._probes:
            probe = replace(plan.probes[index], power=None)
            placed = tuple(own for own in plan.experiments if own.placement and own.probe == probe.id)
            placed = tuple(replace(own, waived_overlaps={}) if own.waived_overlaps else own for own in placed)
            analysis = Engine(replace(plan, probes=(probe,), experiments=placed, constraints=())).analysis
            envelopes = {each.supply.id: each for each in analysis.envelopes}
            for reservoir, pieces, budget, missing in shortfalls(analysis):
                if reservoir not in self._broken:
                    own = envelopes[reservoir]
                    beyond = use_in(own, pieces) - budget if is_shared(own.supply) else missing
                    span = pieces[0][0], pieces[-1][1] + _is_after_release(own, pieces[-1][1], missing)
                    yield Overflow(reservoir, index, *span, beyond if beyond > 0 else missing, beyond <= 0)

    def prevent(self, overflow: Overflow, chosen: set[int], program: Program, step: int) -> None:
        """Add the limit that an overflow broke. `chosen` has the indices of the variables that were on."""
        probe, model = self._plan.probes[overflow.probe], program.model
        assert probe.memory
        if probe.memory.is_continuous:
            inside = program.within(overflow.probe, overflow.since, overflow.until)
            parts = [(slot, slot.is_on, time, slot.is_on.index in chosen) for slot, time in inside]
        else:
            ending = _ending_in(program, overflow.probe, overflow.since, overflow.until, chosen, step)
            parts = [(slot, flag, step, was) for slot, flag, was in ending]
        terms = [
            (flag, time * Fraction(program.rate_of(slot)) / SECOND, was) for slot, flag, time, was in parts
        ]
        model.add_bool_or([flag for flag, _, was_on in terms if not was_on])
        unused = sum(bits for _, bits, was_on in terms if not was_on)
        if (room := unused - Fraction(overflow.missing) + Fraction(_ROUNDING * (unused + 1))) < 0:
            model.add_bool_or([])
        elif unused:
            weights, most = whole_limit([bits for _, bits, _ in terms], room, _PRECISION)
            model.add(
                sum(weight * ~flag for weight, (flag, _, _) in zip(weights, terms, strict=True)) <= most
            )


def _is_after_release(envelope: Envelope, time: int, missing: float) -> bool:
    """Whether it is a final level that is missed, towards which a contact that ends at that time counts."""
    supply = envelope.supply
    if not (supply.is_stepped and supply.final and time == supply.horizon):
        return False
    return bool(envelope.optimistic[-1, 1] <= envelope.tolerance - missing)


def _ending_in(
    program: Program, probe: int, since: int, until: int, chosen: set[int], step: int
) -> Iterator[tuple[Slot, Any, bool]]:
    """For each slot, a flag that needs it to be in a contact that ends between two times; and if it was."""
    model, later = program.model, dict[tuple[str | None, int], tuple[Any, bool]]()
    for slot in reversed([slot for slot, _ in program.within(probe, 0, until)]):
        end, following = (slot.step + 1) * step, program.following(slot)
        goes_on = following is not None and following.is_on.index in chosen
        next_flag, did_next = later.get((slot.orbiter, slot.step + 1), (False, False))
        if end >= until or (end <= since and (following is None or next_flag is False)):
            continue
        model.add_implication(flag := model.new_bool_var(""), slot.is_on)
        if following is not None:
            model.add_bool_or([~flag, next_flag, *[~following.is_on] * (end > since)])
        did_count = slot.is_on.index in chosen and (did_next if goes_on else end > since)
        later[slot.orbiter, slot.step] = flag, did_count
        yield slot, flag, did_count
