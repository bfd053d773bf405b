"""A plan that makes every kernel run."""

from netlander.model.plan import Plan
from netlander.model.plan_file import from_document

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


def small_plan() -> Plan:
    return from_document(_PLAN)
