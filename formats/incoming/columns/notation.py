"""The decimal mark and the order of day and month, which a table settles as a whole."""

import re
from collections.abc import Collection

from netlander.formats.incoming.grids.sheet import Choices, DecimalMark
from netlander.model.errors import PlanError
from netlander.model.times import dates

_LEADING_NUMBER = re.compile(r"[-+]?\d[\d.,]*(?![\d.,:/-])")


class Notation:
    def __init__(self, texts: Collection[str], usual_decimal: DecimalMark | None, choices: Choices) -> None:
        orders = {dates.order_shown(text) for text in texts} - {None}
        if len(orders) > 1 and not choices.date_order:
            raise PlanError("some dates are day/month and others month/day; write them like 2008-04-03")
        self.order = choices.date_order or next(iter(orders), None)
        marks = set(map(_mark_shown, texts)) - {None}
        self._decimal = choices.decimal or (next(iter(marks)) if len(marks) == 1 else None)
        self._usual_decimal = None if marks else usual_decimal

    def plain(self, text: str) -> str:
        """With a decimal point, where the number could be read two ways and the table tells which."""
        match = _LEADING_NUMBER.match(text)
        if not match or not re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", number := match[0]):
            return text
        is_comma = "," in number
        mark = self._decimal or (self._usual_decimal if is_comma else None)
        if mark is None and (is_comma or self._usual_decimal):
            raise PlanError(
                f'"{text}" is ambiguous: it may mark thousands or decimals; choose which (--decimal)'
            )
        is_decimal = (mark == "comma") == is_comma
        return re.sub("[.,]", "." if is_decimal else "", number) + text[match.end() :]


def _mark_shown(text: str) -> DecimalMark | None:
    """The decimal mark of a number that can only be read one way."""
    match = _LEADING_NUMBER.match(text)
    if (
        not match
        or re.fullmatch(r"[-+]?(\d+|[1-9]\d{0,2}[.,]\d{3})", match[0])
        or dates.looks_like_date(text)
        or re.fullmatch(r"\d+\.", match[0])
    ):
        return None
    last = max(".,", key=match[0].rfind)
    return "comma" if (last == ",") == (match[0].count(last) == 1) else "point"
