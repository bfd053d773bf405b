"""Times, durations and ranges, short enough for a cell of a table. Sentences give them in full."""

from collections.abc import Callable

from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.units import DAY, HOUR, MINUTE, SECOND, format_number, format_time

_TO = " \N{EN DASH} "
# Each unit, with the duration from which it is used.
_UNITS = (("d", DAY, 3 * DAY), ("h", HOUR, 2 * HOUR), ("min", MINUTE, 2 * MINUTE), ("s", SECOND, 0))
# Plans shorter than the first show seconds and their fractions, and those longer than the second show years.
_BRIEF_PLAN, _LONG_PLAN = 3 * HOUR, 180 * DAY


def short_duration(least: float, most: float | None = None) -> str:
    """Three digits in one unit, as in `45 min` or `2.25 h`; or a range of them."""
    most = least if most is None else most
    unit, size = next((unit, size) for unit, size, since in _UNITS if abs(most) >= since)
    if 0 < least < size / 2 and least != most:
        return f"{short_duration(least)}{_TO}{short_duration(most)}"
    return short_range(lambda length: f"{format_number(length / size)} {unit}", least, most)


def short_range(word: Callable[[float], str], least: float, most: float) -> str:
    """`word` gives a number and its unit. A unit that both ends share is written once."""
    low, high = word(least), word(most)
    if low == high:
        return low
    number, _, unit = low.rpartition(" ")
    return f"{number if not least or high.endswith(f' {unit}') else low}{_TO}{high}"


def short_time(clock: Clock, horizon: int, time: float, has_seconds: bool = False) -> str:
    """The day and the time of day, without the name of the time system."""
    return " ".join(_day_and_time(clock, horizon, time, has_seconds))


def short_span(clock: Clock, horizon: int, first: float, last: float) -> str:
    """A single time is told to the second. A day that both ends share is written once."""
    if first == last:
        return short_time(clock, horizon, first, True)
    (day, time), (last_day, last_time) = (
        _day_and_time(clock, horizon, each, last - first < MINUTE) for each in (first, last)
    )
    return f"{day} {time}{_TO}{'' if last_day == day else f'{last_day} '}{last_time}"


def _day_and_time(clock: Clock, horizon: int, time: float, has_seconds: bool) -> tuple[str, str]:
    step = 1 if horizon < _BRIEF_PLAN and not clock.system.is_solar else SECOND
    day, rest = divmod(round(clock.reading(time) / step) * step, DAY)
    name, of_day = clock.day_name(day), format_time(rest)
    if clock.system in (TimeSystem.UTC, TimeSystem.DAY_OF_YEAR) and horizon < _LONG_PLAN:
        name = name.partition("-")[2]
    return name, of_day if has_seconds or horizon < _BRIEF_PLAN else of_day[:5]
