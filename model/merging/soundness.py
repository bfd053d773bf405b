"""Changes that are each sound may together make no plan, as when a window's two ends cross. Finds which."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from netlander.model.consistency import check_experiment, check_link, check_plan
from netlander.model.errors import PlanError
from netlander.model.merging.references import References
from netlander.model.merging.schema import Path
from netlander.model.merging.slots import Slot, Slots, couple_of
from netlander.model.plan import Experiment, Link, Mode, Orbiter, Plan, Probe

# Slots are tried a record at a time, then a field at a time, then each alone.
_GRAINS: tuple[Callable[[Path], Hashable], ...] = (
    lambda path: path[:2],
    lambda path: couple_of(path[:3]),
    couple_of,
)


class Fault(NamedTuple):
    """It lies among `slots`. `test` gives the cause, or None, when theirs is taken at some of them."""

    cause: str
    slots: list[Slot]
    test: Callable[[set[Slot]], str | None]
    references: References | None = None

    def nearest(self, wanted: set[Slot], is_theirs: bool) -> set[Slot]:
        """Start from the whole of one side, and come as near to `wanted` as stays sound."""
        start = set(self.slots) if is_theirs else set()
        turned: set[Slot] = set()

        def state(turns: set[Slot]) -> set[Slot]:
            if not self.references:
                return start ^ turns
            return self.references.closed(start ^ turns, set(self.slots) - turns)

        def admit(groups: list[list[Slot]]) -> None:
            more = {slot for group in groups for slot in group}
            if not self.test(state(turned | more)):
                turned.update(more)
            elif len(groups) > 1:
                admit(groups[: len(groups) // 2])
                admit(groups[len(groups) // 2 :])

        count = -1
        while count < len(turned):
            count = len(turned)
            for grain in _GRAINS:
                groups: dict[Hashable, list[Slot]] = defaultdict(list)
                for slot in self.slots:
                    if (slot in wanted) != is_theirs and slot not in turned:
                        groups[grain(slot.path)].append(slot)
                admit(list(groups.values()))
        return state(turned)


def record_faults(slots: Slots, taken: set[Slot]) -> Iterator[Fault]:
    """Of the records that have something of each side. Looking at one costs far less than at a plan."""
    records: dict[Path, list[Slot]] = defaultdict(list)
    for slot in slots.all:
        if len(slot.path) > 2:
            records[slot.path[:2]].append(slot)
    keys = ("modes", "probes", "experiments", "constraints", "orbiters")
    olds = {(key, each.id): each for key in keys for each in getattr(slots.start, key)}

    def test(path: Path, state: set[Slot]) -> str | None:
        return _cause(partial(_check_record, slots.start, slots.record(olds[path], records[path], state)))

    for path, own in records.items():
        if path in olds and len({slot in taken for slot in own}) > 1 and (cause := test(path, taken)):
            yield Fault(cause, own, partial(test, path))


def plan_fault(plan: Plan) -> str | None:
    def check() -> None:
        check_plan(plan.without_snapshots)
        for mode in plan.modes:
            _check_record(plan, mode)

    return _cause(check)


def _cause(check: Callable[[], None]) -> str | None:
    try:
        check()
    except PlanError as error:
        return str(error)
    return None


def _check_record(plan: Plan, record: Any) -> None:
    match record:
        case Experiment():
            check_experiment(record)
        case Link():
            check_link(record, record.experiments)
        case Mode() if record.duration[0] > record.duration[1]:
            raise PlanError(f'mode "{record.id}": the shortest duration is above the longest')
        case Probe():
            check_plan(Plan("", plan.epoch, 1, (), (record,), ()))
        case Orbiter():
            check_plan(replace(Plan("", plan.epoch, 1, (), (), ()), orbiters=(record,)))
