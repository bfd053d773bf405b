"""Settles whether a row is a candidate, floating or placed, where its state and its dates may disagree."""

from dataclasses import replace

from netlander.formats.incoming.columns.cells import Cells
from netlander.formats.incoming.grids.sheet import Sheet
from netlander.model.errors import PlanError
from netlander.model.plan import Experiment
from netlander.model.values import FLAG
from netlander.model.wording import counted, listed

_STATES = {name: name for name in ("candidate", "floating", "placed", "selected")}
_STATES |= dict.fromkeys(("not selected", "unselected", "deselected", "left out"), "candidate")
_BOUNDS = ("earliest_start", "latest_start", "earliest_end", "latest_end")


def _state_named(text: str) -> str:
    if state := _STATES.get(" ".join(text.casefold().split())):
        return state
    raise PlanError(f'the state "{text}" is unknown: write placed, floating or candidate')


class States:
    """Our own export shows, by its bounds, the state that each row had. What differs is what was edited."""

    def __init__(self, cells: Cells, sheet: Sheet) -> None:
        self._cells = cells
        is_export = {*_BOUNDS, "window_start", "window_end"} <= set(sheet.header)
        self._bounds = [sheet.header.index(title) for title in _BOUNDS] if is_export else []
        self._notes: dict[str, list[str]] = {}

    def settled(self, request: Experiment) -> Experiment:
        """`request` has the row's dates. A candidate keeps them, without effect."""
        state, exported = self._state(), self._exported_state()
        if state is None:
            return request
        request, is_dated = replace(request, selected=state != "candidate"), request.start is not None
        if state == "floating" and is_dated:
            if exported == "floating":
                return self._noted(request, "Placed, as dates were filled in, though the state says floating")
            request = replace(request, start=None, end=None)
            if self._cells.text("start") or self._cells.text("end"):
                return self._noted(request, "Floating, as the state says, so the dates are not used")
        if state == "placed" and not is_dated:
            if exported != "placed":
                raise PlanError(
                    "the state is placed, but there is no start or end; give them, or write floating"
                )
            return self._noted(request, "Floating, as the dates were cleared, though the state says placed")
        return request

    def notes(self, taken: set[str]) -> list[str]:
        kept = {lead: [name for name in names if name in taken] for lead, names in self._notes.items()}
        return [
            f"{lead}: {counted(len(own), 'request')} ({listed(own)})." for lead, own in kept.items() if own
        ]

    def _noted(self, request: Experiment, lead: str) -> Experiment:
        self._notes.setdefault(lead, []).append(request.id)
        return request

    def _state(self) -> str | None:
        """From the columns `state` and `selected` together."""
        cells = self._cells
        state = cells.read("state", _state_named)
        is_selected = cells.value("selected", FLAG)
        if is_selected is None or (state and is_selected == (state != "candidate")):
            return state
        if state and state != self._exported_state():
            raise PlanError(
                f'the state is "{cells.text("state")}", but selected is "{cells.text("selected")}"; '
                "make them agree, or empty one"
            )
        return "selected" if is_selected else "candidate"

    def _exported_state(self) -> str | None:
        if not self._bounds:
            return None
        row = self._cells.row.cells
        bounds = [row[at] if at < len(row) else "" for at in self._bounds]
        if not any(bounds):
            return "candidate"
        return "placed" if bounds[::2] == bounds[1::2] else "floating"
