"""Synthetic plans for the tests, as plan-file data."""

import itertools
import math
import random

from netlander import Workbench
from netlander.model.plan_file import from_document
from tests import oracle

HOUR = 3600


def document(modes, experiments, probes=({"id": "P"},), horizon=24 * HOUR, **more):
    return {
        "format": "netlander-plan",
        "version": 1,
        "name": "Test",
        "epoch": "2008-09-01T00:00:00Z",
        "horizon": horizon,
        "modes": list(modes),
        "probes": list(probes),
        "experiments": list(experiments),
        **more,
    }


def mode(name, shortest, longest=None, **more):
    return {
        "id": name,
        "instrument": name,
        "duration": [shortest, shortest if longest is None else longest],
        **more,
    }


def request(name, mode_name, opens=0, closes=24 * HOUR, at=None, **more):
    dates = {} if at is None else {"start": at[0], "end": at[1]}
    return {"id": name, "probe": "P", "mode": mode_name, "window": [opens, closes], **dates, **more}


def link(name, source, target, least=None, most=None):
    limits = {key: value for key, value in (("min", least), ("max", most)) if value is not None}
    return {"id": name, "from": source, "to": target, **limits}


def battery(capacity, solar=(), **more):
    defaults = {"initial_wh": capacity, "recharge_w": 1, "recharge_factor": 1, "radio_w": 0}
    return defaults | {"battery_wh": capacity, "solar": [list(point) for point in solar], **more}


def bench(plan):
    return Workbench(from_document(plan))


def conflicts(report):
    return [finding for finding in report["findings"] if finding["severity"] == "conflict"]


