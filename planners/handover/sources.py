"""Where a constellation's windows come from: a table or report, a Walker pattern, or element sets."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from netlander.formats.incoming.columns.settling import settle
from netlander.formats.incoming.elements.reading import read_satellites
from netlander.formats.incoming.grids.reading import read_table
from netlander.formats.incoming.grids.sheet import Choices, Sheet
from netlander.formats.incoming.rows.gateway_rows import read_gateways
from netlander.formats.incoming.rows.probe_rows import SpanRows
from netlander.model.errors import PlanError
from netlander.model.files import naming, read_bytes
from netlander.model.plan import Plan, Probe
from netlander.model.times.dates import looks_like_date
from netlander.model.units import SECOND, format_utc
from netlander.planners.handover import sky
from netlander.planners.handover.problem import LONGEST_S, Network, Source, Terms, Window, check_size
from netlander.planners.monitor import Monitor

_EPOCH, _TEN_HOURS = datetime(2000, 1, 1, tzinfo=UTC), 36_000


def _sheet_of(path: Path, choices: Choices) -> tuple[Sheet, list[str]]:
    sheet, notes = read_table(read_bytes(path), choices)
    if isinstance(sheet, str):
        raise PlanError("this is JSON; give a table as CSV or XLSX")
    if sheet.seems:
        raise PlanError(f"this is {sheet.seems}, which lists no passes and no gateways")
    return sheet, notes + sheet.notes


def load_network(source: Source, terms: Terms, monitor: Monitor) -> Network:
    if source.windows:
        with naming(source.windows):
            sheet, notes = _sheet_of(source.windows, source.choices)
            network = _imported(sheet, source)
        return replace(network, notes=tuple(_about(source.windows, (*notes, *network.notes))))
    if not source.gateways or not (source.walker or source.elements):
        raise PlanError("give visibility windows; or gateways, with a Walker pattern or element sets")
    with naming(source.gateways):
        sheet, notes = _sheet_of(source.gateways, source.choices)
        gateways, assumed = read_gateways(sheet, source.choices)
    notes = _about(source.gateways, notes + assumed)
    horizon = _TEN_HOURS if source.horizon is None else source.horizon
    extra = min(2 * terms.double_visibility + terms.least_link, _TEN_HOURS)
    check_size(horizon, 1)
    if source.elements:
        with naming(source.elements):
            data = read_bytes(source.elements)
            satellites = read_satellites(data, source.start, horizon + extra, source.choices)
        constellation = sky.from_elements(satellites)
        notes += _about(source.elements, satellites.notes)
    else:
        constellation = sky.walker(source.walker or "", source.altitude_km, source.start)
    network = sky.see(constellation, gateways, source.least_elevation_deg, horizon, extra, monitor)
    return replace(network, notes=tuple(notes))


def _about(path: Path, notes: Iterable[str]) -> list[str]:
    return [f"{path.name}: {note}" for note in notes]


def _imported(sheet: Sheet, source: Source) -> Network:
    """By default, from the moment when every gateway has had a window to the last when each still has one."""
    cells, notes = settle(sheet, "visibility", source.choices, source.start or _EPOCH)
    for field, party in (("probe", "gateways"), ("orbiter", "satellites")):
        if not cells.has(field):
            raise PlanError(
                f"no column names the {party} (--column {field}=HEADER, or its number); "
                "the header should have gateway, satellite, start and end"
            )
    at = cells.columns["probe"].position
    names = dict.fromkeys(row.cells[at] for row in sheet.rows if at < len(row.cells) and row.cells[at])
    plan = Plan("", source.start or _EPOCH, LONGEST_S * SECOND, (), tuple(map(Probe, names)), ())
    taker = SpanRows(plan, cells, "visibility")
    for row in sheet.rows:
        with naming(f"line {row.line}"):
            cells.go_to(row)
            taker.take()
    if not sheet.rows:
        raise PlanError("there is no window in it")
    spans = [probe.visibility for probe in taker.finish().plan.probes]
    # A day in a column of its own, or a count such as Unix time, shows only in the result.
    is_far = abs(spans[0][0].start) > plan.horizon
    is_dated = (is_far or looks_like_date(cells.text("start"))) and not source.start
    zero = -(-max(own[0].start for own in spans) // SECOND) if is_dated else 0
    satellites = {
        name: n for n, name in enumerate(dict.fromkeys(span.orbiter for own in spans for span in own))
    }
    windows = [
        [Window(satellites[s.orbiter], -(-s.start // SECOND) - zero, s.end // SECOND - zero) for s in own]
        for own in spans
    ]
    horizon = (
        min(max(window.end for window in own) for own in windows)
        if source.horizon is None
        else source.horizon
    )
    check_size(horizon, len(satellites))
    if is_dated:  # The year or the zone may have been assumed.
        notes.append(
            f"The plan starts at {format_utc(plan.epoch, zero * SECOND)}; --start gives another time."
        )
    return Network(
        plan.epoch + timedelta(seconds=zero),
        horizon,
        list(names),
        [name or "satellite" for name in satellites],
        windows,
        tuple(notes),
    )
