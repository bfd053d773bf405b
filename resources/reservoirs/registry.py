"""The kinds of reservoir that a probe can have."""

from collections.abc import Collection

from netlander.model.plan import Probe
from netlander.resources.reservoirs.battery import BATTERY
from netlander.resources.reservoirs.identity import ReservoirId
from netlander.resources.reservoirs.memory import MEMORY
from netlander.resources.reservoirs.supply import Kind, Supply

# In the order in which reports and views show them.
KINDS: list[Kind] = [MEMORY, BATTERY]


def reservoir_ids(probe: Probe) -> list[ReservoirId]:
    return [ReservoirId(probe.id, kind.key, name) for kind in KINDS for name in kind.names(probe)]


def supplies(probe: Probe, horizon: int, now: int | None = None) -> list[Supply]:
    return [
        kind.supply(probe, name, horizon).with_history(now) for kind in KINDS for name in kind.names(probe)
    ]


def limited_by(probe: Probe, kept: Collection[ReservoirId]) -> Probe:
    """The probe with all reservoirs lifted but the `kept` ones. With no name, all of a kind are kept."""
    for kind in KINDS:
        for name in kind.names(probe):
            if all(ReservoirId(probe.id, kind.key, each) not in kept for each in (name, "")):
                probe = kind.lifted(probe, name)
    return probe
