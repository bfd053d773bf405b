"""Which experiments are kept or left out together, when a completion chooses by priority."""

from collections import defaultdict
from typing import NamedTuple

from netlander.model.plan import Plan


class SelectionGroups(NamedTuple):
    """Each `optional` list of tasks is kept or left out whole. The `mandatory` tasks float, and stay."""

    optional: list[list[int]]
    mandatory: list[int]


def selection_groups(plan: Plan) -> SelectionGroups:
    """What is placed or locked stays, and so does all that is selected in its group.

    The candidates of such a group were split from it by the operator, so they may stay out.
    """
    with_placed = {
        e.group for e in plan.experiments if e.group and (e.placement or (e.locked and e.selected))
    }
    optional, mandatory = defaultdict[object, list[int]](list), []
    for task, experiment in enumerate(plan.experiments):
        if experiment.state == "floating" and (experiment.locked or experiment.group in with_placed):
            mandatory.append(task)
        elif not experiment.placement:
            optional[experiment.group or task].append(task)
    return SelectionGroups(list(optional.values()), mandatory)
