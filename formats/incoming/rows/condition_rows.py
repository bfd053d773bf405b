"""Rows that are named intervals of a probe."""

from collections import defaultdict
from dataclasses import replace

from netlander.formats.incoming.columns.cells import Cells
from netlander.formats.incoming.grids.lighting import ECLIPSE, SHADOWS
from netlander.formats.incoming.outcome import Outcome
from netlander.formats.incoming.rows.probe_rows import interval_of
from netlander.model.editing.references import own_conditions
from netlander.model.errors import PlanError
from netlander.model.plan import BUILT_IN_CONDITIONS, Plan, Probe
from netlander.model.wording import counted, listed
from netlander.resources.conditions.spans import Span, holds, union_of


class ConditionRows:
    """Adds to the conditions that the probes have. Time that one holds already is not added twice."""

    def __init__(self, plan: Plan, cells: Cells) -> None:
        self._plan, self._cells = plan, cells
        self._own = own_conditions(plan)
        self._spelt = {name.casefold(): name for name in ("sunlight", ECLIPSE, *SHADOWS, *self._own)}
        self._found: dict[str, dict[str, list[Span]]] = defaultdict(lambda: defaultdict(list))

    def take(self) -> str:
        cells = self._cells
        probe, span = cells.probe(), interval_of(cells)
        if not (name := cells.text("condition") or (cells.choices.condition or "").strip()):
            raise PlanError("no condition is named; give a name (--condition), or add a condition column")
        if name not in self._own:
            if name.casefold() in BUILT_IN_CONDITIONS:
                raise PlanError(f'"{name}" is built in and follows the plan; use another name')
            name = self._spelt.setdefault(name.casefold(), name)
        self._found[probe][name].append(span)
        return f"{probe}, {name}: {cells.shown_clock.span(*span)}"

    def finish(self) -> Outcome:
        plan, is_report = self._plan, bool(self._cells.sheet.seems)
        if is_report and not self._cells.sheet.rows:
            # No shadow at all is an answer too.
            self._found[self._cells.probe()] = {}
        probes, added = [], list[tuple[str, Span]]()
        for probe in plan.probes:
            own = dict(probe.conditions)
            for name, spans in self._found.get(probe.id, {}).items():
                held = union_of(old := own.get(name, ()))
                if new := [span for span in dict.fromkeys(spans) if not holds(held, *span)]:
                    own[name] = tuple(sorted((*old, *new)))
                    added += ((name, span) for span in new)
            probes.append(self._with_eclipse(replace(probe, conditions=own), is_report))
        names = listed(dict.fromkeys(name for name, _ in added), 8)
        summary = f"{counted(len(added), 'interval')} added{f', as {names}' if added else ''}."
        notes = []
        if any(self._shadows(probe) or is_report for probe in self._found):
            notes.append(f'The condition "{self._spelt[ECLIPSE]}" holds in penumbra and in umbra.')
        if again := sum(len(spans) for own in self._found.values() for spans in own.values()) - len(added):
            notes.append(f"Not added twice: {counted(again, 'interval')}.")
        if outside := sum(end <= 0 or start >= plan.horizon for _, (start, end) in added):
            notes.append(f"Outside the plan's horizon, and kept: {counted(outside, 'interval')}.")
        return Outcome(replace(plan, probes=tuple(probes)), summary, notes)

    def _shadows(self, probe: str) -> list[Span]:
        return [
            span for name, spans in self._found[probe].items() if name.casefold() in SHADOWS for span in spans
        ]

    def _with_eclipse(self, probe: Probe, is_report: bool) -> Probe:
        if probe.id not in self._found or not (is_report or self._shadows(probe.id)):
            return probe
        name = self._spelt[ECLIPSE]
        eclipse = union_of((*probe.conditions.get(name, ()), *self._shadows(probe.id)))
        return replace(probe, conditions=probe.conditions | {name: eclipse})
