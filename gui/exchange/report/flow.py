"""Sets headings, paragraphs, tables and pictures one under the other, on as many pages as they take."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtGui import QPainter

from netlander.gui.exchange.report.pages import BODY, HEADING, HEIGHT, NOTE, SMALL, WIDTH, Page, Style, Text
from netlander.gui.painting.theme import LIGHT
from netlander.model.units import printable

_PADDING, _ROW_GAP, _SPACE, _FACT_NAME = 5, 2, 12, 110
# A heading needs this much of the page under it.
_KEPT_TOGETHER = 70
_COLUMN_TITLE = SMALL._replace(is_bold=True)


class Marked(NamedTuple):
    """A cell that stands out."""

    words: str
    colour: str


Cell = str | Marked
_Row = list[tuple[list[str], Style]]  # the lines of each cell


class Column(NamedTuple):
    title: str
    is_figure: bool = False  # set flush right


class Flow:
    """`y` is where the next thing goes on the last page, and `bottom` how far that page may be filled."""

    def __init__(self) -> None:
        self.pages: list[Page] = []
        self.new_page()

    @property
    def page(self) -> Page:
        return self.pages[-1]

    @property
    def room(self) -> float:
        return self.bottom - self.y

    def new_page(self) -> None:
        self.pages.append(Page())
        self.y, self.bottom = 0.0, float(HEIGHT)

    def make_room(self, height: float) -> None:
        """Turn the page, if that gives room which is lacking."""
        if height > self.room and self.y:
            self.new_page()

    def heading(self, words: str, above: float = _KEPT_TOGETHER) -> None:
        """It stays on one page with as much of what follows as it is `above`."""
        self.make_room(_SPACE + HEADING.line + 4 + above)
        self.y += _SPACE if self.y else 0
        self.paragraph(words, HEADING)

    def paragraph(self, words: str, style: Style = BODY) -> None:
        self._lines(words, style, 0)
        self.y += 4

    def fact(self, name: str, words: str) -> None:
        self.make_room(BODY.line)
        self.page.texts.append(Text(0, self.y, name, BODY._replace(colour=LIGHT.muted)))
        self._lines(words, BODY, _FACT_NAME)

    def _lines(self, words: str, style: Style, left: float) -> None:
        for line in style.wrap(words, WIDTH - left):
            self.make_room(style.line)
            self.page.texts.append(Text(left, self.y, line, style))
            self.y += style.line

    def picture(self, height: float, paint: Callable[[QPainter], object]) -> None:
        self.make_room(height)
        self.page.pictures.append((self.y, paint))
        self.y += height

    def table(
        self, title: str, columns: Sequence[Column], rows: Sequence[Sequence[Cell]], note: str = ""
    ) -> None:
        """Its title, note and header are repeated on each page. Cells are wrapped, and never cut."""
        cells = [
            [(column.title, _COLUMN_TITLE) for column in columns],
            *(list(map(_styled, r)) for r in rows),
        ]
        wanted = [max(style.width(words) for words, style in own) for own in zip(*cells, strict=True)]
        widths = _shared([math.ceil(width) for width in wanted])
        header, *body = (
            [(style.wrap(words, width), style) for (words, style), width in zip(row, widths, strict=True)]
            for row in cells
        )

        def begin(words: str) -> None:
            self.heading(words)
            if note:
                self.paragraph(note, NOTE)
            self._row(header, columns, widths, LIGHT.grid)

        begin(title)
        for number, row in enumerate(body):
            while _height(row) > self.room:
                # Only a row that would take much of a page is split.
                if _height(row) > HEIGHT / 2 and (fit := int((self.room - _ROW_GAP) // SMALL.line)) > 0:
                    self._row([(lines[:fit], style) for lines, style in row], columns, widths, None)
                    row = [(lines[fit:], style) for lines, style in row]
                self.new_page()
                begin(f"{title}, continued" if HEADING.width(title) < 3 * WIDTH else "Continued")
            self._row(row, columns, widths, LIGHT.panel if number % 2 else None)
        self.y += 4

    def _row(self, row: _Row, columns: Sequence[Column], widths: Sequence[float], fill: str | None) -> None:
        if fill:
            self.page.fills.append(((0, self.y, WIDTH, _height(row)), fill))
        left = float(_PADDING)
        for (lines, style), column, width in zip(row, columns, widths, strict=True):
            for number, line in enumerate(filter(None, lines)):
                x = left + width - style.width(line) if column.is_figure else left
                self.page.texts.append(Text(x, self.y + _ROW_GAP / 2 + number * SMALL.line, line, style))
            left += width + 2 * _PADDING
        self.y += _height(row)


def _styled(cell: Cell) -> tuple[str, Style]:
    if isinstance(cell, Marked):
        return printable(cell.words), Style(SMALL.size, True, cell.colour)
    return printable(cell), SMALL


def _height(row: _Row) -> int:
    return max(len(lines) for lines, _ in row) * SMALL.line + _ROW_GAP


def _shared(wanted: Sequence[float]) -> list[float]:
    """Widths that fill the page. If it is too narrow, only the widest columns get less than they want."""
    room = WIDTH - 2.0 * _PADDING * len(wanted)
    if sum(wanted) <= room:
        return [width * room / sum(wanted) for width in wanted]
    narrower = sorted(wanted)
    widest = max((room - sum(narrower[:count])) / (len(wanted) - count) for count in range(len(wanted)))
    return [min(width, widest) for width in wanted]
