"""Separation of comb inequalities. They matter where the way there is about as long as the way back.

A comb is a handle and an odd number k of teeth that do not overlap, each with one component in the handle and one
outside it. Any closed walk through all components leaves these sets (3k + 1) / 2 times in all, or more.
Grötschel and Padberg, "On the symmetric travelling salesman problem I: inequalities".
"""

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.trucks.euler import weak_components

_BLURS = 1e-6, 0.15, 0.3, 0.45  # a link used within this of 0 or 1 counts as integer; each gives other handles
_LEAST_VIOLATION = 0.02  # a comb that is violated by less is not worth its row


def violated_combs(weight: Floats) -> list[NDArray[np.bool_]]:
    """Each comb's sets as rows, the handle first. Handles are parts that half-used links hold together."""
    size = len(weight)
    (tails, heads) = np.nonzero(weight)
    use = weight[tails, heads]
    found = {}
    for blur in _BLURS:
        partly = (use > blur) & (use < 1 - blur)
        fully = use >= 1 - blur
        part = weak_components(size, tails[partly], heads[partly])
        for number in np.flatnonzero(np.bincount(part) >= 3):
            handle = part == number
            handle |= np.bincount(heads[fully & handle[tails]], minlength=size) > 1  # where two teeth would meet
            teeth = np.flatnonzero(fully & handle[tails] & ~handle[heads])
            if len(teeth) < 3 or len(teeth) % 2 == 0 or len({*tails[teeth], *heads[teeth]}) < 2 * len(teeth):
                continue
            sets = np.zeros((len(teeth) + 1, size), bool)
            rows = np.arange(1, len(sets))
            sets[0] = handle
            sets[rows, tails[teeth]] = True
            sets[rows, heads[teeth]] = True
            if ((sets[:, tails] & ~sets[:, heads]) @ use).sum() < 3 * len(teeth) + 1 - _LEAST_VIOLATION:
                found[handle.tobytes()] = sets
    return list(found.values())
