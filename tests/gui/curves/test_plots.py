"""What the plots show."""

import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtCore import QPoint, QPointF, QRect
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QApplication

from netlander.gui.curves import marks
from netlander.gui.curves.plot import Plot
from netlander.gui.painting import drawing
from netlander.gui.painting.theme import LIGHT
from netlander.gui.timeline.time_axis import GUTTER
from netlander.workbench.editor import Editor
from tests.gui.curves.conftest import plain_plan
from tests.plans import HOUR, mode, request
from tests.thesis import thesis_plan


def drawn(plots, place, hours):
    """What each of pyqtgraph's curves holds at some times, in the unit of the ticks."""
    plots.view.grab()
    curves = plots.view.plots[place].item.listDataItems()
    assert all(isinstance(curve, pg.PlotCurveItem) for curve in curves)
    times = np.array(hours) * HOUR
    return [np.interp(times, *curve.getData()).round(6).tolist() for curve in curves if curve.isVisible()]


def is_red(colour):
    return QColor(colour).red() > QColor(colour).green() + 80


def test_pyqtgraph_holds_the_levels(plots):
    assert drawn(plots, 0, [2, 7, 11, 14]) == [[8, 5, 2, 3]]
    assert drawn(plots, 1, [2, 7, 11, 14]) == [[20, 14, 8, 5]]


def test_the_plots_line_up_with_the_chart_at_any_zoom_and_size(plots):
    for hours, size in (((0, 24), (1600, 950)), ((12.999, 13.001), (1366, 768)), ((9, 15), (1100, 700))):
        plots.operator.window.resize(*size)
        QApplication.processEvents()
        plots.axis.show(*(hour * 3.6e6 for hour in hours))
        plots.view.grab()
        box, x = plots.view.plots[0].view_box, plots.axis.x(13 * 3.6e6)
        assert box.mapViewToScene(QPointF(13 * HOUR, 3)).toTuple() == pytest.approx((x, plots[0].y(3e6)))
        assert (box.geometry().left(), box.geometry().right()) == (GUTTER, plots.axis.right)
    # The release at 13 h is an upright line, in the column where the chart puts that time.
    middle, picture = plots.at(0, 13, 2.5e6), plots.view.grab().toImage()
    reds = [picture.pixelColor(middle + QPoint(step, 0)).red() for step in range(-3, 4)]
    assert (np.argmin(reds), min(reds) < 150) == (3, True)


def test_the_band_is_a_risk_under_zero_and_a_shortfall_is_red(plots_of):
    plan = plain_plan()
    plan["experiments"] = [request(name, "camera", 0, 24 * HOUR) for name in "ab"]
    plan["probes"][0] |= {"contacts": [{"start": 12 * HOUR, "end": 13 * HOUR, "downlink_bps": 1e4}]}
    plots = plots_of(plan)
    assert plots.colour(0, 11.3, 4.7e6) == LIGHT.band
    assert plots.colour(0, 12.6, -1.3e6) != plots.colour(0, 12.6, 1.3e6)
    assert plots.colour(0, 11.8, -1.3e6) == LIGHT.risk_band
    assert plots.colour(0, 1.3, 2.7e6) == LIGHT.canvas
    plots = plots_of(thesis_plan(3))
    assert is_red(plots.colour(1, 23.5, -1.3))
    assert [severity for _, severity in plots[1].subject.dips()] == ["conflict"]


def test_the_crosshair_is_shared_and_its_read_out_covers_no_curve(plots):
    def pixels(picture):
        return np.frombuffer(picture.constBits(), np.uint32).reshape(picture.height(), -1).copy()

    plots.axis.set_cursor(None)
    before = pixels(plots.view.grab().toImage())
    plots.operator.move(plots.operator.at("run P", 15))
    changed, x = pixels(plots.view.grab().toImage()) != before, round(plots.axis.x(15 * 3.6e6))
    for pane in plots.view.panes():
        top = pane.top + int(pane.box.top())
        assert changed[pane.top : top].any()
        (column,) = np.flatnonzero(changed[top : pane.top + pane.height].any(axis=0))
        assert abs(column - x) <= 1
    plots.hover(plots.at(1, 7, 5))
    assert plots.axis.cursor == pytest.approx(7 * 3.6e6, abs=plots.axis.per_pixel)
    assert [pane.read_out(7 * 3.6e6) for pane in plots.view.panes()] == [["5 Mbit"], ["14 Wh"]]


def test_the_balances_are_drawn_quoted_and_cut(plots_of):
    plots = plots_of(thesis_plan(3))
    assert [pane.read_out(0)[0] for pane in plots.view.panes()] == ["8.5 Mbit", "2.3 Wh"]
    assert not any("balance" in text for text in plots.operator.findings())
    assert not plots.operator.count(LIGHT.downstream, plots.view)
    plots.operator.keys("B")
    assert plots[0].read_out(0)[2:] == ["2.09 Mbit", "1.09 Mbit"]
    assert np.array(drawn(plots, 0, [9.99]))[2:, 0] == pytest.approx([2.09, 1.09], abs=0.005)
    assert plots.operator.count(LIGHT.downstream, plots.view)
    assert any("balance" in text for text in plots.operator.findings())
    before = set(plots[1].subject.sheet.cuts)
    plots.hover(at := plots.at(1, 3, 0))
    plots.choose(at, "Cut the energy interval")
    assert list(set(plots[1].subject.sheet.cuts) - before) == [pytest.approx(3 * 3.6e6, abs=plots.axis.nudge)]
    plots.choose(at, "Remove the cut")
    assert set(plots[1].subject.sheet.cuts) == before


