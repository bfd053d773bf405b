"""PlanDev's anchors as links, both ways. An anchor is a link to a request's start with one exact gap."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from netlander.formats.incoming.foreign.activities import Activity
from netlander.model.editing.requests import with_added
from netlander.model.origins import unpacked
from netlander.model.plan import Experiment, Link, Plan, Point

_NAME = "anchor of "


def anchors(plan: Plan) -> dict[str, Link]:
    """For each placed request, the link that is its anchor.

    One that came from the file stays the anchor when its limits are loosened. A request has at most one, and
    they form no cycle. A waived link is none.
    """
    placed = {e.id: e for e in plan.experiments if e.placement}
    links = [
        k
        for k in plan.constraints
        if k.is_plain and not k.waived and k.target.side == "start" and k.experiments <= placed.keys()
    ]
    given = [link for link in links if _is_given(link, placed)]
    chosen, roots = dict[str, Link](), dict[str, str]()
    for link in (*given, *(link for link in links if link.min is not None and link.min == link.max)):
        own = link.target.experiment
        if own not in chosen and (root := _root(link.source.experiment, roots)) != own:
            chosen[own], roots[own] = link, root
    return chosen


def _root(name: str, roots: dict[str, str]) -> str:
    """The request at the top of its chain of anchors. The path is halved on the way."""
    while name in roots:
        above = roots[name] = roots.get(roots[name], roots[name])
        name = above
    return name


def _is_given(link: Link, requests: Mapping[str, Experiment]) -> bool:
    own, other = (requests[point.experiment].origin for point in (link.target, link.source))
    if not (own and other and own.tool == other.tool == "plandev" and own.source == other.source):
        return False
    record = unpacked(own.record)
    side = "end" if record.get("anchored_to_start") is False else "start"
    number = record.get("anchor_id")
    return number is not None and (number, side) == (unpacked(other.record).get("id"), link.source.side)


def with_anchors(before: Plan, after: Plan, activities: Sequence[Activity], ids: Sequence[str]) -> Plan:
    """The links follow the file's anchors. A rule that the operator wrote is never changed or removed."""
    olds, current = {e.id: e for e in before.experiments}, anchors(before)
    links = {link.id: link for link in after.constraints}
    between = {(link.source, link.target): link for link in reversed(after.constraints) if link.is_plain}
    added = []
    for name, activity in zip(ids, activities, strict=True):
        link = None
        if anchor := activity.anchor:
            ends = Point(ids[anchor.position], "start" if anchor.is_start else "end"), Point(name, "start")
            link = current[name] if name in current and current[name].source == ends[0] else between.get(ends)
            if link is None:
                added.append(Link(_NAME + name, *ends, anchor.offset, anchor.offset))
            elif link.id.startswith(_NAME) and link.min == link.max and _gap(link, olds) != anchor.offset:
                links[link.id] = replace(link, min=anchor.offset, max=anchor.offset)
        if (old := current.get(name)) and old is not link and old.id.startswith(_NAME):
            del links[old.id]
    return with_added(replace(after, constraints=tuple(links.values())), (), added)


def _gap(link: Link, requests: Mapping[str, Experiment]) -> int | None:
    first, last = (getattr(requests[point.experiment], point.side) for point in (link.source, link.target))
    return None if first is None or last is None else int(last - first)
