"""Where a constellation's windows come from: a table or report, a Walker pattern, or element sets."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from netlander.formats.incoming.columns import headers
from netlander.formats.incoming.columns.cells import Cells
from netlander.formats.incoming.columns.headers import Column
from netlander.formats.incoming.elements.reading import read_satellites
from netlander.formats.incoming.grids import delimited, reports
from netlander.formats.incoming.grids.code_pages import decode_table
from netlander.formats.incoming.grids.sheet import Choices, Sheet
from netlander.formats.incoming.rows.probe_rows import SpanRows
from netlander.model.errors import PlanError
from netlander.model.files import naming, read_bytes
from netlander.model.plan import Plan, Probe
from netlander.model.times.dates import looks_like_date
from netlander.model.units import SECOND
from netlander.planners.handover import sky
from netlander.planners.handover.problem import Network, Source, Terms, Window, check_size
from netlander.planners.monitor import Monitor

_EPOCH, _TEN_HOURS = datetime(2000, 1, 1, tzinfo=UTC), 36_000


def _text_of(path: Path) -> str:
    return decode_table(read_bytes(path), None, ())[0]


def load_network(source: Source, terms: Terms, monitor: Monitor) -> Network:
    if source.windows:
        with naming(source.windows):
            text = _text_of(source.windows)
            return _imported(
                reports.read(text, None) if reports.recognises(text) else delimited.read(text), source
            )
    if not source.gateways or not (source.walker or source.elements):
        raise PlanError("give visibility windows; or gateways, with a Walker pattern or element sets")
    with naming(source.gateways):
        text = _text_of(source.gateways)
        gateways = read_gateways(delimited.read(text))
    horizon = _TEN_HOURS if source.horizon is None else source.horizon
    extra, notes = min(2 * terms.double_visibility + terms.least_link, _TEN_HOURS), []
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


def read_gateways(sheet: Sheet) -> list[sky.Gateway]:
    columns = {}
    for field, starts in (
        ("id", ("name", "gateway", "id", "station", "site")),
        ("latitude", ("lat",)),
        ("longitude", ("lon",)),
    ):
        if not (found := [at for at, title in enumerate(sheet.header) if title.lower().startswith(starts)]):
            raise PlanError("the header should have the columns name, latitude and longitude")
        columns[field] = Column(found[0], "")
    cells, gateways = (
        Cells(Plan("", _EPOCH, 1, (), (), ()), sheet, columns, Choices()),
        dict[str, sky.Gateway](),
    )
    for row in sheet.rows:
        with naming(f"line {row.line}"):
            cells.go_to(row)
            name, latitude, longitude = (
                cells.text("id"),
                cells.amount("latitude", "°"),
                cells.amount("longitude", "°"),
            )
            if (
                not name
                or name in gateways
                or latitude is None
                or longitude is None
                or abs(latitude) > 90
                or abs(longitude) > 360
            ):
                raise PlanError("a gateway needs a name of its own, a latitude and a longitude")
        gateways[name] = sky.Gateway(name, latitude, longitude)
    if not gateways:
        raise PlanError("there is no gateway in it")
    return list(gateways.values())


def _imported(sheet: Sheet, source: Source) -> Network:
    """By default, from the moment when every gateway has had a window to the last when each still has one."""
    columns = headers.match(sheet.header, "visibility", {})
    if not {"probe", "orbiter", "start"} <= columns.keys():
        raise PlanError("the header should have the columns gateway, satellite, start and end")
    rows, at = [row for row in sheet.rows if not reports.is_summary(row.cells[0])], columns["probe"].position
    names = dict.fromkeys(row.cells[at] for row in rows if at < len(row.cells) and row.cells[at])
    plan = Plan("", source.start or _EPOCH, 1, (), tuple(map(Probe, names)), ())
    cells = Cells(plan, sheet, columns, Choices())
    taker = SpanRows(plan, cells, "visibility")
    for row in rows:
        with naming(f"line {row.line}"):
            cells.go_to(row)
            taker.take()
    if not rows:
        raise PlanError("there is no window in it")
    spans = [probe.visibility for probe in taker.finish().plan.probes]
    is_dated = looks_like_date(cells.text("start")) and not source.start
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
    return Network(
        plan.epoch + timedelta(seconds=zero),
        horizon,
        list(names),
        [name or "satellite" for name in satellites],
        windows,
    )
