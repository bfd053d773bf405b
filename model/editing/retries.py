"""A failed run is requested again under a name that says so."""

import re

AGAIN = " again"
_RETRY = re.compile(rf"(.*){AGAIN}( \(\d+\))?", re.DOTALL)


def retried_by(name: str) -> str | None:
    """The id of the run that a request of this id would stand in for."""
    found = _RETRY.fullmatch(name)
    return found[1] if found else None
