"""Large synthetic plans, drawn tightly around a schedule that is known to be valid."""

import math
import random

from tests import oracle
from tests.plans import HOUR, battery, document, link, mode, request


def planted_plan(seed, count, placed=0.2):
    """The plan, and the dates of its planted schedule."""
    rng, horizon = random.Random(seed), count * 900
    modes = [
        mode(f"m{index}", 300 * (index + 1), 600 * (index + 1), instrument=f"i{index % 4}")
        | {"power_w": rng.choice([0.5, 1, 2]), "data_rate_bps": rng.randint(1, 50)}
        for index in range(6)
    ]
    solar = [
        (t, max(0, round(4 * math.sin(t * math.pi / 12 / HOUR), 3))) for t in range(0, horizon + HOUR, HOUR)
    ]
    probes = [
        {
            "id": name,
            "memory": {"capacity_bit": 1e9, "initial_free_bit": 1e9, "downlink_bps": 900},
            "power": battery(1000, solar, recharge_w=3, recharge_factor=1.3, radio_w=2, bus_limit_w=3),
            "contacts": [{"start": t, "end": t + 600} for t in range(3 * HOUR, horizon - 600, 8 * HOUR)],
        }
        for name in "PQ"
    ]
    plan, dates = document(modes, [], probes, horizon, constraints=[]), {}
    while len(dates) < count:
        chosen, name = rng.choice(modes), f"e{len(dates)}"
        start = 60 * rng.randrange((horizon - 3600) // 60)
        run = start, start + 60 * (rng.randint(*chosen["duration"]) // 60)
        window = max(0, start - 60 * rng.randrange(150)), min(horizon, run[1] + 60 * rng.randrange(150))
        new = request(
            name, chosen["id"], *window, at=run if rng.random() < placed else None, probe=rng.choice("PQ")
        )
        near = [e for e in plan["experiments"] if dates[e["id"]][0] < run[1] and start < dates[e["id"]][1]]
        if oracle.keeps_sharing(plan | {"experiments": [*near, new]}, dates | {name: run}):
            plan["experiments"].append(new)
            dates[name] = run
    order = sorted(dates, key=dates.get)
    for index, first in enumerate(order[:-8:2]):
        second = order[2 * index + rng.randint(1, 7)]
        gap = dates[second][0] - dates[first][1]
        most = gap + 60 * rng.randrange(60) if rng.random() < 0.3 else None
        plan["constraints"].append(
            link(f"c{index}", f"{first}.end", f"{second}.start", gap - 60 * rng.randrange(60), most)
        )
    for (name, kind), (capacity, rows) in oracle.levels(plan, dates).items():
        needed = (capacity - min(level for _, level in rows)) * 1.001
        probe = probes["PQ".index(name)]
        if kind == "memory":
            probe["memory"] |= {"capacity_bit": needed, "initial_free_bit": needed}
        else:
            probe["power"] |= {"battery_wh": needed, "initial_wh": needed}
    return plan, dates
