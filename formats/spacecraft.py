"""A probe's base load, floors, release and conditions in words, for the summary and the PDF report."""

from collections.abc import Callable, Iterator

from netlander.model.plan import Plan, Power, Probe
from netlander.model.units import format_bits, format_duration, format_energy, format_power
from netlander.model.wording import counted
from netlander.resources.conditions.named import intervals_of
from netlander.resources.conditions.spans import within
from netlander.resources.power_profile import base_load


def facts_of(plan: Plan, probe: Probe) -> Iterator[tuple[str, str]]:
    """Each with its name. What is left at its default is left out."""
    if power := probe.power:
        if power.base_w:
            yield "Base load", _base_load(power, plan.horizon)
        if floors := floors_in_words(power.reserve_wh, power.final_wh, format_energy):
            yield "Battery floors", floors
    if memory := probe.memory:
        if floors := floors_in_words(memory.reserve_bit, memory.final_free_bit, format_bits):
            yield "Memory floors", floors
        if memory.is_continuous:
            zones = f", shared by {counted(len(memory.zones), 'zone')}" if memory.zones else ""
            yield "Release", f"continuous during contacts{zones}"
    if probe.conditions:
        yield "Conditions", "; ".join(_condition(plan, probe, name) for name in probe.conditions)


def floors_in_words(reserve: float, final: float, words: Callable[[float], str]) -> str:
    """Empty if there are none."""
    return ", ".join(
        f"{name} {words(level)}" for name, level in (("reserve", reserve), ("final", final)) if level
    )


def _base_load(power: Power, horizon: int) -> str:
    times, watts = base_load(power, horizon).T
    least, most = format_power(watts.min()), format_power(watts.max())
    mean = float(((watts[1:] + watts[:-1]) * (times[1:] - times[:-1])).sum()) / (2 * horizon)
    return least if least == most else f"{least} to {most}, {format_power(mean)} on average"


def _condition(plan: Plan, probe: Probe, name: str) -> str:
    spans = within(intervals_of(plan, probe, name), 0, plan.horizon)
    total = format_duration(sum(end - start for start, end in spans))
    return f"{name} ({counted(len(spans), 'interval')}, {total})" if spans else f"{name} (never)"
