"""A sequence of images as a plan whose slews are links, and the edits that add and remove an image."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import lru_cache

from netlander.model.errors import PlanError
from netlander.model.plan import Experiment, Link, Mode, Plan, Point, Probe
from netlander.planners.imaging.graph import Graph, build, linear_gains
from netlander.planners.imaging.instance import Instance, Shot

_WAYS = ("forward", "backward")


@lru_cache(2)
def _graph(instance: Instance) -> Graph:
    return build(instance, False, False)


def name_of(instance: Instance, shot: Shot) -> str:
    return f"{instance.strips[shot.strip].id} {_WAYS[shot.direction]}"


@lru_cache(2)
def shots_by_name(instance: Instance) -> dict[str, Shot]:
    every = itertools.starmap(Shot, itertools.product(range(len(instance.strips)), range(2)))
    return {name_of(instance, shot): shot for shot in every}


def sequence_of(instance: Instance, plan: Plan) -> list[Shot]:
    known = shots_by_name(instance)
    return [known[e.id] for e in plan.experiments if e.selected and e.id in known]


def to_plan(instance: Instance, shots: Sequence[Shot]) -> Plan:
    """The images float, so the chart shows their slack. A slew is a link wherever it could bind, and not only
    between neighbours, so the plan stays right when an image is deselected.
    """
    graph, experiments, gains = _graph(instance), [], linear_gains(_graph(instance))
    vertices = [2 * shot.strip + shot.direction for shot in shots]
    for shot, vertex in zip(shots, vertices, strict=True):
        strip, length, opens = (
            instance.strips[shot.strip],
            graph.duration.item(vertex),
            graph.earliest.item(vertex),
        )
        pair = None if strip.twin is None else f"stereo {min(strip.id, instance.strips[strip.twin].id)}"
        window, note = (
            (opens, max(graph.latest.item(vertex) + length, opens)),
            f"Request {instance.requests[strip.request].id}",
        )
        experiments.append(
            Experiment(
                name_of(instance, shot),
                "Satellite",
                "image",
                window,
                (length, length),
                priority=float(round(gains[vertex])),
                group=pair,
                note=note,
            )
        )
    links = []
    for (first, a), (second, b) in itertools.combinations(enumerate(vertices), 2):
        if second == first + 1 or graph.latest[a] + graph.delay[a, b] > graph.earliest[b]:
            source, target, slew = (
                experiments[first].id,
                experiments[second].id,
                graph.delay.item(a, b) - graph.duration.item(a),
            )
            links.append(
                Link(
                    f"slew {source.split()[0]}-{target.split()[0]}",
                    Point(source, "end"),
                    Point(target, "start"),
                    slew,
                )
            )
    horizon = int((graph.latest + graph.duration).max(initial=1000))
    camera = Mode("image", "camera", (0, horizon))
    return Plan(
        f"Imaging {instance.header}",
        datetime(2000, 1, 1, tzinfo=UTC),
        horizon,
        (camera,),
        (Probe("Satellite"),),
        tuple(experiments),
        tuple(links),
    )


def _lateness(graph: Graph, shots: Sequence[Shot]) -> tuple[int, int]:
    """How late the sequence is in all, and how long it keeps the satellite busy."""
    late = busy = now = 0
    vertices = [2 * shot.strip + shot.direction for shot in shots]
    for before, vertex in itertools.pairwise([-1, *vertices]):
        delay = graph.delay.item(before, vertex) if before >= 0 else 0
        now, busy = max(now + delay, graph.earliest.item(vertex)), busy + delay
        late += max(now - graph.latest.item(vertex), 0)
    return late, busy


def toggled(instance: Instance, plan: Plan, strip: int) -> Plan:
    """Take a strip out, or put it in where it fits best or least badly; its twin goes with it.

    Dates are kept.
    """
    graph, shots, twin = _graph(instance), sequence_of(instance, plan), instance.strips[strip].twin
    unit = [strip] if twin is None else [strip, twin]
    if any(shot.strip == strip for shot in shots):
        new = [shot for shot in shots if shot.strip not in unit]
    else:
        ways = []
        for direction in (way for way in range(2) if graph.is_usable[2 * strip + way]):
            trial = [shot for shot in shots if shot.strip not in unit]
            for shot in (Shot(each, direction) for each in unit):
                tries = ([*trial[:at], shot, *trial[at:]] for at in range(len(trial) + 1))
                trial = min(tries, key=lambda each: _lateness(graph, each))
            ways.append(trial)
        if not ways:
            raise PlanError(f"strip {instance.strips[strip].id} cannot be taken in either direction")
        new = min(ways, key=lambda each: _lateness(graph, each))
    fresh, known = to_plan(instance, new), shots_by_name(instance)
    old = {experiment.id: experiment for experiment in plan.experiments if experiment.selected}
    experiments = (
        *(old.get(e.id, e) for e in fresh.experiments),
        *(e for e in plan.experiments if e.id not in known),
    )
    names = {experiment.id for experiment in experiments}
    own = (link for link in plan.constraints if not link.id.startswith("slew ") and link.experiments <= names)
    return replace(plan, experiments=experiments, constraints=(*fresh.constraints, *own))
