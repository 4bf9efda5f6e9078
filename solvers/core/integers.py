"""Operations on integers, for kernels."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

# A function is compiled again for each type of its arguments, so 32-bit and literal integers are widened first.
int64 = cast(Callable[[Any], int], np.int64)
lowest_bit = cast(Callable[[Any], int], trailing_zeros)
