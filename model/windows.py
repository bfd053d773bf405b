"""When a request may run. The engine, the repairs and the planners all ask here."""

from typing import NamedTuple

from netlander.model.plan import Experiment, Plan

Span = tuple[int, int]


class AllowedWindows(NamedTuple):
    """A run lies from `opens` to `closes` and, if there are `separate` windows, inside one of them."""

    opens: int
    closes: int
    separate: tuple[Span, ...]  # in order; they may overlap, and reach past `opens` and `closes`
    is_outside: bool  # of the horizon altogether, so that not even a run of no length fits

    @property
    def spans(self) -> list[Span]:
        """The same as one list, in order: a run is allowed if it lies inside one of these."""
        if self.is_outside:
            return []
        windows = self.separate or ((self.opens, self.closes),)
        cut = ((max(start, self.opens), min(end, self.closes)) for start, end in windows)
        return sorted((start, end) for start, end in cut if start <= end)


def allowed_windows(experiment: Experiment, plan: Plan) -> AllowedWindows:
    """From the request's window, its several windows and the plan's horizon."""
    (start, end), horizon = experiment.window, plan.horizon
    opens, closes = min(max(start, 0), horizon), min(max(end, 0), horizon)
    return AllowedWindows(opens, closes, tuple(sorted(experiment.windows)), start > horizon or end < 0)
