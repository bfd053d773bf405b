"""A task's bounds as a rule sees them, with time running forwards (`mirror` 0) or reversed (MIRROR).

Reversed, a time t reads as -t and a start as an end. So the earliest start is the negated latest end, and
raising it makes the task end earlier. The compiler inlines these functions.
"""

from netlander.model.arrays import Ints
from netlander.model.task_bounds import ECT, EST, LCT, LST
from netlander.propagation.jit import lean_kernel


@lean_kernel
def est(value: Ints, task: int, mirror: int) -> int:
    """The earliest start."""
    return int(value[4 * task + (EST ^ mirror)])


@lean_kernel
def lst(value: Ints, task: int, mirror: int) -> int:
    """The latest start."""
    return int(-value[4 * task + (LST ^ mirror)])


@lean_kernel
def ect(value: Ints, task: int, mirror: int) -> int:
    """The earliest end."""
    return int(value[4 * task + (ECT ^ mirror)])


@lean_kernel
def lct(value: Ints, task: int, mirror: int) -> int:
    """The latest end."""
    return int(-value[4 * task + (LCT ^ mirror)])
