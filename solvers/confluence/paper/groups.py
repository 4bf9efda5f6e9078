"""A confluence group that stands at a junction, as `naive` and `greedy` hold it."""

import math
from typing import NamedTuple

import numpy as np

from wayshare.solvers.confluence.instance import Instance
from wayshare.solvers.core.arrays import Floats


class Group(NamedTuple):
    """`unpaid` counts the merges made where it stands: they are charged only if it moves on."""

    node: int
    members: list[int]
    at: int
    rate: float
    ready: float
    due: float
    unpaid: int = 0


def singles(instance: Instance) -> list[Group]:
    origin, _, _, ready, due = instance.parties
    return [Group(n, [n], int(origin[n]), instance.own_rates[n], ready[n], due[n]) for n in range(len(instance))]


def move_costs(instance: Instance, group: Group, distance: Floats) -> Floats:
    """What it costs the group to get to each junction: |G| x alpha(G) x distance; infinite where it cannot."""
    costs = np.full(len(distance), math.inf)
    if group.rate < math.inf:
        timely = group.ready + distance <= group.due
        costs[timely] = group.rate * distance[timely] + instance.merge_cost * group.unpaid
    costs[group.at] = 0.0
    return costs


def merged(instance: Instance, node: int, pair: tuple[Group, Group], junction: int, distances: list[float]) -> Group:
    """The group that a pair forms at a junction, which is `distances` away from them."""
    members = pair[0].members + pair[1].members
    ready = max(group.ready + distance for group, distance in zip(pair, distances))
    unpaid = 1 + sum(group.unpaid for group in pair if group.at == junction)
    return Group(node, members, junction, instance.rate(members), ready, min(group.due for group in pair), unpaid)


def onward_costs(instance: Instance, pair: tuple[Group, Group], distances: list[Floats]) -> Floats:
    """For each junction, what it costs a pair that merges there to go on to the destination."""
    costs = np.full(len(instance.network), math.inf)
    if (rate := instance.rate(pair[0].members + pair[1].members)) < math.inf:
        costs = rate * instance.to_destination + instance.merge_cost
        for group, distance in zip(pair, distances):
            costs[group.at] += instance.merge_cost * group.unpaid
            if instance.timed:
                costs[group.ready + distance + instance.to_destination > min(pair[0].due, pair[1].due)] = math.inf
    costs[instance.destination] = 0.0
    return costs
