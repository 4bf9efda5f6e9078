"""Separation of subtour elimination cuts: sets of components that a fractional solution leaves less than once.

As much flow enters a set as leaves it. So directions can be dropped, and a set is violated if its border weighs less
than 2. Stoer and Wagner, "A simple min-cut algorithm".
"""

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.kernel import inner, kernel

_LEAST_BORDER = 2 - 1e-4  # a lighter border is violated by more than rounding


@kernel
def violated_subtours(weight: Floats) -> NDArray[np.bool_]:
    """A row of members for each violated set that the minimum-cut method meets; none only if none exists.

    `weight` is symmetric with an empty diagonal, and is used up. Each step merges two nodes: the `left` that remain
    are the first in `alive`, and `group` gives each component's node.
    """
    size = len(weight)
    group = np.empty(size, np.int32)
    alive = np.empty(size, np.int32)
    for component in range(size):
        group[component] = alive[component] = component
    found = np.zeros((size, size), np.bool_)
    count = 0
    for left in range(size, 1, -1):
        at, partner, border = _safe_merge(weight, alive, left)
        if at < 0:
            at, partner, border = _phase(weight, alive, left)
        gone = alive[at]
        kept = alive[partner]
        for component in range(size):
            found[count, component] = group[component] == gone
            if group[component] == gone:
                group[component] = kept
            weight[kept, component] += weight[gone, component]
            weight[component, kept] = weight[kept, component]
        weight[kept, kept] = 0.0
        alive[at] = alive[left - 1]
        count += border < _LEAST_BORDER
    return found[:count]


@inner
def _safe_merge(weight: Floats, alive: Ints, left: int) -> tuple[int, int, float]:
    """A node that can be merged without a phase, its partner and its border; or -1.

    It is violated itself, or has half its weight towards the partner: moving it to that side never adds to a border.
    """
    for at in range(left):
        border = 0.0
        heaviest = -1.0
        partner = 0
        for other in range(left):
            link = weight[alive[at], alive[other]]
            border += link
            if link > heaviest and other != at:
                heaviest = link
                partner = other
        if border < _LEAST_BORDER or 2 * heaviest >= border - 1e-9:
            return at, partner, border
    return -1, -1, 0.0


@inner
def _phase(weight: Floats, alive: Ints, left: int) -> tuple[int, int, float]:
    """Add the most tightly bound component, again and again. The last alone is the least cut from the last but one."""
    bond = np.zeros(left)
    last = 0
    before = 0
    border = 0.0
    for _ in range(left - 1):
        bond[last] = -np.inf
        before = last
        border = -1.0
        for at in range(left):
            bond[at] += weight[alive[before], alive[at]]
            if bond[at] > border:
                last = at
                border = bond[at]
    return last, before, border
