"""Tables whose columns are parted by spaces, though their dates and names have spaces too."""

import re
from collections.abc import Iterator, Sequence

from netlander.formats.incoming.grids import body, header_row, shapes
from netlander.formats.incoming.grids.sheet import Row
from netlander.model.errors import PlanError

_Cells = list[re.Match[str]]
_WIDE = re.compile(r"\S+(?: \S+)*")
_TITLES = re.compile(
    r"(?i)(?:(?:max|min|window|not|ground) )?\S+(?: (?:time|date)\b(?<!date time))?"
    r"(?: ?[(\[][^()\[\]]*[)\]])?"
)
_AMOUNT = r"(?:[\d.,]+ (?:ms|s|sec|min|h|m?w|deg|km)\b ?)+(?<! )"
_VALUES = re.compile(rf'(?i)(?:{shapes.DAY}(?: +{shapes.CLOCK})?|{shapes.CLOCK}|{_AMOUNT}|"[^"]*")(?!\S)|\S+')
_DAYS_APART = re.compile(rf"(?i)(?:{shapes.DAY}|{shapes.CLOCK}|{_AMOUNT})(?!\S)|\S+")


def known_titles(text: str) -> int:
    lines = _lines(text[: 2**16])[: header_row.SEARCHED_ROWS]
    return max((_known(_titles(line)) for _, line in lines), default=0)


def rows(text: str) -> Iterator[Row]:
    lines = _lines(text)
    top = [_titles(line) for _, line in lines[: header_row.SEARCHED_ROWS]]
    at = max(range(len(top)), key=lambda index: _known(top[index]), default=0)
    if not top or not _known(top[at]):
        yield from (Row(number, _without_header(line)) for number, line in lines)
        return
    titles = top[at]
    data = [line for _, line in lines[at + 1 : at + 20] if any(map(shapes.is_value, line.split()))]
    wide = list(_WIDE.finditer(lines[at][1]))
    if len(wide) > 1 and 2 * sum(len(_WIDE.findall(line)) == len(wide) for line in data) > len(data):
        titles = wide
    is_marked = titles[0][0] == "#"
    if is_marked and not any(
        line.split()[0].isdigit() and len(_VALUES.findall(line)) >= len(titles) for line in data
    ):
        titles = titles[1:]
    for index, (number, line) in enumerate(lines):
        if index < at:
            groups = _by_place(list(_WIDE.finditer(line)), titles, is_loose=True) if index == at - 1 else None
            yield Row(number, groups or [line.strip()])
        elif line.split() == lines[at][1].split():
            yield Row(number, _texts(titles))
        else:
            yield Row(number, _under(titles, number, line))


def _lines(text: str) -> list[tuple[int, str]]:
    lines = enumerate(text.replace("\xa0", " ").replace("\t", "  \t").expandtabs().split("\n"), 1)
    return [(number, line.rstrip()) for number, line in lines if line.strip() and not shapes.is_rule(line)]


def _texts(cells: _Cells) -> list[str]:
    return [cell[0].strip('"') for cell in cells]


def _known(cells: _Cells) -> int:
    return header_row.known_titles(_texts(cells)) if len(cells) < 100 else 0


def _titles(line: str) -> _Cells:
    """Parted by two spaces or more, unless single ones give more known titles and not a sentence."""
    wide, narrow = list(_WIDE.finditer(line)), list(_TITLES.finditer(line))
    return narrow if _known(narrow) > _known(wide) and 3 * _known(narrow) >= len(narrow) + 1 else wide


def _without_header(line: str) -> list[str]:
    if body.may_be_aside(line.strip()):
        return [line.strip()]
    parts = _WIDE.findall(line)
    if len(parts) > 1 and not any(map(shapes.is_day, parts)):
        return parts
    values = _texts(list(_VALUES.finditer(line)))
    return values if 2 * sum(map(shapes.is_value, values)) >= len(values) else parts


def _under(titles: _Cells, number: int, line: str) -> list[str]:
    """The plainest way to part the line that gives a cell to each title."""
    wide, words = list(_WIDE.finditer(line)), list(_VALUES.finditer(line))
    if line.lstrip().startswith("# "):
        return [line.strip()]
    if len(wide) == len(titles):
        return _texts(wide)
    if len(words) == len(titles) and all(map(shapes.is_value, _texts(words))):
        return _texts(words)
    if placed := _by_place(wide, titles):
        return placed
    is_aside = body.may_be_aside(wide[0][0])
    if is_aside and not (len(wide) == 1 and len(words) == len(titles) and shapes.is_amount(words[-1][0])):
        return _texts(wide)
    apart = list(_DAYS_APART.finditer(line))
    for cells in (_texts(words), _texts(apart), _with_long_name(_texts(words))):
        if len(cells) == len(titles):
            return cells
    has_times = len(re.findall(r"\d:\d\d\b(?!:)", line)) > 1
    if has_times and (placed := _by_place(words, titles) or _by_place(apart, titles)):
        return placed
    if len(wide) == 1 and not has_times and not shapes.is_value(line.strip()):
        return _texts(wide)
    raise PlanError(
        f"line {number}: its cells do not line up with the {len(titles)} titles; "
        "part the columns by two spaces or more, or by commas"
    )


def _with_long_name(words: list[str]) -> list[str]:
    """All that stands before the first date as one name, such as "NOAA 19"."""
    dated = (at for at, word in enumerate(words) if shapes.is_value(word) and not shapes.is_amount(word))
    at = next(dated, 0)
    return [" ".join(words[:at]), *words[at:]] if at and not shapes.is_value(words[0]) else words


def _by_place(cells: Sequence[re.Match[str]], titles: _Cells, is_loose: bool = False) -> list[str] | None:
    """A row with empty cells: each of the others must stand under one title, or if loose, near it."""
    placed = [""] * len(titles)
    for cell in cells:
        overlaps = [min(cell.end(), title.end()) - max(cell.start(), title.start()) for title in titles]
        under = [at for at, overlap in enumerate(overlaps) if overlap > 0]
        if is_loose:
            under = under[:1] or [overlaps.index(max(overlaps))]
        if len(under) != 1 or placed[under[0]]:
            return None
        placed[under[0]] = cell[0]
    return placed
