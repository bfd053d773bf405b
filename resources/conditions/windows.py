"""When a request may run. The engine, the repairs and the planners all ask here."""

from collections.abc import Iterator
from functools import reduce
from typing import Literal, NamedTuple

from netlander.model.plan import Experiment, Mode, Plan, Probe
from netlander.model.units import HOUR, MINUTE
from netlander.resources.conditions.named import intervals_of, local_hours
from netlander.resources.conditions.spans import (
    Cover,
    Span,
    common_to,
    cover_of,
    gaps_in,
    holds,
    meeting,
    within,
)

# Stands for no window at all, as an empty cover stands for no limit.
_NEVER: Cover = ((-1, -1),)


class Limit(NamedTuple):
    """One thing that a request asks of its dates, besides its window. Its kind says which field it uses."""

    kind: Literal["during", "outside", "local time", "windows"]
    condition: str = ""
    hours: tuple[float, float] = (0.0, 24.0)
    windows: tuple[Span, ...] = ()

    def __str__(self) -> str:
        """A noun phrase, to be followed by "of" and the request's name."""
        if self.kind == "local time":
            return f"the local time {' to '.join(map(_hour, self.hours))}"
        return "the separate windows" if self.windows else f'the condition "{self.kind} {self.condition}"'


class AllowedWindows(NamedTuple):
    """A run lies from `opens` to `closes` and, if there are `separate` windows, inside one of them.

    A run of no length overlaps nothing, so it keeps to `instants` instead, which may allow more.
    """

    opens: int
    closes: int
    is_outside: bool  # of the horizon altogether, or past, so that not even a run of no length fits
    separate: Cover = ()  # they may overlap, and reach past `opens` and `closes`
    instants: Cover = ()

    def separate_for(self, length: int) -> Cover:
        """The windows that limit a run of at least this length."""
        return self.separate if length else self.instants

    def spans_for(self, length: int) -> list[Span]:
        """All the limits as one list, in order: a run is allowed if it lies inside one of these."""
        whole = ((self.opens, self.closes),)
        return [] if self.is_outside else within(self.separate_for(length) or whole, self.opens, self.closes)

    def longest_span(self, length: int) -> int:
        """Less than 0 if there is none."""
        return max((end - start for start, end in self.spans_for(length)), default=-1)


class Windows:
    """The allowed windows of the requests of one plan. What several requests share is worked out once."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._probes = plan, {probe.id: probe for probe in plan.probes}
        self._limited_modes = {mode.id: limits for mode in plan.modes if (limits := tuple(_limits_of(mode)))}
        self._covers: dict[tuple[str, tuple[Limit, ...]], Cover] = {}

    def is_limited(self, experiment: Experiment) -> bool:
        """Whether it asks more of its dates than one window, in any of its modes."""
        if experiment.windows or experiment.during or experiment.outside or experiment.local_time_h:
            return True
        limited = self._limited_modes
        return bool(limited) and any(mode in limited for mode in (experiment.mode, *experiment.alternatives))

    def allowed(self, experiment: Experiment, mode: str | None = None) -> AllowedWindows:
        """In one mode. With none named: in its own if it is placed, and otherwise in any of its modes."""
        horizon, now = self._plan.horizon, self._plan.now
        if experiment.is_history(now) and (placement := experiment.placement):
            return AllowedWindows(*placement, is_outside=False)
        start, end = (0, horizon) if experiment.waived_window else experiment.window
        opens, closes, is_outside = (
            min(max(start, 0), horizon),
            min(max(end, 0), horizon),
            start > horizon or end < 0,
        )
        if now is not None and now > opens and not experiment.has_started(now):
            opens, is_outside = min(now, closes), is_outside or now > closes
        if not self.is_limited(experiment):
            return AllowedWindows(opens, closes, is_outside)
        ways = [self.limits(experiment, each) for each in _modes(experiment, mode)]
        lax = [tuple(limit for limit in limits if limit.kind != "outside") for limits in ways]
        separate, instants = (self._any_of(experiment.probe, each, opens, closes) for each in (ways, lax))
        return AllowedWindows(opens, closes, is_outside, separate, instants)

    def limits(self, experiment: Experiment, mode: str) -> tuple[Limit, ...]:
        several = [Limit("windows", windows=experiment.windows)] if experiment.windows else []
        several = [] if experiment.waived_window else several
        return tuple(dict.fromkeys((*self._limited_modes.get(mode, ()), *_limits_of(experiment), *several)))

    def against(self, experiment: Experiment, start: int, end: int, mode: str | None = None) -> list[Limit]:
        """The limits that a run would break."""
        limits = dict.fromkeys(
            own for each in _modes(experiment, mode) for own in self.limits(experiment, each)
        )
        return [
            limit
            for limit in limits
            if not (start == end and limit.kind == "outside")
            and not holds(self.cover(experiment.probe, (limit,)), start, end)
        ]

    def cover(self, probe: str, limits: tuple[Limit, ...]) -> Cover:
        """The times that all of some limits allow."""
        if (probe, limits) not in self._covers:
            self._covers[probe, limits] = (
                self._read(self._probes[probe], limits[0])
                if len(limits) == 1
                else reduce(common_to, (self.cover(probe, (limit,)) for limit in limits))
            )
        return self._covers[probe, limits]

    def _any_of(self, probe: str, ways: list[tuple[Limit, ...]], opens: int, closes: int) -> Cover:
        if not all(ways):
            return ()
        covers = [meeting(self.cover(probe, limits), opens, closes) for limits in ways]
        return (covers[0] if len(covers) == 1 else cover_of(span for own in covers for span in own)) or _NEVER

    def _read(self, probe: Probe, limit: Limit) -> Cover:
        if limit.kind == "local time":
            return local_hours(self._plan, probe, limit.hours)
        if limit.kind == "windows":
            return cover_of(limit.windows)
        intervals = intervals_of(self._plan, probe, limit.condition)
        return intervals if limit.kind == "during" else gaps_in(intervals, self._plan.horizon)


def _modes(experiment: Experiment, mode: str | None) -> tuple[str, ...]:
    if mode is not None:
        return (mode,)
    return (experiment.mode,) if experiment.placement else (experiment.mode, *experiment.alternatives)


def _limits_of(record: Mode | Experiment) -> Iterator[Limit]:
    yield from (Limit("during", name) for name in record.during)
    yield from (Limit("outside", name) for name in record.outside)
    if record.local_time_h:
        yield Limit("local time", hours=record.local_time_h)


def _hour(hours: float) -> str:
    hour, minute = divmod(round(hours * HOUR / MINUTE), HOUR // MINUTE)
    return f"{hour:02}:{minute:02}"
