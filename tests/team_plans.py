"""Small plans with teams, and every selection of them that can be finished."""

import itertools
import random

from tests import oracle
from tests.plans import HOUR, document, link, mode, random_daily_plan, request


def with_teams(plan, seed):
    rng = random.Random(f"teams {seed}")
    shares = rng.choice([(None, None, None), (0.5, None, None), (3, 2, 1), (0.7, 0.3, None), (2, None, 1)])
    for own in plan["experiments"]:
        own["priority"] = rng.choice([0, 0.5, 1, 1, 2, 3, 5, -1])
        if team := rng.choice(["A", "A", "B", "B", "C", None]):
            own["team"] = team
    teams = [{"id": n} | ({} if s is None else {"share": s}) for n, s in zip("ABC", shares, strict=True)]
    return plan | {"version": 2, "teams": teams}


def contested_plan(seed):
    """More is asked of two instruments and one memory than they can give. All lies on whole hours."""
    rng, experiments = random.Random(f"contest {seed}"), []
    for number in range(6):
        length, opens = rng.randint(1, 2), rng.randint(0, 3)
        closes = min(opens + length + rng.randint(0, 1), 5)
        more = rng.choice([{}, {}, {"selected": False}, {"at": (opens * HOUR, (opens + length) * HOUR)}])
        if rng.random() < 0.12:
            more["locked"] = True
        name, durations = rng.choice("xxy"), [length * HOUR] * 2
        experiments.append(
            request(f"e{number}", name, opens * HOUR, closes * HOUR, duration=durations, **more)
        )
    if seed % 3 == 0:
        for own in experiments[-2:]:
            own |= {"group": "pair", "selected": True}
    size = rng.choice([4, 6, 20]) * HOUR
    probe = {"id": "P", "memory": {"capacity_bit": size, "initial_free_bit": size, "downlink_bps": 0}}
    modes = [mode(name, HOUR, data_rate_bps=1) for name in "xy"]
    links = [link("after", "e0.end", "e1.start", 0)] * (seed % 2)
    return with_teams(document(modes, experiments, [probe], 5 * HOUR, constraints=links), seed)


def daily_plan(seed):
    return with_teams(random_daily_plan(seed, count=4), seed)


def subsets(items):
    return (chosen for size in range(len(items) + 1) for chosen in itertools.combinations(items, size))


def selecting(plan, names):
    """A candidate that is taken in floats."""

    def chosen(own):
        drops = () if own.get("selected", True) else ("start", "end", "outcome")
        return {key: value for key, value in own.items() if key not in drops} | {
            "selected": own["id"] in names
        }

    return plan | {"experiments": list(map(chosen, plan["experiments"]))}


def can_finish(plan, names):
    return oracle.has_valid_completion(selecting(plan, names), HOUR)


def lots_of(experiments):
    lots = {}
    for own in experiments:
        lots.setdefault(own.get("group") or (own["id"],), []).append(own)
    return list(lots.values())
