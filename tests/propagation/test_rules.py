"""The table of rules is complete: it agrees with the kernels, and each row has what its users need."""

import numpy as np
import pytest

from netlander.propagation import rules
from netlander.propagation.rules import RULES, Source
from tests.propagation.kernels import NUMBERS, kernels, reached_from

each_rule = pytest.mark.parametrize("name", NUMBERS)


LIVE = reached_from("propagate")
# The second and third are called by DeepNetwork, outside the compiled loop.
DEEP = reached_from("propagate_deep", "forbid_by_distances", "record_shaved") - LIVE


def test_each_row_has_one_constant():
    assert sorted(NUMBERS.values()) == list(range(len(RULES)))


@each_rule
def test_a_kernel_records_the_rule_at_its_effort(name):
    effort = RULES[NUMBERS[name]].effort
    reached, file = (LIVE, "fixpoint.py") if effort == "live" else (DEEP, "deep/fixpoint.py")
    assert name in reached, f"No {effort} kernel records {name}. Call its kernel in propagation/{file}."


def test_each_kernel_that_deduces_is_run():
    deducing = {"record", "deduce", "delay", "forbid", "overrun"}
    idle = {name for name, used in kernels().items() if used & deducing} - LIVE - DEEP
    assert not idle, f"Call {sorted(idle)} in propagation/fixpoint.py or propagation/deep/fixpoint.py."


@each_rule
def test_a_row_has_a_kind_of_finding(name):
    rule = RULES[NUMBERS[name]]
    with_a_kind = Source.CAPACITY, Source.TASK_SET, Source.ASSUMPTION, Source.CHOICE, Source.BRANCH_ARC
    assert rule.kind or rule.source in with_a_kind, f"Give {name} a `kind`: its source does not tell it."


@each_rule
def test_the_wording_of_a_row_can_be_filled_in(name):
    rule = RULES[NUMBERS[name]]
    assert rule.name
    if rule.phrase:
        assert rule.phrase.format(name="a", others="b", resource="c", windows="d") != rule.phrase
        assert "{resource}" not in rule.phrase or rule.source in (Source.CAPACITY, Source.TASK_SET)
    if rule.argument:
        assert rule.source is Source.TASK_SET
        for_lower, for_upper = (each.format(name="a", others="b") for each in rule.argument)
        assert not for_lower.endswith(".")
        assert not for_upper.endswith(".")


@each_rule
def test_a_live_rule_can_be_suspended(name):
    rule = RULES[NUMBERS[name]]
    is_constraint = rule.effort == "live" and rule.source not in (Source.NOTHING, Source.ASSUMPTION)
    assert (rule.switch is not None) == is_constraint, "Live rules have a `switch`, and no others do."


def test_the_strongest_rule_of_a_proof_is_the_first_of_its_strength():
    proof = [rules.ARC, rules.EXCLUSION, rules.GIVEN, rules.CAPACITY, rules.WINDOWS, rules.CAPACITY]
    assert [rules.strongest(np.array(proof[:count])) for count in (1, 3, 6)] == [0, 1, 3]
