"""The sizes past which a file is refused before any work is done on it."""

import itertools
import re

from netlander.model.errors import PlanError

FILE_BYTES, FILE_SIZE = 256 * 2**20, "256 MiB"
NESTING = 64
MOST = {"experiments": 200_000, "constraints": 1_000_000, "modes": 200_000, "probes": 10_000}
ROWS, COLUMNS = 500_000, 256
# An unclosed string takes the rest of the text, so that no quote is tried twice.
_ALL_BUT_BRACKETS = re.compile(r'"(?:[^"\\]++|\\.?)*+"?|[^][{}"]++', re.DOTALL)


def check_count(kind: str, count: int) -> None:
    if count > MOST[kind]:
        raise PlanError(f"there are {count:,} {kind}; the limit is {MOST[kind]:,}")


def check_nesting(json_text: str) -> None:
    steps = (1 if bracket in "[{" else -1 for bracket in _ALL_BUT_BRACKETS.sub("", json_text))
    if any(depth > NESTING for depth in itertools.accumulate(steps)):
        raise PlanError(f"the JSON is nested too deeply; the limit is {NESTING} levels")
