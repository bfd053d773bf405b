"""Names the reports of STK and GMAT that list no passes, though many have a start, a stop and a duration."""

import re
from collections.abc import Sequence

from netlander.formats.incoming.grids import shapes
from netlander.formats.incoming.grids.sheet import Row

LIGHTING = "an STK lighting report"
_GMAT_ECLIPSES, _STK_ECLIPSES = "a GMAT eclipse report", "an STK eclipse report"
OF_LIGHT = (LIGHTING, _GMAT_ECLIPSES, _STK_ECLIPSES)
GROUND = ("facility", "place", "target", "groundvehicle", "ship", "areatarget")
FLYING = ("satellite", "aircraft", "missile", "launchvehicle")
CLASSES = "|".join(
    (*GROUND, *FLYING, "sensor", "chain", "constellation", "transmitter", "receiver", "antenna")
)
_INTERVALS = r"start time \(.*stop time \("
# Each kind, with the patterns that must all be found at the top of the file. The first that fits names it.
_KINDS = {
    _GMAT_ECLIPSES: (r"\bocc body\b.*\bevent number\b|^there are no eclipse events",),
    LIGHTING: (r"^(sunlight|penumbra|umbra) times$|:\s+lighting( times)?$", _INTERVALS),
    _STK_ECLIPSES: (
        r"\b(current|worst) condition\b|\bobstruction\b|umbra (start|stop) time",
        r"time \(",
    ),
    "an STK azimuth, elevation and range (AER) report": (r"^(access\s+)?time \(\w+\)\s+azimuth.*elevation",),
    "an STK report of the gaps between accesses": (
        rf"^({CLASSES})-.*:.*\b(gaps?|outages?)\b|^gap\s+start time \(",
    ),
}
_STK_TITLE = re.compile(rf"(?i)^(?:{CLASSES})-(?P<objects>[^:]+):\s+(?P<style>[a-z].*)$", re.MULTILINE)
_SEARCHED_ROWS = 200


def kind_of(rows: Sequence[Row]) -> str | None:
    """As in "an STK lighting report"; None for passes, and for what is no report."""
    lines = (
        " ".join(filter(None, row.cells))
        for row in rows[:_SEARCHED_ROWS]
        if not shapes.is_value(row.cells[0])
    )
    top = "\n".join(line[:500] for line in lines)
    for kind, patterns in _KINDS.items():
        if all(re.search(pattern, top, re.IGNORECASE | re.MULTILINE) for pattern in patterns):
            return kind
    if (title := _STK_TITLE.search(top)) and re.search(r"(?i)time \((utcg|epsec|lclg)", top):
        is_access = "-To-" in title["objects"] and re.search(f"(?i){_INTERVALS}", top)
        if not is_access and not re.search(r"(?i)access|power", title["style"]):
            return f'an STK "{title["style"]}" report'
    return LIGHTING if _is_unlabelled_lighting(rows) else None


def _is_unlabelled_lighting(rows: Sequence[Row]) -> bool:
    """As CSV it is tables with no names, of which one takes over at each instant that another stops."""
    if not rows or not re.match(r"(?i)start time \(.*\) stop time \(", " ".join(rows[0].cells)):
        return False
    tables: list[list[list[str]]] = []
    for _, cells in rows:
        if cells[0] == rows[0].cells[0]:
            tables.append([])
        elif len(cells) > 1 and shapes.is_value(cells[0]):
            tables[-1].append(cells)
    stops = [cells[1] for cells in tables[0]]
    starts = {cells[0] for table in tables[1:] for cells in table}
    return len(tables) in (2, 3) and sum(stop in starts for stop in stops) >= max(1, len(stops) - 1)
