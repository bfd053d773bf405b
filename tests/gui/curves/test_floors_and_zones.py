"""Floors, the base load and zones in the plots and on the chips."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, QRectF

from netlander.gui.curves import exporting, marks, read_out, zone_key
from netlander.gui.painting.theme import LIGHT
from netlander.model.plan_file import from_document
from netlander.planners.finishing.serving import Desk
from tests.gui.curves.conftest import plain_plan
from tests.gui.curves.test_plots import drawn, is_red
from tests.plans import HOUR, battery, document, mode, request

MS = 1000


def with_floors(**floors):
    """The battery falls from 20 Wh to 8 Wh between 4 h and 10 h, and to 5 Wh by 13 h."""
    return plain_plan(**floors) | {"version": 2}


def zoned(count=16):
    """Zone n holds 100 bit. From 1 h to 2 h it gains 5n + 5, but z0 gains 90 from 5 h to 6 h."""
    zones = [{"id": f"z{n}", "capacity_bit": 100, "initial_free_bit": 100} for n in range(count)]
    amounts = [90, *(5 * n + 5 for n in range(1, count))]
    modes = [mode(f"m{n}", HOUR, zone=f"z{n}", data_rate_bps=amounts[n] / HOUR) for n in range(count)]
    runs = [
        request(f"r{n}", f"m{n}", at=(HOUR, 2 * HOUR) if n else (5 * HOUR, 6 * HOUR)) for n in range(count)
    ]
    return document(modes, runs, [{"id": "P", "memory": {"downlink_bps": 1, "zones": zones}}], version=2)


def test_levels_stay_absolute_and_a_shortfall_is_shaded_from_the_reserve(plots_of):
    plots = plots_of(with_floors(reserve_wh=12, final_wh=15))
    plots.operator.workspace.timeline.share_height(0.6)
    assert drawn(plots, 1, [2, 7, 11, 23.99, 24]) == [[20, 14, 8, 5, 5]]
    pane = plots[1]
    assert pane.read_out(24 * HOUR * MS) == ["5 Wh"]
    assert pane.scale == (0, 20)
    key = [entry.name for entry in read_out.entries(pane, LIGHT, None)]
    assert key == ["Exact", "Reserve 12 Wh", "Final 15 Wh", "Capacity 20 Wh"]
    assert [is_red(plots.colour(1, 18.3, level)) for level in (2.6, 8.6, 13.6)] == [False, True, False]
    assert is_red(plots.colour(1, 23.95, 13.6))
    assert marks.describe(pane, plots.axis.right - 1) == [
        "Battery: 10 Wh short",
        "Reserve: 12 Wh",
        "Final: 15 Wh at the horizon",
    ]
    rows = list(exporting.table(pane.subject, plots.session.analysis))
    assert [(row[2], row[4]) for row in rows if row[1] == "Final"] == [(24 * HOUR, 15)]


def test_the_curve_of_a_completion_is_in_levels():
    plan = from_document(with_floors(reserve_wh=2, final_wh=4))
    curve = Desk(plan)._curves_of(plan)["P", "energy"]
    assert np.interp([0, 24 * HOUR * MS], *curve.T).tolist() == pytest.approx([20, 5])


def test_the_power_plot_has_the_base_load(plots_of):
    plots = plots_of(with_floors(base_w=[[0, 0], [24 * HOUR, 0.24]]))
    plots.operator.run("power")
    amounts = dict(zip((line.name for line in plots[2].subject.lines), plots[2].curves, strict=True))
    assert np.interp(6 * HOUR * MS, *amounts["Base load"].T) == pytest.approx(0.06)


def test_a_chip_has_the_lowest_margin_and_follows_an_edit(operate):
    """Memory keeps 2 of 8 Mbit, and the battery 1 of the 16 Wh above its reserve."""
    plan = with_floors(reserve_wh=4)
    plan["modes"][0]["duration"] = [5 * HOUR, 6 * HOUR]
    operator = operate(plan)
    strip = operator.workspace.timeline.strip
    assert strip.margins(strip.chips()) == ["Margin 1 Wh"]
    assert "Battery: 1 Wh<br>Free memory: 2 Mbit" in strip.describe(strip.chip(0).center().toPoint())
    operator.session.edit(lambda editor: editor.release(0))
    assert strip.margins(strip.chips()) == ["Margin 1 to 3 Wh"]


def test_a_chip_names_the_worst_zone_beside_a_tighter_battery(operate):
    plan = zoned(3)
    plan["probes"][0]["power"] = battery(50, initial_wh=1)
    strip = operate(plan).workspace.timeline.strip
    assert strip.margins(strip.chips()) == ["1 Wh; z0: 10 bit"]


def test_a_plan_without_the_new_keys_keeps_its_chips(plots):
    strip = plots.operator.workspace.timeline.strip
    assert (strip.margins(strip.chips()), strip.height()) == ([""], strip.fontMetrics().height() + 14)


def test_zones_share_one_plot_with_the_fullest_first(plots_of):
    plots = plots_of(zoned())
    (pane,), strip = plots.view.panes(), plots.operator.workspace.timeline.strip
    assert [line.name for line in pane.subject.lines] == ["z0", *(f"z{n}" for n in range(15, 0, -1))]
    read = [pane.read_out(hours * HOUR * MS)[:2] for hours in (1.5, 3, 7)]
    assert read == [["0%", "40%"], ["0%", "80%"], ["90%", "80%"]]
    column = {plots.operator.colour(plots.at(0, 9.3, 90) + QPoint(0, y), plots.view) for y in (-1, 0, 1)}
    assert pane.subject.lines[0].pen.color().name() in column
    assert len({(line.pen.color().name(), line.pen.style()) for line in pane.subject.lines}) == 16
    assert len(pane.key_cells) == 16
    assert all(left + width <= plots.axis.right for left, _, width, _ in pane.key_cells)
    assert pane.subject.brief(pane.curves, 3 * HOUR * MS) == "80% z15"
    listed = zone_key.describe(pane, pane.subject, QPointF(plots.at(0, 3, 50)), plots.session.clock)
    assert (listed[1:3], listed[-1]) == (["z15: 80%", "z14: 75%"], "z0: 0%")
    assert strip.margins(strip.chips()) == ["Margin of z0: 10 bit"]
    assert len(plots.operator.gantt.rows.roster.kinds[0]) == 1


def test_a_click_in_the_key_opens_one_zone_with_both_curves(plots_of):
    plan = zoned(3)
    plan["experiments"][0] = request("r0", "m0", 4 * HOUR, 8 * HOUR)
    plots = plots_of(plan)
    plots.operator.workspace.timeline.share_height(0.5)

    def click(place):
        plots.click(QRectF(*plots[0].key_cells[place]).center().toPoint() + QPoint(0, plots[0].top))
        return [pane.subject.title for pane in plots.view.panes()]

    assert click(0) == ["Zone fill at worst", "Free in z0"]
    assert drawn(plots, 1, [6, 9]) == [[100, 10], [10, 10]]
    assert click(1) == ["Zone fill at worst", "Free in z2"]
    assert click(1) == ["Zone fill at worst"]


def test_the_plot_of_zones_follows_a_drag(plots_of):
    plots = plots_of(zoned(3))
    operator = plots.operator
    operator.press(operator.at("r0", 5.5))
    for hours in (8, 12.5):
        operator.move(operator.at("r0", hours))
    assert plots.session.dragging.is_active
    assert [plots[0].read_out(hours * HOUR * MS)[0] for hours in (11, 14)] == ["0%", "90%"]
    operator.release(operator.at("r0", 12.5))


def test_a_zone_that_passes_its_reserve_is_marked_by_name(plots_of):
    plan = zoned(3)
    plan["probes"][0]["memory"]["zones"][0]["reserve_bit"] = 40
    plots = plots_of(plan)
    assert [is_red(plots.colour(0, 13.3, share)) for share in (45, 72)] == [False, True]
    ((dip, _),) = plots[0].subject.dips()
    assert marks.describe(plots[0], plots.axis.x(dip.deepest)) == ["Zone fill: z0 30 bit short"]
