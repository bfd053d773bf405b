"""The bits that contacts can carry, and the whole weights by which the solver compares them."""

import math
from fractions import Fraction

from ortools.sat.python import cp_model

from netlander.model.plan import Plan
from netlander.model.units import SECOND
from netlander.planners.amounts import as_typed, common_unit
from netlander.planners.relay.program import Program
from netlander.planners.relay.rules import downlink_rate

_PRECISION = 2**30


def bits_of(plan: Plan) -> float:
    made = ((probe, contact) for probe in plan.probes for contact in probe.contacts)
    return math.fsum(downlink_rate(probe, own) * (own.end - own.start) / SECOND for probe, own in made)


class Volume:
    """Of the new contacts. Rates with no large common unit are rounded up, by a billionth of the greatest."""

    def __init__(self, program: Program, kept: Plan, step: int) -> None:
        rates = [program.rate_of(slot) for slot in program.slots]
        exact = {rate: as_typed(rate) for rate in set(rates)}
        self._unit = max(common_unit(exact.values()), max(exact.values(), default=Fraction()) / _PRECISION)
        self._weights = {rate: math.ceil(own / self._unit) for rate, own in exact.items()}
        self._kept, self._step = kept, step
        self.total = cp_model.LinearExpr.weighted_sum(
            [slot.is_on for slot in program.slots], [self._weights[rate] for rate in rates]
        )

    def total_in(self, plan: Plan) -> int:
        return (self._weighed(plan) - self._weighed(self._kept)) // self._step

    def bits(self, total: int) -> float:
        """What all the contacts carry at most, for a value of `total`."""
        return bits_of(self._kept) + float(total * self._unit * self._step / SECOND)

    def _weighed(self, plan: Plan) -> int:
        made = ((probe, contact) for probe in plan.probes for contact in probe.contacts)
        return sum(
            self._weights.get(downlink_rate(probe, own), 0) * (own.end - own.start) for probe, own in made
        )
