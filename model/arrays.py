"""The types of the flat arrays that every layer passes around."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
_Array = TypeVar("_Array", Ints, Floats, Bools)


def read_only(array: _Array) -> _Array:
    """The same array, which can no longer be written to. A kernel is compiled apart for such arrays."""
    array.flags.writeable = False
    return array
