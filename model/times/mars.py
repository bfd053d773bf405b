"""Mars time and season, after Allison and McEwen (2000), with the constants of NASA's Mars24."""

import bisect
import math
from datetime import UTC, datetime
from typing import NamedTuple

SOL_IN_DAYS = 1.0274912517
_J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)
# The (year, month) at whose start UTC had gained one more leap second, after the 10 s of 1972.
_LEAPS = (
    *((1972, 7), (1973, 1), (1974, 1), (1975, 1), (1976, 1), (1977, 1), (1978, 1), (1979, 1), (1980, 1)),
    *((1981, 7), (1982, 7), (1983, 7), (1985, 7), (1988, 1), (1990, 1), (1991, 1), (1992, 7), (1993, 7)),
    *((1994, 7), (1996, 1), (1997, 7), (1999, 1), (2006, 1), (2009, 1), (2012, 7), (2015, 7), (2017, 1)),
)
# The pull of the other planets: amplitude, period in years, and phase.
_PERTURBERS = (
    (0.0071, 2.2353, 49.409),
    (0.0057, 2.7543, 168.173),
    (0.0039, 1.1177, 191.837),
    (0.0037, 15.7866, 21.736),
    (0.0021, 2.1354, 15.704),
    (0.0020, 2.4694, 95.528),
    (0.0018, 32.8493, 49.095),
)


class Sun(NamedTuple):
    """Angles are degrees. `equation_of_time` is how far the true sun is ahead of the mean one."""

    season: float
    equation_of_time: float
    declination: float
    distance_au: float


def _sin(degrees: float) -> float:
    return math.sin(math.radians(degrees))


def _cos(degrees: float) -> float:
    return math.cos(math.radians(degrees))


def days_since_j2000(moment: datetime) -> float:
    """In Terrestrial Time."""
    ahead = 42.184 + bisect.bisect_right(_LEAPS, (moment.year, moment.month))
    return ((moment - _J2000).total_seconds() + ahead) / 86400


def sun(days: float) -> Sun:
    anomaly = 19.3871 + 0.52402073 * days
    centre = sum(size * _cos(0.985626 * days / period + phase) for size, period, phase in _PERTURBERS)
    harmonics = (10.691 + 3e-7 * days, 0.623, 0.050, 0.005, 0.0005)
    centre += sum(size * _sin(order * anomaly) for order, size in enumerate(harmonics, 1))
    season = (270.3871 + 0.524038496 * days + centre) % 360
    radius = 1.00436 - sum(
        size * _cos(order * anomaly) for order, size in enumerate((0.09309, 0.004336, 0.00031, 0.00003), 1)
    )
    return Sun(
        season,
        2.861 * _sin(2 * season) - 0.071 * _sin(4 * season) + 0.002 * _sin(6 * season) - centre,
        math.degrees(math.asin(0.42565 * _sin(season))) + 0.25 * _sin(season),
        1.523679 * radius,
    )


def local_sols(days: float, east_longitude: float, is_true: bool = False) -> float:
    """The Mars Sol Date at a longitude: its fraction is the local mean, or true, solar time."""
    mean = (days - 4.5) / SOL_IN_DAYS + 44796.0 - 0.0009626 + east_longitude / 360
    return mean + sun(days).equation_of_time / 360 if is_true else mean
