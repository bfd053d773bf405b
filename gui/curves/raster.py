"""Draws the two curves of a reservoir, and the band between them, straight into pixels."""

import numpy as np
from numpy.typing import NDArray

from netlander.model.arrays import Floats, Ints
from netlander.propagation.jit import integer, kernel, lean_kernel

Pixels = NDArray[np.uint32]  # Premultiplied ARGB.
# Items of `inks`, which are opaque RGB.
BAND, RISK, SHORTFALL, ZERO, WORST, BEST = range(6)
SHORTFALL_OPACITY = 0.7
_DASH, _DASH_PERIOD = 4, 6


@lean_kernel
def _blend(under: int, ink: int, opacity: float) -> int:
    """Lay an opaque colour over a pixel. The masks unpack its four channels, two at a time."""
    share = int(256 * opacity)
    even = ((ink & 0xFF00FF) * share + (under & 0xFF00FF) * (256 - share)) >> 8
    odd = ((ink >> 8 & 0xFF | 0xFF0000) * share + (under >> 8 & 0xFF00FF) * (256 - share)) >> 8
    return even & 0xFF00FF | (odd & 0xFF00FF) << 8


@lean_kernel
def _stroke(pixels: Pixels, ys: Floats, ink: int, weight: float, is_dashed: bool) -> None:
    """In each column the line covers all that the curve takes there, and its ends are shaded in part."""
    length = 0.0
    for column in range(pixels.shape[1]):
        top, bottom = ys[0, column], ys[1, column]
        falls = column == 0 or bottom > ys[1, column - 1]
        for row in range(max(int(top), 0), min(int(np.ceil(bottom + weight)), len(pixels))):
            along = length + min(max(row - top if falls else bottom - row, 0.0), bottom - top)
            if not is_dashed or int(along / weight) % _DASH_PERIOD < _DASH:
                covered = min(row + 1.0, bottom + weight) - max(float(row), top)
                pixels[row, column] = _blend(integer(pixels[row, column]), ink, max(covered, 0.0))
        length += max(1.0, bottom - top)


@kernel
def draw_band(high: Floats, low: Floats, zero: float, height: int, weight: float, inks: Ints) -> Pixels:
    """A curve has two rows: its least and greatest y in each column. An ink of -1 is left out."""
    pixels = np.empty((height, high.shape[1]), np.uint32)
    tops, bottoms = np.empty(high.shape[1], np.int32), np.empty(high.shape[1], np.int32)
    for column in range(len(tops)):
        tops[column], bottoms[column] = round(high[0, column]), round(low[1, column])
    for row in range(height):
        is_risk, level = row >= zero, np.int32(row)
        line, fill = pixels[row], np.uint32(inks[RISK if is_risk else BAND] | 0xFF000000)
        for column in range(len(line)):
            bottom, top = bottoms[column], tops[column]
            line[column] = fill if level < bottom and (is_risk or level >= top) else np.uint32(0)
    if inks[SHORTFALL] >= 0:
        for column in range(len(tops)):
            for row in range(max(int(zero), 0), min(round(high[1, column]), height)):
                under = integer(pixels[row, column])
                pixels[row, column] = _blend(under, inks[SHORTFALL], SHORTFALL_OPACITY)
    for row in range(max(int(zero), 0), min(round(zero + weight), height)):
        for column in range(high.shape[1]):
            pixels[row, column] = inks[ZERO] | 0xFF000000
    for ink in (WORST, BEST):
        if inks[ink] >= 0:
            _stroke(pixels, low if ink == WORST else high, inks[ink], weight, ink == WORST)
    return pixels
