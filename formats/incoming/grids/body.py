"""Sets aside the rows under a header that are no data: totals, comments, footers, the header again."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence

from netlander.formats.incoming.grids import shapes
from netlander.formats.incoming.grids.sheet import Row, Sheet
from netlander.model.errors import PlanError
from netlander.model.wording import listed

_STATISTIC = re.compile(
    r"(?i)(min|max|mean|total) duration|number of (\w+ )?events|(global |section )?statistics"
)
_TOTAL = r"(grand |sub-? ?)?totals?|totaux|summe|gesamt"
_LABEL = re.compile(
    rf"(?i)(?:(?P<total>{_TOTAL})|sum|average|avg|mean|median|count|min(imum)?|max(imum)?|number)"
    r"( (of|all|durations?|time|pass(es)?|contacts?|requests?"
    r"|rows|windows|visibility|energy|power|minutes|hours))*"
    r" ?([(\[].*[)\]])? ?([:=].*| \d.*)?"
)
_SUBTOTAL = re.compile(rf"(?i)(?:{_TOTAL}) (?:for )?(?P<after>.+?):?|(?P<before>.+) (?:{_TOTAL})")
_FOOTER = re.compile(
    r"(?i)(generated|exported|printed|prepared|created|updated|approved)( (by|on|at|from|with)\b|:| \d)"
    r"|(source|notes?|legend):|page \d|end of (report|file|list|table|data)"
    r"|all times\b|times (are|in)\b|©|\*+ |\(?\d+ (rows?|records?|pass(es)?|requests?|contacts?)\b"
)
_ABOUT_VALUES = re.compile(
    r"(?i)\btimes\b|\b(time ?)?zone|\blocal\b|\b(utc|gmt) ?[-+]|\bin (sec|min|hour|[mk]?w\b)"
)
_NEEDED_TITLES = ("mode", "mode id", "mode_id", "type", "activity", "activity type")


def is_commented(cells: Sequence[str]) -> bool:
    return bool(cells) and cells[0].startswith("#") and not shapes.is_fault(cells[0])


def is_statistic(text: str) -> bool:
    """STK's `Min Duration` and `Max Duration` rows repeat real windows."""
    return bool(_STATISTIC.match(text))


def may_be_aside(text: str) -> bool:
    return bool(text.startswith("#") or is_statistic(text) or _LABEL.fullmatch(text) or _FOOTER.match(text))


def keep_data(sheet: Sheet, head: Sequence[Row], takes_comments: bool) -> None:
    """`head` is the header and all above it. Notes name the lines that are set aside."""
    repeats = {_folded(row.cells) for row in head if not any(map(shapes.is_value, row.cells))}
    titles = {title.casefold() for title in sheet.header if title}
    modes = [at for at, title in enumerate(sheet.header) if title.lower() in _NEEDED_TITLES]
    # In our own exports a name may start with anything.
    takes_comments = takes_comments and "plan_hash" not in titles
    kept: list[Row] = []
    aside: dict[str, list[Row]] = defaultdict(list)
    for row in sheet.rows:
        texts = list(dict.fromkeys(filter(None, row.cells)))
        if _folded(row.cells) in repeats:
            continue
        has_mode = len(texts) > 1 and any(_is_name(cell) for at in modes for cell in row.cells[at : at + 1])
        if is_commented(row.cells) and _is_comment(texts, takes_comments):
            aside["a comment"].append(row)
        elif _is_summary(row, texts, kept, bool(modes), has_mode):
            aside["a total"].append(row)
        elif _FOOTER.match(texts[0]) and not has_mode and not _fills_like(row, kept):
            aside["a remark"].append(row)
        elif len(titles.intersection(map(str.casefold, texts))) > max(1, len(texts) / 2):
            raise PlanError(
                f"line {row.line}: another table starts here, with other columns; import each by itself"
            )
        else:
            kept.append(row)
    while len(kept) > 1 and _is_closing_prose(kept[-1], kept[-2], modes):
        aside["a remark"].insert(0, kept.pop())
    if _is_bare_total(kept):
        aside["a total"].append(kept.pop())
    sheet.rows = kept
    for kind, rows in aside.items():
        sheet.notes.append(f"Skipped as {kind}: {_quoted(rows)}.")
        texts = [" ".join(dict.fromkeys(filter(None, row.cells))) for row in rows]
        sheet.titles_above += [text for text in texts if kind != "a total" and _ABOUT_VALUES.search(text)]
    if takes_comments and len(marked := [row for row in kept if is_commented(row.cells)]) not in (
        0,
        len(kept),
    ):
        sheet.notes.append(f'Read as data, with "#" as part of a name: {_quoted(marked)}.')


