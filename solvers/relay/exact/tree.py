"""Branch and price: the cheapest tours that meet a goal, or a proof that there are none."""

import heapq
import math
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.relay.exact.branching import split_mix, split_timetable
from wayshare.solvers.relay.exact.columns import Tour
from wayshare.solvers.relay.exact.master import Master
from wayshare.solvers.relay.exact.model import Limits, Records, tighten


class Unproven(Exception):
    """The time ran out, or a branch had too many tours. Nothing that meets the goal is below `bound`."""

    def __init__(self, bound: float) -> None:
        super().__init__(bound)
        self.bound = bound


class Goal(NamedTuple):
    """Tours within `limits` that use only these `hops`, miss exactly so many parcels, and cost less than `cutoff`."""

    limits: Limits
    hops: Records
    missed: int | None
    cutoff: float


class _Branch(NamedTuple):
    estimate: float
    number: int
    bound: float
    limits: Limits
    basis: Ints | None


def explore(master: Master, goal: Goal, flag: Flag, on_bound: Callable[[float], None] | None) -> Iterator[list[Tour]]:
    """Ever cheaper tours, one for each carrier, that have a timetable. When it ends, there are no cheaper ones.

    With `on_bound`, the root gets a true bound even though that cannot close it, for the case that time runs out.
    """
    model, cutoff, numbers = master.model, goal.cutoff - master.tolerance, count(-1, -1)
    branches = [_Branch(-math.inf, 0, -math.inf, goal.limits, None)]
    while branches:
        _, number, bound, limits, basis = heapq.heappop(branches)
        tighten(goal.hops, limits.events, limits.allowed, len(model.parcels), model.handoff)
        if bound >= cutoff or not (limits.optional | limits.allowed[:, ::2].any(axis=0)).all():
            continue
        master.enter(limits, goal.missed, basis)
        parts: list[Limits] = []
        while not parts:
            proven, value = master.relax(cutoff, thorough=bool(on_bound) and not number)
            bound = max(bound, proven)
            if on_bound and not number:
                on_bound(min(bound, cutoff))
            if bound >= cutoff:
                break
            if flag[0] or value >= cutoff:
                raise Unproven(min([bound, *(branch.bound for branch in branches)]))
            mix = master.mix()
            tours = list({tour.carrier: tour for tour in sorted(mix.tours, key=lambda tour: tour.share)}.values())
            parts = split_mix(model, limits, mix) or split_timetable(model, limits, tours)
            if not parts:
                yield tours
                cutoff = value - master.tolerance
        for part in parts:
            heapq.heappush(branches, _Branch(value, next(numbers), bound, part, master.basis))
