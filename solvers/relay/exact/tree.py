"""The branch and bound tree: the cheapest routes that meet a goal, or a proof that there are none."""

import heapq
import math
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

from wayshare.solvers.core.arrays import Ints, Records
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.relay.exact.branching import branch_on_fraction, branch_on_handoffs, branch_on_timetable
from wayshare.solvers.relay.exact.columns import Route
from wayshare.solvers.relay.exact.master import Master
from wayshare.solvers.relay.exact.model import Restrictions
from wayshare.solvers.relay.exact.propagation import tighten


class Unproven(Exception):
    """The time ran out, or pricing ran out of labels. Nothing that meets the goal is below `lower_bound`."""

    def __init__(self, lower_bound: float) -> None:
        super().__init__(lower_bound)
        self.lower_bound = lower_bound


class Goal(NamedTuple):
    """Routes that `root` allows, made of these `legs`, with exactly so many `unserved` and a cost below `cutoff`."""

    root: Restrictions
    legs: Records
    unserved: int | None  # None for any number
    cutoff: float


class _OpenNode(NamedTuple):
    """Nodes are taken best first, and among equals the newest first, which dives."""

    parent_objective: float  # no bound, as pricing there may have been heuristic
    age: int  # 0 for the root, and ever lower
    lower_bound: float
    restrictions: Restrictions
    basis: Ints | None


def explore(master: Master, goal: Goal, flag: Flag, on_bound: Callable[[float], None] | None) -> Iterator[list[Route]]:
    """Ever cheaper routes, one for each carrier, that have a timetable. When it ends, there are no cheaper ones.

    With `on_bound`, the root gets a lower bound even though that cannot close it, for the case that time runs out.
    """
    model = master.model
    cutoff = goal.cutoff - master.tolerance
    ages = count(-1, -1)
    open_nodes = [_OpenNode(-math.inf, 0, -math.inf, goal.root, None)]
    while open_nodes:
        _, age, lower_bound, node, basis = heapq.heappop(open_nodes)
        report = on_bound if age == 0 else None
        tighten(goal.legs, node.events, node.allowed, len(model.parcels), model.handoff_seconds)
        coverable = node.optional | node.allowed[:, ::2].any(axis=0)
        if lower_bound >= cutoff or not coverable.all():
            continue
        master.enter(node, goal.unserved, basis)
        children: list[Restrictions] = []
        while not children:  # after an integer solution the node is solved again, to be closed by the new cutoff
            proven, objective = master.solve(cutoff, need_bound=report is not None)
            lower_bound = max(lower_bound, proven)
            if report:
                report(min(lower_bound, cutoff))
            if lower_bound >= cutoff:
                break
            if flag[0] or objective >= cutoff:
                raise Unproven(min([lower_bound, *(other.lower_bound for other in open_nodes)]))
            solution = master.fractional_solution()
            # A carrier may have several orders of the same events. The one of greatest value is tried.
            routes = list({route.carrier: route for route in sorted(solution.routes, key=lambda r: r.value)}.values())
            children = branch_on_fraction(model, node, solution) or branch_on_handoffs(model, node, routes)
            children = children or branch_on_timetable(model, node, routes)
            if not children:
                yield routes
                cutoff = objective - master.tolerance
        for child in children:
            heapq.heappush(open_nodes, _OpenNode(objective, next(ages), lower_bound, child, master.basis))