def _quoted(rows: Sequence[Row]) -> str:
    return listed(f'line {row.line} ("{next(filter(None, row.cells)):.40}")' for row in rows)


def _folded(cells: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(cell.casefold() for cell in cells if cell))


def _is_name(cell: str) -> bool:
    return bool(cell) and not (shapes.is_amount(cell) or shapes.is_fault(cell) or may_be_aside(cell))


def _is_comment(texts: Sequence[str], takes_comments: bool) -> bool:
    """`#12` is a name, and `# 12` or `#2031-03-01` a row that was commented out."""
    rest = texts[0][1:]
    is_name = rest.isdigit() or (rest[:1].isalnum() and not shapes.is_value(rest))
    return len(texts) == 1 or (takes_comments and not is_name)


def _fills_like(row: Row, others: Sequence[Row]) -> bool:
    """Whether it has a value wherever the row before it has one."""
    if not others or len(set(filter(None, row.cells))) == 1:
        return False
    cells = row.cells + [""] * len(others[-1].cells)
    return all(
        cells[at] and shapes.is_value(cells[at]) == shapes.is_value(cell)
        for at, cell in enumerate(others[-1].cells)
        if cell
    )


def _is_summary(
    row: Row, texts: Sequence[str], above: Sequence[Row], has_modes: bool, has_mode: bool
) -> bool:
    """A label such as "Total", and only amounts beside it. A request of that name has a mode."""
    if has_mode:
        return False
    if is_statistic(texts[0]) and not has_modes:
        return True
    words = [t for t in texts if not (shapes.is_amount(t) or shapes.is_fault(t) or shapes.is_rule(t))]
    if label := _LABEL.fullmatch(texts[0]):
        if len(words) == 1:
            return bool(label["total"] or (above and not _fills_like(row, above)))
        has_dates = any(map(shapes.is_value, words))
        is_unlike = has_modes or not has_dates or _stands_on_value(row, above)
        return bool(label["total"]) and is_unlike and not _fills_like(row, above)
    part = _SUBTOTAL.fullmatch(texts[0]) if len(words) == 1 else None
    return bool(part and above and (part["after"] or part["before"]) in above[-1].cells)


def _stands_on_value(row: Row, above: Sequence[Row]) -> bool:
    at = next(at for at, cell in enumerate(row.cells) if cell)
    return bool(above) and any(map(shapes.is_value, above[-1].cells[at : at + 1]))


def _is_closing_prose(row: Row, before: Row, modes: Sequence[int]) -> bool:
    """A sentence by itself, in no column where it could be a request."""
    texts = set(filter(None, row.cells))
    if len(texts) > 1 or shapes.is_value(text := texts.pop()):
        return False
    is_mode = row.cells.index(text) in modes and not text.endswith(".")
    is_set_off = row.line > before.line + 1 or text.endswith(".")
    has_values = sum(map(shapes.is_value, text.split())) > 2
    return not is_mode and not has_values and len(text.split()) >= (2 if is_set_off else 6)


def _is_bare_total(rows: Sequence[Row]) -> bool:
    """A last row with no label, whose few numbers are the sums of their columns."""
    if len(rows) < 3 or rows[-1].cells[0] or _fills_like(rows[-1], rows[:-1]):
        return False
    try:
        return all(
            math.isclose(_number(cell), sum(_number("".join(row.cells[at : at + 1])) for row in rows[:-1]))
            for at, cell in enumerate(rows[-1].cells)
            if cell
        )
    except ValueError:
        return False


def _number(cell: str) -> float:
    return float(cell.replace(",", ".") or 0)
