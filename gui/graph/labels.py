"""Finds a place for the label of each arc, clear of the others."""

import functools

from PySide6.QtGui import QFont

from netlander.gui.graph.routes import Spot
from netlander.gui.painting.text_metrics import screen_metrics


@functools.lru_cache(64)
def place_labels(labels: tuple[tuple[Spot, str, bool], ...], font: QFont) -> dict[int, tuple[Spot, float]]:
    """The middle and half the width of each label that is shown, by its number. The last has first choice.

    A label is its place, its words, and whether it is of an arc of exactly zero.
    """
    metrics, places, taken = screen_metrics(font), {}, list[tuple[float, float, float, str]]()
    for number, ((x, y), words, is_zero) in reversed(list(enumerate(labels))):
        half = metrics.width(words) / 2 + 2
        left, right = x - half, x + half
        # Experiments that run together would repeat one label many times.
        if is_zero and any(
            known == words and start < right + 8 and left - 8 < end and abs(top - y) < 42
            for start, end, top, known in taken
        ):
            continue
        for top in sorted([top for start, end, top, _ in taken if start < right and left < end]):
            while -12 < top - y < 12:
                y += 13
        taken.append((left, right, y, words))
        places[number] = (x, y), half + 1
    return places
