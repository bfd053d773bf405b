"""Tables that a plan holds but that follow from other keys, such as a solar profile from its panel."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from netlander.model.merging.schema import Path
from netlander.model.plan import Plan, Probe


class Computed(NamedTuple):
    """A table of a probe. `covers` tells a place inside the probe that `compute` writes."""

    title: str
    applies: Callable[[Plan, Probe], object]
    inputs: Callable[[Plan, Probe], object]
    table: Callable[[Probe], object]
    covers: Callable[[Plan, Path], bool]
    compute: Callable[[Plan, Probe], Probe]


class Stale(NamedTuple):
    """Each side changed what a table follows from, so neither's table fits the merge."""

    kind: Computed
    probe: str
    is_computed_by_both: bool


def stale_tables(kinds: Iterable[Computed], base: Plan, ours: Plan, theirs: Plan) -> Iterator[Stale]:
    plans = base, ours, theirs
    probes = [{probe.id: probe for probe in plan.probes} for plan in plans]
    for kind in kinds:
        for name in (name for name in probes[0] if name in probes[1] and name in probes[2]):
            versions = [(plan, own[name]) for plan, own in zip(plans, probes, strict=True)]
            old, mine, other = (kind.inputs(*version) for version in versions)
            was, *tables = (kind.table(probe) for _, probe in versions)
            if old != mine != other != old and tables != [was, was]:
                yield Stale(kind, name, all(kind.applies(*version) for version in versions[1:]))
