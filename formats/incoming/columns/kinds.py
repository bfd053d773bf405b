"""Finds what kind of table a sheet is. Weak evidence is refused, never guessed from."""

import re

from netlander.formats.incoming.columns import headers, levels, shapes, titles
from netlander.formats.incoming.columns.layout import Layout, names_among
from netlander.formats.incoming.grids.sheet import Choices, Content, Sheet
from netlander.model.editing.references import zones_of
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.wording import listed

_LOAD = re.compile(r"(?i)(?<![a-z])(loads?|consum\w+|payloads?|draw|demand|usage|used|heaters?)(?![a-z])")
_SUN = re.compile(r"(?i)solar|array|generat(ion|ed power)|panel")
_NO_PASS = re.compile(
    r"(?i)(?<![a-z])((pen)?umbra|eclipses?|occultations?|sunlight|lighting|sunrise|sunset|shadow|outages?"
    r"|blackouts?|maintenance|downtime)(?![a-z])"
)
_GUESSED: tuple[Content, ...] = ("requests", "visibility", "contacts", "solar")
_OF_REQUESTS = (
    "activity|experiment|task|request|observation|instrument|activity name|request id|experiment id"
)


def content_of(sheet: Sheet, plan: Plan, choices: Choices) -> Content:
    if content := choices.content or sheet.content:
        return content
    chosen = {field for field, name in choices.columns.items() if name} - set(headers.PARTS)
    if choices.condition or "condition" in chosen:
        return "conditions"
    if any(map(levels.is_level, chosen)) or _is_telemetry(sheet, plan, choices, chosen):
        return "measurements"
    able = [kind for kind in _GUESSED if chosen <= headers.FIELDS[kind].keys()]
    if len(able) < 2:
        return able[0] if able else "requests"
    unchosen = Choices(ignored=choices.ignored)
    found = {kind: Layout(sheet, kind, choices if kind in able else unchosen, plan) for kind in _GUESSED}
    requests, passes, solar = found["requests"], found["visibility"], found["solar"]
    is_pass = "start" in passes.columns and (
        "requests" not in able
        or any(headers.is_spelt(title, headers.RISE, "time") for title in passes.header)
    )
    if is_pass:
        return "visibility"
    if "mode" in requests.columns and "requests" in able:
        modes = requests.texts(requests.columns["mode"].position)
        is_unknown = not choices.creates_modes and not any(map(names_among(m.id for m in plan.modes), modes))
        is_type = titles.key(requests.header[requests.columns["mode"].position]) == "type"
        if is_unknown and is_type and _names_orbiter(passes):
            _refuse_other_spans(passes, plan)
            return "visibility"
        _refuse_other_spans(requests, plan)
        return "requests"
    if {"latitude", "longitude"} <= headers.match(passes.header, "gateways", {}).keys() and not (
        "start" in passes.columns or "power" in solar.columns
    ):
        raise PlanError("this seems to be a list of gateways, which `netlander handover --gateways` reads")
    has_power = "power" in solar.columns or any("power" in title.lower() for title in solar.header)
    if has_power and "solar" in able and ("time" in solar.columns and "start" not in passes.columns):
        _refuse_loads(solar)
        return "solar"
    if _has_requests(requests, passes, plan):
        return "requests"
    if "start" in passes.columns:
        if not _names_orbiter(passes) and any(
            headers.is_spelt(t, "condition|condition name") for t in passes.header
        ):
            return "conditions"
        _refuse_other_spans(passes, plan)
        return "visibility"
    if not sheet.has_header:
        way = "say what it holds (--as), and match its columns by number (--column start=1)"
        raise PlanError(f"the table has no header; {way}")
    if {"end", "duration"} & passes.columns.keys() and "id" not in requests.columns:
        return "visibility"
    if "id" in requests.columns:
        return "requests"
    found_titles = listed((f'"{title}"' for title in sheet.header), 12)
    raise PlanError(
        "the header does not tell what the table holds: requests have a mode, passes a start, and a solar "
        f"profile a time and a power. It has {found_titles}; say which (--as), "
        "and match them (--column mode=HEADER)"
    )


def _is_telemetry(sheet: Sheet, plan: Plan, choices: Choices, chosen: set[str]) -> bool:
    """It has levels, and nothing of runs, passes or sunlight."""
    zones = zones_of(*plan.probes)
    if not (
        chosen <= headers.FIELDS["measurements"].keys()
        and any(levels.field_of(t, zones) for t in sheet.header)
    ):
        return False
    layout = Layout(sheet, "measurements", choices, plan)
    others = {field for kind in _GUESSED[:2] for field in headers.match(layout.header, kind, {})}
    power = headers.match(layout.header, "solar", {}).get("power")
    is_solar = power and _SUN.search(layout.header[power.position])
    is_dated = others & {"start", "end", "duration", "min_duration", "window_start", "window_end"}
    return bool(layout.level_titles) and "time" in layout.columns and not (is_dated or is_solar)


def _names_orbiter(passes: Layout) -> bool:
    orbiter = passes.columns.get("orbiter")
    return bool(
        "start" in passes.columns and orbiter and titles.key(passes.header[orbiter.position]) != "name"
    )


def _has_requests(requests: Layout, passes: Layout, plan: Plan) -> bool:
    has = requests.columns
    if "id" in has and requests.holds(has["id"].position, names_among(e.id for e in plan.experiments)):
        return True
    if _names_orbiter(passes):
        return False
    is_titled = any(headers.is_spelt(title, _OF_REQUESTS) for title in requests.header)
    return is_titled or bool({"window_start", "window_end", "priority", "power", "after"} & has.keys())


def _refuse_other_spans(layout: Layout, plan: Plan) -> None:
    """Eclipses and outages have a start and an end too."""
    is_mode = names_among(mode.id for mode in plan.modes)
    if layout.kind == "requests":
        modes = layout.texts(layout.columns["mode"].position)
        texts = [] if any(map(is_mode, modes)) else [text for text in modes if "umbra" in text.lower()]
    else:
        named = [own.position for field, own in layout.columns.items() if field == "orbiter"]
        cells = (text for at in (*layout.free(), *named) for text in layout.texts(at)[:50])
        texts = [*layout.sheet.titles_above, *layout.header, *filter(_NO_PASS.fullmatch, cells)]
    if word := next(filter(None, map(_NO_PASS.search, texts)), None):
        raise PlanError(
            f'this seems to list times of "{word[0]}", and not {layout.kind}; '
            f"to read it so, give --as {layout.kind}; to name those times, give --as conditions"
        )


def _refuse_loads(solar: Layout) -> None:
    power = solar.columns.get("power")
    if power and _SUN.search(solar.header[power.position]):
        return
    way = "if it is sunlight, give --as solar" + ("" if power else " and --column power=HEADER")
    if any(map(_LOAD.search, (*solar.sheet.titles_above, *solar.header))):
        raise PlanError(
            f"this seems to be a profile of power consumption, and not of sunlight; {way}; "
            "if it is the base load, give --as load"
        )
    others = [
        at for at in solar.free() if "power" in solar.header[at].lower() and solar.holds(at, shapes.is_bare)
    ]
    if others and "power" not in solar.chosen:
        raise PlanError(
            f"this seems to be a profile of power, but it does not say that it is sunlight; {way}"
        )


def rate_title(passes: Layout) -> str | None:
    """Of a column that only contacts would use."""
    rate = headers.match(passes.header, "contacts", {}).get("downlink")
    return passes.header[rate.position] if rate else None
