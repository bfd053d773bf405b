"""The four verdicts, and what each promises."""

from typing import Literal

Verdict = Literal["infeasible", "valid", "safe", "open"]
MEANING: dict[Verdict, str] = {
    "infeasible": "No choice of the remaining dates can make this plan work.",
    "valid": "Every selected experiment has its dates, and keeps every rule.",
    "safe": "No conflict is proved, and memory and battery hold whatever dates are still chosen.",
    "open": "No conflict is proved, but memory or battery depend on the dates still to be chosen.",
}
