"""The kernels that place the bars, and the widths of lines of text."""

from unittest import mock

import numpy as np
import pytest
from PySide6.QtGui import QFontMetrics

from netlander.examples import example
from netlander.gui.gantt import geometry
from netlander.gui.painting.text_metrics import TextMetrics, without_figures
from netlander.gui.timeline.time_axis import GUTTER
from netlander.model.task_bounds import EST, LCT


@pytest.mark.parametrize("zoom", [1, 7, 5000])
def test_the_bars_lie_where_the_axis_has_their_times(operate, zoom):
    operator = operate(example())
    axis, analysis = operator.gantt.axis, operator.session.analysis
    axis.zoom(zoom)
    frame, windows = operator.gantt.frame(), analysis.problem.windows
    times = np.where(analysis.problem.is_selected[:, None], analysis.task_bounds[:, [EST, LCT]], windows)
    left, right = axis.pixels(times).T
    assert (frame.left.tolist(), frame.width.tolist()) == (
        left.tolist(),
        np.maximum(right - left, 3).tolist(),
    )
    assert [axis.pixel(time) for time in times[:, 0].tolist()] == left.tolist()
    reach = axis.pixels(np.column_stack((times, windows)))
    is_across = (reach.max(1) >= GUTTER) & (reach.min(1) <= axis.right)
    seen = np.flatnonzero(is_across & frame.is_row_in_view).tolist()
    assert frame.within(0, 10_000).tolist() == frame.in_view(range(len(times))) == seen


def test_a_drag_needs_no_kernel_that_the_warm_up_leaves_out(operate):
    kernels = geometry.place_bars, geometry.list_shapes, geometry.list_ghosts, geometry.place_holes
    kernels += geometry.find_lowest, geometry.list_strip, geometry.weigh_places
    operator = operate(example())
    operator.keys("Down", "Right", "End", "Shift+Right", "Return", "+", "Ctrl+Z")
    geometry.warm_up()
    assert [len(kernel.func.signatures) for kernel in kernels] == [1] * 7


def test_a_line_is_measured_once_while_its_figures_change(operator):
    metrics = QFontMetrics(operator.gantt.font())
    measurer = TextMetrics(watched := mock.Mock(wraps=metrics))
    watched.reset_mock()
    lines = ["1d 11:11:11 ≥ é", "9d 08:47:20 ≥ é", "19d 08:47:20"]
    assert list(map(measurer.width, lines)) == list(map(metrics.horizontalAdvance, lines))
    assert watched.horizontalAdvance.call_count == 2


def test_digits_of_different_widths_are_each_measured():
    measurer = TextMetrics(mock.Mock(horizontalAdvance=lambda words: 8 * len(words) - 3 * words.count("1")))
    assert [measurer.width("00"), measurer.width("11"), measurer.width("01")] == [16, 10, 13]


def test_only_digits_count_as_figures():
    assert without_figures("🛰-19 ≤ 2.5 \udc80") == "🛰-00 ≤ 0.0 \udc80"
