"""The first paper's method: list every assignment and order of the legs, and time those without a deadlock."""

import math

import numpy as np

from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.core.kernel import halted, inner, lean_kernel
from wayshare.solvers.relay.paper.legs import (
    Assignment,
    Model,
    Timetable,
    assign,
    blank_timetable,
    copy_assignment,
    earliest_times,
    sort_legs,
)

_NEXT_CARRIER = -1  # in a sequence of legs, the mark between one carrier's and the next's


def count_assignments(legs: int, carriers: int) -> int:
    """Each is one way to line up the legs and the marks that part one carrier's from the next's."""
    return math.perm(legs + carriers - 1, legs) if carriers else 0


@inner
def _next_permutation(sequence: Ints) -> bool:
    """Step to the next one in lexicographic order, so that like marks are never swapped. False after the last."""
    low = len(sequence) - 2
    while low >= 0 and sequence[low] >= sequence[low + 1]:
        low -= 1
    if low < 0:
        return False
    high = len(sequence) - 1
    while sequence[high] <= sequence[low]:
        high -= 1
    sequence[low], sequence[high] = sequence[high], sequence[low]
    for step in range(1, (len(sequence) - low + 1) // 2):
        sequence[low + step], sequence[-step] = sequence[-step], sequence[low + step]
    return True


@lean_kernel
def _try_all(
    model: Model, sequence: Ints, assignment: Assignment, best: Assignment, table: Timetable, flag: Flag
) -> tuple[float, int, int, bool]:
    """The least cost, the counts of assignments and of those free of deadlock, and whether all were tried."""
    least = math.inf
    assignments = 0
    deadlock_free = 0
    more = True
    while more and not halted(flag):
        carrier = 0
        before = -1
        for leg in sequence:
            if leg == _NEXT_CARRIER:
                carrier += 1
            else:
                assignment.carrier[leg] = carrier
                assignment.after[leg] = before
            before = leg
        assignments += 1
        if sort_legs(model, assignment, table):
            deadlock_free += 1
            cost = earliest_times(model, assignment, table)
            if cost < least:
                least = cost
                copy_assignment(assignment, best)
        more = _next_permutation(sequence)
    return least, assignments, deadlock_free, not more


def enumerate_all(model: Model, budget: Budget) -> tuple[Assignment | None, bool, dict[str, int]]:
    """The cheapest assignment that has a timetable, whether all were tried, and the counts of the paper's table."""
    sequence = np.array([_NEXT_CARRIER] * (len(model.carriers) - 1) + list(range(len(model.legs))), np.int32)
    best = assign(model)
    with budget.alarm() as flag:
        cost, assignments, deadlock_free, finished = _try_all(
            model, sequence, assign(model), best, blank_timetable(model), flag
        )
    return best if cost < math.inf else None, finished, {"assignments": assignments, "deadlock_free": deadlock_free}
