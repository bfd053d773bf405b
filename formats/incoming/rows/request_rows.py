"""Rows that are requests. One whose id the plan has already changes that request."""

import re
from dataclasses import replace
from typing import Any

from netlander.formats.incoming.columns.cells import Cells, known_name
from netlander.formats.incoming.outcome import Outcome
from netlander.model import limits
from netlander.model.consistency import check_experiment
from netlander.model.editing.requests import Names
from netlander.model.errors import PlanError
from netlander.model.plan import Experiment, Plan
from netlander.model.values import FLAG, NAMES, SPANS
from netlander.model.wording import counted

_STATES = {"placed": True, "floating": True, "selected": True}
_STATES |= dict.fromkeys(("candidate", "not selected", "left out"), False)


class RequestRows:
    """Turns a sheet's rows into new requests, or into changes of those with the same id."""

    def __init__(self, plan: Plan, cells: Cells, names_in_file: list[str]) -> None:
        self._plan, self._cells = plan, cells
        self._modes = {mode.id: mode for mode in plan.modes}
        self._old = {experiment.id: experiment for experiment in plan.experiments}
        self._names = Names([*self._old, *names_in_file])
        self._new: dict[str, Experiment] = {}
        self._lines: dict[str, int] = {}

    def take(self) -> str:
        cells, name = self._cells, self._cells.text("id")
        if name in self._lines:
            raise PlanError(f'the id "{name}" is on line {self._lines[name]} too')
        old = self._old.get(name)
        mode = cells.read("mode", lambda text: known_name("mode", text, self._modes)) or (old and old.mode)
        if not mode:
            raise PlanError("no mode is named")
        probe = cells.probe(old.probe if old else None)
        request = old or Experiment(name or self._names.new(mode), probe, mode, (0, self._plan.horizon))
        request = replace(request, probe=probe, mode=mode, **self._plain_fields(request))
        request = self._with_dates(replace(request, duration=self._durations(request)))
        check_experiment(request)
        self._new[request.id], self._lines[request.id] = request, cells.row.line
        when = f"placed {cells.shown_clock.span(*request.placement)}" if request.placement else request.state
        window = f"within {cells.shown_clock.span(*request.window)}"
        return f"{'Changes' if old else 'Adds'} {request.id}: {mode} on {probe}, {window}, {when}"

    def finish(self) -> Outcome:
        merged = self._old | self._new
        limits.check_count("experiments", len(merged))
        added = len(merged) - len(self._old)
        changed = sum(self._old.get(name, new) != new for name, new in self._new.items())
        summary = f"{counted(added, 'request')} added"
        if len(self._new) > added:
            summary += f", {changed:,} changed, {len(self._new) - added - changed:,} as before"
        return Outcome(replace(self._plan, experiments=tuple(merged.values())), f"{summary}.")

    def _plain_fields(self, request: Experiment) -> dict[str, Any]:
        """A column that the file lacks changes nothing; an empty cell is the default."""
        cells = self._cells
        opens, closes, priority = (
            cells.time("window_start"),
            cells.time("window_end"),
            cells.number("priority"),
        )
        others = cells.value("alternatives", NAMES) or ()
        selected = cells.value("selected", FLAG)
        state = cells.read("state", lambda text: _STATES[known_name("state", text, _STATES)])
        fields = {
            "priority": 1.0 if priority is None else priority,
            "windows": cells.value("windows", SPANS) or (),
            "alternatives": tuple(known_name("mode", name, self._modes) for name in others),
            "group": cells.text("group") or None,
            "note": cells.text("note"),
        }
        window = (
            request.window[0] if opens is None else opens,
            request.window[1] if closes is None else closes,
        )
        is_selected = next(each for each in (selected, state, request.selected) if each is not None)
        return {key: value for key, value in fields.items() if cells.has(key)} | {
            "window": window,
            "selected": is_selected,
        }

    def _durations(self, request: Experiment) -> tuple[int, int] | None:
        cells, usual = self._cells, self._modes[request.mode].duration
        if not any(map(cells.has, ("duration", "min_duration", "max_duration"))):
            return request.duration
        ends = re.split(
            r"(?<=\w)\s*(?:\.\.|\u2013|(?<![eE])-|\sto\s)\s*(?=\d)", cells.text("duration"), maxsplit=1
        )
        shortest, longest = cells.duration("min_duration"), cells.duration("max_duration")
        shortest = cells.duration("duration", ends[0]) if shortest is None else shortest
        longest = cells.duration("duration", ends[-1]) if longest is None else longest
        if shortest is None and longest is None:
            return None
        shortest = min(usual[0], longest or 0) if shortest is None else shortest
        given = shortest, max(usual[1], shortest) if longest is None else longest
        return None if given == usual != request.duration and not request.alternatives else given

    def _with_dates(self, request: Experiment) -> Experiment:
        cells = self._cells
        if not (cells.has("start") or cells.has("end")):
            return request
        start, end = cells.time("start"), cells.time("end")
        shortest, longest = request.duration or self._modes[request.mode].duration
        if (start is None) != (end is None):
            if shortest != longest:
                raise PlanError("give both a start and an end, or one of them and a duration")
            start, end = (start, start + shortest) if start is not None else ((end or 0) - shortest, end)
        return replace(request, start=start, end=end)
