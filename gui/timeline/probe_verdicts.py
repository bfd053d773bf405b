"""Keeps a probe's verdict from flickering while the deep rules catch up with an edit of another probe."""

from typing import NamedTuple

import numpy as np

from netlander.model.task_bounds import ECT, EST, LCT, LST
from netlander.workbench.analysis import Analysis
from netlander.workbench.verdicts import Verdict


class Shown(NamedTuple):
    verdict: Verdict
    is_held: bool  # It was proved before the last edit, and is being checked again.


class _Proved(NamedTuple):
    verdict: Verdict
    live: Analysis
    tasks: list[int]


class ProbeVerdicts:
    """Holds what only the deep rules proved, while the probe is unchanged and no bound has widened."""

    def __init__(self) -> None:
        self._proved: dict[int, _Proved] = {}

    def follow(self, live: Analysis, deep: Analysis | None, is_checking: bool) -> list[Shown]:
        """`is_checking` says that a deep analysis is on its way, or will be when a drag ends."""
        if deep:
            self._proved = {
                number: _Proved(verdict, live, self._tasks_of(live, number))
                for number, verdict in enumerate(deep.probe_verdicts)
                if verdict != live.probe_verdicts[number]
            }
            return [Shown(verdict, False) for verdict in deep.probe_verdicts]
        if not is_checking:
            self._proved = {}
        shown = [Shown(verdict, False) for verdict in live.probe_verdicts]
        for number, proved in self._proved.items():
            if _still_applies(proved, number, live) and shown[number].verdict in ("open", "safe"):
                shown[number] = Shown(proved.verdict, proved.verdict != shown[number].verdict)
        return shown

    @staticmethod
    def _tasks_of(analysis: Analysis, number: int) -> list[int]:
        owner = analysis.plan.probes[number].id
        return [task for task, each in enumerate(analysis.plan.experiments) if each.probe == owner]


def _still_applies(proved: _Proved, number: int, live: Analysis) -> bool:
    old, new, tasks = proved.live.plan, live.plan, proved.tasks
    if (len(old.probes), len(old.experiments)) != (len(new.probes), len(new.experiments)):
        return False
    if (old.probes[number], old.modes, old.horizon) != (new.probes[number], new.modes, new.horizon):
        return False
    if any(old.experiments[task] is not new.experiments[task] for task in tasks):
        return False
    change = live.task_bounds[tasks] - proved.live.task_bounds[tasks]
    return bool(np.all(change[:, [EST, ECT]] >= 0) and np.all(change[:, [LST, LCT]] <= 0))
