"""Simulated annealing's cooling and acceptance, and random draws, for every search's kernels.

Kirkpatrick, Gelatt and Vecchi, "Optimization by simulated annealing". The draws come from Numba's generator, of which
each thread has its own: a kernel seeds it with `np.random.seed`.
"""

import math

import numpy as np

from wayshare.solvers.core.kernel import inlined


@inlined
def random_index(count: int) -> int:
    """One of 0 to `count` - 1. It compiles and runs quicker than `np.random.randint`."""
    return int(np.random.random() * count)


@inlined
def cooled(start: float, final_share: float, progress: float) -> float:
    """The temperature under geometric cooling: from `start`, at progress 0, to `final_share` of that at progress 1."""
    return float(start * final_share**progress)


@inlined
def acceptance_margin(temperature: float) -> float:
    """By how much the next solution may be worse than the current one, and still be accepted.

    This is Metropolis's rule: a rise in cost passes with probability exp(-rise / temperature). Drawing the margin
    first lets a search drop a move as soon as it is too dear.
    """
    return -temperature * math.log(1.0 - np.random.random())