def test_the_power_plot_keeps_the_radio_apart_and_marks_an_overload(plots_of):
    plan = plain_plan(bus_limit_w=2.5, solar=[(0, 0), (24 * HOUR, 2.4)])
    plan["modes"].append(mode("drill", 2 * HOUR, power_w=2))
    plan["experiments"].append(request("hole", "drill", 15 * HOUR, 18 * HOUR))
    plots = plots_of(plan)
    plots.choose(plots.at(0, 5, 0), "Power plot")
    assert [line.name for line in plots[2].subject.lines] == ["Certain load", "At most", "Sunlight", "Radio"]
    assert drawn(plots, 2, [5, 12.5, 15.5, 16.5]) == [
        [2, 0, 0, 2],
        [2, 0, 2, 2],
        [0.5, 1.25, 1.55, 1.65],
        [0, 3, 0, 0],
    ]
    assert not is_red(plots.colour(2, 12.5, 2.8))
    plots.session.edit(lambda editor: editor.place(1, 6 * HOUR * 1000, 8 * HOUR * 1000))
    assert plots[2].read_out(7 * 3.6e6) == ["4 W", "0.7 W", "0 W"]
    assert is_red(plots.colour(2, 7.1, 3.4))
    plots.operator.keys("Shift+P")
    assert len(plots.view.panes()) == 2


def test_a_preview_shows_in_the_plots(plots):
    other = Editor(plots.session.plan)
    other.place(0, 14 * HOUR * 1000, 20 * HOUR * 1000)
    plots.operator.keys("B")
    plots.session.preview.show_repair(other.analysis)
    assert drawn(plots, 0, [11, 21]) == [[8, 2]]


def test_four_probes_fit_and_only_the_plots_that_changed_are_drawn_again(plots_of, monkeypatch):
    plots = plots_of(plain_plan("PQRS"))
    plots.operator.keys("A")
    plots.view.setFixedHeight(260)
    QApplication.processEvents()
    assert [pane.subject.id for pane in plots.view.panes()] == [
        (p, k) for p in "PQRS" for k in ("memory", "energy")
    ]
    assert not plots.view.scroll_bar.isVisible()
    plots.click(plots.at(5, 20, 10))
    assert plots.session.selection.probe == 2
    assert plots.operator.colour(QPoint(2, plots[4].top + 5), plots.view) == LIGHT.band
    redrawn, draw = [], Plot._set_curves
    monkeypatch.setattr(
        Plot, "_set_curves", lambda plot, pane: (redrawn.append(pane.subject.id), draw(plot, pane))
    )
    plots.hover(plots.at(0, 3, 0))
    plots.session.edit(lambda editor: editor.place(1, 0, 6 * HOUR * 1000))
    plots.view.grab()
    assert sorted(redrawn) == [("Q", "energy"), ("Q", "memory")]


def test_forty_probes_scroll_and_follow_the_focus(plots_of):
    plots = plots_of(plain_plan([f"a probe with a long name, number {number}" for number in range(40)]))
    plots.operator.keys("A")
    assert plots.view.scroll_bar.isVisible()
    assert len(plots.view.plots) == len(plots.view.panes()) < 16
    plots.wheel(QPoint(20, 40), -1)
    assert plots[0].subject.probe.id.endswith(" 1")
    plots.session.selection.focus_probe(39)
    assert plots[-1].subject.id == ("a probe with a long name, number 39", "energy")
    assert plots.view.rect().contains(QRect(plots[-1].area))
    assert drawn(plots, len(plots.view.plots) - 1, [7]) == [[14]]


@pytest.mark.parametrize(("horizon", "size"), [(0.001, 0), (60, 1e-6), (365 * 24 * HOUR, 1e14)])
def test_odd_horizons_and_capacities_are_drawn(plots_of, horizon, size):
    plan = plain_plan() | {"horizon": horizon, "experiments": []}
    plan["probes"][0]["contacts"] = []
    plan["probes"][0]["memory"] |= {"capacity_bit": size, "initial_free_bit": size}
    plots = plots_of(plan)
    plots.operator.keys("Shift+P", "B", "V")
    plots.view.grab()
    assert plots[0].scale.low < size < plots[0].scale.high
    assert plots.view.plots[0].curves[0].yData * plots[0].scale.prefix[1] == pytest.approx(size)


def test_a_debt_beyond_the_battery_is_put_in_words(plots_of, monkeypatch):
    plan, written, text = plain_plan(), [], drawing.text
    plan["modes"][0] |= {"power_w": 50, "data_rate_bps": 1e7 / HOUR}
    plots = plots_of(plan)
    plots.operator.keys("B")
    monkeypatch.setattr(drawing, "text", lambda *given: (written.append(given[2]), text(*given)))
    plots.view.setFixedHeight(300)
    plots.view.grab()
    assert "in debt" in written
    assert plots[1].read_out(9 * 3.6e6)[1:] == ["in debt"] * 2
    assert "grows in each interval" in marks.describe(plots[1], plots.axis.x(9 * 3.6e6))[-1]
    assert [plots[1].subject.balance(level) for level in (-20, -20.1)] == ["-20 Wh", "in debt"]
    assert plots[0].read_out(9 * 3.6e6)[1:] == ["-52 Mbit"] * 2


def test_the_curves_keep_most_of_a_plot_of_any_height(plots):
    plots.operator.keys("B", "Shift+P")
    for height in range(110, 400, 7):
        plots.view.setFixedHeight(height)
        for pane in plots.view.panes():
            assert pane.ends[1] - pane.ends[0] > pane.height / 2
            assert (0, "0") in pane.ticks
            assert len(pane.ticks) > 1
