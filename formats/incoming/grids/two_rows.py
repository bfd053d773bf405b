"""Joins a header of two rows: a group over its sub-titles, or titles over their units."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from netlander.formats.incoming.columns.headers import count_known
from netlander.formats.incoming.grids import shapes

# Sub-titles that mean little without their group, in the sets that one group covers.
_FAMILIES = (
    "start starts begin begins from open opens earliest début debut aos rise "
    "end ends stop finish to until close closes latest fin los set",
    "min minimum shortest max maximum longest",
    "date day doy sol time az azimuth el elev elevation",
    "value amount unit units",
)
_ENDS, _EXTREMES, _PARTS = range(3)
_WINDOW = re.compile(r"(?i)((time|requested|allowed) )?windows?|allowed|permitted|between|fen[eê]tre")
# Groups that leave their sub-titles' meaning as it is.
_NEUTRAL = re.compile(
    r"(?i)\b(pass(es)?|contacts?|access|visibility|place(d|ment)|planned|scheduled?|run|tim(es?|ing)|dates?)\b"
    r"|\d|(\S+ ){3}"
)
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_TRAILING = re.compile(r"(.+?)[\s_,]+([^\s_,]+)")
_NAMES = ("id", "name", "mode", "probe")
_NO_UNIT = ("-", "\u2013", "text", "n/a", "unit", "units")


def is_group_row(upper: Sequence[str], titles: Sequence[str]) -> bool:
    """As against a title of the table, or a line such as `Lander, NL1`."""
    filled = [at for at, cell in enumerate(upper) if cell]
    over = [at for at in filled if at < len(titles) and _family(titles[at]) is not None]
    over += [at for at in filled if at and _WINDOW.fullmatch(upper[at])]
    if not over or upper[filled[0]].startswith("#") or any(map(shapes.is_value, upper)):
        return False
    is_spread = (
        len({upper[at] for at in filled}) > 1 and len(set(filter(None, upper))) < len(upper) - filled[0]
    )
    return (
        is_spread
        or any(titles[: filled[0]])
        or any(_WINDOW.fullmatch(_split(upper[at])[0]) or _family(titles[at]) == _EXTREMES for at in over)
    )


def is_sub_row(titles: Sequence[str], lower: Sequence[str]) -> bool:
    """Whether the row under the titles holds their units or sub-titles, and no data."""
    says_more, padded = False, ["", *titles, *[""] * (len(lower) + 1)]
    for at, cell in enumerate(lower):
        before, title, after = padded[at : at + 3]
        if cell.lower() in ("", title.lower(), *_NO_UNIT):
            continue
        is_under_group = not title or title in (before, after) or (not after and any(lower[at + 1 : at + 2]))
        if shapes.is_value(cell) or (title.lower() in _NAMES and not _BRACKETED.fullmatch(cell)):
            return False
        if _as_unit(cell) or (is_under_group and _family(cell) is not None):
            says_more = True
        elif not (is_under_group or cell.lower() in ("date", "time")):
            return False
    return says_more


def is_units_row(cells: Sequence[str]) -> bool:
    return all(map(_as_unit, filter(None, cells)))


def joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    subs = [sub for _, sub in pairs]
    groups = _spread([group for group, _ in pairs], subs)
    titles = []
    for at, (group, sub) in enumerate(zip(groups, subs, strict=True)):
        is_shared = group in (*groups[max(at - 1, 0) : at], *groups[at + 1 : at + 2])
        titles.append(_title(group, sub, is_shared, subs.count(sub) > 1))
    return titles


def _spread(groups: list[str], subs: list[str]) -> list[str]:
    """A merged cell that was saved as text stands in one of its columns only."""
    for at, group in enumerate(groups):
        if not group or (family := _family(subs[at])) is None:
            continue
        seen = {sub for own, sub in zip(groups, subs, strict=True) if own == group}
        for near in (at + 1, at - 1):
            is_free = 0 <= near < len(groups) and not groups[near] and subs[near] not in seen
            if is_free and _family(subs[near]) == family and (family == _PARTS or len(seen) < 2):
                groups[near] = group
                seen.add(subs[near])
    return groups


def _title(group: str, sub: str, is_shared: bool, is_repeated: bool) -> str:
    if not group or group.lower() == sub.lower():
        return sub
    if not sub or (sub.lower() in _NO_UNIT and not is_shared):
        return group
    (name, group_unit), (word, unit) = _split(group), _split(sub)
    family = _family(sub)
    if (own := _as_unit(sub)) and not (is_shared and family is not None):
        is_said = re.search(rf"(?i)[\s_(\[]{re.escape(own)}[)\]]?$", group)
        return group if is_said else f"{group} ({own})"
    if own := _as_unit(group):
        return sub if unit else f"{sub} ({own})"
    if family is None and not is_repeated and not _WINDOW.fullmatch(name) and count_known([sub]):
        return sub
    if family == _ENDS and _WINDOW.fullmatch(name):
        name = "Window"
    elif family == _ENDS and not is_repeated and _NEUTRAL.search(name) and "window" not in name.lower():
        name = ""
    title = (f"{word} {name}" if family == _EXTREMES else f"{name} {word}").strip()
    return f"{title} ({unit or group_unit})" if unit or group_unit else title


def _split(title: str) -> tuple[str, str]:
    match = _BRACKETED.fullmatch(title) if len(title) < 100 else None
    if match:
        return match[1], match[2]
    trailing = _TRAILING.fullmatch(title) if len(title) < 100 else None
    return (trailing[1], trailing[2]) if trailing and shapes.is_unit(trailing[2]) else (title, "")


def _as_unit(cell: str) -> str:
    name, unit = _split(cell)
    return cell if shapes.is_unit(cell) else "" if name else unit


def _family(title: str) -> int | None:
    words = _split(title)[0].lower().replace(".", "").replace("_", " ").split()
    if not words or words[1:] not in ([], ["time"], ["date"]):
        return None
    return next((number for number, family in enumerate(_FAMILIES) if words[0] in family.split()), None)
