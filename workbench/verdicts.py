"""The four verdicts, and what each promises."""

from collections.abc import Iterable
from typing import Literal

from netlander.resources.envelope.envelope import Envelope

Verdict = Literal["infeasible", "valid", "safe", "open"]
MEANING: dict[Verdict, str] = {
    "infeasible": "No choice of the remaining dates can make this plan work.",
    "valid": "Every selected experiment has its dates, and keeps every rule.",
    "safe": "No conflict is proved, and memory and battery hold whatever dates are still chosen.",
    "open": "No conflict is proved, but memory or battery depend on the dates still to be chosen.",
}


def decide(has_conflict: bool, floats: bool, envelopes: Iterable[Envelope]) -> Verdict:
    if has_conflict:
        return "infeasible"
    if not floats:
        return "valid"
    return "safe" if all(envelope.is_safe for envelope in envelopes) else "open"
