"""The types of the arrays that solvers pass around. A kernel is compiled anew for each other type that it is given."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Records = NDArray[Any]  # a structured array: one record for each item, with named fields
