"""Gives each of another tool's activities a mode."""

import heapq
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from netlander.formats.incoming.foreign.activities import Activity
from netlander.model.editing.requests import Names
from netlander.model.plan import Mode, Plan


class _Lanes:
    """Gives each activity, in the order of their starts, the first lane that is free."""

    def __init__(self) -> None:
        self._free: list[int] = []
        self._busy: list[tuple[int, int]] = []  # Until when, and which.

    def take(self, start: int, end: int) -> int:
        while self._busy and self._busy[0][0] <= start:
            heapq.heappush(self._free, heapq.heappop(self._busy)[1])
        lane = heapq.heappop(self._free) if self._free else len(self._busy)
        heapq.heappush(self._busy, (end, lane))
        return lane


def assign(
    plan: Plan, activities: Mapping[int, Activity], owners: Mapping[int, str]
) -> tuple[dict[int, str], tuple[Mode, ...]]:
    """The mode of each activity, and all the plan's modes. A type that has none gets one that draws nothing.

    The other tool lets activities of a type overlap, so those that do get an instrument each.
    """
    old = {mode.id: mode for mode in plan.modes}
    of_kind = {mode.exported_as or mode.id: mode.id for mode in reversed(plan.modes)}
    names, instruments = Names(old), Names(mode.instrument for mode in plan.modes)
    chosen, modes = dict[int, str](), dict[tuple[str, int], Mode]()
    lanes: dict[tuple[str, str], _Lanes] = defaultdict(_Lanes)
    for index in sorted(activities, key=lambda index: activities[index].start):
        activity, length = activities[index], activities[index].end - activities[index].start
        kind, named = activity.kind, old.get(activity.ours.get("mode", activity.kind))
        if name := named.id if named and kind in (named.id, named.exported_as) else of_kind.get(kind):
            chosen[index] = name
            if not activity.ours:
                old[name] = replace(old[name], exported_as=old[name].exported_as or kind)
            continue
        lane = lanes[owners[index], kind].take(activity.start, activity.end) if length else 0
        mode = modes.get((kind, lane))
        if mode is None:
            instrument = (not lane and activity.ours.get("instrument")) or instruments.new(kind)
            name = names.new(kind)
            exported_as = None if activity.ours and name == kind else kind
            mode = Mode(name, instrument, (length, length), exported_as=exported_as)
        durations = min(mode.duration[0], length), max(mode.duration[1], length)
        modes[kind, lane], chosen[index] = replace(mode, duration=durations), mode.id
    order = {kind: place for place, kind in enumerate(dict.fromkeys(a.kind for a in activities.values()))}
    return chosen, (*old.values(), *(modes[key] for key in sorted(modes, key=lambda k: (order[k[0]], k[1]))))
