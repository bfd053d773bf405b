"""A synthetic third kind of reservoir, two to a probe, reaches every part by its registration alone."""

import csv
import io
from dataclasses import dataclass, replace

import numpy as np
import pytest

from netlander import Workbench
from netlander.formats.outgoing.exporting import export
from netlander.formats.summary import summarise
from netlander.model.plan import Probe, Visibility
from netlander.model.plan_file import from_document
from netlander.model.units import HOUR
from netlander.planners.completion.completing import complete
from netlander.planners.completion.options import CompletionOptions
from netlander.planners.monitor import Monitor
from netlander.planners.relay.planning import plan_contacts
from netlander.planners.relay.rules import Rules
from netlander.resources.reservoirs.registry import KINDS
from netlander.resources.reservoirs.supply import Kind, continuous_supply, stepped_supply
from netlander.workbench.assessment import assess
from netlander.workbench.editor import Editor
from netlander.workbench.edits.roll_over import roll_over
from netlander.workbench.engine import Engine
from tests.plans import conflicts, document, mode, request

H = 3600
LITRES_AN_HOUR = {"drill": {"left": 6.0}, "oven": {"right": 2.0}}


@dataclass(frozen=True, slots=True)
class Tanker(Probe):
    tanks: tuple[tuple[str, float], ...] = ()  # the name and first level of each


class Coolant(Kind):
    """A tank holds 10 L. It gains 1 L an hour, or else 8 L at noon."""

    key, title, noun, overuse = "coolant", "Coolant", "coolant", "use up the coolant"
    unit, time_unit, negligible = "L", HOUR, 1e-13
    is_used_by_contacts = True

    def __init__(self, is_stepped):
        self.is_stepped = is_stepped

    def names(self, probe):
        return [name for name, _ in getattr(probe, "tanks", ())]

    def supply(self, probe, name, horizon):
        levels = {"capacity": 10.0, "initial": dict(probe.tanks)[name]}
        if self.is_stepped:
            return stepped_supply(self, probe, name, horizon, **levels, refills={12 * HOUR: 8.0})
        corners = np.array([0.0, horizon])
        return continuous_supply(
            self,
            probe,
            name,
            **levels,
            corners=corners,
            net_inflow=lambda times: np.ones((len(times) - 1, 2)),
        )

    def demand(self, mode, probe, name):
        return LITRES_AN_HOUR[mode.id].get(name, 0.0)

    def lifted(self, probe, name):
        return replace(probe, tanks=tuple(tank for tank in probe.tanks if tank[0] != name))

    def rolled_over(self, probe, name, level, horizon):
        return replace(probe, tanks=tuple((dict(probe.tanks) | {name: level}).items()))


@pytest.fixture(params=[True, False], ids=["stepped", "continuous"])
def is_stepped(request):
    KINDS.append(Coolant(request.param))
    yield request.param
    KINDS.pop()


def plan_of(*requests, left=10.0):
    plan = from_document(document([mode("drill", H), mode("oven", H)], requests))
    return replace(plan, probes=(Tanker("P", tanks=(("left", left), ("right", 10.0))),))


def at(name, mode_name, hour):
    return request(name, mode_name, at=(hour * H, (hour + 1) * H))


def test_a_shortfall_gets_its_verdict_finding_core_and_repairs(is_stepped):
    # Three runs take 18 L in 3 h, of the 10 L held and any 3 L gained.
    report = Workbench(
        plan_of(*(at(f"d{hour}", "drill", hour) for hour in range(3)), at("o", "oven", 0))
    ).report()
    (conflict,) = conflicts(report)
    assert report["verdict"] == "infeasible"
    assert conflict["kind"] == "coolant"
    assert "P runs out of coolant (left)" in conflict["message"]
    assert f"{8 if is_stepped else 5} L is missing" in conflict["message"]
    assert len(conflict["experiments"]) == (2 if is_stepped else 3)
    assert "o" not in conflict["experiments"]
    assert any(not repair["other_conflicts_remain"] for repair in conflict["repairs"])


def test_each_tank_has_its_own_curves_in_the_report_summary_and_export(is_stepped):
    plan = plan_of(at("d", "drill", 0), at("o", "oven", 0))
    lowest = (
        {"coolant:left": 4, "coolant:right": 8} if is_stepped else {"coolant:left": 5, "coolant:right": 9}
    )
    probe = Workbench(plan).report()["probes"]["P"]
    rows = list(csv.DictReader(io.StringIO(export(Engine(plan).analysis, "curves").data.decode("utf-8-sig"))))
    assert probe["verdict"] == "valid"
    assert {row["unit"] for row in rows} == {"L"}
    for key, level in lowest.items():
        assert min(level for _, level in probe[key]["optimistic"]) == pytest.approx(level)
        assert min(float(row["value"]) for row in rows if row["quantity"] == key) == pytest.approx(level)
    assert f"lowest margin of coolant (left) {lowest['coolant:left']} L" in summarise(assess(Editor(plan)))
    balances = {key: [row["optimistic"] for row in sheet] for key, sheet in probe["balances"].items()}
    expected = {"coolant:left": pytest.approx([4, 10]), "coolant:right": pytest.approx([8, 10])}
    assert balances == (expected if is_stepped else {})


def test_it_narrows_a_window(is_stepped):
    # From 1 L, the 6 L for a run are there at noon; or the 5 L that it lacks after 4 h.
    report = Workbench(plan_of(request("d", "drill"), left=1.0)).report()
    earliest = 12 * H - H / 6 if is_stepped else 4 * H
    slack = 0.01 if is_stepped else 300  # With continuous refilling the bound is sound, but not the tightest.
    assert earliest - slack <= report["experiments"]["d"]["start"][0] <= earliest


@pytest.mark.parametrize(("lacking", "verdict"), [(0.0, "valid"), (1e-12, "infeasible")])
def test_a_level_near_zero_is_decided_exactly(is_stepped, lacking, verdict):
    plan = plan_of(at("d", "drill", 0), left=(6.0 if is_stepped else 5.0) - lacking)
    assert Engine(plan).analysis.verdict == verdict


def test_the_planner_keeps_to_it(is_stepped):
    # By 13 h a tank gives 10 + 8 L, of which an hour's run after noon takes 6: two runs. Or 10 + 13 L: three.
    plan = plan_of(*(request(f"d{number}", "drill", closes=13 * H) for number in range(4)))
    proposal = complete(plan, CompletionOptions("priority"), Monitor(30))
    assert (proposal.status, proposal.value) == ("best", 2 if is_stepped else 3)
    assert Engine(proposal.plan).analysis.verdict == "valid"


def test_the_relay_planner_says_that_it_does_not_model_it(is_stepped):
    plan = plan_of()
    plan = replace(plan, probes=(replace(plan.probes[0], visibility=(Visibility(0, HOUR),)),))
    notes = plan_contacts(plan, Rules(), Monitor(30)).notes
    assert sum("coolant" in note and "does not model" in note for note in notes) == 2


def test_it_rolls_over(is_stepped):
    rolled = roll_over(Engine(plan_of(at("d", "drill", 23))).analysis, "Next", "none")
    assert dict(rolled.plan.probes[0].tanks) == pytest.approx({"left": 4 if is_stepped else 5, "right": 10})
