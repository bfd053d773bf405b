"""Which requests each lane holds, and how their names are shortened so that they can still be told apart."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from netlander.gui.painting.text_metrics import TextMetrics
from netlander.model.arrays import Ints
from netlander.model.units import printable
from netlander.resources.reservoirs.supply import Kind
from netlander.workbench.analysis import Analysis

_SEPARATORS, _FEWEST_LETTERS = " -_.:/", 7


class Roster:
    """What the chart needs of the requests at any zoom. It is kept until it `is_stale`.

    `members` holds each probe's tasks by instrument, `kinds` its kinds of reservoir, and `conditions` the
    names of its own. A `short` name leaves out the probe and the instrument, which the lane says.
    """

    def __init__(self, analysis: Analysis, metrics: TextMetrics) -> None:
        plan, self.problem = analysis.plan, analysis.problem
        self._modes, self.kinds = list(self.problem.modes), _kinds_of(analysis)
        self.conditions = _conditions_of(analysis)
        self.instruments = list(dict.fromkeys(mode.instrument for mode in plan.modes))
        self.full = [printable(experiment.id) for experiment in plan.experiments]
        self.short = self.full.copy()
        lanes: dict[str, dict[str, list[int]]] = {probe.id: defaultdict(list) for probe in plan.probes}
        for task, (experiment, mode) in enumerate(zip(plan.experiments, self._modes, strict=True)):
            lanes[experiment.probe][mode.instrument].append(task)
        self.members: list[dict[str, Ints]] = []
        self._neighbours: dict[int, list[int]] = {}
        for probe, own in lanes.items():
            self.members.append({name: np.array(tasks, np.int64) for name, tasks in own.items()})
            for instrument, tasks in own.items():
                self._neighbours |= dict.fromkeys(tasks, tasks)
                names = without_words([self.full[task] for task in tasks], probe, instrument)
                for task, name in zip(tasks, names, strict=True):
                    self.short[task] = name
        self.full_widths, self.short_widths = (
            np.array([metrics.width(name) for name in names], np.float64) for names in (self.full, self.short)
        )
        self._cuts: dict[tuple[int, int], str] = {}

    def is_stale(self, analysis: Analysis) -> bool:
        problem = analysis.problem
        return (
            problem is not self.problem
            or problem.modes != self._modes
            or _kinds_of(analysis) != self.kinds
            or _conditions_of(analysis) != self.conditions
        )

    def cut(self, task: int, room: float, metrics: TextMetrics) -> str:
        """As much of a name as fits, or "" if that could be another's in its lane."""
        name = self.short[task]
        letters = min(
            int(len(name) * (room - metrics.width("…")) / max(metrics.width(name), 1)), len(name) - 1
        )
        for count in range(letters, _FEWEST_LETTERS - 1, -1):
            if (task, count) not in self._cuts:
                others = [self.short[other] for other in self._neighbours[task] if other != task]
                self._cuts[task, count] = elided(name, count, others)
            if metrics.width(words := self._cuts[task, count]) <= room:
                return words
        return ""


def _conditions_of(analysis: Analysis) -> list[list[str]]:
    return [list(probe.conditions) for probe in analysis.plan.probes]


def _kinds_of(analysis: Analysis) -> list[list[Kind]]:
    return [
        list(dict.fromkeys(each.supply.kind for each in analysis.envelopes_of(probe.id).values()))
        for probe in analysis.plan.probes
    ]


def without_words(names: list[str], *words: str) -> list[str]:
    """The names without these whole words. One that would be empty, or the same as another, stays whole."""
    gap = f"[{re.escape(_SEPARATORS)}]"
    pattern = re.compile(f"(?:^|{gap})(?:{'|'.join(map(re.escape, words))})(?=$|{gap})", re.IGNORECASE)
    shortened = [pattern.sub("", name).strip(_SEPARATORS) for name in names]
    uses = Counter([*shortened, *(name for name, new in zip(names, shortened, strict=True) if name != new)])
    return [new if new and uses[new] == 1 else name for name, new in zip(names, shortened, strict=True)]


def elided(name: str, letters: int, others: list[str]) -> str:
    """So many letters of a name, chosen so that they fit none of the `others`; or "" if none are found."""
    return next((words for words, fits in _elisions(name, letters, others) if not any(map(fits, others))), "")


def _elisions(name: str, letters: int, others: list[str]) -> Iterator[tuple[str, Callable[[str], bool]]]:
    """Ways to shorten a name, best first, each with a test of whether it could stand for another name."""

    def ends(count: int) -> tuple[str, Callable[[str], bool]]:
        head, tail = name[:count], name[len(name) - letters + count :]
        return f"{head}…{tail}", lambda other: other.startswith(head) and other.endswith(tail)

    yield from map(ends, (letters // 2, letters // 4, 0, letters))
    # Alike at both ends: show the place where it parts from the most similar name.
    shared = next(
        (n for n in range(len(name), 0, -1) if any(each.startswith(name[:n]) for each in others)), 0
    )
    middle = name[max(shared - letters // 2, 0) :][:letters]
    yield f"…{middle}…", lambda other: middle in other
