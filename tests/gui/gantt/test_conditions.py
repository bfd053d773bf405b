"""Nights, named conditions and forbidden times on the chart."""

from dataclasses import replace
from datetime import timedelta

from PySide6.QtCore import QPoint, QPointF

from netlander.gui.gantt.frame import RULER
from netlander.gui.gantt.hints import hint_at
from netlander.gui.gantt.layout import CONTACTS, HEADER, STRIP
from netlander.gui.gantt.painters.conditions import condition_hues
from netlander.gui.painting.theme import LIGHT
from netlander.model.editing.edits import Edit
from tests.plans import HOUR, LONGITUDE_OF_EIGHT_PM, battery, document, mode, request

MS = 1000


def calm_plan(**probe):
    """`look` needs the calm, from 2 h to 12 h, and no contact, which is from 6 h to 8 h."""
    own = {
        "conditions": {"<calm>": [[2 * HOUR, 12 * HOUR]]},
        "contacts": [{"start": 6 * HOUR, "end": 8 * HOUR}],
    }
    runs = [request("look", "camera", at=(3 * HOUR, 4 * HOUR), outside=["contact"])]
    return document([mode("camera", HOUR, during=["<calm>"])], runs, [{"id": "P", **own, **probe}], version=2)


def hint(operator, at):
    return hint_at(operator.gantt.frame(), QPointF(at))


def hatched_hours(operator):
    """The hours in whose middle the row of `look` is hatched: there, neighbouring pixels differ.

    The bar is in hour 3.
    """
    picture, y = operator.gantt.grab().toImage(), operator.at("look", 0).y() - 6
    columns = ((hour, operator.at("look", hour + 0.5).x()) for hour in range(24) if hour != 3)
    return [hour for hour, x in columns if len({picture.pixel(x + step, y) for step in range(-4, 5)}) > 1]


def change(operator, **parts):
    plan = operator.session.plan
    return Edit.between(plan, replace(plan, **parts))


def test_a_named_condition_has_a_band_a_key_and_a_switch(operate):
    operator = operate(calm_plan())
    gantt, legend = operator.gantt, operator.workspace.timeline.legend
    y = RULER + gantt.rows.bands[0]["<calm>"] + STRIP // 2
    inside, outside = (QPoint(operator.at("look", hours).x(), y) for hours in (4.5, 13.5))
    colour = condition_hues(operator.session.plan, LIGHT)["<calm>"].least
    assert (operator.colour(inside), operator.colour(outside) == colour) == (colour, False)
    assert hint(operator, inside) == [
        'The condition "<calm>" of P: 1 interval',
        "02:00:00 to 12:00:00 (10 h)",
    ]
    assert "<calm>" in [key.words for key, _, _ in legend.entries()]
    operator.run("condition-bands")
    assert (gantt.rows.lanes[0].height, operator.count(colour)) == (HEADER, 0)
    assert "<calm>" not in [key.words for key, _, _ in legend.entries()]


def test_forbidden_times_show_for_a_placed_run_and_follow_a_contact_drag(operate):
    operator = operate(calm_plan())
    session = operator.session
    assert hatched_hours(operator) == []
    assert "Conditions: during <calm>, outside contact" in hint(operator, operator.at("look", 3.5))
    operator.click("look", 3.5)
    assert hatched_hours(operator) == [0, 1, 6, 7, *range(12, 24)]
    assert hint(operator, operator.at("look", 7))[:2] == [
        "look cannot run from 06:00:00 to 08:00:00.",
        'Here it would break the condition "outside contact".',
    ]
    (probe,) = session.plan.probes
    later = replace(probe.contacts[0], start=9 * HOUR * MS, end=10 * HOUR * MS)
    session.dragging.start_contact("Move")
    session.dragging.move_contact(change(operator, probes=(replace(probe, contacts=(later,)),)))
    assert hatched_hours(operator) == [0, 1, 9, *range(12, 24)]


def test_a_site_alone_has_nights_which_follow_the_site_and_the_epoch(operate):
    """On the equator the plan starts near 20:00, so it is dark after 4 h and light after 16 h."""
    operator = operate(calm_plan(site={"latitude_deg": 0, "longitude_deg": LONGITUDE_OF_EIGHT_PM}))
    session, y = operator.session, RULER + operator.gantt.rows.lanes[1].top

    def dark():
        return [operator.colour(QPoint(operator.at("look", h).x(), y)) == LIGHT.night for h in (4.5, 16.5)]

    assert dark() == [True, False]
    (probe,) = session.plan.probes
    far = replace(probe, site=replace(probe.site, longitude_deg=(probe.site.longitude_deg + 180) % 360))
    session.edit(lambda editor: editor.apply("Site", change(operator, probes=(far,))))
    assert dark() == [False, True]
    epoch = session.plan.epoch + timedelta(hours=12)
    session.edit(lambda editor: editor.apply("Epoch", change(operator, epoch=epoch)))
    assert dark() == [True, False]


def test_the_margin_strip_quotes_levels_and_floors(operate):
    operator = operate(calm_plan(power=battery(20, initial_wh=9, reserve_wh=4, final_wh=10)))
    overview, y = operator.workspace.timeline.overview, RULER + CONTACTS + STRIP // 2
    assert (
        hint(operator, QPoint(operator.at("look", 15).x(), y))[1]
        == "Battery is fine: 9 Wh; its reserve is 4 Wh"
    )
    end = QPoint(operator.at("look", 24).x() - 1, y)
    assert hint(operator, end)[1] == "Battery is short: 9 Wh; its reserve is 4 Wh; it must end with 10 Wh"
    assert operator.colour(end) == LIGHT.conflict
    ((left, _, width, _),) = overview.marks.conflicts
    assert left + width == overview.x_of(24 * HOUR * MS)
