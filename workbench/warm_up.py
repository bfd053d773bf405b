"""Runs every live kernel once, so that no edit has to wait for the compiler.

The compiler's work is in two halves, which can be run apart. The second starts later, so it is smaller.
"""

import numpy as np

from netlander.model.clock import Clock
from netlander.model.plan import Link, Point
from netlander.propagation import retraction, store
from netlander.propagation.boxes import differing, find_narrowed
from netlander.propagation.clashes import update_clashes
from netlander.propagation.jit import Ints
from netlander.propagation.network import Network
from netlander.propagation.support import copy_premises, mark_consequences, support_entries
from netlander.resources.envelope import Envelope
from netlander.resources.raster import BEST, draw_band
from netlander.resources.thinning import find_extremes
from netlander.workbench.drag import Drag
from netlander.workbench.editor import Editor
from netlander.workbench.problem import Problem
from netlander.workbench.report import make_report
from netlander.workbench.room import Grip
from netlander.workbench.small_plan import small_plan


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
    problem = _problem()
    network = problem.network(Network)
    network.holes(network.boxes(), np.arange(len(problem.tasks)))
    network.distance(0, 2)
    update_clashes(network.store.given, network.sharing, network.clashes, {0})


def warm_up_the_rest() -> None:
    problem = _problem()
    # What propagation would have left.
    box = np.array([[t.start, t.end - t.shortest, t.start + t.shortest, *t[1:4]] for t in problem.tasks])
    for _, supply, users, rate in problem.reservoirs:
        first = Envelope(supply, users, box, rate)
        envelope = Envelope(supply, users, box + np.array([1, 0, 1, 0, 0, 0]), rate, first)
        _ = envelope.is_for(users, box, rate, rate), envelope.narrowings, envelope.risks
        envelope.consumers(0, 1)
    # Last, so that what both halves need is in the cache by now.
    network, tasks = problem.network(_Unpropagated), np.arange(len(problem.tasks))
    find_narrowed(box, network.store.given, problem.lengths, differing(box, network.boxes()))
    copy_premises(network.store, support_entries(network.store, tasks, 0))
    mark_consequences(network.store, tasks, np.zeros(len(network.store.entry), np.bool_))
    network.roll_back(network.mark())
    retraction.retract(network.store, 0)
    retraction.retract_reason(network.store, 0, store.ARC, 0)
    retraction.retract_task(network.store, 0)
    find_extremes(envelope.pessimistic, 0.0, 1.0, extremes := np.zeros((2, 1)))
    draw_band(extremes, extremes, 0.0, 1, 1.0, np.zeros(BEST + 1, np.int64))


def _problem() -> Problem:
    plan = small_plan()
    return Problem(plan, Clock(plan.epoch))


class _Unpropagated(Network):
    def _propagate(self, assumed: Ints, shared: bool) -> int:
        return store.CONSISTENT
