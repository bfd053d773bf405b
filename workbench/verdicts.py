"""The four verdicts, and what each promises."""

from typing import Literal

Verdict = Literal["infeasible", "valid", "safe", "open"]
MEANING: dict[Verdict, str] = {
    "infeasible": "No choice of the remaining dates can make this plan work.",
    "valid": "Every selected experiment has its dates, and every rule holds.",
    "safe": "Memory and battery hold, wherever the floating experiments go inside their bounds.",
    "open": "No conflict is proved, but memory or battery depend on the dates still to be chosen.",
}
