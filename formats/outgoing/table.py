"""The plan, and its curves, as tables for CSV and spreadsheets. Dates are UTC."""

from collections.abc import Callable, Iterator

from netlander.formats import link_records
from netlander.formats.outgoing.stamp import Stamp
from netlander.model.plan import Experiment
from netlander.model.task_bounds import LCT
from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.units import seconds
from netlander.model.values import SPANS, format_hours, format_reasons, joined
from netlander.workbench.analysis import Analysis
from netlander.workbench.queries.delivery import deliveries_of, is_reported
from netlander.workbench.report import curve_points

Cell = str | float | None
_REQUESTS = (
    *("id", "probe", "mode", "instrument", "state", "priority", "start", "end", "window_start", "window_end"),
    *("min_duration_s", "max_duration_s", "earliest_start", "latest_start", "earliest_end", "latest_end"),
    *("windows", "alternatives", "group", "note"),
)
_JOURNEY = ("leaves_probe", "on_earth", "on_earth_is")
# Each is a column only if some request has it.
_TERMS: dict[str, Callable[[Experiment], Cell]] = {
    "during": lambda e: joined(e.during) or None,
    "outside": lambda e: joined(e.outside) or None,
    "local_time": lambda e: e.local_time_h and format_hours(e.local_time_h),
    "own_power_w": lambda e: e.power_w,
    "own_data_rate_bps": lambda e: e.data_rate_bps,
    "value_per_hour": lambda e: e.value_per_hour or None,
    "team": lambda e: e.team,
    "locked": lambda e: "yes" if e.locked else None,
    "outcome": lambda e: e.outcome,
    "waived_window": lambda e: e.waived_window,
    "waived_overlaps": lambda e: format_reasons(e.waived_overlaps) or None,
}


def requests(analysis: Analysis, is_stamped: bool = True, has_links: bool = True) -> Iterator[list[Cell]]:
    """The four columns from `earliest_start` are the bounds that propagation leaves."""
    clock = Clock(analysis.plan.epoch, TimeSystem.UTC)
    stamp = Stamp.of(analysis).fields() if is_stamped else {}
    links = link_records.write(analysis.plan).cells if has_links and analysis.plan.constraints else []

    def dates(*times: int | None) -> list[Cell]:
        return [None if time is None else clock.format(time) for time in times]

    terms = {
        title: cell
        for title, cell in _TERMS.items()
        if any(cell(e) is not None for e in analysis.plan.experiments)
    }
    deliveries = deliveries_of(analysis.plan) if is_reported(analysis) else None

    def journey(e: Experiment) -> list[Cell]:
        if not deliveries:
            return []
        own = deliveries.journey(e)
        return [*dates(own.leaves, own.on_earth), own.certainty] if own else [None] * len(_JOURNEY)

    yield [
        *_REQUESTS,
        *terms,
        *(_JOURNEY if deliveries else ()),
        *([link_records.HEADER] if links else []),
        *stamp,
    ]
    for task, e in enumerate(analysis.plan.experiments):
        mode = analysis.problem.modes[task]
        durations = e.duration or (None if e.alternatives else mode.duration)
        yield [
            *(e.id, e.probe, e.mode, mode.instrument, e.state),
            int(e.priority) if e.priority % 1 == 0 else e.priority,
            *dates(e.start, e.end, *e.window),
            *(map(seconds, durations) if durations else (None, None)),
            *dates(*(analysis.task_bounds[task, : LCT + 1].tolist() if e.selected else [None] * 4)),
            *(SPANS.show(e.windows, clock), joined(e.alternatives), e.group, e.note),
            *(cell(e) for cell in terms.values()),
            *journey(e),
            *links[task : task + 1],
            *stamp.values(),
        ]


def curves(analysis: Analysis) -> Iterator[list[Cell]]:
    """Linear between points; a jump is two points with one time."""
    clock, stamp = Clock(analysis.plan.epoch, TimeSystem.UTC), Stamp.of(analysis).fields()
    yield ["probe", "quantity", "curve", "time_s", "utc", "value", "unit", *stamp]
    for reservoir, envelope in zip(analysis.problem.reservoirs, analysis.envelopes, strict=True):
        probe, quantity, unit = reservoir.probe, reservoir.id.key, reservoir.supply.kind.unit
        high, low = map(reservoir.supply.levels, (envelope.optimistic, envelope.pessimistic))
        for side, rows in (("optimistic", high), ("pessimistic", low)):
            for time, level in curve_points(rows):
                yield [probe, quantity, side, time, clock.format(time * 1000), level, unit, *stamp.values()]
