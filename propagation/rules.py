"""The table of rules: all that the rest of the program needs to know about each one.

A row defines a constant, the rule's number, which its kernel records with every deduction. Explanations, the
Trace panel, findings and suspensions look the number up in `RULES`. The kernels themselves are called from
`fixpoint.py` (live rules) and `deep/fixpoint.py` (deep rules). docs/rules.md shows how to add one.
"""

import enum
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from netlander.model.arrays import Bools, Ints


class Source(enum.Enum):
    """What the SOURCE column of a rule's entries holds: the constraint that the rule applied."""

    NOTHING = enum.auto()
    ARC = enum.auto()  # an arc of a duration or a time lag
    BRANCH_ARC = enum.auto()  # an arc of one branch of a choice
    CHOICE = enum.auto()
    OWN_TASK = enum.auto()
    RIVAL = enum.auto()  # the other task of a pair
    RIVAL_GROUP = enum.auto()  # a resource group whose members are rivals of the task
    CAPACITY = enum.auto()  # the resource group of a capacity
    TASK_SET = enum.auto()
    SHAVING = enum.auto()  # the tag that was given to `DeepNetwork.shave`
    ASSUMPTION = enum.auto()  # the tag that was given to `Network.assume`


class Switch(enum.IntEnum):
    """The kinds of rule instance that can be suspended. Of those in a conflict, the last kind here is."""

    LAG = enum.auto()  # one arc of a time lag
    WINDOWS = enum.auto()  # the several windows of a task
    CHOICE = enum.auto()
    RIVAL_PAIR = enum.auto()  # a task and one floating rival
    PLACED_RIVALS = enum.auto()  # a task and all its placed rivals
    CAPACITY_USE = enum.auto()  # one task's use of one capacity


class Rule(NamedTuple):
    """One row of the table.

    `phrase` and `argument` are templates. {name} is the task whose bound moved, and {others} are the other
    tasks of the premises. A `phrase` may also use {resource}, the capacity or instrument that they share.
    """

    name: str  # as the Trace panel shows it
    effort: Literal["live", "deep"]
    source: Source
    # The kind of finding that it gives. With None, that is the kind of its source: "bus", for example.
    kind: str | None = None
    # A conflict takes its kind from the strongest rule in its proof. Deep rules keep this default.
    strength: int = 10
    # What is switched off to get past a conflict. Only live rules are ever suspended.
    switch: Switch | None = None
    # Completes "because of ...". Without it, the wording follows from the source.
    phrase: str | None = None
    # For a task set, completes "On the camera of NL1, ...": for a lower bound, and for an upper one.
    argument: tuple[str, str] | None = None
    # It moves no bound, and only reports that its tasks need more time than they have.
    only_fails: bool = False
    # It uses time lags that its premises do not name, so all the lags among its tasks count as causes.
    uses_unnamed_lags: bool = False
    # The task whose bound it moves need not be in the task set.
    moves_other_tasks: bool = False

    @property
    def follows_arc(self) -> bool:
        return self.source in (Source.ARC, Source.BRANCH_ARC)


RULES: list[Rule] = []  # by number


def where(numbers: Ints, test: Callable[[Rule], bool]) -> Bools:
    """Which of some rule numbers name a rule that passes `test`."""
    passes: Bools = np.array([test(rule) for rule in RULES])[numbers]
    return passes


def strongest(numbers: Ints) -> int:
    """The first position, among some rule numbers, of the strongest rule."""
    return int(np.array([rule.strength for rule in RULES])[numbers].argmax())


def _add(rule: Rule) -> int:
    RULES.append(rule)
    return len(RULES) - 1


# Live rules.

GIVEN = _add(Rule("Given", "live", Source.NOTHING, "window", strength=0))
ARC = _add(Rule("Link or duration", "live", Source.ARC, "link", strength=1, switch=Switch.LAG))
TIMED = _add(Rule("Time-dependent link", "live", Source.ARC, "link", strength=2, switch=Switch.LAG))
WINDOWS = _add(
    Rule(
        "Several windows",
        "live",
        Source.OWN_TASK,
        "window",
        strength=3,
        switch=Switch.WINDOWS,
        phrase="{windows} of {name}",
    )
)
BRANCH = _add(Rule("Chosen alternative", "live", Source.BRANCH_ARC, strength=4, switch=Switch.CHOICE))
CHOICE = _add(Rule("Choice", "live", Source.CHOICE, strength=5, switch=Switch.CHOICE))
MODE = _add(
    Rule(
        "Mode removal",
        "live",
        Source.CHOICE,
        "mode",
        strength=6,
        switch=Switch.CHOICE,
        phrase="a clash with {others}",
    )
)
EXCLUSION = _add(
    Rule("Forbidden precedence", "live", Source.RIVAL, "exclusion", strength=7, switch=Switch.RIVAL_PAIR)
)
NO_GAP = _add(
    Rule(
        "Forbidden precedence",
        "live",
        Source.RIVAL_GROUP,
        "exclusion",
        strength=8,
        switch=Switch.PLACED_RIVALS,
    )
)
CAPACITY = _add(
    Rule(
        "Time-tabling",
        "live",
        Source.CAPACITY,
        strength=9,
        switch=Switch.CAPACITY_USE,
        phrase="sharing {resource} with {others}",
    )
)

# Bounds that are deduced outside the network, and handed to it.

ASSUMED = _add(Rule("Memory and energy", "live", Source.ASSUMPTION))
SHAVED = _add(Rule("Shaving", "deep", Source.SHAVING, "trial", uses_unnamed_lags=True))

# Deep rules on a task set.

OVERLOAD = _add(Rule("Overload", "deep", Source.TASK_SET, only_fails=True))
DETECTABLE = _add(
    Rule(
        "Detectable precedences",
        "deep",
        Source.TASK_SET,
        argument=("{others} must all run before {name}", "{others} must all run after {name}"),
    )
)
EDGE_FINDING = _add(
    Rule(
        "Edge finding",
        "deep",
        Source.TASK_SET,
        argument=(
            "{name} fits neither before nor among {others}",
            "{name} fits neither after nor among {others}",
        ),
    )
)
NOT_FIRST = _add(
    Rule(
        "Not first, not last",
        "deep",
        Source.TASK_SET,
        argument=("{name} cannot run before all of {others}", "{name} cannot run after all of {others}"),
    )
)
SET_PRECEDENCE = _add(Rule("Generalised precedence", "deep", Source.TASK_SET))
ENERGETIC_ORDERING = _add(Rule("Energetic precedence", "deep", Source.TASK_SET))
DISTANCE = _add(Rule("Minimal network", "deep", Source.TASK_SET, uses_unnamed_lags=True))
ENERGY_PRECEDENCE = _add(
    Rule(
        "Precedence energy",
        "deep",
        Source.TASK_SET,
        phrase="the links of {name} to experiments that share {resource} ({others})",
        argument=(
            "{others} need time for all their work, and links make {name} wait for each",
            "{others} need time for all their work, and links make each wait for {name}",
        ),
        uses_unnamed_lags=True,
        moves_other_tasks=True,
    )
)
ENERGY_CHECK = _add(Rule("Energetic checker", "deep", Source.TASK_SET, only_fails=True))
ENERGETIC = _add(
    Rule(
        "Energetic reasoning",
        "deep",
        Source.TASK_SET,
        argument=(
            "{others} leave too little room for an earlier {name}",
            "{others} leave too little room for a later {name}",
        ),
    )
)
