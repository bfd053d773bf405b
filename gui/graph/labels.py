"""Finds a place for the label of each arc, clear of the others."""

import functools
import math

from PySide6.QtCore import QRectF
from PySide6.QtGui import QFont

from netlander.gui import lettering
from netlander.gui.graph.routes import Spot


@functools.lru_cache(64)
def place_labels(labels: tuple[tuple[Spot, str], ...], font: QFont) -> dict[int, QRectF]:
    """The boxes of those that are shown, by their number. The last has first choice."""
    letters, boxes, taken = lettering.of(font), {}, list[tuple[float, float, float, str]]()
    for number, ((x, y), words) in reversed(list(enumerate(labels))):
        half = math.ceil(letters.shaped(words).width) / 2 + 2
        beside = [(abs(x - other) - half - reach, top, known) for other, reach, top, known in taken]
        # Experiments that run together would repeat one label many times.
        if words.endswith("= 0 s") and any(
            known == words and gap < 8 and abs(top - y) < 42 for gap, top, known in beside
        ):
            continue
        rows = [top for gap, top, _ in beside if gap < 0]
        while any(abs(top - y) < 12 for top in rows):
            y += 13
        taken.append((x, half, y, words))
        boxes[number] = QRectF(x - half - 1, y - 8, 2 * half + 2, 16)
    return boxes
