"""Every recorded deduction follows from its premises alone, by enumeration; a spoiled one does not."""

import collections
import itertools
import random

import numpy as np
import pytest

from netlander.model.plan_file import from_document
from netlander.propagation import rules
from netlander.propagation.core import reasons, store
from netlander.propagation.cumulative.energetic import reason_energetically
from netlander.propagation.deep.network import DeepNetwork, order_choices
from netlander.propagation.deep.task_sets import gather
from netlander.propagation.disjunctive.set_precedence import forbid_by_sets
from netlander.propagation.rules import RULES
from netlander.workbench.analyser import Analyser
from netlander.workbench.analysis import Analysis, Lease
from netlander.workbench.deep import stages
from netlander.workbench.deep.select_sets import find_task_sets
from netlander.workbench.engine import Engine
from netlander.workbench.explain import sentences
from tests import oracle
from tests.plans import document, link, mode, request
from tests.propagation.kernels import deep_kernels_of

HORIZON, UNIT = 14, 1000


def small_plan(seed):
    """In seconds, so that whole seconds can be enumerated.

    Odd seeds share a capacity, even ones an instrument.
    """
    rng = random.Random(seed)
    count = rng.randint(3, 5)
    modes = [
        mode(
            f"m{i}",
            rng.randint(1, 4),
            instrument=f"i{i if seed % 2 else 0}",
            uses={"r": rng.randint(1, 2) * (seed % 2)},
        )
        for i in range(count)
    ] + [mode("spare", 3)]
    experiments = []
    for index in range(count):
        opens = rng.randint(0, 6)
        experiments.append(request(f"e{index}", f"m{index}", opens, min(HORIZON, opens + rng.randint(5, 11))))
    points = [f"e{index}.{side}" for index in range(count) for side in ("start", "end")]
    links = [
        link(f"c{i}", *rng.sample(points, 2), least := rng.randint(-4, 1), least + rng.randint(3, 7))
        for i in range(seed % 3)
    ]
    if seed % 5 == 0:
        experiments[0] |= {"alternatives": ["spare"]}
        experiments[1] |= {"windows": [[0, 5], [7, HORIZON]]}
    if seed % 11 == 0:
        ends = [rng.choice([f"e{index}.start", f"e{index}.end"]) for index in range(count - 1)]
        pairs = [(end, points[-2]) if seed % 4 < 2 else (points[-1], end) for end in ends]
        links = [link(f"fan{i}", *pair, rng.randint(0, 1)) for i, pair in enumerate(pairs)]
        modes[count - 1] = mode(f"m{count - 1}", 1)
        experiments = [each | {"window": [rng.randint(0, 1), HORIZON]} for each in experiments]
    if seed % 7 == 0:
        links.append(
            link("either", "e0.end", "e1.start", 3) | {"or": [{"from": "e1.end", "to": "e2.start", "min": 4}]}
        )
        table = {"from": [0, 8], "to": [0], "min": [[4], [-4]]}
        links.append(link("slew", "e1.start", "e2.end") | {"min_by_time": table})
    capacity = 3
    if seed % 6 == 5:  # Shares that leave some of the capacity unused, in windows that crowd together.
        capacity = rng.choice([5, 7])
        modes = [each | {"uses": {"r": rng.choice([2, 2, 3]) + capacity // 7}} for each in modes]
        experiments[:-1] = [each | {"window": [0, rng.randint(4, 7)]} for each in experiments[:-1]]
        experiments[-1] |= {"window": [rng.randint(0, 4), HORIZON]}
    resources = [{"id": "r", "capacity": capacity}]
    return document(modes, experiments, horizon=HORIZON, constraints=links, resources=resources)


class Checker:
    """Looks for dates that keep a deduction's premises and the plan's rules among its tasks, but not
    its conclusion.

    Windows do not count unless they are premises.
    """

    def __init__(self, plan, analysis):
        self.plan, self.analysis, self.count = plan, analysis, len(plan["experiments"])

    def tasks_of(self, bound):
        network = self.analysis.network
        if bound >> 2 < self.count:
            return {bound >> 2}
        return set(network.choices[network._choice_of[(bound >> 2) - self.count]].tasks)

    def worlds(self, tasks, facts):
        experiments = []
        for task in sorted(tasks):
            limits = {
                column: max([v for b, v in facts if b == 4 * task + column], default=-HORIZON * UNIT)
                for column in range(4)
            }
            window = [
                max(0, limits[0] // UNIT, limits[2] // UNIT - 4),
                min(HORIZON, -limits[3] // UNIT, 4 - limits[1] // UNIT),
            ]
            experiments.append(self.plan["experiments"][task] | {"window": window})
        for each in oracle.in_every_mode(self.plan | {"experiments": experiments}):
            yield from ((each, dates) for dates in oracle.schedules(each, 1))

    def assignments(self, plan, dates, flags):
        """The ways to choose branches that hold.

        An order or a mode has one way; an either-or link may have more.
        """
        network, options = self.analysis.network, []
        for index in sorted({network._choice_of[flag] for flag in flags}):
            choice, first = network.choices[index], network.first_flag[index]
            if choice.is_mode:
                (used,) = (e["mode"] for e in plan["experiments"] if e["id"] == f"e{choice.tasks[0]}")
                options.append(
                    [o.flag for o in self.analysis.problem.options[choice.tasks[0]] if o.mode.id == used]
                )
                continue
            lags = [
                UNIT * (dates[f"e{b.target >> 1}"][b.target & 1] - dates[f"e{b.source >> 1}"][b.source & 1])
                for b in choice.branches
            ]
            options.append(
                [
                    first + i
                    for i, (b, lag) in enumerate(zip(choice.branches, lags, strict=True))
                    if lag >= b.least
                ]
            )
        return map(set, itertools.product(*options))

    def holds(self, fact, dates, chosen):
        bound, value = fact
        time = (
            ((bound >> 2) - self.count in chosen)
            if bound >> 2 >= self.count
            else UNIT * dates[f"e{bound >> 2}"][bound >> 1 & 1]
        )
        return (-time if bound & 1 else time) >= value

    def follows(self, step):
        facts = [*step.premises, *filter(None, [step.parent])]
        bounds = [step.bound, *(bound for bound, _ in facts)]
        flags = [(bound >> 2) - self.count for bound in bounds if bound >> 2 >= self.count]
        return not any(
            all(self.holds(fact, dates, chosen) for fact in facts) and not self.holds(step[:2], dates, chosen)
            for plan, dates in self.worlds(set().union(*map(self.tasks_of, bounds)), facts)
            for chosen in self.assignments(plan, dates, flags)
        )


def deepened(live):
    return stages.deepen(live, np.zeros(1, np.int64))


def by_costly_rules_first(live):
    """In plans this small the cheaper rules would leave these nothing to do."""
    if live.is_infeasible:
        return live
    task_sets, pairs = find_task_sets(live)
    network = live.problem.network(DeepNetwork, order_choices(pairs))
    network.add_task_sets(task_sets, np.zeros(1, np.int64))
    network.store = store.grown(store.grown(network.store))
    network.store.state[store.GRID] = UNIT
    analysis = Analyser(live.problem, network)
    for index, task_set in list(enumerate(task_sets))[-1:]:
        arguments = (
            network.store,
            network.tables,
            gather(network.store.value, network.tables, index, 0),
            index,
        )
        forbid_by_sets(*arguments) if task_set.group is None else reason_energetically(*arguments, 0)
    return Analysis.of(Lease(analysis), live.clock)


def by_one_kernel_alone(kernel, rule):
    """Deductions with the live rules on rivals and capacities left out, so that even a weak rule has work."""
    for seed in range(500):
        plan = small_plan(seed)
        live = Engine(from_document(plan)).analysis
        if live.is_infeasible:
            continue
        task_sets, pairs = find_task_sets(live)
        network = live.problem.network(DeepNetwork, order_choices(pairs))
        network.add_task_sets(task_sets, np.zeros(1, np.int64))
        analysis = Analysis.of(Lease(Analyser(live.problem, network)), live.clock)
        network.store = store.grown(store.grown(network.store))
        network.store.state[store.GRID] = UNIT
        for index, task_set in enumerate(task_sets):
            if kernel.is_disjunctive == (task_set.group is None):
                network.clear()
                network._run(shared=False)
                mirror = store.MIRROR if seed % 4 < 2 and kernel.takes_mirror else 0
                kernel.run(network, gather(network.store.value, network.tables, index, mirror), index, mirror)
                steps = (step for step in steps_in(network.store) if step.rule == rule)
                yield from ((Checker(plan, analysis), step) for step in itertools.islice(steps, 1))


def steps_in(own):
    return [reasons.step_of(own, entry) for entry in np.flatnonzero(own.entry[:, store.SERIAL]).tolist()]


@pytest.fixture(scope="module")
def deductions():
    found = collections.defaultdict(list)
    for seed, analyse in itertools.product(range(500), (deepened, by_costly_rules_first)):
        plan = small_plan(seed)
        analysis = analyse(Engine(from_document(plan)).analysis)
        for rule, step in {step.rule: step for step in steps_in(analysis.network.store)}.items():
            found[rule].append((Checker(plan, analysis), step))
    return {
        rule: sorted(cases[:40], key=lambda case: -len(case[1].premises))[::3]
        for rule, cases in found.items()
    }


# The enumeration of whole plans covers the rules that only fail, and the envelopes.
# A jump over placed runs does not list them as premises; the tests of broken plans check it.
DEDUCING = [
    number
    for number, rule in enumerate(RULES)
    if not rule.only_fails and number not in (rules.GIVEN, rules.ASSUMED, rules.NO_GAP)
]


@pytest.mark.parametrize("rule", DEDUCING, ids=lambda number: RULES[number].name)
def test_a_deduction_follows_from_its_premises_and_a_spoiled_one_does_not(deductions, rule):
    cases = deductions.get(rule, [])[:12]
    for kernel in deep_kernels_of(rule):
        cases += itertools.islice(by_one_kernel_alone(kernel, rule), 6)
    assert cases, (
        f"{RULES[rule].name!r} deduced nothing in any small plan, even alone. If it needs another kind of "
        "plan, add that to `small_plan`. If it never moves a bound, give its row in propagation/rules.py "
        "`only_fails=True`."
    )
    for checker, step in cases:
        assert checker.follows(step), (checker.plan, step)
        assert sentences.describe_step(checker.analysis, step).endswith(".")
    assert any(not checker.follows(step._replace(premises=(), parent=None)) for checker, step in cases)
