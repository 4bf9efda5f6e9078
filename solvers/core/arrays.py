"""The types of the arrays that solvers pass around. A kernel is compiled anew for each other type that it is given."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Records = NDArray[Any]  # a structured array: one record for each item, with named fields


def record(ints: str, floats: str = "", longs: str = "") -> np.dtype[Any]:
    """A record type from the names of its 32-bit integers, its floats and its 64-bit integers, in that order."""
    kinds = {"i4": ints, "f8": floats, "i8": longs}
    return np.dtype([(name, kind) for kind, names in kinds.items() for name in names.split()], align=True)
