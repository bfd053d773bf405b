"""Synthetic plans whose distance graphs have known shapes."""

import random

from tests.plans import HOUR, document, link, mode, random_link, request


def tied_plan(sizes, single=0):
    """Chains `g0-0`, `g0-1`... The later a chain, the less slack it has; and each can delay the next."""
    experiments, links = [request(f"single-{n}", f"single-{n}") for n in range(single)], []
    for group, size in enumerate(sizes):
        names = [f"g{group}-{n}" for n in range(size)]
        experiments += [request(name, name, group * HOUR) for name in names]
        links += [link(name, f"{names[n]}.end", f"{name}.start", 0, 60) for n, name in enumerate(names[1:])]
        if group:
            links.append(link(f"after {group}", f"g{group - 1}-0.start", f"g{group}-0.start", 0))
    return document([mode(each["id"], 60) for each in experiments], experiments, constraints=links)


def tangled_plan(seed):
    """Hubs, loops, either-or links, conflicts, and names of any length."""
    rng = random.Random(seed)
    count, horizon = rng.choice([2, 6, 15, 40]), rng.choice([24, 24 * 365]) * HOUR
    links = [
        random_link(rng, f"c{n}", rng.choice([count, count, 2])) for n in range(rng.randint(1, 2 * count))
    ]
    links[0]["or"] = [{"from": "e0.end", "to": "e1.start", "min": 61.001}]
    names = {
        f"e{n}": rng.choice(["", "<i>é", "WIDE NAME " * rng.randint(1, 9)]) + f"e{n}" for n in range(count)
    }
    for each in (*links, *links[0]["or"]):
        for key in ("from", "to"):
            name, side = each[key].split(".")
            each[key] = f"{names[name]}.{side}"
    experiments = []
    for name in names.values():
        start = rng.randrange(20 * HOUR) + 0.125
        at = (start, start + 600) if rng.random() < 0.3 else None
        experiments.append(request(name, rng.choice("abc"), 0, horizon, at))
    probe = {"id": "P", "site": {"latitude_deg": 0, "longitude_deg": 10}}
    modes = [mode(name, 61.5, 2 * HOUR + 61) for name in "abc"]
    return document(modes, experiments, [probe], horizon, constraints=links)
