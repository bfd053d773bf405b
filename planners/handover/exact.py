"""The whole problem as one CP-SAT model, which settles small cases."""

from collections import defaultdict
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from netlander.planners import sat
from netlander.planners.handover.problem import Hop, Network, Terms
from netlander.planners.handover.routing import usable_windows
from netlander.planners.monitor import Monitor


class Settled(NamedTuple):
    """The routes found, if any, and whether the search ran to its end."""

    routes: list[list[Hop]] | None
    is_complete: bool


def settle(network: Network, terms: Terms, monitor: Monitor) -> Settled:
    model, horizon, double = cp_model.CpModel(), network.horizon, terms.double_visibility
    pause, links, turns = double + terms.least_link, defaultdict[int, list[Any]](list), []
    for gateway in range(len(network.gateways)):
        windows = usable_windows(network, terms, gateway)
        if not monitor.left:
            return Settled(None, False)
        own = [
            (
                w,
                model.new_bool_var(""),
                model.new_int_var(w.start, min(w.end - pause - double, horizon), ""),
                model.new_int_var(w.start, min(w.end, horizon), ""),
            )
            for w in windows
            for _ in range(_turns(w.end - w.start, pause))
        ]
        arcs = []
        for node, (window, is_used, start, end) in enumerate(own, 1):
            if not monitor.left:
                return Settled(None, False)
            length, is_first, is_last = (
                model.new_int_var(0, horizon, ""),
                model.new_bool_var(""),
                model.new_bool_var(""),
            )
            links[window.satellite].append(model.new_optional_interval_var(start, length, end, is_used, ""))
            model.add(start == 0).only_enforce_if(is_first)
            model.add(end == horizon).only_enforce_if(is_last)
            arcs += [(node, node, ~is_used), (0, node, is_first), (node, 0, is_last)]
            for target, (other, _, begins, _) in enumerate(own, 1):
                if (
                    other != window
                    and other.start + double <= window.end
                    and window.start + pause <= other.end
                ):
                    arcs.append((node, target, follows := model.new_bool_var("")))
                    model.add(begins >= start + pause).only_enforce_if(follows)
                    model.add(end == begins + double).only_enforce_if(follows)
        model.add_circuit(arcs)
        turns.append(own)
    for intervals in links.values():
        model.add_cumulative(intervals, [1] * len(intervals), terms.antennas or len(intervals))
    model.minimize(sum(turn[1] for own in turns for turn in own))
    found: list[list[Hop]] = []

    def take(values: sat.Values) -> bool:
        found[:] = (
            sorted(
                (Hop(w, values(start)) for w, is_used, start, _ in own if values(is_used)),
                key=lambda hop: hop.start,
            )
            for own in turns
        )
        return True

    ending = sat.solve(model, monitor, take)
    return Settled(found or None, ending.is_complete)


def _turns(length: int, pause: int) -> int:
    """How often a gateway can use one window, with another link between each two uses."""
    return max((length + pause) // (2 * pause), 1)
