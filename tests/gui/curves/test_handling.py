"""Zooming, panning and exporting the plots."""

import csv
import json

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest

from netlander.gui.curves import backdrop
from netlander.gui.timeline.time_axis import GUTTER
from tests.gui.curves.conftest import plain_plan
from tests.plans import HOUR


def press(plots, place, name):
    pane = plots[place]
    plots.click(backdrop.buttons(pane)[name].center().toPoint() + QPoint(0, pane.top))


def test_the_wheel_on_the_scale_zooms_one_plot_about_the_pointer(plots):
    at, span = QPoint(GUTTER - 10, plots.at(1, 0, 5).y()), plots.axis.span
    level = plots[1].level(at.y() - plots[1].top)
    plots.wheel(at, 2)
    assert (plots[0].scale, plots.axis.span) == ((0, 8e6), span)
    assert (plots[1].scale.span, plots[1].level(at.y() - plots[1].top)) == pytest.approx((20 / 1.69, level))
    plots.wheel(plots.at(1, 5, level), -2, Qt.KeyboardModifier.ControlModifier)
    assert plots[1].scale.span == pytest.approx(20)
    plots.wheel(at, 100)
    assert plots[1].scale.span == pytest.approx(0.02)
    plots.mouse(QTest.mouseDClick, at)
    assert (plots[1].scale, plots[1].is_zoomed) == ((0, 20), False)
    plots.wheel(plots.at(1, 5, 5), 1)
    assert (plots.axis.span, plots[1].scale) == (pytest.approx(span / 1.3), (0, 20))


def test_a_drag_pans_time_in_a_plot_and_values_on_its_scale(plots):
    plots.axis.show(6 * 3.6e6, 12 * 3.6e6)
    at, step = plots.at(0, 9, 4e6), plots[0].per_pixel
    plots.drag(at, at + QPoint(-100, 10))
    assert (plots.axis.start, plots[0].scale) == (
        pytest.approx(6 * 3.6e6 + 100 * plots.axis.per_pixel),
        (0, 8e6),
    )
    at, start = QPoint(GUTTER - 10, at.y()), plots.axis.start
    plots.drag(at, at + QPoint(5, 20))
    assert (plots.axis.start, plots[0].scale) == (start, pytest.approx((20 * step, 8e6 + 20 * step)))


def test_buttons_menu_and_keys_fit_the_curves_in_view_and_go_back(plots):
    plots.axis.show(5 * 3.6e6, 8 * 3.6e6)
    press(plots, 0, backdrop.FIT)
    assert (plots[0].scale, plots[1].scale) == (pytest.approx((4e6, 7e6)), (0, 20))
    press(plots, 0, backdrop.RESET)
    plots.choose(plots.at(1, 6, 5), "Fit the scale")
    assert (plots[0].scale, plots[1].scale) == ((0, 8e6), pytest.approx((12, 18)))
    press(plots, 1, backdrop.ZOOM_IN)
    assert plots[1].scale == pytest.approx((13, 17))
    plots.operator.keys("Shift+V")
    assert plots[1].scale == (0, 20)
    plots.operator.keys("V")
    assert [pane.is_zoomed for pane in plots.view.panes()] == [True, True]
    plots.session.open(plots.session.plan, None)
    assert [pane.is_zoomed for pane in plots.view.panes()] == [False, False]


def test_the_scale_holds_still_during_a_drag(plots_of):
    plan = plain_plan()
    plan["modes"][0]["duration"] = [HOUR, 20 * HOUR]
    plots = plots_of(plan)
    operator, shift = plots.operator, Qt.KeyboardModifier.ShiftModifier
    operator.press(operator.at("run P", 10) - QPoint(1, 0))
    for hours in (12, 20):
        operator.move(operator.at("run P", hours), shift)
    assert plots[1].subject.envelope.is_short
    assert [pane.scale for pane in plots.view.panes()] == [(0, 8e6), (0, 20)]
    operator.release(operator.at("run P", 20))
    assert -18 <= plots[1].scale.low < -14.5  # 16 h at 2 W and the radio's 3 Wh, from 20 Wh.


def test_the_data_is_exported_whole_and_with_units(plots_of, tmp_path):
    plots = plots_of(plain_plan(["=P"]))
    plots.axis.show(5 * 3.6e6, 8 * 3.6e6)
    plots.choose(plots.at(1, 6, 5), "as CSV", tmp_path / "battery")
    head, *rows = csv.reader((tmp_path / "battery.csv").read_text("utf-8-sig").splitlines())
    assert head[:5] == ["probe", "curve", "time (s)", "Elapsed time", "Battery (Wh)"]
    levels = {float(row[2]) / HOUR: float(row[4]) for row in rows if row[1] == "Exact"}
    assert [levels[hour] for hour in (0, 4, 10, 12, 13, 24)] == pytest.approx([20, 20, 8, 8, 5, 5])
    assert [row[4] for row in rows if row[1] == "Capacity"] == ["20.0", "20.0"]
    assert not rows[0][0].startswith("=")


def test_a_plot_is_exported_as_a_picture_and_the_svg_is_vector(plots, tmp_path):
    before = plots.view.grab().toImage()
    plots.choose(plots.at(0, 6, 0), "as SVG", tmp_path / "memory.svg")
    svg = (tmp_path / "memory.svg").read_text("utf-8")
    assert all(part in svg for part in ("Free memory", "4 Mbit", "<path"))
    assert not any(part in svg for part in ("20 Wh", "<image", "non-scaling-stroke"))
    plots.choose(plots.at(1, 6, 0), "as PNG", tmp_path / "battery.png")
    picture = QImage(str(tmp_path / "battery.png"))
    assert picture.width() == 2 * plots.axis.right
    assert bytes(picture.constBits()).count(bytes.fromhex("c46124ff")) > 500  # The curve's colour.
    plots.axis.set_cursor(None)
    plots.view.plots[0]._picture._key = None
    assert plots.view.grab().toImage() == before


def test_an_export_that_fails_says_why_and_spares_the_plan(plots_of, tmp_path, monkeypatch):
    (path := tmp_path / "plan.csv").write_text(text := json.dumps(plain_plan()))
    plots = plots_of(plain_plan(), path)
    for target, words in ((path, "overwrite the plan"), (tmp_path / "gone" / "levels.csv", "gone")):
        monkeypatch.setattr(plots.operator.workspace.documents, "choose_to_write", lambda *_, to=target: to)
        plots.choose(plots.at(0, 6, 0), "as CSV", lambda dialog: dialog.accept())
        assert words in plots.operator.said[-1]
    assert path.read_text() == text
