"""The pixels of a band."""

import numpy as np

from netlander.gui.curves.raster import draw_band

INKS = {"b": 0x0000F0, "r": 0x00F000, "x": 0xF00000, "0": 0x111111, "w": 0x222222, "B": 0x333333}
LETTERS = {0xFF000000 | ink: letter for letter, ink in INKS.items()} | {0: "."}


def columns(high, low, zero, left_out=""):
    inks = np.array([-1 if letter in left_out else ink for letter, ink in INKS.items()])
    pixels = draw_band(np.array(high, float), np.array(low, float), float(zero), 9, 1.0, inks)
    return ["".join(LETTERS.get(pixel, "?") for pixel in column) for column in pixels.T.tolist()]


def test_the_band_lies_between_the_curves_and_is_a_risk_under_zero():
    high, low = [[1, 1], [1, 2]], [[3, 7], [3, 7]]
    assert columns(high, low, 4, "x") == [".Bbw0....", ".BBb0rrw."]


def test_a_shortfall_is_blended_over_the_risk():
    assert columns([[7], [7]], [[7], [7]], 3, "w") == ["...0???B."]


def test_the_worst_curve_is_dashed_and_nothing_is_drawn_outside():
    drawn = columns([[-5] * 12] * 2, [[2] * 12] * 2, 20, "x")
    assert "".join(column[2] for column in drawn) == "wwww..wwww.."
    assert {column[:2] + column[3:] for column in drawn} == {"bb......"}
