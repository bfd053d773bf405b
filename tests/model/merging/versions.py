"""A plan that uses every key, and ways to edit a plan's file."""

import copy

from netlander.model.plan_file import from_document
from tests.plans import HOUR, battery, document, link, mode, request

EPOCH = "2008-09-01T00:00:00Z"


def small():
    zones = [{"id": name, "capacity_bit": 1000, "initial_free_bit": 800} for name in ("z1", "z2")]
    probe = {
        "id": "P",
        "memory": {"downlink_bps": 1, "zones": zones},
        "power": battery(50),
        "contacts": [{"start": at * HOUR, "end": at * HOUR + 600, "orbiter": "O"} for at in (3, 9)],
        "conditions": {"calm": [[0, HOUR], [5 * HOUR, 7 * HOUR]]},
    }
    requests = [
        request("a", "m", at=(2 * HOUR, 4 * HOUR), alternatives=["n"]),
        request("b", "m", at=(6 * HOUR, 8 * HOUR)),
        request("c", "n"),
    ]
    modes = [mode(name, HOUR, 5 * HOUR) for name in ("m", "n", "spare")]
    plan = document(modes, requests, [probe], constraints=[link("ab", "a.end", "b.start", 0)])
    return plan | {"epoch": EPOCH}


def full():
    plan, limits = small(), [{"start": 0, "end": HOUR, "most": 600}]
    site = {"latitude_deg": 10, "longitude_deg": 20, "clock_longitude_deg": 21}
    terms = {"during": ["calm"], "outside": ["night"], "local_time_h": [1, 20]}
    probe, (first, *_) = plan["probes"][0], plan["experiments"]
    probe |= {
        "site": site,
        "visibility": [{"start": 0, "end": HOUR, "orbiter": "O"}],
        "contact_limits": limits,
    }
    probe["measurements"] = [{"time": 60, "charge_wh": 3, "zones": {"z1": 5, "z2": 6}}]
    probe["contacts"][0] |= {"ranks": {"z1": 1}, "downlink_bps": 2}
    probe["power"] |= {"solar": [[0, 1], [HOUR, 2]], "bus_limit_w": 9, "intervals": [HOUR], "base_w": 1}
    probe["power"] |= {"panel": {"rating_w": 5}, "heater": {"night_w": 1}}
    angles = dict.fromkeys(("inclination_deg", "node_deg", "perigee_deg", "mean_anomaly_deg"), 50)
    plan["probes"].append(
        {
            "id": "S",
            "satellite": {"epoch": EPOCH, "mean_motion_rev_day": 15, "eccentricity": 0.001, **angles},
            "memory": {"capacity_bit": 90, "initial_free_bit": 80, "downlink_bps": 1},
            "measurements": [{"time": 0, "free_bit": 4}],
        }
    )
    plan["modes"][0] |= terms | {"excludes": ["n"], "uses": {"r": 1}, "zone": "z2", "exported_as": "M"}
    origin = {"tool": "plandev", "source": "s", "request": "a", "kind": "k", "record": {}}
    first |= terms | {"duration": [60, 9000], "windows": [[0, 9 * HOUR]], "origin": origin, "team": "T"}
    first |= {"waived_overlaps": {"b": "agreed"}, "outcome": "done", "power_w": 1, "data_rate_bps": 2}
    plan["constraints"][0]["or"] = [{"from": "b.end", "to": "a.start", "min": 0, "max": 60}]
    table = {"from": [0], "to": [0], "min": [[5]]}
    plan["constraints"].append(link("bc", "b.end", "c.start", 0, HOUR) | {"min_by_time": table})
    orbit = {"altitude_km": 400, "highest_km": 500, "node_local_time_h": 3, "epoch": EPOCH}
    orbiter = {
        "id": "O",
        "orbit": orbit,
        "reconfiguration": 60,
        "earth_passes": [HOUR],
        "contact_limits": limits,
    }
    body = {key: value for key, value in small().items() if key not in ("format", "version")}
    return plan | {
        "orbiters": [orbiter],
        "resources": [{"id": "r", "capacity": 2}],
        "teams": [{"id": "T", "share": 1}],
        "stations": [{"id": "G", "latitude_deg": 1, "longitude_deg": 2}],
        "sources": [{"tool": "plandev", "name": "s", "record": {}}],
        "snapshots": [{"id": "Monday", "taken": EPOCH, "plan": body}],
        "now": 5 * HOUR,
    }


def edited(plan, edits):
    """Each edit is a path such as `experiments.a.start`. None removes, and a last step of + appends."""
    plan = copy.deepcopy(plan)
    for path, value in edits.items():
        *steps, last = path.split(".")
        place = plan
        for step in steps:
            place = place[_key(place, step)] if isinstance(place, list) else place.setdefault(step, [])
        if last.startswith("+"):
            place.append(value)
        elif value is None:
            del place[_key(place, last)]
        else:
            place[_key(place, last)] = value
    return plan


def _key(place, step):
    if not isinstance(place, list):
        return step
    return int(step) if step.isdigit() else [each["id"] for each in place].index(step)


def version(edits=None, start=None):
    return from_document(edited(start or small(), edits or {}))
