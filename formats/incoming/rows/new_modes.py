"""Makes the modes that a table of requests names and the plan lacks."""

import contextlib
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

from netlander.formats.incoming.columns.cells import Cells, known_name
from netlander.formats.incoming.grids.sheet import Row
from netlander.model.consistency import nearest
from netlander.model.editing.requests import Names
from netlander.model.errors import PlanError
from netlander.model.plan import Mode, Plan
from netlander.model.quantities import format_quantity
from netlander.model.units import format_duration
from netlander.model.wording import listed

_FIGURES = {"instrument": "instrument", "power": "power", "data_rate": "data rate"}
_MOST_DESCRIBED = 8


@dataclass
class _Draft:
    """What the rows say of one mode. Each value of a figure has the first line that gives it."""

    name: str
    lengths: list[int] = field(default_factory=list)
    figures: dict[str, dict[Any, int]] = field(default_factory=lambda: {key: {} for key in _FIGURES})


def _folded(name: str) -> tuple[str, ...]:
    return tuple(name.casefold().split())


class Modes:
    """The plan's modes, and new ones if they are asked for. All of its rows together define a new one."""

    def __init__(self, plan: Plan, cells: Cells) -> None:
        self._cells, self._old = cells, {mode.id: mode for mode in plan.modes}
        self._instruments = {mode.instrument for mode in plan.modes}
        self.by_id = dict(self._old)
        self._drafts: dict[tuple[str, ...], _Draft] = {}
        self._faults: dict[tuple[str, ...], str] = {}
        self._differing: dict[str, None] = {}
        self._is_creating = False

    def create(self, rows: Iterable[Row], lengths: Callable[[], list[int]]) -> None:
        """`lengths` gives those of the current row. A bad row is refused later, in its turn."""
        cells, known, self._is_creating = self._cells, set(map(_folded, self._old)), True
        for row in rows:
            with contextlib.suppress(PlanError):
                cells.go_to(row)
                if (name := cells.text("mode")) and _folded(name) not in known:
                    draft = self._drafts.setdefault(_folded(name), _Draft(name))
                    for key, value in self._figures().items():
                        draft.figures[key].setdefault(value, row.line)
                    draft.lengths += lengths()
        spare = Names(
            [*self._instruments, *(n for d in self._drafts.values() for n in d.figures["instrument"])]
        )
        for folded, draft in self._drafts.items():
            if fault := _fault(draft):
                self._faults[folded] = fault
                continue
            instrument, power, rate = (next(iter(values), None) for values in draft.figures.values())
            durations = min(draft.lengths), max(draft.lengths)
            instrument = instrument or spare.new(draft.name)
            self.by_id[draft.name] = Mode(draft.name, instrument, durations, power or 0.0, rate or 0.0)

    def named(self, text: str) -> str:
        if fault := self._faults.get(_folded(text)):
            raise PlanError(fault)
        try:
            return known_name("mode", text, self.by_id)
        except PlanError as error:
            if self._is_creating:
                raise
            joint = " If it is new," if str(error).endswith("?") else "; if it is new,"
            raise PlanError(f"{error}{joint} have it created (--create-modes)") from None

    def check_figures(self, name: str) -> None:
        """The current row never changes a mode of the plan, so there even a bad figure only draws a note."""
        if not (mode := self._old.get(name)):
            self._figures()
            return
        with contextlib.suppress(PlanError):
            if self._figures().get("instrument", mode.instrument) == mode.instrument:
                return
        self._differing[name] = None

    def _figures(self) -> dict[str, Any]:
        cells = self._cells
        if instrument := cells.text("instrument") or None:
            alike = [name for name in self._instruments if _folded(name) == _folded(instrument)]
            if instrument not in self._instruments and len(alike) == 1:
                instrument = alike[0]
            elif self._is_creating:
                self._instruments.add(instrument)
        figures = instrument, cells.amount("power", "W"), cells.amount("data_rate", "bit/s")
        return {key: value for key, value in zip(_FIGURES, figures, strict=True) if value is not None}

    def new(self, used: Collection[str]) -> list[Mode]:
        return [mode for name, mode in self.by_id.items() if name in used and name not in self._old]

    def notes(self, new: list[Mode]) -> list[str]:
        notes = [self._described(mode) for mode in new[:_MOST_DESCRIBED]]
        for key, assumed in zip(_FIGURES, ("an instrument of its own", "no power", "no data"), strict=True):
            if lacking := [mode.id for mode in new if not self._drafts[_folded(mode.id)].figures[key]]:
                notes.append(
                    f"Assumed, as the file gives no {_FIGURES[key]}: {assumed} for {listed(lacking, 8)}."
                )
        if self._differing:
            lead = "The plan's modes stay as they are. The file has another instrument, or a bad figure,"
            notes.append(f"{lead} for {listed(self._differing, 8)}.")
        return notes

    def _described(self, mode: Mode) -> str:
        lasts = " to ".join(map(format_duration, dict.fromkeys(mode.duration)))
        draws = f"{format_quantity(mode.power_w, 'W')}, {format_quantity(mode.data_rate_bps, 'bit/s')}"
        alike = nearest(mode.id, self._old, cutoff=0.8)
        doubt = f' Or was "{alike}" meant?' if alike else ""
        return f'New mode "{mode.id}": on {mode.instrument}, {lasts}, {draws}.{doubt}'


def _fault(draft: _Draft) -> str | None:
    """A power or a data rate that differs from the first is no fault: it is that request's own."""
    if len(instruments := draft.figures["instrument"]) > 1:
        lines = listed(map(str, instruments.values()))
        return f'the new mode "{draft.name}" can have one instrument, but lines {lines} differ in it'
    if not draft.lengths:
        return f'the new mode "{draft.name}" needs a duration, or a start and an end, in one of its rows'
    return None
