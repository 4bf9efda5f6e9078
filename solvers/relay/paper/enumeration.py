"""The first paper's method: list every assignment and order of the legs, and time those without a deadlock."""

import math

import numpy as np
from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.core.kernel import halted, inner, lean_kernel
from wayshare.solvers.relay.paper.legs import (
    Assignment,
    Timetable,
    Work,
    assign,
    blank_timetable,
    earliest_times,
    keep,
    sort_legs,
)

_NEXT_CARRIER = -1


def count_assignments(legs: int, carriers: int) -> int:
    """Each is one way to line up the legs and the marks that part one carrier's from the next's."""
    return math.perm(legs + carriers - 1, legs) if carriers else 0


@inner
def _next_line(line: Ints) -> bool:
    """Step to the next arrangement in lexicographic order. False after the last."""
    low = len(line) - 2
    while low >= 0 and line[low] >= line[low + 1]:
        low -= 1
    if low < 0:
        return False
    high = len(line) - 1
    while line[high] <= line[low]:
        high -= 1
    line[low], line[high] = line[high], line[low]
    for step in range(1, (len(line) - low + 1) // 2):
        line[low + step], line[-step] = line[-step], line[low + step]
    return True


@lean_kernel
def _try_all(
    work: Work, line: Ints, assignment: Assignment, best: Assignment, table: Timetable, flag: Flag
) -> tuple[float, int, int, bool]:
    least, assignments, deadlock_free, more = math.inf, 0, 0, True
    while more and not halted(flag):
        carrier, before = 0, -1
        for leg in line:
            if leg == _NEXT_CARRIER:
                carrier += 1
            else:
                assignment.carrier[leg], assignment.after[leg] = carrier, before
            before = leg
        assignments += 1
        if sort_legs(work, assignment, table):
            deadlock_free += 1
            cost = earliest_times(work, assignment, table)
            if cost < least:
                least = cost
                keep(assignment, best)
        more = _next_line(line)
    return least, assignments, deadlock_free, not more


def enumerate_all(work: Work, budget: Budget) -> tuple[Assignment | None, bool, dict[str, int]]:
    """The cheapest assignment that has a timetable, whether all were tried, and the counts of the paper's table."""
    line = np.array([_NEXT_CARRIER] * (len(work.carriers) - 1) + list(range(len(work.legs))), np.int32)
    best = assign(work)
    with budget.alarm() as flag:
        cost, assignments, deadlock_free, finished = _try_all(
            work, line, assign(work), best, blank_timetable(work), flag
        )
    return best if cost < math.inf else None, finished, {"assignments": assignments, "deadlock_free": deadlock_free}
