"""Gives every gateway an unbroken link, with the fewest handovers."""

import math
from dataclasses import replace
from typing import NamedTuple

import networkx as nx
import numpy as np

from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.units import SECOND, format_share
from netlander.model.wording import counted, listed
from netlander.planners.compiling import compiling_is_free
from netlander.planners.handover import checker
from netlander.planners.handover.as_plan import to_plan
from netlander.planners.handover.exact import settle
from netlander.planners.handover.problem import Hop, Network, Source, Terms
from netlander.planners.handover.routing import BLOCK, Costs, Router, usable_windows
from netlander.planners.handover.sharing import ResourceGroups
from netlander.planners.handover.sources import load_network
from netlander.planners.monitor import Monitor, OutOfTime, Proposal

_MOST_WINDOWS_TO_SETTLE, _MOMENTS_TRIED, _SHARE_TO_FINISH = 400, 12, 0.06


class Handovers(NamedTuple):
    """The planner's result: a chain of links for each gateway."""

    network: Network
    routes: list[list[Hop]]


def plan_handovers(source: Source | Network, terms: Terms, monitor: Monitor) -> Proposal:
    notes: tuple[str, ...] = ()

    def noted(proposal: Proposal) -> Proposal:
        return replace(proposal, notes=(*notes, *proposal.notes))

    # The last offer is the answer if the solver is given up, so offers carry the notes too.
    noting = monitor.part(math.inf)
    noting.offer = lambda proposal: monitor.offer(noted(proposal))
    try:
        with compiling_is_free(monitor):
            network = source if isinstance(source, Network) else load_network(source, terms, monitor)
            notes = network.notes
            return noted(_plan(network, terms, noting))
    except OutOfTime:
        return noted(monitor.nothing_found())


def _plan(network: Network, terms: Terms, monitor: Monitor) -> Proposal:
    router, shape = Router(network, terms), (len(network.satellites), network.horizon)
    free = Costs(np.zeros((shape[0], shape[1] // BLOCK + 1)), np.zeros(shape, np.int16), 1, 0.0)
    monitor.tell("Routing each gateway")
    routes = []
    for gateway in range(len(network.gateways)):
        monitor.check()
        routes.append(router.route(gateway, free))
    if broken := sorted(
        (route.reach, name) for route, name in zip(routes, network.gateways, strict=True) if not route.hops
    ):
        notes = [
            f"{name} loses its link at {_told(reach, network, monitor)}, whatever is chosen."
            for reach, name in broken
        ]
        return Proposal(
            "impossible",
            f"Coverage is impossible for {counted(len(broken), 'gateway')}. {notes[0]}",
            notes=notes[1:],
        )

    def offer() -> None:
        monitor.tell(f"{sum(map(len, sharing.best or ())) - len(routes):,} handovers so far")

    sharing = ResourceGroups(network, terms, router, [route.hops for route in routes], offer)
    if shortage := _shortage(network, terms, sharing, monitor):
        return Proposal("impossible", f"Coverage is impossible. {shortage}")
    is_small = sum(map(len, network.windows)) <= _MOST_WINDOWS_TO_SETTLE
    sharing.run(monitor.part(monitor.left * (0.3 if is_small else 1 - _SHARE_TO_FINISH)))
    best, bound = sharing.best, sharing.bound
    if is_small and not sharing.is_proved and monitor.left:
        if best:
            monitor.offer(_proposal(network, terms, best, bound))
        monitor.tell("Looking for a proof")
        found, is_complete = settle(network, terms, monitor)
        best = min(filter(None, (best, found)), key=lambda each: sum(map(len, each)), default=None)
        bound = sum(map(len, best)) if best and is_complete else bound
        if is_complete and not best:
            return Proposal(
                "impossible",
                f"Coverage is impossible with {counted(terms.antennas or 0, 'antenna')}. "
                f"{_crowding(network, terms, sharing, monitor)}",
            )
    if not best:
        return Proposal(
            "not found",
            "No plan within the antennas was found; one may exist. "
            + _crowding(network, terms, sharing, monitor),
        )
    # This is one pass over the links, and the result is lost without it.
    with monitor.stopwatch.paused():
        return _proposal(network, terms, best, bound)


def _proposal(network: Network, terms: Terms, best: list[list[Hop]], bound: int) -> Proposal:
    for fault in checker.faults(network, terms, best):
        raise AssertionError(f"the solver's links fail the check: {fault}")
    count, least = sum(map(len, best)) - len(best), bound - len(best)
    words = f"{counted(count, 'handover')} for {counted(len(best), 'gateway')}"
    words += (
        ": proved fewest."
        if count <= least
        else f"; at least {least:,} are needed, a gap of {format_share((count - least) / count)}."
    )
    return Proposal(
        "best" if count <= least else "found",
        words,
        to_plan(network, terms, best),
        (),
        count,
        least,
        Handovers(network, best),
    )


def _told(second: int, network: Network, monitor: Monitor) -> str:
    """The network has its own epoch, and no solar time."""
    system = monitor.clock.system if monitor.clock else TimeSystem.ELAPSED
    return Clock(network.epoch, TimeSystem.UTC if system.is_solar else system).format(second * SECOND)


def _crowding(network: Network, terms: Terms, sharing: ResourceGroups, monitor: Monitor) -> str:
    if not (is_over := (terms.antennas or 0) < sharing.load.T).any():
        return ""
    time, satellite = map(int, np.unravel_index(is_over.argmax(), is_over.shape))
    linked = (
        name
        for name, hops in zip(network.gateways, sharing.routes, strict=True)
        if any(hop.window.satellite == satellite and hop.start <= time < hop.window.end for hop in hops)
    )
    return (
        f"In the last try, {listed(linked)} overload {network.satellites[satellite]} "
        f"at {_told(time, network, monitor)}."
    )


def _shortage(network: Network, terms: Terms, sharing: ResourceGroups, monitor: Monitor) -> str | None:
    """At a few crowded moments, looks for gateways that outnumber the antennas which they can see (Hall)."""
    if terms.antennas is None or sharing.load.max() <= terms.antennas:
        return None
    excess = np.maximum(sharing.load[:, : network.horizon : BLOCK].astype(int) - terms.antennas, 0).sum(
        axis=0
    )
    windows = [usable_windows(network, terms, gateway) for gateway in range(len(network.gateways))]
    for time in sorted((BLOCK * np.argsort(-excess, kind="stable")[:_MOMENTS_TRIED]).tolist()):
        monitor.check()
        graph = nx.DiGraph()
        graph.add_edges_from((("in", gateway) for gateway in range(len(windows))), capacity=1)
        graph.add_edges_from(
            (g, ("sat", w.satellite)) for g, own in enumerate(windows) for w in own if w.start <= time < w.end
        )
        graph.add_edges_from(
            ((("sat", each), "out") for each in range(len(network.satellites))), capacity=terms.antennas
        )
        flow, (near, _) = nx.minimum_cut(graph, "in", "out")
        if flow < len(windows):
            names = [name for gateway, name in enumerate(network.gateways) if gateway in near]
            antennas = terms.antennas * sum(isinstance(node, tuple) for node in near)
            return (
                f"At {_told(time, network, monitor)}, {counted(len(names), 'gateway')} "
                f"({listed(names)}) see only {counted(antennas, 'antenna')}."
            )
    return None