def _random_probe(rng, name, hours, size):
    probe = {"id": name, "contacts": []}
    for start in rng.sample(range(hours), rng.randint(0, 2)):
        probe["contacts"].append({"start": start * HOUR, "end": (start + 1) * HOUR})
    if rng.random() < 0.75:
        capacity = rng.randint(3, 5 * size) * HOUR
        free = rng.choice([capacity, capacity, capacity // 2])
        probe["memory"] = {
            "capacity_bit": capacity,
            "initial_free_bit": free,
            "downlink_bps": rng.randint(1, 9),
        }
    if rng.random() < 0.85:
        capacity = rng.randint(1, 3 * size)
        knots = sorted({0, hours, *rng.sample(range(hours), 3)})
        probe["power"] = battery(
            capacity,
            [(hour * HOUR, rng.choice([0, 0, 1, 2, 4, 6])) for hour in knots],
            initial_wh=rng.choice([capacity, capacity, capacity / 2]),
            recharge_w=rng.choice([0.5, 1, 3]),
            recharge_factor=rng.choice([1, 1.3, 2]),
            radio_w=rng.choice([0, 1]),
        )
        if rng.random() < 0.4:
            probe["power"]["bus_limit_w"] = rng.choice([2.5, 3, 4])
    return probe


def random_plan(seed, hours=7, count=None):
    """Every kind of rule, with all times on the hour."""
    rng = random.Random(seed)
    count = count or rng.randint(2, 4)
    probes = [_random_probe(rng, name, hours, count) for name in "PQ"[: rng.choice([1, 1, 1, 2])]]
    modes = []
    for index in range(4):
        shortest = rng.choice([0, 1, 1, 1, 2, 2, 3])
        modes.append(
            mode(
                f"m{index}",
                shortest * HOUR,
                (shortest + rng.choice([0, 0, 1, 2])) * HOUR,
                instrument=f"i{rng.randint(0, 4)}",
                power_w=rng.choice([0, 0.5, 1, 2, 3]),
                data_rate_bps=rng.randint(0, 3),
                excludes=[f"m{rng.randint(0, 3)}"] * (rng.random() < 0.15),
                uses={"r": rng.choice([0, 0, 1, 2])},
            )
        )
    experiments = []
    for index in range(count):
        chosen = rng.choice(modes)
        shortest, longest = (length // HOUR for length in chosen["duration"])
        length = rng.randint(shortest, longest)
        start = rng.randint(0, hours - length)
        window = (
            max(0, start - rng.randint(0, 3)) * HOUR,
            min(hours, start + length + rng.randint(0, 3)) * HOUR,
        )
        dates = (start * HOUR, (start + length) * HOUR) if rng.random() < 0.3 else None
        more = {"probe": rng.choice(probes)["id"], "selected": rng.random() < 0.93}
        experiments.append(request(f"e{index}", chosen["id"], *window, at=dates, **more))
    links = [
        random_link(rng, f"c{index}", count) for index in range(rng.choice([0, 0, 1, 1, count // 2 + 1]))
    ]
    resources = [{"id": "r", "capacity": rng.randint(2, 4)}]
    return document(modes, experiments, probes, hours * HOUR, constraints=links, resources=resources)


def random_rich_plan(seed, hours=7, count=None):
    """The same, with alternative modes, several windows, either-or links and time-dependent links."""
    plan, rng = random_plan(seed, hours, count), random.Random(-seed)
    count = len(plan["experiments"])
    for experiment in plan["experiments"]:
        if rng.random() < 0.35:
            experiment["alternatives"] = rng.sample([each["id"] for each in plan["modes"]], rng.randint(1, 2))
        if rng.random() < 0.25:
            starts = rng.sample(range(hours), 3)
            experiment["windows"] = [[start * HOUR, (start + rng.randint(1, 4)) * HOUR] for start in starts]
    if rng.random() < 0.4:
        others = [random_link(rng, "", count) for _ in range(rng.randint(1, 2))]
        for each in (either := random_link(rng, "either", count), *others):
            each |= {key: each[key] + 2 * HOUR for key in ("min", "max") if key in each}
        plan["constraints"].append(
            either | {"or": [{k: v for k, v in each.items() if k != "id"} for each in others]}
        )
    if rng.random() < 0.4:
        times = [0, 2 * HOUR, 4 * HOUR, 6 * HOUR]
        gaps = [[rng.randint(-1, 1) * HOUR for _ in times] for _ in times]
        plan["constraints"].append(
            random_link(rng, "slew", count) | {"min_by_time": {"from": times, "to": times, "min": gaps}}
        )
    return plan


def random_crowded_plan(seed):
    """One probe and two instruments, with a store that is close to what its completions need."""
    plan, rng = (random_rich_plan if seed % 3 == 0 else random_plan)(seed, 7, 4), random.Random(f"{seed}")
    for each in plan["modes"]:
        length = rng.choice([1, 1, 2]) * HOUR
        each |= {"instrument": rng.choice("iij"), "duration": [length, length + HOUR * (rng.random() < 0.25)]}
    for each in plan["experiments"]:
        each |= {"probe": "P", "window": [rng.randint(0, 2) * HOUR, rng.randint(5, 7) * HOUR]}
        if "start" in each:
            start = (2 + plan["experiments"].index(each)) * HOUR
            each |= {"window": [0, 7 * HOUR], "start": start, "end": start + HOUR, "duration": [HOUR, HOUR]}
    probe = plan["probes"][0]
    probe.get("power", {}).pop("bus_limit_w", None)
    runs = [(each, dates) for each in oracle.in_every_mode(plan) for dates in oracle.schedules(each, HOUR)]
    for store, level_of, keys in (
        ("memory", oracle.memory_levels, ("capacity_bit", "initial_free_bit")),
        ("power", oracle.energy_levels, ("battery_wh", "initial_wh")),
    ):
        if store in probe and runs:
            lows = [min(level for _, level in level_of(each, probe, dates)) for each, dates in runs]
            spare = rng.choice([min(lows), min(lows), max(lows), max(lows) + probe[store][keys[0]] / 50])
            probe[store] |= {key: max(probe[store][key] - spare, 0.001) for key in keys}
    return plan


def _add_base_load(plan, rng):
    for power in (probe["power"] for probe in plan["probes"] if "power" in probe):
        times = sorted(rng.choices(range(plan["horizon"] // HOUR + 1), k=4))
        table = [[hour * HOUR, rng.choice([0, 0.25, 0.5, 1])] for hour in times]
        power["base_w"] = rng.choice([0.25, 0.5, table, table])


def _add_floors(plan, rng):
    for probe in plan["probes"]:
        memory = probe.get("memory", {})
        stores = [
            (each, "capacity_bit", "reserve_bit", "final_free_bit") for each in memory.get("zones", [memory])
        ]
        for record, size, reserve, final in [
            *stores,
            (probe.get("power"), "battery_wh", "reserve_wh", "final_wh"),
        ]:
            if record:
                record[reserve] = record[size] * rng.choice([0, 0, 0.125, 0.125, 0.25, 0.25, 0.25, 0.625])
                record[final] = record[size] * rng.choice([0, 0, 0, 0.25, 0.5, 0.5, 0.75, 1])


def _add_continuous_release(plan, rng):
    for probe in (each for each in plan["probes"] if "memory" in each):
        probe["memory"]["release"] = "continuous"
        start = rng.randint(-1, 5)
        probe["contacts"].append(
            {"start": start * HOUR, "end": (start + 3) * HOUR, "downlink_bps": rng.randint(1, 3)}
        )


def _add_zones(plan, rng):
    names = "abc"[: rng.randint(2, 3)]
    for probe in plan["probes"]:
        sizes = [rng.randint(2, 7) * HOUR for _ in names]
        zones = [
            {"id": name, "capacity_bit": size, "initial_free_bit": size - rng.choice([0, 0, 1, 2]) * HOUR}
            for name, size in zip(names, sizes, strict=True)
        ]
        probe["memory"] = {"downlink_bps": rng.randint(1, 4), "zones": zones}
        start = rng.randint(0, 3)
        probe["contacts"].append({"start": start * HOUR, "end": (start + rng.randint(2, 5)) * HOUR})
        for contact in probe["contacts"]:
            contact["ranks"] = {name: rng.randint(-1, 1) for name in names if rng.random() < 0.6}
    for each in plan["modes"]:
        each |= {"data_rate_bps": rng.randint(1, 4)} | (
            {"zone": rng.choice(names)} if rng.random() < 0.85 else {}
        )


def _add_conditions(plan, rng):
    hours = plan["horizon"] // HOUR
    for probe in plan["probes"]:
        starts = rng.sample(range(-1, hours), 3)
        probe["conditions"] = {
            "calm": [[start * HOUR, (start + rng.randint(0, 3)) * HOUR] for start in starts]
        }
        probe["visibility"] = [
            {"start": each["start"], "end": each["end"] + HOUR} for each in probe["contacts"]
        ]
    keys = [
        ("during", "day"),
        ("during", "calm"),
        ("during", "calm"),
        ("during", "visibility"),
        ("during", "night"),
    ]
    keys += [("outside", name) for name in ("night", "contact", "contact", "visibility", "calm", "calm")]
    for record in (*plan["modes"], *plan["experiments"]):
        if rng.random() < 0.22:
            key, name = rng.choice(keys)
            record[key] = [name]
            for each in plan["experiments"]:
                if record in (each, oracle.mode_of(plan, each)):
                    each["window"] = [0, plan["horizon"]]


def _add_local_times(plan, rng):
    """At these longitudes the plan starts near 20:00, so that its hours pass midnight."""
    for probe in plan["probes"]:
        probe["site"] = {"latitude_deg": 0, "longitude_deg": rng.uniform(-1, 1) + LONGITUDE_OF_EIGHT_PM}
        probe.setdefault("power", battery(99, [(0, 1)]))
    for record in (*plan["modes"], *plan["experiments"]):
        if rng.random() < 0.25:
            record["local_time_h"] = [rng.choice([18, 19, 20.5, 22]), rng.choice([1.5, 3.5, 5, 24])]


def _add_overrides(plan, rng):
    for each in plan["experiments"]:
        each |= {key: rng.randint(0, 3) for key in ("power_w", "data_rate_bps") if rng.random() < 0.5}


LONGITUDE_OF_EIGHT_PM = 147
# In the order in which they can be added to one plan.
SPACECRAFT_KEYS = {
    "base load": _add_base_load,
    "continuous release": _add_continuous_release,
    "zones": _add_zones,
    "local times": _add_local_times,
    "floors": _add_floors,
    "conditions": _add_conditions,
    "overrides": _add_overrides,
}


def random_spacecraft_plan(seed, keys=None, hours=7, count=None):
    """With some of the `SPACECRAFT_KEYS`. If none are named, the seed chooses several."""
    plan, rng = (
        (random_rich_plan if seed % 3 == 0 else random_plan)(seed, hours, count),
        random.Random(f"craft {seed}"),
    )
    keys = keys or [key for key in SPACECRAFT_KEYS if rng.random() < 0.55]
    for key, add in SPACECRAFT_KEYS.items():
        if key in keys:
            add(plan, rng)
    return plan | {"version": 2}


def _add_now(plan, rng):
    """Half of the runs that could have started by then have."""
    plan["now"] = now = rng.choice([0, 1, 1, 2, 2, 3, 3, 4]) * HOUR
    for each in plan["experiments"]:
        length = oracle.mode_of(plan, each)["duration"][0]
        if "start" not in each and each["window"][0] < now and rng.random() < 0.5:
            each |= {"start": each["window"][0], "end": each["window"][0] + length}
        elif "start" not in each and rng.random() < 0.8:
            each["window"] = [each["window"][0], max(each["window"][1], min(now + 4 * HOUR, plan["horizon"]))]


def _add_measurements(plan, rng):
    hours = plan["horizon"] // HOUR
    for probe in plan["probes"]:
        memory, times = probe.get("memory", {}), {rng.randint(0, hours) * HOUR, plan.get("now", HOUR)}
        probe["measurements"] = [{"time": time} for time in sorted(times) if rng.random() < 0.7]
        for each in probe["measurements"]:
            shares = (rng.choice([0, 0.25, 0.5, 0.5, 0.75, 1, 1]) for _ in itertools.count())
            if "power" in probe and rng.random() < 0.8:
                each["charge_wh"] = probe["power"]["battery_wh"] * next(shares)
            if "zones" in memory:
                each["zones"] = {zone["id"]: zone["capacity_bit"] * next(shares) for zone in memory["zones"]}
            elif memory and rng.random() < 0.8:
                each["free_bit"] = memory["capacity_bit"] * next(shares)


def _add_outcomes(plan, rng):
    plan.setdefault("now", 3 * HOUR)
    for each in plan["experiments"]:
        if each.get("start", math.inf) < plan["now"] and rng.random() < 0.7:
            start = rng.randint(0, plan["now"] // HOUR - 1) * HOUR
            each |= {
                "outcome": rng.choice(["done", "failed"]),
                "start": start,
                "end": start + rng.randint(1, 2) * HOUR,
            }
    for contact in (each for probe in plan["probes"] for each in probe["contacts"]):
        contact["missed"] = rng.random() < 0.4


def _add_locks(plan, rng):
    for each in plan["experiments"]:
        each["locked"] = rng.random() < 0.4


def _add_waivers(plan, rng):
    for each in plan["modes"]:
        each["instrument"] = rng.choice(["i", "i", each["instrument"]])
    for each in plan["constraints"]:
        each |= {"waived": "agreed"} if rng.random() < 0.4 else {}
    for one, other in itertools.permutations(plan["experiments"], 2):
        if rng.random() < 0.2:
            one.setdefault("waived_overlaps", {})[other["id"]] = "agreed"
    for each in plan["experiments"]:
        each |= {"waived_window": "agreed"} if rng.random() < 0.15 else {}


DAILY_KEYS = {
    "now": _add_now,
    "outcomes": _add_outcomes,
    "measurements": _add_measurements,
    "locks": _add_locks,
    "waivers": _add_waivers,
}


def random_daily_plan(seed, keys=None, hours=7, count=None):
    """With some of the `DAILY_KEYS`.

    If none are named, the seed chooses several, and half have a spacecraft's.
    """
    rng, plain = random.Random(f"day {seed}"), random_rich_plan if seed % 3 == 0 else random_plan
    plan = (
        plain(seed, hours, count)
        if keys or seed % 4 < 2
        else random_spacecraft_plan(seed, None, hours, count)
    )
    keys = keys or [key for key in DAILY_KEYS if rng.random() < 0.6]
    for key, add in DAILY_KEYS.items():
        if key in keys:
            add(plan, rng)
    return plan | {"version": 2}


def with_little_to_spare(plan, seed):
    """Each reserve is raised until the best, or the worst, completion on the hour has little or none left."""
    rng = random.Random(f"spare {seed}")
    runs = [(each, dates) for each in oracle.in_every_mode(plan) for dates in oracle.schedules(each, HOUR)]
    levels = [oracle.levels(*run) for run in rng.sample(runs, min(len(runs), 40))]
    for probe in plan["probes"] if runs else ():
        memory = probe.get("memory", {})
        stores = [(f"memory:{zone['id']}", zone) for zone in memory.get("zones", [])] or [("memory", memory)]
        for key, record in (each for each in (*stores, ("energy", probe.get("power"))) if each[1]):
            size, reserve = (
                ("battery_wh", "reserve_wh") if key == "energy" else ("capacity_bit", "reserve_bit")
            )
            lows = [min(level for _, level in own[probe["id"], key][1]) for own in levels]
            floor = rng.choice([min(lows), min(lows), min(lows), max(lows), max(lows) + record[size] / 50])
            # A level under 0 is lifted by a larger store.
            lift, first = (
                max(-floor, 0) * (not probe.get("measurements")),
                "initial_wh" if key == "energy" else "initial_free_bit",
            )
            record |= {size: record[size] + lift, first: record[first] + lift}
            record[reserve] = min(math.floor(max(floor + lift, 0) * 64) / 64, record[size])
    return plan


def on_three_probes(plan, seed):
    """The same requests, dealt out among three probes. Links and the resource still tie them together."""
    rng = random.Random(f"probes {seed}")
    probes = [_random_probe(rng, name, plan["horizon"] // HOUR, 1) for name in "PQR"]
    dealt = [each | {"probe": "PQR"[number % 3]} for number, each in enumerate(plan["experiments"])]
    return plan | {"probes": probes, "experiments": dealt}


def random_link(rng, name, count):
    source, target = (f"e{rng.randrange(count)}.{rng.choice(['start', 'end'])}" for _ in range(2))
    least = rng.randint(-3, 1)
    limits = rng.choice([(least, None), (least, None), (least, least + rng.randint(0, 5)), (None, least + 3)])
    return link(name, source, target, *(None if limit is None else limit * HOUR for limit in limits))
