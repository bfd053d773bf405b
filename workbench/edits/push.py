"""A drag that moves other placed experiments out of its way, as little as it can, instead of stopping.

Each move starts again from the dates they had when the drag began, so they spring back.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from netlander.model.editing.edits import Edit
from netlander.model.editing.frozen import is_pinned
from netlander.model.editing.requests import twins
from netlander.model.task_bounds import EST, LST
from netlander.model.times.grid import ceil_to, grid_and_finer
from netlander.propagation.core.encoding import bound_of
from netlander.propagation.dependencies import failed_assumptions
from netlander.propagation.network import Network
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor
from netlander.workbench.edits.drag import Drag
from netlander.workbench.edits.drag_range import DragRange, Grip, floating, read_drag_range
from netlander.workbench.engine import Engine

_MOST_PUSHED = 100


class Push(Drag):
    """A drag that moves other placed runs aside, on a network of its own in which they all float."""

    def __init__(
        self, editor: Editor, task: int, grip: Grip, around: int | None = None, shown: Analysis | None = None
    ) -> None:
        """The bounds that are `shown` rest on runs that a push may move, so they do not limit it."""
        self._plan, conflicts = editor.plan, {*editor.analysis.tasks_in_conflict, *twins(editor.plan, task)}
        runs = enumerate(self._plan.experiments)
        dates = ((other, own.placement) for other, own in runs if not is_pinned(own, self._plan.now))
        # What is in conflict already is not the drag's to mend.
        self._homes = {other: own for other, own in dates if own and other not in conflicts}
        self._pushed: dict[int, int] = {}
        self._ways: dict[tuple[int, int], dict[int, int] | None] = {}
        super().__init__(editor, task, grip, around, shown)

    def allow_only(self, starts: Iterable[tuple[int, int]], reason: str = "") -> None:
        """What is impossible while the other runs stay may be possible once they are pushed."""

    def _find_drag_range(self) -> DragRange:
        changes = {other: floating(self.editor, other, None, keeps_mode=True) for other in self._homes}
        changes |= {twin: floating(self.editor, twin, -1) for twin in self.twins}
        changes[self.task] = floating(
            self.editor, self.task, self.end - self.start if self.grip is Grip.BODY else -1
        )
        engine = Engine(Edit(changes).apply(self._plan), self.editor.engine.clock)
        self._network = engine.problem.network(Network)
        return read_drag_range(engine, self.task, self.grip, (self.start, self.end))

    def _go_home(self) -> None:
        super()._go_home()
        self._pushed = {}

    def _apply(self, force: bool) -> str | None:
        dates, grids = (self.start, self.end), grid_and_finer(self._plan.time_grid)
        if dates not in self._ways:
            ways = map(self._make_way, grids if self.room.holds(self.time) else ())
            self._ways[dates] = next((way for way in ways if way is not None), None)
        way = self._ways[dates]
        if way is not None or force:
            self._place_with(self._pushed if way is None else way)
        return "experiments that cannot be pushed further" if way is None else None

    def _place_with(self, pushed: dict[int, int]) -> None:
        changes = {other: self._plan.experiments[other] for other in self._pushed}
        for other, start in pushed.items():
            length = self._homes[other][1] - self._homes[other][0]
            changes[other] = replace(self._plan.experiments[other], start=start, end=start + length)
        own = self.editor.plan.experiments[self.task]
        if not own.alternatives:
            changes[self.task] = replace(own, selected=True, start=self.start, end=self.end)
        self.editor.apply("Push", Edit(changes))
        self.editor.place(self.task, self.start, self.end, along=self.twins)
        self._pushed = pushed

    def _pin(self, starts: dict[int, int]) -> bool:
        tasks, times = np.fromiter(starts, np.int64), np.fromiter(starts.values(), np.int64)
        sides = (
            np.column_stack((bound_of(tasks, column), sign * times, tasks))
            for column, sign in ((EST, 1), (LST, -1))
        )
        return self._network.assume(np.concatenate(list(sides)))

    def _make_way(self, grid: int) -> dict[int, int] | None:
        """New starts on a grid for the fewest others. None if there is no way."""
        network, outer = self._network, self._network.mark()
        own = [
            [bound_of(self.task, column), value, -1]
            for column, value in enumerate((self.start, -self.start, self.end, -self.end))
        ]
        staying, pushed = {other: dates[0] for other, dates in self._homes.items()}, None
        is_possible = network.assume(np.array(own))
        for _ in range(_MOST_PUSHED if is_possible else 0):
            mark = network.mark()
            if self._pin(staying):
                pushed = self._settle([other for other in self._homes if other not in staying], grid)
                if pushed is not None:
                    break
            blockers = failed_assumptions(network) if network.has_failed else []
            network.roll_back(mark)
            if not blockers:
                break
            del staying[min(blockers, key=lambda other: abs(sum(self._homes[other]) - self.start - self.end))]
        network.roll_back(outer)
        return pushed

    def _settle(self, loose: list[int], grid: int) -> dict[int, int] | None:
        """Give each the start nearest to its own that is left, those nearest to the drag first."""
        network, pushed = self._network, {}
        for other in sorted(loose, key=lambda other: abs(sum(self._homes[other]) - self.start - self.end)):
            home = self._homes[other][0]
            choices = (self._next_start(other, column, grid) for column in (EST, LST))
            start = min((each for each in choices if each), default=(True, 0, home))[2]
            if not network.assume(
                np.array([[bound_of(other, EST), start, -1], [bound_of(other, LST), -start, -1]])
            ):
                return None
            if start != home:
                pushed[other] = start
        return pushed

    def _next_start(self, task: int, column: int, grid: int) -> tuple[bool, int, int] | None:
        """From its own start onwards, or backwards: whether the first grid date fails, its distance, and it.

        One that fails is still of use: trying it shows which run must be pushed as well.
        """
        network, bound, sign = self._network, bound_of(task, column), 1 if column == EST else -1
        mark, found = network.mark(), None
        value = home = sign * self._homes[task][0]
        while network.assume(np.array([[bound, value, -1]])):
            reached = network.store.value.item(bound)
            value = home if reached == home else ceil_to(reached, grid)
            found = value != reached, value - home, sign * value
            if value == reached:
                break
        network.roll_back(mark)
        return found
