"""Colours that tell categories and ranks apart, also for colour-blind readers, and the tints made of them.

The categories are Paul Tol's "muted" and "light" schemes. The ranks are samples of viridis, by Stéfan van der
Walt and Nathaniel Smith. Contrast is that of WCAG 2.
"""

import functools
from typing import NamedTuple

from netlander.gui.painting.theme import DARK, Theme

_MUTED = ("#cc6677", "#332288", "#ddcc77", "#117733", "#88ccee", "#882255", "#44aa99", "#999933", "#aa4499")
_LIGHT = ("#77aadd", "#ee8866", "#eedd88", "#ffaabb", "#99ddff", "#44bb99", "#bbcc33", "#aaaa00", "#dddddd")
_VIRIDIS = ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")
_FOR_TEXT, _FOR_LINES = 4.5, 3.0


class Hue(NamedTuple):
    """The colours of one bar, from the strongest fill to the palest. The theme's text is legible on tints."""

    solid: str
    on_solid: str
    edge: str
    least: str
    greatest: str
    range: str


def categories(theme: Theme) -> tuple[str, ...]:
    return _LIGHT if theme is DARK else _MUTED


def ranks(theme: Theme) -> tuple[str, ...]:
    """From the lowest to the highest, which stands out most from the canvas."""
    return _VIRIDIS if theme is DARK else _VIRIDIS[::-1]


@functools.cache
def hue_of(colour: str, theme: Theme) -> Hue:
    edges = (_mixed(theme.text, colour, step / 20) for step in range(21))
    shares = (step / 20 for step in range(11, 0, -1))
    share = next(s for s in shares if _contrast(_mixed(colour, theme.canvas, s), theme.text) >= _FOR_TEXT)
    return Hue(
        colour,
        max(("#ffffff", "#000000"), key=lambda ink: _contrast(ink, colour)),
        next(edge for edge in edges if _contrast(edge, theme.canvas) >= _FOR_LINES),
        *(_mixed(colour, theme.canvas, share * part) for part in (1, 0.45, 0.1)),
    )


@functools.cache
def plain_hue(theme: Theme) -> Hue:
    return hue_of(theme.accent, theme)._replace(on_solid=theme.on_accent, greatest=theme.band)


@functools.cache
def dim_hue(theme: Theme) -> Hue:
    """For a bar that a filter leaves out."""
    solid, edge, *tints = (_mixed(theme.muted, theme.canvas, s) for s in (0.14, 0.3, 0.1, 0.05, 0.02))
    return Hue(solid, theme.muted, edge, *tints)


def _mixed(colour: str, ground: str, share: float) -> str:
    pairs = zip(bytes.fromhex(colour[1:]), bytes.fromhex(ground[1:]), strict=True)
    return "#" + bytes(round(share * one + (1 - share) * other) for one, other in pairs).hex()


def _luminance(colour: str) -> float:
    parts = (byte / 255 for byte in bytes.fromhex(colour[1:]))
    red, green, blue = (x / 12.92 if x <= 0.04045 else ((x + 0.055) / 1.055) ** 2.4 for x in parts)
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)


def _contrast(one: str, other: str) -> float:
    darker, lighter = sorted(map(_luminance, (one, other)))
    return (lighter + 0.05) / (darker + 0.05)
