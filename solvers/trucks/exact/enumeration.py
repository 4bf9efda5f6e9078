"""Every round that could be part of a plan no longer than a given ceiling.

A plan's distance is the flow's bound plus the surcharges of its hauls, and no surcharge is negative. So a round whose
surcharges alone pass the gap is of no use. Rounds grow a load at a time, all at once; of those with the same loads and
the same last one, only the ones that no other beats in both distance and time grow further.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.trucks.flow import Flow
from wayshare.solvers.trucks.instance import Haulage
from wayshare.solvers.trucks.transport import Transport

_MOST_GROWING = 600_000
_MOST_ROUNDS = 800_000


class Catalogue(NamedTuple):
    """A row of lanes for each round, filled up with -1, and its distance. No two have the same loads."""

    lanes: NDArray[np.int16]
    distance: Floats


class _Growing(NamedTuple):
    """`taken` counts each lane's loads in a bit field of its own."""

    lanes: NDArray[np.int16]
    taken: NDArray[np.int64]
    driven: Floats
    clock: Floats
    surcharge: Floats

    def only(self, chosen: NDArray[np.int64]) -> "_Growing":
        return _Growing._make(field[chosen] for field in self)


def catalogue(flow: Flow, priced: Transport, trucks: int, ceiling: float, budget: Budget) -> Catalogue | None:
    """`priced` is the flow's answer for this many trucks. None if the rounds are too many to list."""
    haulage, fields = flow.haulage, _bit_fields(flow.haulage)
    floor = haulage.loaded + priced.bound
    gap, shortest = ceiling - floor + 1e-3, floor - (trucks - 1) * min(haulage.reach, ceiling) - 1e-2
    extra = flow.surcharge(priced)[np.ix_(np.append(flow.row, 0), np.append(flow.column, 0))]  # the depot is at -1
    to_home = extra[:-1, -1]
    for _ in fields:
        to_home = np.minimum(to_home, (extra[:-1, :-1] + to_home).min(axis=1))
    ends = np.append(haulage.destination, 0)
    hauls, back = haulage.distance[np.ix_(ends, haulage.origin)], haulage.distance[ends, 0]
    growing = _Growing(np.full((1, 1), -1, np.int16), np.zeros((1, fields[-1][0] + 1), np.int64), *np.zeros((3, 1)))
    found: list[Catalogue] = []
    while len(growing.driven):
        last, grown = growing.lanes[:, -1].astype(int), []
        for lane, (word, shift, mask) in enumerate(fields):
            at = np.flatnonzero(growing.surcharge + extra[:, lane][last] <= gap - to_home[lane])
            at = at[(growing.taken[at, word] >> shift & mask) < haulage.count[lane]]
            longer = _with_lane(haulage, growing, at, lane, hauls[last[at], lane], extra[last[at], lane])
            longer.taken[:, word] += 1 << shift
            grown.append(longer.only(_unbeaten(longer.taken, longer.driven, longer.clock if haulage.timed else None)))
            if budget.spent or sum(len(part.driven) for part in grown) > _MOST_GROWING:
                return None
        growing = _Growing._make(map(np.concatenate, zip(*grown)))
        if trucks == 1 and haulage.timed:  # no other truck can fetch a load that this one has left too late
            for lane, (word, shift, mask) in enumerate(fields):
                in_time = growing.clock + hauls[growing.lanes[:, -1], lane] <= haulage.due[lane] + TOLERANCE
                done = (growing.taken[:, word] >> shift & mask) == haulage.count[lane]
                growing = growing.only(np.flatnonzero(in_time | done))
        distance = growing.driven + back[growing.lanes[:, -1]]
        at = np.flatnonzero((growing.surcharge + extra[growing.lanes[:, -1], -1] <= gap) & (distance >= shortest))
        at = at[_unbeaten(growing.taken[at], distance[at], None)]
        found.append(Catalogue(growing.lanes[at, 1:], distance[at]))
        if sum(len(part.distance) for part in found) > _MOST_ROUNDS:
            return None
    rows = [
        np.pad(part.lanes, ((0, 0), (0, len(found) - size)), constant_values=-1) for size, part in enumerate(found, 1)
    ]
    return Catalogue(np.concatenate(rows), np.concatenate([part.distance for part in found]))


def _bit_fields(haulage: Haulage) -> list[tuple[int, int, int]]:
    """For each lane, the word, the shift and the mask of its field."""
    fields, word, shift = [], 0, 0
    for count in haulage.count.tolist():
        if shift + count.bit_length() > 63:
            word, shift = word + 1, 0
        fields.append((word, shift, (1 << count.bit_length()) - 1))
        shift += count.bit_length()
    return fields


def _with_lane(
    haulage: Haulage, growing: _Growing, at: NDArray[np.int64], lane: int, haul: Floats, extra: Floats
) -> _Growing:
    """Those of the rounds `at` that can take the lane next, having taken it."""
    driven = growing.driven[at] + haul + haulage.length[lane]
    start = np.maximum(growing.clock[at] + haul, haulage.ready[lane])
    in_reach = driven + haulage.distance[haulage.destination[lane], 0] <= haulage.reach + TOLERANCE
    fits = in_reach & (start <= haulage.due[lane] + TOLERANCE)
    at = at[fits]
    lanes = np.column_stack((growing.lanes[at], np.full(len(at), lane, np.int16)))
    clock = start[fits] + haulage.length[lane]
    return _Growing(lanes, growing.taken[at], driven[fits], clock, growing.surcharge[at] + extra[fits])


def _unbeaten(taken: NDArray[np.int64], distance: Floats, clock: Floats | None) -> NDArray[np.int64]:
    """Among rounds with the same loads: the shortest, and any that is earlier than all shorter ones."""
    order = np.lexsort((distance, *taken.T))
    keep = np.ones(len(order), bool)
    keep[1:] = (taken[order[1:]] != taken[order[:-1]]).any(axis=1)
    if clock is not None:  # each group is set below the last, so that one running minimum serves them all
        rank = np.unique(clock.round(9), return_inverse=True)[1][order] - np.cumsum(keep) * len(order)
        keep[1:] = rank[1:] < np.minimum.accumulate(rank)[:-1]
    return order[keep]
