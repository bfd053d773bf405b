"""Runs every live kernel once, so that no edit has to wait for the compiler."""

from netlander.model.plan import Link, Point
from netlander.model.plan_file import from_document
from netlander.workbench.drag import Drag, Grip
from netlander.workbench.editor import Editor
from netlander.workbench.report import make_report

_PLAN = {
    "format": "netlander-plan",
    "version": 1,
    "name": "",
    "epoch": "2000-01-01T00:00:00Z",
    "horizon": 100,
    "modes": [{"id": "m", "instrument": "i", "duration": [10, 20], "power_w": 1, "data_rate_bps": 1}],
    "probes": [
        {
            "id": "p",
            "memory": {"capacity_bit": 25, "initial_free_bit": 25, "downlink_bps": 1},
            "power": {
                "battery_wh": 1,
                "initial_wh": 1,
                "recharge_w": 1,
                "recharge_factor": 1,
                "radio_w": 0,
                "solar": [],
            },
        }
    ],
    "experiments": [{"id": name, "probe": "p", "mode": "m", "window": [0, 100]} for name in "ab"],
}


def warm_up() -> None:
    editor = Editor(from_document(_PLAN))
    editor.set_link(Link("c", Point("a", "end"), Point("b", "start"), 0))
    drag = Drag(editor, 0, Grip.BODY)
    drag.move_to(0)
    drag.move_to(95_000, force=True)
    editor.cancel()
    editor.remove_link("c")
    make_report(editor.engine)
