"""Lower bounds on what any plan costs.

Every rate is at least `fixed + each x size`. So a plan costs at least `fixed` times the length of the shortest tree
that joins everyone to the destination, plus `each` times everyone's own shortest way.
"""

from typing import NamedTuple

import numpy as np
from wayshare.solvers.confluence.dual_ascent import NO_ROOT, Moats, ascend
from wayshare.solvers.confluence.instance import Meeting
from wayshare.solvers.confluence.rates import MASK_BITS, best_line
from wayshare.solvers.confluence.solution import rounding
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Flag


class EndBounds(NamedTuple):
    """For each junction as the destination, the tree's part of the bound and all of it; infinite where none can be."""

    fixed: float
    each: float
    trees: Floats
    totals: Floats


def moats_of(meeting: Meeting, flag: Flag) -> Moats:
    """With each party's own depths, if they are few enough for the subset DP to use them."""
    root, few = NO_ROOT if meeting.free else meeting.destination, len(meeting) <= MASK_BITS
    return ascend(meeting.network.out, meeting.parties.origin, root, flag, each=few, patience=1.25 if few else 1.6)


def end_bounds(meeting: Meeting, moats: Moats | None) -> EndBounds:
    parties, junctions = meeting.parties, len(meeting.network)
    if meeting.alone_to is None:
        ends = np.array([meeting.destination])
        own = np.array([parties.size @ meeting.to_goal[parties.origin]])
    else:
        ends = np.flatnonzero(meeting.alone_to < np.inf)
        own = meeting.alone_to[ends] / (meeting.own_rates / parties.size).max()
    lengths = moats.total - moats.depth[ends] if moats else np.zeros(len(ends))
    fixed, each = best_line(meeting.rates, lengths.min(), own.min())
    trees, totals = np.full(junctions, np.inf), np.full(junctions, np.inf)
    trees[ends], totals[ends] = fixed * lengths, fixed * lengths + each * own
    return EndBounds(fixed, each, trees, totals)


def least_gain(meeting: Meeting, known: float) -> float:
    """By how much a plan must beat `known` to count: where all costs are whole numbers, by nearly one."""
    if meeting.flat and meeting.rates.by_size[1] == 1 and meeting.merge_cost % 1 == 0 and known < 1e9:
        lengths = meeting.network.out.length
        if (lengths == np.floor(lengths)).all():
            return 0.9
    return rounding(known) / 2
