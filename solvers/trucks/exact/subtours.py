"""Sets of islands that a fractional flow of empty hauls leaves less than once.

As much flow enters a set as leaves it. So directions can be dropped, and a set is short if its border weighs under 2.
"""

import numpy as np
from numpy.typing import NDArray
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.kernel import inner, kernel

_SHORT = 2 - 1e-4


@kernel
def short_sets(weight: Floats) -> NDArray[np.bool_]:
    """A row of members for each short set met by the minimum-cut method of Stoer and Wagner; none only if none exists.

    `weight` is symmetric with an empty diagonal, and is used up. Between phases, an island that is not short itself
    and has half its weight towards one neighbour is merged with it: moving it to that side never adds to a border.
    """
    size = len(weight)
    group, alive = np.empty(size, np.int32), np.empty(size, np.int32)
    for island in range(size):
        group[island] = alive[island] = island
    found, count = np.zeros((size, size), np.bool_), 0
    for left in range(size, 1, -1):
        at, partner, border = _easy_merge(weight, alive, left)
        if at < 0:
            at, partner, border = _phase(weight, alive, left)
        gone, kept = alive[at], alive[partner]
        for island in range(size):
            found[count, island] = group[island] == gone
            if group[island] == gone:
                group[island] = kept
            weight[kept, island] += weight[gone, island]
            weight[island, kept] = weight[kept, island]
        weight[kept, kept], alive[at] = 0.0, alive[left - 1]
        count += border < _SHORT
    return found[:count]


@inner
def _easy_merge(weight: Floats, alive: Ints, left: int) -> tuple[int, int, float]:
    for at in range(left):
        border, heaviest, partner = 0.0, -1.0, 0
        for other in range(left):
            link = weight[alive[at], alive[other]]
            border += link
            if link > heaviest and other != at:
                heaviest, partner = link, other
        if border < _SHORT or 2 * heaviest >= border - 1e-9:
            return at, partner, border
    return -1, -1, 0.0


@inner
def _phase(weight: Floats, alive: Ints, left: int) -> tuple[int, int, float]:
    """Add the most tightly bound island, again and again. The last alone is the least cut from the last but one."""
    bond, last, before, border = np.zeros(left), 0, 0, 0.0
    for _ in range(left - 1):
        bond[last], before, border = -np.inf, last, -1.0
        for at in range(left):
            bond[at] += weight[alive[before], alive[at]]
            if bond[at] > border:
                last, border = at, bond[at]
    return last, before, border
