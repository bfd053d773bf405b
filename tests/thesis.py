"""The worked example of Mancel (2004), section 6.3.3, rebuilt from the figures that the thesis gives.

Its solar figure is missing: a triangle and a 3 W radio give the printed 9, 8 and 2.3 Wh.
"""

from tests.plans import HOUR, battery, document, mode, request

# watts, kbit/h, hours that it may last
MODES = {
    "m1": (0.42, 160, 19, 24),
    "m2": (0.38, 30, 10, 16),
    "m3": (0.3, 150, 20, 24),
    "m4": (0.58, 1000, 1, 2),
    "m5": (0.04, 20, 0, 24),
    "m6": (0.5, 60, 1, 2),
    "m7": (0.2, 300, 5, 10),
    "m8": (1.8, 30000, 1 / 30, 1 / 30),
}
WINDOWS = dict(enumerate([(0, 24), (0, 16), (0, 24), (0, 8), (0, 24), (5, 11), (0, 16), (0, 8), (8, 16)], 1))
_SECOND_STEP = {1: (0, 24), 2: (2, 12), 5: (0, 24), 6: (6, 8)}
PLACED = {1: {}, 2: _SECOND_STEP, 3: _SECOND_STEP | {4: (6, 7), 7: (2.5, 12.5)}}


def thesis_plan(step):
    modes = [
        mode(name, round(least * HOUR), round(most * HOUR), power_w=watts, data_rate_bps=rate / 3.6)
        for name, (watts, rate, least, most) in MODES.items()
    ]
    experiments = [
        request(
            f"e{number}",
            f"m{min(number, 8)}",
            *(hour * HOUR for hour in window),
            at=[round(hour * HOUR) for hour in PLACED[step][number]] if number in PLACED[step] else None,
            selected=step == 1 or number != 3,
        )
        for number, window in WINDOWS.items()
    ]
    solar = [(0, 0), (8 * HOUR, 1.675), (16 * HOUR, 0), (24 * HOUR, 0)]
    probe = {
        "id": "P",
        "memory": {"capacity_bit": 20e6, "initial_free_bit": 8.5e6, "downlink_bps": 5e6 / 1200},
        "power": battery(2.3, solar, recharge_factor=1.3, radio_w=3),
        "contacts": [{"start": 10 * HOUR - 1200, "end": 10 * HOUR}],
    }
    return document(modes, experiments, [probe])
