"""The colours of the bars are legible, and can be told apart with each kind of colour blindness."""

import itertools

import numpy as np
import pytest

from netlander.gui.painting import palette
from netlander.gui.painting.theme import DARK, LIGHT

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISIONS = {
    "normal": np.eye(3),
    "protan": [
        [0.152286, 1.052583, -0.204868],
        [0.114503, 0.786281, 0.099216],
        [-0.003882, -0.048116, 1.051998],
    ],
    "deutan": [
        [0.367322, 0.860646, -0.227968],
        [0.280085, 0.672501, 0.047413],
        [-0.01182, 0.04294, 0.968881],
    ],
    "tritan": [
        [1.255528, -0.076749, -0.178779],
        [-0.078411, 0.930809, 0.147602],
        [0.004733, 0.691367, 0.3039],
    ],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
themes = pytest.mark.parametrize("theme", [LIGHT, DARK], ids=lambda theme: theme.name)


def linear(colour):
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    return np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)


def contrast(*colours):
    low, high = sorted(TO_XYZ[1] @ linear(colour) for colour in colours)
    return (high + 0.05) / (low + 0.05)


def lab(colour, vision):
    xyz = TO_XYZ @ (VISIONS[vision] @ linear(colour)).clip(0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@themes
def test_names_and_outlines_have_the_contrast_that_wcag_asks(theme):
    colours = *palette.categories(theme), *palette.ranks(theme)
    for hue in (palette.plain_hue(theme), *(palette.hue_of(colour, theme) for colour in colours)):
        assert contrast(hue.solid, hue.on_solid) >= 4.5
        assert min(contrast(tint, theme.text) for tint in (hue.least, hue.greatest, hue.range)) >= 4.5
        assert contrast(hue.edge, theme.canvas) >= 3


@themes
@pytest.mark.parametrize("vision", VISIONS)
def test_any_two_colours_differ_clearly(theme, vision):
    """About 2.3 units of CIELAB can just be noticed."""
    for colours in (palette.categories(theme), palette.ranks(theme)):
        pairs = itertools.combinations([lab(colour, vision) for colour in colours], 2)
        assert min(np.linalg.norm(one - other) for one, other in pairs) >= 8


@themes
@pytest.mark.parametrize("vision", VISIONS)
def test_a_higher_priority_stands_out_more_from_the_canvas(theme, vision):
    apart = [abs(lab(colour, vision)[0] - lab(theme.canvas, vision)[0]) for colour in palette.ranks(theme)]
    assert min(np.diff(apart)) > 5
