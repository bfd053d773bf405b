"""Runs the window's own kernels once, so that no frame has to wait for the compiler."""

import numpy as np

from netlander.gui.curves.decimation import find_extremes
from netlander.gui.gantt import geometry


def warm_up() -> None:
    geometry.warm_up()
    find_extremes(np.array([[0.0, 0.0], [1.0, 0.0]]), 0.0, 1.0, np.zeros((2, 1)))
