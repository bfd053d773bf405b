"""Runs every live kernel once, so that no edit has to wait for the compiler.

The compiler's work is in two halves, which can be run apart. The second starts later, so it is smaller.
"""

import numpy as np

from netlander.model.arrays import Ints
from netlander.model.plan import Link, Point
from netlander.propagation import rules
from netlander.propagation.clashes import update_clashes
from netlander.propagation.core import retraction, store
from netlander.propagation.core.reason_walk import copy_premises, mark_consequences, support_entries
from netlander.propagation.core.task_bounds import differing, find_narrowed
from netlander.propagation.network import Network
from netlander.resources.envelope.envelope import Envelope
from netlander.resources.envelope.pages import differing_span
from netlander.workbench.editor import Editor
from netlander.workbench.edits.drag import Drag
from netlander.workbench.edits.drag_range import Grip
from netlander.workbench.problem import Problem
from netlander.workbench.report import make_report
from netlander.workbench.runtime.warm_up_plan import small_plan


def warm_up() -> None:
    editor = Editor(small_plan())
    editor.set_link(Link("c", Point("a", "end"), Point("b", "start"), 0))
    drag = Drag(editor, 0, Grip.BODY)
    drag.move_to(0)
    drag.move_to(95_000, force=True)
    editor.cancel()
    editor.remove_link("c")
    make_report(editor)
    warm_up_propagation()
    warm_up_the_rest()


def warm_up_propagation() -> None:
    problem = Problem(small_plan())
    network = problem.network(Network)
    network.holes(network.task_bounds(), np.arange(len(problem.tasks)))
    network.distance(0, 2)
    update_clashes(network.store.given, network.sharing, network.clashes, {0})


def warm_up_the_rest() -> None:
    problem = Problem(small_plan())
    # What propagation would have left.
    bounds = np.array([[t.start, t.end - t.shortest, t.start + t.shortest, *t[1:4]] for t in problem.tasks])
    for _, supply, users, rate in problem.reservoirs:
        first = Envelope(supply, users, bounds, rate)
        envelope = Envelope(supply, users, bounds + np.array([1, 0, 1, 0, 0, 0]), rate, first)
        _ = envelope.is_for(users, bounds, rate, rate), envelope.narrowings, envelope.risks
        envelope.consumers(0, 1)
    differing_span(np.zeros((1, 2)), np.zeros((1, 2)), 1, 0.0)
    # Last, so that what both halves need is in the cache by now.
    network, tasks = problem.network(_Unpropagated), np.arange(len(problem.tasks))
    own = network.task_bounds()
    find_narrowed(own, network.store.given, problem.lengths, differing(own, own))
    copy_premises(network.store, support_entries(network.store, tasks, 0))
    mark_consequences(network.store, tasks, np.zeros(len(network.store.entry), np.bool_))
    network.roll_back(network.mark())
    retraction.retract(network.store, 0)
    retraction.retract_reason(network.store, 0, rules.ARC, 0)
    retraction.retract_task(network.store, 0)


class _Unpropagated(Network):
    def _propagate(self, assumed: Ints, shared: bool) -> int:
        return store.CONSISTENT
