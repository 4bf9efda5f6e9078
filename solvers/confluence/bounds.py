"""Lower bounds on what any plan costs.

Every rate is at least `fixed + each x size`. So a plan costs at least `fixed` times the length of the shortest tree
that joins everyone to the destination, plus `each` times everyone's own shortest way.
"""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.confluence.dual_ascent import NO_ROOT, Moats, dual_ascent
from wayshare.solvers.confluence.instance import Instance
from wayshare.solvers.confluence.rates import MASK_BITS, best_line
from wayshare.solvers.confluence.solution import rounding
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Flag

_CAREFUL_LEEWAY = 1.25  # of the dual ascent, where a proof will use its moats
_QUICK_LEEWAY = 1.6  # for more travellers than a proof takes
_INTEGER_GAIN = 0.9  # between integer costs; less than one, to allow for rounding in the bound
_LARGEST_INTEGER_COST = 1e9  # beyond it, rounding could exceed that allowance


class EndBounds(NamedTuple):
    """For each junction as the destination, the tree's part of the bound and all of it; infinite where none can be."""

    fixed: float
    each: float
    trees: Floats
    totals: Floats


def moats_of(instance: Instance, flag: Flag) -> Moats:
    """With each party's own depths, if they are few enough for the subset DP to use them."""
    root = NO_ROOT if instance.free else instance.destination
    few = len(instance) <= MASK_BITS
    leeway = _CAREFUL_LEEWAY if few else _QUICK_LEEWAY
    return dual_ascent(instance.network.out, instance.parties.origin, root, flag, each=few, leeway=leeway)


def end_bounds(instance: Instance, moats: Moats | None) -> EndBounds:
    """Without `moats`, only everyone's own shortest way counts."""
    parties = instance.parties
    junctions = len(instance.network)
    if instance.alone_to is None:
        ends = np.array([instance.destination])
        own = np.array([parties.size @ instance.to_destination[parties.origin]])
    else:
        ends = np.flatnonzero(instance.alone_to < np.inf)
        own = instance.alone_to[ends] / (instance.own_rates / parties.size).max()
    lengths = moats.lower_bound - moats.depth[ends] if moats else np.zeros(len(ends))
    fixed, each = best_line(instance.rates, lengths.min(), own.min())
    trees = np.full(junctions, np.inf)
    totals = np.full(junctions, np.inf)
    trees[ends] = fixed * lengths
    totals[ends] = fixed * lengths + each * own
    return EndBounds(fixed, each, trees, totals)


def least_gain(instance: Instance, incumbent_cost: float) -> float:
    """By how much a plan must beat `incumbent_cost` to count: where all costs are integers, by nearly one."""
    unit_fare = instance.one_fare and instance.rates.by_size[1] == 1
    if unit_fare and instance.merge_cost % 1 == 0 and incumbent_cost < _LARGEST_INTEGER_COST:
        lengths = instance.network.out.length
        if (lengths == np.floor(lengths)).all():
            return _INTEGER_GAIN
    return rounding(incumbent_cost) / 2
