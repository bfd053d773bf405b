"""Words for the parts of a plan."""

from netlander.model.plan import Alternative, Link
from netlander.model.units import format_duration, format_number
from netlander.workbench.resource_usage import Capacity


def describe_range(least: int | None, most: int | None) -> str:
    if least is None:
        return "any time" if most is None else f"at most {format_duration(most)}"
    if most is None:
        return f"at least {format_duration(least)}"
    return format_duration(least) if least == most else f"{format_duration(least)} to {format_duration(most)}"


def describe_branch(branch: Alternative) -> str:
    lag = "when" if branch.min == branch.max == 0 else f"{describe_range(branch.min, branch.max)} after"
    return (
        f"{branch.target.experiment} {branch.target.side}s {lag} "
        f"{branch.source.experiment} {branch.source.side}s"
    )


def describe_link(link: Link) -> str:
    words = ", or else ".join(map(describe_branch, link.branches))
    return words if link.is_plain or link.otherwise else f"{words}, and no sooner than the transition takes"


def describe_excess(kind: str) -> str:
    """For a kind of capacity."""
    return "Over the bus limit" if kind == "bus" else "Over a capacity"


def describe_capacity(capacity: Capacity) -> str:
    if capacity.kind == "bus":
        return f"the {format_number(capacity.limit, 15)} W bus limit of {capacity.name}"
    return f"the capacity of {capacity.name} ({format_number(capacity.limit, 15)})"
