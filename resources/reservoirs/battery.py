"""Battery charge: experiments, the base load and the radio drain it, and spare solar power recharges it."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial

import numpy as np

from netlander.model.plan import Mode, Power, Probe, Profile
from netlander.model.units import DAY, HOUR, LARGEST_AMOUNT, NOISE_WH, SOL, format_energy
from netlander.model.wording import listed
from netlander.resources.balances.balances import Balances, Users
from netlander.resources.balances.energy import energy_balances
from netlander.resources.net_power import corners, net_power, read_profile
from netlander.resources.reservoirs.decimals import ZERO, Charging, Loads, Point, as_written, stretches
from netlander.resources.reservoirs.supply import Floors, Kind, Supply, continuous_supply


class BatteryKind(Kind):
    """Describes `Probe.power`, apart from its bus limit, which is a capacity."""

    key = "energy"
    title = "Battery"
    noun = "energy"
    overuse = "drain the battery"
    unit = "Wh"
    time_unit = HOUR
    negligible = NOISE_WH
    is_used_by_contacts = True

    def names(self, probe: Probe) -> Sequence[str]:
        return ("",) if probe.power else ()

    def supply(self, probe: Probe, name: str, horizon: int) -> Supply:
        power = _power_of(probe)
        return continuous_supply(
            self,
            probe,
            name,
            capacity=power.battery_wh,
            initial=power.initial_wh,
            corners=corners(power, probe.contacts, horizon),
            net_inflow=partial(net_power, power, probe.contacts),
            floors=Floors(power.reserve_wh, power.final_wh),
            charge_limit=power.recharge_w,
            charge_factor=power.recharge_factor,
            load_limit=np.inf if power.bus_limit_w is None else power.bus_limit_w,
        )

    def demand(self, mode: Mode, probe: Probe, name: str) -> float:
        return mode.power_w

    def lifted(self, probe: Probe, name: str) -> Probe:
        """The bus limit stays, and so does the sunlight, which tells day from night."""
        power = _power_of(probe)
        endless = Power(LARGEST_AMOUNT, LARGEST_AMOUNT, 0.0, 1.0, 0.0, power.solar, power.bus_limit_w)
        measured = tuple(replace(each, charge_wh=None) for each in probe.measurements)
        return replace(probe, power=endless, measurements=measured)

    def rolled_over(self, probe: Probe, name: str, level: float, horizon: int) -> Probe:
        power = _power_of(probe)
        intervals = tuple(time for time in power.intervals or () if time > 0) or None
        base = _repeated(probe, power.base_w, horizon) if isinstance(power.base_w, tuple) else power.base_w
        solar = _repeated(probe, power.solar, horizon)
        power = replace(power, initial_wh=level, solar=solar, base_w=base, intervals=intervals)
        return replace(probe, power=power)

    def format(self, amount: float) -> str:
        return format_energy(amount)

    def measured(self, probe: Probe, name: str) -> dict[int, float]:
        return {each.time: each.charge_wh for each in probe.measurements if each.charge_wh is not None}

    def other_causes(self, probe: Probe, start: float, end: float, has_users: bool) -> list[str]:
        power, found = _power_of(probe), []
        loads = ["the base load"] * bool(power.base_w) + ["the radio"] * bool(
            power.radio_w and probe.contacts
        )
        if has_users and power.base_w:
            marks = np.unique(np.clip([start, end, *(time for time, _ in power.base_load)], start, end))
            drawn = read_profile(power.base_load, marks).mean(axis=1) @ np.diff(marks) / HOUR
            found.append(f"The base load draws {self.format(float(drawn))} in that time.")
        elif loads and not has_users:
            found.append(f"{listed(loads).capitalize()} alone drain{'' if loads[1:] else 's'} the battery.")
        if power.panel and not power.solar:
            found.append("Its solar profile is empty: compute the sunlight from its panel.")
        return found

    def balances(self, supply: Supply, users: Users) -> Balances | None:
        probe = supply.probe
        if probe.satellite:  # The method needs long days. Over many short ones its debts double without end.
            return None
        return energy_balances(supply.id, _power_of(probe), probe.contacts, int(supply.horizon), users)

    def exact_levels(self, supply: Supply, loads: Loads) -> Iterator[Point]:
        power, contacts = _power_of(supply.probe), supply.probe.contacts
        solar, base = _exact_profile(power.solar), _exact_profile(power.base_load)
        knots = [time for time, _ in (*power.solar, *power.base_load)]
        starts, ends = sorted(c.start for c in contacts), sorted(c.end for c in contacts)

        def inflow(start: int, end: int) -> tuple[Decimal, Decimal]:
            is_in_contact = bisect_right(starts, start) > bisect_right(ends, start)
            radio = as_written(power.radio_w) if is_in_contact else ZERO
            first, last = (solar(start, time) - base(start, time) - radio for time in (start, end))
            return first, last

        level = as_written(supply.first_level)
        charging = Charging(
            as_written(power.battery_wh),
            as_written(power.recharge_w),
            as_written(power.recharge_factor),
            HOUR,
        )
        yield ZERO, level
        yield from charging.levels(
            level, inflow, stretches(loads, [*knots, *starts, *ends], int(supply.horizon)), supply.measured
        )


def _power_of(probe: Probe) -> Power:
    assert probe.power
    return probe.power


def _exact_profile(profile: Profile) -> Callable[[int, int], Decimal]:
    """Gives its value at a time, on the piece that holds just after `start`."""
    points = [(time, as_written(watts)) for time, watts in profile] or [(0, ZERO)]
    knots = [time for time, _ in points]

    def read(start: int, time: int) -> Decimal:
        after = bisect_right(knots, start)
        (t0, w0), (t1, w1) = points[max(after - 1, 0)], points[min(after, len(points) - 1)]
        return w0 + (w1 - w0) * (time - t0) / max(t1 - t0, 1)

    return read


def _period(probe: Probe, known: int) -> int:
    """A sol; or, to keep in step with a satellite's eclipses, its whole orbits in a day or in `known`."""
    if not probe.satellite:
        return SOL
    from netlander.resources.satellites.track import orbit_period

    orbit = orbit_period(probe.satellite)
    return round(max(min(known, DAY) // orbit, 1) * orbit)


def _repeated(probe: Probe, profile: Profile, horizon: int) -> Profile:
    """The profile as far as it is known, and then its last sol, or orbits, again and again."""
    if len(profile) < 2:
        return profile
    times, watts = zip(*profile, strict=True)
    last = max(times[-1], 0)
    period = _period(probe, last - times[0])
    edges = [(time, float(np.interp(time, times, watts))) for time in (last - period, last)]
    cycle = [edges[0], *(point for point in profile if last - period < point[0] < last), edges[1]]
    repeats = (
        (time + shift, level)
        for shift in range(period, horizon - last + period, period)
        for time, level in cycle
    )
    points = list(dict.fromkeys((*profile, *repeats)))
    first = max((index for index, (time, _) in enumerate(points) if time <= 0), default=0)
    return tuple(points[first:])


BATTERY = BatteryKind()
