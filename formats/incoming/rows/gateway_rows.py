"""Rows that each give a ground station."""

from dataclasses import replace
from typing import NamedTuple

from netlander.formats.incoming.columns.cells import Cells
from netlander.formats.incoming.columns.settling import lay_out, settle
from netlander.formats.incoming.grids.sheet import Choices, Sheet
from netlander.model.errors import PlanError
from netlander.model.files import naming

_FIRST_LETTERS = {
    "id": ("name", "gateway", "id", "station", "site"),
    "latitude": ("lat",),
    "longitude": ("lon",),
}
_LOWEST_M, _HIGHEST_M, _LOWEST_MASK_DEG = -500, 50_000, -10


class Gateway(NamedTuple):
    """A ground station that needs an unbroken link. Without a mask of its own, it has the common one."""

    name: str
    latitude_deg: float
    longitude_deg: float
    mask_deg: float | None = None
    altitude_km: float = 0.0


def read_gateways(sheet: Sheet, choices: Choices) -> tuple[list[Gateway], list[str]]:
    """The gateways, and notes."""
    guessed = _by_first_letters(sheet, choices)
    columns = {**choices.columns, **{field: str(at + 1) for field, at in guessed.items()}}
    cells, notes = settle(sheet, "gateways", replace(choices, columns=columns))
    notes += [f'The column "{sheet.header[at]}" was read as {field}.' for field, at in guessed.items()]
    gateways: dict[str, Gateway] = {}
    for row in sheet.rows:
        with naming(f"line {row.line}"):
            cells.go_to(row)
            gateway = _gateway(cells)
            if gateway.name in gateways:
                if gateways[gateway.name] != gateway:
                    raise PlanError(f'two gateways are named "{gateway.name}"; give each a name of its own')
                notes.append(f"{gateway.name} is listed again on line {row.line}, and is one gateway.")
        gateways[gateway.name] = gateway
    if not gateways:
        raise PlanError("there is no gateway in it")
    return list(gateways.values()), notes


def _by_first_letters(sheet: Sheet, choices: Choices) -> dict[str, int]:
    """For each needed field with no known title, the one column such as "station_code" that is left."""
    layout, found = lay_out(sheet, "gateways", choices, None), {}
    for field, starts in _FIRST_LETTERS.items():
        fitting = [at for at in layout.free() if sheet.header[at].lower().startswith(starts)]
        if field not in {*layout.columns, *choices.columns} and len(fitting) == 1:
            found[field] = fitting[0]
    return found


def _gateway(cells: Cells) -> Gateway:
    name, latitude, longitude = cells.text("id"), cells.coordinate("latitude"), cells.coordinate("longitude")
    mask, metres = cells.amount("mask", "°"), cells.amount("altitude", "m") or 0
    if not name or latitude is None or longitude is None:
        raise PlanError("a gateway needs a name, a latitude and a longitude")
    if abs(latitude) > 90 or abs(longitude) > 360:
        raise PlanError("a latitude is within 90° and a longitude within 360°; the two may be swapped")
    if mask is not None and not _LOWEST_MASK_DEG <= mask < 90:
        raise PlanError(f"the mask is {mask:g}°, and should be from {_LOWEST_MASK_DEG}° to below 90°")
    if not _LOWEST_M <= metres <= _HIGHEST_M:
        raise PlanError(f"an altitude of {metres:g} m is not near the ground; check its unit")
    return Gateway(name, latitude, longitude, mask, metres / 1000)
