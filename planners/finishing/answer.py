"""What is known of a plan. The window imports this, and no solver."""

from typing import Literal, NamedTuple

from netlander.model.plan import Plan

Outcome = Literal["yes", "no", "unknown"]
WORDS: dict[Outcome, str] = {"yes": "Can be finished", "no": "Cannot be finished", "unknown": "Not known yet"}


class Answer(NamedTuple):
    """A yes has a `completion` that the validator passed. A no has its `cause`, and the ids involved."""

    outcome: Outcome
    completion: Plan | None = None
    cause: str = ""
    experiments: tuple[str, ...] = ()


class Starts(NamedTuple):
    """One stretch of an outlook. Both ends are included."""

    first: int
    last: int
    outcome: Outcome


UNKNOWN = Answer("unknown")
