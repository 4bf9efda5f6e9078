"""What every method returns: who merges with whom, and where. Shortest paths join the places."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wayshare.solvers.confluence.instance import Instance
from wayshare.solvers.confluence.problem import Confluence
from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.core.plan import Leg, Plan, Route
from wayshare.solvers.routing.dijkstra import trace

NONE = -1  # in place of any index
ROOT = -1  # the parent of a group that goes on to the destination


class Solution(NamedTuple):
    """A tree. Nodes are the parties, in order, and then the merges, each after the two nodes whose `parent` it is."""

    at: Ints
    parent: Ints
    destination: int
    cost: float


class Result(NamedTuple):
    """A solution, and a proven lower bound on any solution's cost."""

    solution: Solution
    lower_bound: float | None = None

    @property
    def proven(self) -> bool:
        return self.lower_bound is not None and self.lower_bound >= self.solution.cost - rounding(self.solution.cost)


def rounding(cost: float) -> float:
    """By how much two sums of the same lengths may differ."""
    return 1e-10 * cost + 1e-12


class SolutionBuilder:
    """A solution that is being put together."""

    def __init__(self, instance: Instance) -> None:
        self.at: list[int] = instance.parties.origin.tolist()
        self.parent = [ROOT] * len(self.at)

    def merge(self, first: int, second: int, junction: int) -> int:
        """Join two nodes at a junction, and return the new node."""
        self.parent[first] = self.parent[second] = len(self.at)
        self.at.append(junction)
        self.parent.append(ROOT)
        return len(self.at) - 1

    def solution(self, destination: int, cost: float) -> Solution:
        return Solution(np.array(self.at, np.int32), np.array(self.parent, np.int32), int(destination), float(cost))


def alone(instance: Instance) -> Solution:
    return SolutionBuilder(instance).solution(
        instance.destination, float(instance.own_rates @ instance.to_destination[instance.parties.origin])
    )


@dataclass
class _GroupLeg:
    """A group from where it forms to where it ends. `ready` is the earliest that it can set out."""

    members: list[int]
    path: list[int]
    length: float
    ready: float = 0.0
    depart: float = 0.0
    moves_later: bool = False  # whether it, or a group that it joins, leaves the place where it forms


def _group_legs(problem: Confluence, instance: Instance, solution: Solution) -> list[_GroupLeg]:
    at = solution.at.tolist()
    parent = solution.parent.tolist()
    hops = [(junction, at[above]) for junction, above in zip(at, parent) if above != ROOT]
    ways = iter(instance.router.paths(hops))
    group_legs = []
    for junction, above in zip(at, parent):
        length, path = (
            next(ways) if above != ROOT else (instance.to_destination[junction], trace(instance.towards, junction))
        )
        group_legs.append(_GroupLeg([], path, float(length)))
    for number, traveller in enumerate(problem.travellers):
        group_legs[number].members = [number]
        group_legs[number].ready = traveller.earliest
    for leg, above in zip(group_legs, parent):
        if above != ROOT:
            group_legs[above].members += leg.members
            group_legs[above].ready = max(group_legs[above].ready, leg.ready + leg.length / problem.speed)
    return group_legs


def plan_of(problem: Confluence, instance: Instance, result: Result) -> Plan:
    """Each group arrives as early as it can, and its members leave just in time, so nobody waits in the street."""
    solution = result.solution
    group_legs = _group_legs(problem, instance.heading_for(solution.destination), solution)
    names = [traveller.id for traveller in problem.travellers]
    legs = []
    cost = 0.0
    for leg, above in zip(group_legs[::-1], solution.parent[::-1].tolist()):
        seconds = leg.length / problem.speed
        goes_on = above != ROOT and group_legs[above].moves_later
        arrive = group_legs[above].depart if goes_on else leg.ready + seconds
        leg.depart = max(arrive - seconds, leg.ready)
        leg.moves_later = goes_on or len(leg.path) > 1
        if len(leg.path) > 1:
            riders = tuple(map(names.__getitem__, sorted(leg.members)))
            legs.append(Leg(problem.network.names(leg.path), leg.depart, arrive, riders))
            cost += len(riders) * problem.alpha_of(riders) * leg.length
            cost += 0.0 if goes_on else problem.merge_cost * (len(riders) - 1)
    proven = Result(solution._replace(cost=cost), result.lower_bound).proven
    return Plan(
        status="optimal" if proven else "feasible",
        cost=cost,
        bound=cost if proven else result.lower_bound,
        routes=_named(legs[::-1], set(names)),
        destination=problem.network.ids[solution.destination],
    )


def _named(legs: list[Leg], taken: set[str]) -> tuple[Route, ...]:
    """A lone traveller's route has their id; groups are numbered."""
    group_names = (name for number in range(1, 2 * len(taken) + 1) if (name := f"Group {number}") not in taken)
    return tuple(Route(leg.riders[0] if len(leg.riders) == 1 else next(group_names), (leg,)) for leg in legs)
