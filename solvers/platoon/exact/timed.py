"""What gives the untimed program a clock: who follows whom on each arc, and when each vehicle is at each junction."""

import math

import numpy as np

from wayshare.solvers.core.highs import Numbers
from wayshare.solvers.platoon.corridors import Corridors
from wayshare.solvers.platoon.exact.untimed import Untimed, Windows
from wayshare.solvers.platoon.problem import Platoon


def possible_pairs(slot: Numbers, windows: Windows) -> Numbers:
    """A row for each two entries that could share a platoon, the lower first."""
    order = np.argsort(slot, kind="stable")
    later_in_slot = np.cumsum(np.bincount(slot))[slot[order]] - np.arange(len(slot)) - 1
    first = np.repeat(np.arange(len(slot)), later_in_slot)
    second = first + 1 + np.arange(len(first)) - first.searchsorted(first)
    a = order[first]
    b = order[second]
    overlap = (windows.earliest[a] <= windows.latest[b]) & (windows.earliest[b] <= windows.latest[a])
    return np.column_stack([a, b])[overlap]


def add_followers(untimed: Untimed, pairs: Numbers) -> Numbers:
    """A vehicle leads, or follows one of a lower number that leads. Returns a `follows` variable for each pair."""
    program, drives, slot, leaders = untimed
    follows = program.add(len(pairs))
    each = np.arange(len(slot))
    (ahead, behind) = pairs.T
    leads = program.add(len(slot), integer=False)
    program.require(len(slot), (each, leads, 1), (behind, follows, 1), (each, drives, -1), low=0, high=0)
    program.require(len(leaders), (slot, leads, 1), (np.arange(len(leaders)), leaders, -1), low=0, high=0)
    each = np.arange(len(pairs))
    program.require(len(pairs), (each, follows, 1), (each, leads[ahead], -1), high=0)
    return follows


def add_clock(
    untimed: Untimed, problem: Platoon, corridors: Corridors, windows: Windows, pairs: Numbers, follows: Numbers
) -> None:
    """A time for each vehicle at each junction: it rises along its arcs, and is the same for those who go together.

    Each row binds only if its arc is driven or its pair follows, by a big M as small as the times' bounds allow.
    """
    program = untimed.program
    network = problem.network
    (earliest, latest) = windows
    seconds = network.out.length[corridors.arc] / problem.speed
    # No earliest timetable goes beyond the horizon, which keeps big M finite for a vehicle without a deadline.
    zero = earliest.min()
    horizon = earliest.max() + seconds.sum()
    offset = corridors.owner.astype(np.int64) * len(network)
    ends = np.r_[offset + network.tails[corridors.arc], offset + network.out.other[corridors.arc]]
    visits, visit_of_end = np.unique(ends, return_inverse=True)
    tail, head = visit_of_end.reshape(2, -1)
    low = np.full(len(visits), math.inf)
    high = np.full(len(visits), -math.inf)
    np.minimum.at(low, visit_of_end, np.r_[earliest, earliest + seconds] - zero)
    np.maximum.at(high, visit_of_end, np.minimum(np.r_[latest, latest + seconds], horizon) - zero)
    time = program.add(len(visits), low=low, high=np.maximum(low, high), integer=False)
    each = np.arange(len(tail))
    big_m = np.maximum(high[tail] + seconds - low[head], 0)
    terms = (each, time[tail], 1), (each, time[head], -1), (each, untimed.drives, big_m)
    program.require(len(tail), *terms, high=big_m - seconds)
    each = np.arange(len(pairs))
    for one, other in (tail[pairs.T], tail[pairs.T[::-1]]):
        big_m = np.maximum(high[one] - low[other], 0)
        program.require(len(pairs), (each, time[one], 1), (each, time[other], -1), (each, follows, big_m), high=big_m)
