"""What is known of a plan. The window imports this, and no solver."""

from typing import Literal, NamedTuple

from netlander.model.plan import Plan
from netlander.model.units import printable, seconds

Outcome = Literal["yes", "no", "unknown"]
WORDS: dict[Outcome, str] = {"yes": "Can be finished", "no": "Cannot be finished", "unknown": "Not known yet"}


class Answer(NamedTuple):
    """A yes has a `completion` that the validator passed. A no has its `cause`, and the ids involved."""

    outcome: Outcome
    completion: Plan | None = None
    cause: str = ""
    experiments: tuple[str, ...] = ()

    @property
    def dates(self) -> dict[str, tuple[float, float]] | None:
        """Of all that is selected in the completion, in seconds."""
        if not self.completion:
            return None
        placed = ((each.id, each.placement) for each in self.completion.experiments)
        return {name: (seconds(own[0]), seconds(own[1])) for name, own in placed if own}

    @property
    def sentence(self) -> str:
        more = {
            "yes": "There are dates for all that floats which keep every rule.",
            "no": printable(self.cause),
            "unknown": "The time ran out before a completion or a proof was found.",
        }
        return f"{WORDS[self.outcome]}. {more[self.outcome]}"


class Starts(NamedTuple):
    """One stretch of an outlook. Both ends are included."""

    first: int
    last: int
    outcome: Outcome


UNKNOWN = Answer("unknown")
