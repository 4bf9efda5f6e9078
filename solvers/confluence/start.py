"""A plan in hand as a solution of this problem."""

import math
from typing import NamedTuple

from wayshare.solvers.confluence.instance import Instance
from wayshare.solvers.confluence.problem import Confluence
from wayshare.solvers.confluence.solution import Solution, SolutionBuilder
from wayshare.solvers.core.plan import Plan


class _Group(NamedTuple):
    """It forms at the junction `at`, and `cost` is all that it has paid until then."""

    node: int
    members: list[int]
    at: int
    ready: float
    cost: float


def surviving_solution(problem: Confluence, instance: Instance, start: Plan) -> Solution:
    """The plan's merges, but for those that a rule now forbids. A traveller who has moved takes part in none."""
    index = problem.network.index
    if instance.alone_to is not None and start.destination in index:
        wanted = index[str(start.destination)]
        instance = instance.heading_for(wanted) if instance.alone_to[wanted] < math.inf else instance
    builder = SolutionBuilder(instance)
    origins = instance.parties.origin.tolist()
    group_of = [_Group(n, [n], origin, instance.parties.ready[n], 0.0) for n, origin in enumerate(origins)]
    legs = [leg for route in start.routes for leg in route.legs if leg.path and leg.path[0] in index]
    passed = {(name, index[leg.path[0]]) for leg in legs for name in leg.riders}
    number = {each.id: n for n, each in enumerate(problem.travellers) if (each.id, each.origin) in passed}
    # Groups only grow, so their size orders the legs of each traveller.
    for leg in sorted(legs, key=lambda leg: (len(leg.riders), leg.depart)):
        riders = [number[name] for name in leg.riders if name in number]
        joining = list({group_of[rider].node: group_of[rider] for rider in riders}.values())
        if len(joining) > 1:
            whole = joining[0]
            for group in joining[1:]:
                whole = _merged(instance, builder, (whole, group), index[leg.path[0]]) or whole
            for member in whole.members:
                group_of[member] = whole
    arriving = {group.node: group for group in group_of}.values()
    cost = sum(x.cost + instance.rate(x.members) * instance.to_destination[x.at] for x in arriving)
    return builder.solution(instance.destination, cost)


def _merged(instance: Instance, builder: SolutionBuilder, pair: tuple[_Group, _Group], at: int) -> _Group | None:
    """None if the two may not travel together, or would be late."""
    members = pair[0].members + pair[1].members
    lengths = [path.length for path in instance.router.paths([(group.at, at) for group in pair])]
    ready = max(group.ready + length for group, length in zip(pair, lengths))
    arrival = ready + instance.to_destination[at]
    is_late = arrival == math.inf or arrival > instance.parties.due[members].min()
    if is_late or at == instance.destination or instance.rate(members) == math.inf:
        return None
    cost = sum(group.cost + instance.rate(group.members) * length for group, length in zip(pair, lengths))
    return _Group(builder.merge(pair[0].node, pair[1].node, at), members, at, ready, cost + instance.merge_cost)
