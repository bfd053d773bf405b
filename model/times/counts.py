"""Dates written as one number: a count of days or seconds from some origin."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from netlander.model.errors import PlanError
from netlander.model.units import DAY, SECOND


class Count(NamedTuple):
    """`at_origin` is the count at `origin`, and `length` one step of it in milliseconds."""

    name: str
    origin: datetime
    length: int
    at_origin: float = 0

    def since(self, epoch: datetime, number: float) -> float:
        """In milliseconds."""
        return (number - self.at_origin) * self.length + (self.origin - epoch).total_seconds() * SECOND

    def moment(self, number: float) -> datetime:
        try:
            return self.origin + timedelta(milliseconds=round(self.since(self.origin, number)))
        except OverflowError:
            raise PlanError(f"{number:g} is out of range for {self.name}") from None


_UNIX, _MJD = datetime(1970, 1, 1, tzinfo=UTC), datetime(1858, 11, 17, tzinfo=UTC)
COUNTS = {
    "unix": Count("Unix seconds", _UNIX, SECOND),
    "unix-ms": Count("Unix milliseconds", _UNIX, 1),
    "serial": Count("a spreadsheet's day numbers", datetime(1899, 12, 30, tzinfo=UTC), DAY),
    "mjd": Count("modified Julian dates", _MJD, DAY),
    "gmat-mjd": Count("GMAT's modified Julian dates", datetime(1941, 1, 5, 12, tzinfo=UTC), DAY),
    "jd": Count("Julian dates", _MJD, DAY, 2_400_000.5),
}
