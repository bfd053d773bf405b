"""Which components of the distance graph matter most, and what to call them."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple

from netlander.model.task_bounds import EST, LST
from netlander.workbench.analysis import Analysis
from netlander.workbench.queries.distance_graph import Condensation

_LONGEST_PAIR = 24  # In characters. Two longer names are not both spelt out.


class Ranking(Enum):
    """What comes first: components in conflict, the largest, or those with the least slack."""

    CONFLICT = "conflict"
    SIZE = "size"
    SLACK = "slack"


class Component(NamedTuple):
    """`lead` is the member with the most ties, and `conflicts` counts the members that are in one."""

    number: int
    name: str
    members: list[int]
    lead: int
    slack: int | None
    conflicts: int

    @property
    def is_trivial(self) -> bool:
        return len(self.members) == 1 and not self.conflicts


def slack_of(analysis: Analysis, tasks: Sequence[int]) -> int | None:
    """The narrowest range of starts among those of the tasks that float. None if all are placed."""
    bounds, floats = analysis.task_bounds, analysis.is_floating
    ranges = (max(bounds.item(task, LST) - bounds.item(task, EST), 0) for task in tasks if floats[task])
    return min(ranges, default=None)


def conflicts_among(analysis: Analysis, tasks: Sequence[int]) -> int:
    return len(analysis.tasks_in_conflict.intersection(tasks))


def components(analysis: Analysis, graph: Condensation) -> list[Component]:
    """Every component, by its number."""
    stems = [_stem(each.id, each.probe) for each in analysis.plan.experiments]
    uses, found = Counter(stems), []
    for number, members in enumerate(graph.members):
        lead = max(members, key=graph.ties.__getitem__)
        is_campaign = uses[stems[lead]] == len(members) and all(stems[t] == stems[lead] for t in members)
        name = _name(analysis, members, lead, stems[lead] if is_campaign else "")
        slack, conflicts = slack_of(analysis, members), conflicts_among(analysis, members)
        found.append(Component(number, name, members, lead, slack, conflicts))
    return found


def ranked(given: Sequence[Component], ranking: Ranking) -> list[Component]:
    """Trivial components come last. A draw is settled by the other measures, and then by the plan's order."""
    measures: dict[Ranking, Callable[[Component], float]] = {
        Ranking.CONFLICT: lambda each: not each.conflicts,
        Ranking.SIZE: lambda each: -len(each.members),
        Ranking.SLACK: lambda each: math.inf if each.slack is None else each.slack,
    }
    order = [measures.pop(ranking), *measures.values()]
    return sorted(given, key=lambda each: (each.is_trivial, *(of(each) for of in order), each.members[0]))


def _stem(name: str, probe: str) -> str:
    """`seismic` for `seismic-NL1` on the probe NL1."""
    rest = name.removesuffix(probe)
    return rest[:-1] if rest != name and len(rest) > 1 and not rest[-1].isalnum() else name


def _name(analysis: Analysis, members: list[int], lead: int, stem: str) -> str:
    """`stem` is given if it is that of all the members, and of no other request."""
    experiments = analysis.plan.experiments
    if len(members) == 1:
        return experiments[lead].id
    if stem and len({experiments[task].probe for task in members}) == len(members):
        return f"{stem} on {len(members)} probes"
    if len(members) == 2 and sum(len(experiments[task].id) for task in members) <= _LONGEST_PAIR:
        return " and ".join(experiments[task].id for task in members)
    return f"{experiments[lead].id} and {len(members) - 1:,} more"
