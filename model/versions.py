"""Which format version a plan file needs: the lowest that has all its keys."""

from collections.abc import Sequence
from typing import Any

# The keys that each version added, as paths from the top level. Lists on the way are looked through.
NEW_KEYS = {
    2: (
        "sources",
        "time_grid",
        "modes.exported_as",
        "experiments.origin",
        *(f"modes.{key}" for key in ("zone", "during", "outside", "local_time_h")),
        *(f"experiments.{key}" for key in ("during", "outside", "local_time_h")),
        *(f"experiments.{key}" for key in ("power_w", "data_rate_bps", "value_per_hour")),
        *(f"probes.power.{key}" for key in ("base_w", "reserve_wh", "final_wh", "heater")),
        *(f"probes.memory.{key}" for key in ("reserve_bit", "final_free_bit", "release", "zones")),
        "probes.contacts.ranks",
        "probes.conditions",
        *("now", "teams", "probes.measurements", "probes.contacts.missed", "constraints.waived"),
        *(f"experiments.{key}" for key in ("locked", "team", "outcome", "waived_window", "waived_overlaps")),
        "orbiters.relay_bps",
        "probes.satellite",
        "stations",
    ),
}
NEWEST = max(NEW_KEYS)


def version_needed(body: dict[str, Any]) -> int:
    """`body` is a plan as its file has it, with no key at its default."""
    plans = [body, *(snapshot["plan"] for snapshot in body.get("snapshots", ()))]
    used = (version for version, keys in NEW_KEYS.items() if any(_has(plans, key.split(".")) for key in keys))
    return max(used, default=1)


def _has(records: list[Any], path: Sequence[str]) -> bool:
    key, *rest = path
    values = (record[key] for record in records if key in record)
    return any(not rest or _has(value if isinstance(value, list) else [value], rest) for value in values)
