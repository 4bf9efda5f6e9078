"""Time window reduction: narrow each event to what a whole journey of its parcel, on its own, could use.

This is what carries a branching decision on from a transfer's pickup to its drop, and along the parcel's other legs.
"""

import math

import numpy as np

from wayshare.solvers.core.arrays import Floats, Records
from wayshare.solvers.core.kernel import lean_kernel
from wayshare.solvers.relay.exact.model import Bools


@lean_kernel
def _propagate(
    legs: Records, events: Records, allowed: Bools, first_transfer: int, handoff: float, times: Floats, used: Bools
) -> None:
    """Relax legs until nothing changes, as in Bellman-Ford, and mark as `used` those that fit.

    The two rows of `times` are each event's earliest time, which spreads forward from the parcel's origin, and its
    latest, which spreads backward from its destination. A transfer's pickup is its drop less one.
    """
    earliest = times[0]
    latest = times[1]
    changed = True
    while changed:
        changed = False
        for leg in legs:
            pickup = leg.pickup
            drop = leg.drop
            start = max(earliest[pickup], leg.ready)
            if start == math.inf or not (allowed[leg.carrier, pickup] and allowed[leg.carrier, drop]):
                continue
            arrival = max(start + leg.seconds, events[drop].opens)
            if start > events[pickup].closes or arrival > min(events[drop].closes, leg.due):
                continue
            onward = max(arrival + events[drop].seconds + handoff, events[drop - 1].opens)
            if drop >= first_transfer and onward < earliest[drop - 1]:
                earliest[drop - 1] = onward
                changed = True
            start_by = min(events[pickup].closes, min(latest[drop], leg.due) - leg.seconds)
            if start <= start_by and arrival <= latest[drop]:
                used[leg.carrier, pickup] = used[leg.carrier, drop] = True
                if start_by > latest[pickup]:
                    latest[pickup] = start_by
                    changed = True
                    if pickup >= first_transfer:
                        before = events[pickup + 1]
                        latest[pickup + 1] = min(before.closes, start_by - handoff - before.seconds)


def tighten(legs: Records, events: Records, allowed: Bools, parcels: int, handoff: float) -> None:
    """Narrow the windows of `events`, and the carriers `allowed` to do them, in place."""
    first_transfer = 2 * parcels
    origins = slice(0, first_transfer, 2)
    destinations = slice(1, first_transfer, 2)
    times = np.empty((2, len(events)))
    used = np.zeros_like(allowed)
    times[0] = np.inf
    times[1] = -np.inf
    times[0, origins] = events["opens"][origins]
    times[1, destinations] = events["closes"][destinations]
    _propagate(legs, events, allowed, first_transfer, handoff, times, used)
    events["opens"][::2] = times[0, ::2]
    events["closes"] = times[1]
    allowed[:] = used
