"""Measures lines of text. Qt takes half as long to measure a line as to draw it, so widths are kept."""

import functools

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QFontMetrics

_MOST_KEPT, _ZEROS = 4096, bytes.maketrans(b"123456789", b"0" * 9)


def without_figures(words: str) -> str:
    """The words with 0 for each digit. Going through bytes takes 0.5 µs a line, and `str.translate` 5 µs."""
    return words.encode(errors="surrogatepass").translate(_ZEROS).decode(errors="surrogatepass")


class TextMetrics:
    """The widths of lines in one font, cached."""

    def __init__(self, metrics: QFontMetrics) -> None:
        self._metrics, self.ascent, self.height = metrics, metrics.ascent(), metrics.height()
        self._widths: dict[str, int] = {}
        # In most fonts the digits are all as wide, so a line keeps its width while its figures change.
        self._is_even = len({metrics.horizontalAdvance(digit * 8) for digit in "0123456789"}) == 1

    def width(self, words: str) -> int:
        key = without_figures(words) if self._is_even else words
        if (width := self._widths.get(key)) is None:
            if len(self._widths) > _MOST_KEPT:
                self._widths.clear()
            width = self._widths[key] = self._metrics.horizontalAdvance(words)
        return width

    def cut(self, words: str, width: int) -> str:
        return self._metrics.elidedText(words, Qt.TextElideMode.ElideRight, width)

    def cut_middle(self, words: str, width: int) -> str:
        """For names, which often differ only at their ends."""
        return self._metrics.elidedText(words, Qt.TextElideMode.ElideMiddle, width)


@functools.lru_cache(32)
def screen_metrics(font: QFont) -> TextMetrics:
    return TextMetrics(QFontMetrics(font))
