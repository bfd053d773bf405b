"""What the operator is looking at: some tasks, a probe, and perhaps a finding."""

from collections.abc import Collection, Iterable

from PySide6.QtCore import QObject, Signal

from netlander.gui.state.changes import Changes, Part
from netlander.model.arrays import Ints
from netlander.workbench.findings.conflict_keys import ConflictKey
from netlander.workbench.findings.finding import Finding


class _Signals(QObject):
    revealed = Signal()
    task_revealed = Signal(int)


class Selection(Part):
    """`revealed` asks the views to scroll to the selection, and `task_revealed` to any one task."""

    def __init__(self, changes: Changes) -> None:
        super().__init__(changes)
        self._own_signals = _Signals(changes)
        self.revealed = self._own_signals.revealed
        self.task_revealed = self._own_signals.task_revealed
        self._tasks: list[int] = []
        self._probe = 0
        self._finding: Finding | None = None
        self._conflict_keys: frozenset[ConflictKey] = frozenset()
        self._ghost_bounds: Ints | None = None
        self._search_hits: frozenset[str] = frozenset()

    @property
    def tasks(self) -> list[int]:
        """In the order in which they were picked. Each change makes a new list."""
        return self._tasks

    @property
    def current(self) -> int | None:
        """The task that was picked last."""
        return self._tasks[-1] if self._tasks else None

    @property
    def probe(self) -> int:
        """The number of the probe in focus, whose curves are drawn."""
        return self._probe

    @property
    def finding(self) -> Finding | None:
        """The finding whose tasks, lags and interval are highlighted."""
        return self._finding

    @property
    def conflict_keys(self) -> frozenset[ConflictKey]:
        """The conflicts that the highlighted finding stands for, if any."""
        return self._conflict_keys

    @property
    def ghost_bounds(self) -> Ints | None:
        """The task bounds before the last edit, which the chart draws as ghosts until the next pick."""
        return self._ghost_bounds

    @property
    def search_hits(self) -> frozenset[str]:
        """The ids of the requests that the search box finds. Empty while nothing is typed there."""
        return self._search_hits

    def show_search_hits(self, names: Iterable[str]) -> None:
        if (hits := frozenset(names)) != self._search_hits:
            self._search_hits = hits
            self._announce()

    def pick(
        self,
        tasks: Iterable[int],
        probe: int,
        finding: Finding | None = None,
        conflict_keys: Collection[ConflictKey] = (),
    ) -> None:
        self._tasks, self._probe, self._ghost_bounds = list(dict.fromkeys(tasks)), probe, None
        self._finding, self._conflict_keys = finding, frozenset(conflict_keys)
        self._announce()

    def focus_probe(self, probe: int) -> None:
        self._probe = probe
        self._announce()

    def show_ghosts(self, bounds: Ints | None) -> None:
        self._ghost_bounds = bounds
        self._announce()

    def reveal(self) -> None:
        self.revealed.emit()

    def reveal_task(self, task: int) -> None:
        self.task_revealed.emit(task)
