"""Rows that are requests. One whose id the plan has already changes that request."""

from dataclasses import replace
from typing import Any

from netlander.formats.incoming.columns import shapes
from netlander.formats.incoming.columns.cells import Cells
from netlander.formats.incoming.grids.sheet import Choices, Sheet
from netlander.formats.incoming.outcome import Outcome
from netlander.formats.incoming.rows.link_rows import LinkRows
from netlander.formats.incoming.rows.new_modes import Modes
from netlander.formats.incoming.rows.request_terms import Terms
from netlander.formats.incoming.rows.standing import Standing, standing_in_words
from netlander.formats.incoming.rows.states import States
from netlander.model import limits
from netlander.model.consistency import check_experiment
from netlander.model.editing.requests import Names
from netlander.model.errors import PlanError
from netlander.model.plan import Experiment, Plan
from netlander.model.terms import figures_in_words, rules_in_words
from netlander.model.units import DAY, format_duration, format_typed
from netlander.model.values import NAMES
from netlander.model.wording import counted, listed


class RequestRows:
    """Turns a sheet's rows into new requests, or into changes of those with the same id."""

    def __init__(
        self, plan: Plan, cells: Cells, names_in_file: list[str], sheet: Sheet, choices: Choices
    ) -> None:
        self._plan, self._cells = plan, cells
        self._modes, self._states = Modes(plan, cells), States(cells, sheet)
        self._links, self._terms = LinkRows(plan, cells, names_in_file), Terms(plan, cells)
        self._standing = Standing(plan, cells, names_in_file)
        self._old = {experiment.id: experiment for experiment in plan.experiments}
        self._names = Names([*self._old, *names_in_file])
        self._new: dict[str, Experiment] = {}
        self._lines: dict[str, int] = {}
        self._added_to_end = self._settle_last_day()
        if choices.creates_modes:
            self._modes.create(sheet.rows, self._lengths)

    def take(self) -> str:
        cells, name = self._cells, self._cells.text("id")
        if name in self._lines:
            raise PlanError(f'the id "{name}" is on line {self._lines[name]} too')
        old = self._old.get(name)
        mode = cells.read("mode", self._modes.named) or (old and old.mode)
        if not mode:
            raise PlanError("no mode is named")
        self._modes.check_figures(mode)
        probe = cells.probe(old.probe if old else None)
        request = old or Experiment(name or self._names.new(mode), probe, mode, (0, self._plan.horizon))
        request = replace(request, probe=probe, mode=mode, **self._plain_fields(request))
        request = self._with_dates(replace(request, duration=self._durations(request)))
        request = self._terms.given_to(self._states.settled(request), self._modes.by_id[mode])
        request = self._standing.given_to(request)
        self._standing.require_allowed(old, request)
        check_experiment(request)
        links = self._links.take(request.id)
        self._new[request.id], self._lines[request.id] = request, cells.row.line
        verb = "Keeps" if old == request else "Changes" if old else "Adds"
        return "; ".join([f"{verb} {request.id}: {self._in_words(request)}", *links])

    def _settle_last_day(self) -> int:
        """Where windows end on a date with no time, one that also starts on it shows that the day counts."""
        cells = self._cells
        ends = [(cells.text("window_start"), cells.text("window_end")) for _ in cells.sample()]
        ends = [pair for pair in ends if pair[1]]
        if (
            not ends
            or not all(shapes.is_date(end) and shapes.is_day(end) for _, end in ends)
            or cells.has("window_end_date")
        ):
            return 0
        is_included = any(start == end for start, end in ends)
        how = "includes that day" if is_included else "is 00:00 of that day; add a time to include it"
        cells.notes.append(f'A date under "{cells.title("window_end")}" {how}.')
        return DAY if is_included else 0

    def _in_words(self, request: Experiment) -> str:
        clock, durations = self._cells.shown_clock, request.duration or self._usual(request)
        lengths = list(map(format_duration, dict.fromkeys(durations)))
        parts = [
            f"{request.mode} on {request.probe}",
            f"placed {clock.span(*request.placement)}" if request.placement else request.state,
            f"{'may last' if len(lengths) > 1 else 'lasting'} {' to '.join(lengths)}",
            f"within {clock.span(*request.window)}",
        ]
        if self._cells.has("priority"):
            parts.append(f"priority {format_typed(request.priority)}")
        return ", ".join(
            [*parts, *rules_in_words(request), *figures_in_words(request), *standing_in_words(request)]
        )

    def finish(self) -> Outcome:
        merged = self._old | self._new
        limits.check_count("experiments", len(merged))
        added = len(merged) - len(self._old)
        changed = sum(self._old.get(name, new) != new for name, new in self._new.items())
        summary = f"{counted(added, 'request')} added"
        if len(self._new) > added:
            summary += f", {changed:,} changed, {len(self._new) - added - changed:,} as before"
        modes = self._modes.new({name for e in self._new.values() for name in (e.mode, *e.alternatives)})
        links = self._links.merge(merged)
        plan = replace(
            self._plan,
            modes=(*self._plan.modes, *modes),
            experiments=tuple(merged.values()),
            constraints=links.links,
        )
        plan, standing = self._standing.settled(plan)
        sentences = f"{summary}.", links.summary, f"{counted(len(modes), 'mode')} created." if modes else ""
        notes = [
            *self._modes.notes(modes),
            *self._terms.notes(),
            *self._states.notes(set(self._new)),
            *links.notes,
            *standing,
        ]
        if split := sorted(_split_groups(plan) - _split_groups(self._plan)):
            notes.append(f"Only partly selected now: {counted(len(split), 'group')} ({listed(split)}).")
        return Outcome(plan, " ".join(filter(None, sentences)), notes)

    def _plain_fields(self, request: Experiment) -> dict[str, Any]:
        """A column that the file lacks changes nothing; an empty cell is the default."""
        cells = self._cells
        opens, closes, priority = (
            cells.time("window_start"),
            cells.time("window_end"),
            cells.number("priority"),
        )
        others = cells.value("alternatives", NAMES) or ()
        fields = {
            "priority": 1.0 if priority is None else priority,
            "windows": cells.spans("windows") or (),
            "alternatives": tuple(map(self._modes.named, others)),
            "group": cells.text("group") or None,
            "note": cells.text("note"),
        }
        window = (
            request.window[0] if opens is None else opens,
            request.window[1] if closes is None else closes + self._added_to_end,
        )
        return {key: value for key, value in fields.items() if cells.has(key)} | {"window": window}

    def _usual(self, request: Experiment) -> tuple[int, int]:
        return self._modes.by_id[request.mode].duration

    def _given_durations(self) -> tuple[int | None, int | None]:
        cells = self._cells
        shortest, longest = cells.duration("min_duration"), cells.duration("max_duration")
        if None in (shortest, longest) and (ends := cells.durations("duration")):
            shortest = ends[0] if shortest is None else shortest
            longest = ends[1] if longest is None else longest
        return shortest, longest

    def _lengths(self) -> list[int]:
        """How long the row says that its mode may last: by its durations, or else by its dates."""
        cells = self._cells
        if given := [length for length in self._given_durations() if length is not None]:
            return given
        old = self._old.get(cells.text("id"))
        cells.probe(old.probe if old else None)
        start, end = cells.time("start"), cells.time("end")
        return [] if start is None or end is None or end < start else [end - start]

    def _durations(self, request: Experiment) -> tuple[int, int] | None:
        if not any(map(self._cells.has, ("duration", "min_duration", "max_duration"))):
            return request.duration
        (shortest, longest), usual = self._given_durations(), self._usual(request)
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
        shortest, longest = request.duration or self._usual(request)
        if (start is None) != (end is None):
            if shortest != longest:
                raise PlanError("give both a start and an end, or one of them and a duration")
            start, end = (start, start + shortest) if start is not None else ((end or 0) - shortest, end)
        return replace(request, start=start, end=end)


def _split_groups(plan: Plan) -> set[str]:
    members = {(e.group, e.selected) for e in plan.experiments}
    return {group for group, is_selected in members if group and is_selected and (group, False) in members}
