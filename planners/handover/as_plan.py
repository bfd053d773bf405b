"""Chains of links as a plan.

The handovers are placed and the links float, so dragging a handover moves both links.
"""

import itertools
from collections.abc import Iterator, Sequence

from netlander.model.editing.requests import Names
from netlander.model.plan import Experiment, Link, Mode, Plan, Point, Probe, Resource
from netlander.model.units import SECOND, format_utc
from netlander.planners.handover.problem import Hop, Network, Terms


def to_plan(network: Network, terms: Terms, routes: Sequence[Sequence[Hop]]) -> Plan:
    horizon, double, shortest = (
        time * SECOND
        for time in (network.horizon, terms.double_visibility, 2 * terms.double_visibility + terms.least_link)
    )
    modes = {
        "handover": Mode("handover", "handovers", (double, double)),
        "edge": Mode("edge", "handovers", (0, 0)),
    }
    gateways, satellites = _distinct(network.gateways, "gateway"), _distinct(network.satellites, "satellite")
    # Ids are put together from names, and two such phrases may come out the same.
    experiments, links, ids = [], [], Names(())
    for gateway, hops in zip(gateways, routes, strict=True):
        marks = [Experiment(ids.new(f"{gateway} begins"), gateway, "edge", (0, 0), start=0, end=0)]
        for number, hop in enumerate(hops[1:], 1):
            at, both = hop.start * SECOND, (hop.window.start * SECOND, hops[number - 1].window.end * SECOND)
            marks.append(
                Experiment(
                    ids.new(f"{gateway} handover {number}"),
                    gateway,
                    "handover",
                    both,
                    start=at,
                    end=at + double,
                )
            )
        marks.append(
            Experiment(
                ids.new(f"{gateway} ends"), gateway, "edge", (horizon, horizon), start=horizon, end=horizon
            )
        )
        for number, (hop, (before, after)) in enumerate(zip(hops, itertools.pairwise(marks), strict=True), 1):
            satellite, side = satellites[hop.window.satellite], "AB"[1 - number % 2]
            uses = {satellite: 1.0} if terms.antennas else {}
            mode = modes.setdefault(
                f"{satellite} {side}",
                Mode(f"{satellite} {side}", f"antenna {side}", (shortest, max(horizon, shortest)), uses=uses),
            )
            window = hop.window.start * SECOND, min(hop.window.end * SECOND, horizon)
            # The last link goes on past the horizon, as far as its window lets it.
            cut = (
                (max(shortest - (hop.window.end * SECOND - horizon), 0), horizon)
                if number == len(hops)
                else None
            )
            link = Experiment(ids.new(f"{satellite} for {gateway}.{number}"), gateway, mode.id, window, cut)
            for mark, end in ((before, "start"), (after, "end")):
                links.append(
                    Link(
                        f"{gateway}.{number} {end}",
                        Point(mark.id, "end" if end == "end" else "start"),
                        Point(link.id, "end" if end == "end" else "start"),
                        0,
                        0,
                    )
                )
            experiments += [before, link]
        experiments.append(marks[-1])
    used = {name for mode in modes.values() for name in mode.uses}
    resources = tuple(Resource(name, terms.antennas or 0) for name in satellites if name in used)
    probes = tuple(map(Probe, gateways))
    return Plan(
        "Handovers",
        network.epoch,
        horizon,
        tuple(modes.values()),
        probes,
        tuple(experiments),
        tuple(links),
        resources,
    )


def _distinct(names: Sequence[str], unnamed: str) -> list[str]:
    taken = Names(())
    return [taken.new(name or unnamed) for name in names]


def to_rows(
    network: Network, terms: Terms, routes: Sequence[Sequence[Hop]]
) -> Iterator[list[str | float | None]]:
    yield ["gateway", "satellite", "start_s", "end_s", "start", "end"]
    for gateway, hops in zip(network.gateways, routes, strict=True):
        for hop, after in itertools.zip_longest(hops, hops[1:]):
            times = hop.start, after.start + terms.double_visibility if after else network.horizon
            yield [
                gateway,
                network.satellites[hop.window.satellite],
                *times,
                *(format_utc(network.epoch, t * SECOND) for t in times),
            ]
