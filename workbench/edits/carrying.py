"""Sorts a plan's requests and links into those that stay behind a cut, and those that go on after it.

All times here are those of the old plan.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from netlander.model.editing.shifting import moved, moved_link
from netlander.model.errors import PlanError
from netlander.model.plan import Experiment, Link, Plan, Point
from netlander.model.task_bounds import ECT, EST, LCT, LST, SHORTEST
from netlander.model.units import format_utc
from netlander.model.wording import counted, listed
from netlander.workbench.analysis import Analysis
from netlander.workbench.edits import crossing_links
from netlander.workbench.edits.now import MOST_NAMED

Carried = Literal["left out", "all", "none"]


class Cut:
    """`behind` has what runs before `time`, as far as it does. `ahead` has what is still to come."""

    def __init__(self, analysis: Analysis, time: int) -> None:
        self._plan, self._time = analysis.plan, time
        self._bounds = dict(
            zip((e.id for e in self._plan.experiments), analysis.task_bounds.tolist(), strict=True)
        )
        self.behind: dict[str, Experiment] = {}
        self.ahead: dict[str, Experiment] = {}
        self._lost: dict[str, int] = {}  # of each run that crosses, the length that is over
        for request in self._plan.experiments:
            self._sort(request)

    def _sort(self, request: Experiment) -> None:
        plan, time, name, bounds = self._plan, self._time, request.id, self._bounds[request.id]
        is_past = plan.now is not None and time <= plan.now  # Nothing that floats has run by then.
        if time == plan.horizon:
            if request.placement or (request.selected and not is_past):
                self.behind[name] = request
        elif dates := request.placement:
            self._sort_run(request, *dates)
        elif is_past or not request.selected:
            if request.waived_window or request.window[1] > time:
                is_stale = request.start is not None and request.start < time
                self.ahead[name] = (
                    replace(request, start=None, end=None, outcome=None) if is_stale else request
                )
        elif bounds[LST] >= time:
            self.ahead[name] = request
        elif bounds[ECT] <= time:
            window = bounds[EST], max(min(bounds[LCT], time), bounds[EST])
            self.behind[name] = replace(request.unwaived(plan.horizon), window=window)
        else:
            raise PlanError(f"{name} must be running at that time, and has no dates. Place it first.")

    def _sort_run(self, run: Experiment, start: int, end: int) -> None:
        time = self._time
        if start >= time:
            self.ahead[run.id] = run
        elif end <= time:
            self.behind[run.id] = run
        else:
            self._lost[run.id], since = time - start, f"Running since {format_utc(self._plan.epoch, start)}."
            self.behind[run.id] = replace(run, end=time, duration=(time - start, time - start))
            rest = replace(run, start=time, duration=(end - time, end - time), locked=True)
            self.ahead[run.id] = replace(rest, note=f"{run.note}\n{since}".lstrip("\n"))

    def carry(self, carried: Carried, end: int, notes: list[str]) -> Plan:
        """The plan with only what goes on until `end`. `carried` says which of the rest come round again."""
        plan, ahead, again = self._plan, dict(self.ahead), dict(self._again(carried))
        in_force, links, windowed, cut = {link.id for link in plan.links_in_force}, [], [], []
        names = ahead.keys() | again.keys()
        for link in plan.constraints:
            ends = link.experiments
            if ends <= again.keys():
                links.append(moved_link(link, plan.horizon))
            elif ends <= names and not ends & (self.behind.keys() - ahead.keys()):
                links.append(crossing_links.with_later_starts(link, self._lost))
            elif link.id in in_force and ends & ahead.keys() and ends <= ahead.keys() | self.behind.keys():
                before = dict(ahead)
                links += self._cross(link, ahead, end)
                windowed += [link.id] * (ahead != before)
            elif ends & names:
                cut.append(link.id)
        notes += self._notes(names, windowed, cut)
        kept = (own for e in plan.experiments if (own := ahead.get(e.id) or again.get(e.id)))
        experiments = (
            replace(
                e, waived_overlaps={name: why for name, why in e.waived_overlaps.items() if name in names}
            )
            for e in kept
        )
        return replace(plan, experiments=tuple(experiments), constraints=tuple(links))

    def _again(self, carried: Carried) -> Iterator[tuple[str, Experiment]]:
        """Each comes round a horizon later, but for a window that reaches past a cut at the plan's end."""
        horizon = self._plan.horizon
        for e in self._plan.experiments:
            if e.id not in self.ahead and carried != "none" and (carried == "all" or e.id not in self.behind):
                fresh = replace(e, start=None, end=None, outcome=None)
                yield e.id, fresh if self._time == horizon < e.window[1] else moved(fresh, horizon)

    def _times(self, point: Point) -> tuple[int, int]:
        bounds, name = self._bounds[point.experiment], point.experiment
        first, last = (bounds[EST], bounds[LST]) if point.side == "start" else (bounds[ECT], bounds[LCT])
        if name not in self.ahead:
            return first, min(last, self._time)
        return (first, last) if self.ahead[name].selected else (self._time, 2 * self._plan.horizon)

    def _is_over(self, point: Point) -> bool:
        return point.experiment not in self.ahead or (
            point.side == "start" and point.experiment in self._lost
        )

    def _cross(self, link: Link, ahead: dict[str, Experiment], end: int) -> list[Link]:
        """Narrows a window in `ahead`, or gives what is left of the link, or finds it settled."""
        branches = [b for b in link.branches if crossing_links.can_hold(b, self._times)] or link.branches
        going_on, narrowings = [], []
        for branch in branches:
            points = branch.source, branch.target
            if all(point.experiment in ahead for point in points):
                going_on.append(branch)
                continue
            if all(map(self._is_over, points)):
                return []
            over, point = sorted(points, key=self._is_over, reverse=True)
            request = ahead[point.experiment]
            dates = request.placement
            length = dates[1] - dates[0] if dates else self._bounds[request.id][SHORTEST]
            allowed = crossing_links.allowed_times(link, branch, over, self._times(over))
            narrowings.append(crossing_links.narrowed(request, point, allowed, length, (self._time, end)))
            if narrowings[-1] is request:
                return []
        if going_on:
            return [
                crossing_links.with_later_starts(crossing_links.with_branches(link, going_on), self._lost)
            ]
        ahead[narrowings[0].id] = narrowings[0]
        return []

    def _notes(self, carried: set[str], windowed: list[str], cut: list[str]) -> list[str]:
        floating = [e.id for e in self._plan.experiments if e.state == "floating"]
        is_inside = self._time < self._plan.horizon
        lists = {
            "Under way, so the rest of each is carried over and locked": list(self._lost),
            "Still floating, and taken to have run by then, at their worst": [
                name for name in floating if name in self.behind and is_inside
            ],
            "Never run, and left behind": [n for n in floating if n not in self.behind and n not in carried],
            "Links to runs that stay behind have become windows": windowed,
            "Links to requests that stay behind are not carried over": cut,
        }
        later = [f"Carried over with their dates and windows: {counted(len(self.ahead), 'request')}."]
        return later * is_inside + [
            f"{lead}: {listed(own, MOST_NAMED)}." for lead, own in lists.items() if own
        ]
