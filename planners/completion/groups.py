"""Which experiments are kept or left out together, when a completion chooses by priority."""

from collections import defaultdict
from typing import NamedTuple

from netlander.model.plan import Plan


class Lots(NamedTuple):
    """Each of the `optional` lists of tasks goes in or out whole. The `bound` tasks float, and must stay."""

    optional: list[list[int]]
    bound: list[int]


def lots_of(plan: Plan) -> Lots:
    """What is placed stays, and so does all that is selected in its group.

    The candidates of such a group were split from it by the operator, so they may stay out.
    """
    anchored = {e.group for e in plan.experiments if e.group and e.placement}
    optional, bound = defaultdict[object, list[int]](list), []
    for task, experiment in enumerate(plan.experiments):
        if experiment.state == "floating" and experiment.group in anchored:
            bound.append(task)
        elif not experiment.placement:
            optional[experiment.group or task].append(task)
    return Lots(list(optional.values()), bound)
