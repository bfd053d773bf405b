"""What a row adds to its request's mode: conditions, local time, own figures and value per hour."""

import contextlib
import math
import re
from dataclasses import replace
from typing import Any

from netlander.formats.incoming.columns.cells import Cells, known_name
from netlander.model.consistency import check_names
from netlander.model.editing.references import all_conditions
from netlander.model.errors import PlanError
from netlander.model.plan import Experiment, Mode, Plan
from netlander.model.quantities import Unit
from netlander.model.values import HOURS, split
from netlander.model.wording import listed

_FIGURES: dict[str, tuple[str, Unit]] = {"power": ("power_w", "W"), "data_rate": ("data_rate_bps", "bit/s")}
_ROUNDING = 1e-5  # of a figure that is shown to six digits


class Terms:
    """A column that the file lacks changes nothing; an empty cell is the default."""

    def __init__(self, plan: Plan, cells: Cells) -> None:
        self._plan, self._cells, self._conditions = plan, cells, all_conditions(plan)
        self._overriding: dict[str, None] = {}

    def given_to(self, request: Experiment, mode: Mode) -> Experiment:
        cells, terms = self._cells, dict[str, Any]()
        for key in filter(cells.has, ("during", "outside")):
            terms[key] = cells.read(key, self._names) or ()
        if cells.has("local_time"):
            terms["local_time_h"] = cells.read("local_time", self._hours)
        if cells.has("value_per_hour"):
            terms["value_per_hour"] = cells.number("value_per_hour") or 0.0
        for field, (key, unit) in _FIGURES.items():
            if (own := cells.amount(f"own_{field}", unit)) is not None or cells.has(f"own_{field}"):
                terms[key] = own
            if own is None and cells.has(field):
                with contextlib.suppress(PlanError):  # A figure that cannot be read draws a note on its mode.
                    terms[key] = self._override(request, mode, key, cells.amount(field, unit))
        if terms:
            request = replace(request, **terms)
            check_names(self._plan, [request])
        return request

    def notes(self) -> list[str]:
        lead = "As the file differs from their modes, these have a power or a data rate of their own"
        return [f"{lead}: {listed(self._overriding, 8)}."] if self._overriding else []

    def _override(self, request: Experiment, mode: Mode, key: str, figure: float | None) -> float | None:
        """None for a figure that only repeats the mode's."""
        if figure is None or figure == getattr(request, key):
            return figure
        if math.isclose(figure, getattr(mode, key), rel_tol=_ROUNDING):
            return None
        self._overriding[request.id] = None
        return figure

    def _names(self, text: str) -> tuple[str, ...]:
        names = split(text)
        if len(names) == 1 and names[0] not in self._conditions:
            names = tuple(filter(None, map(str.strip, names[0].split(","))))
        return tuple(known_name("condition", name, self._conditions) for name in names)

    def _hours(self, text: str) -> Any:
        if other := re.search(r"(?i)ltst|true|utc|gmt", self._cells.title("local_time")):
            raise PlanError(f'a local time is in mean solar time, not "{other[0]}"')
        return HOURS.read(text, self._cells.clock)
