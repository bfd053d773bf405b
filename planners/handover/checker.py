"""Checks chains of links against the rules, by their events. It shares nothing with the solvers."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

from netlander.planners.handover.problem import Hop, Network, Terms


def faults(network: Network, terms: Terms, routes: Sequence[Sequence[Hop]]) -> Iterator[str]:
    events: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for name, windows, hops in zip(network.gateways, network.windows, routes, strict=True):
        if not hops or hops[0].start != 0:
            yield f"{name} has no link at the start"
        for hop, after in itertools.zip_longest(hops, hops[1:]):
            end = after.start + terms.double_visibility if after else network.horizon
            needed = max(end, hop.start + 2 * terms.double_visibility + terms.least_link)
            if not any(
                w.satellite == hop.window.satellite and w.start <= hop.start and needed <= w.end
                for w in windows
            ):
                yield f"{name} cannot see its satellite all through the link from {hop.start} s"
            if after and after.start - hop.start < terms.double_visibility + terms.least_link:
                yield f"the link of {name} from {hop.start} s is too short"
            events[hop.window.satellite] += [(hop.start, 1), (end, -1)]
    for satellite, own in events.items():
        own.sort()
        for (time, _), used in zip(own, itertools.accumulate(change for _, change in own), strict=True):
            if terms.antennas is not None and used > terms.antennas:
                yield f"{network.satellites[satellite]} needs {used} antennas at {time} s"
