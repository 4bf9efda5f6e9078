"""A confluence group that stands at a junction, as `naive` and `greedy` hold it."""

import math
from typing import NamedTuple

import numpy as np
from wayshare.solvers.confluence.instance import Meeting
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


def singles(meeting: Meeting) -> list[Group]:
    origin, _, _, ready, due = meeting.parties
    return [Group(n, [n], int(origin[n]), meeting.own_rates[n], ready[n], due[n]) for n in range(len(meeting))]


def move_costs(meeting: Meeting, group: Group, distance: Floats) -> Floats:
    """What it costs the group to get to each junction: |G| x alpha(G) x distance; infinite where it cannot."""
    costs = np.full(len(distance), math.inf)
    if group.rate < math.inf:
        timely = group.ready + distance <= group.due
        costs[timely] = group.rate * distance[timely] + meeting.merge_cost * group.unpaid
    costs[group.at] = 0.0
    return costs


def merged(meeting: Meeting, node: int, pair: tuple[Group, Group], junction: int, distances: list[float]) -> Group:
    """The group that a pair forms at a junction, which is `distances` away from them."""
    members = pair[0].members + pair[1].members
    ready = max(group.ready + distance for group, distance in zip(pair, distances))
    unpaid = 1 + sum(group.unpaid for group in pair if group.at == junction)
    return Group(node, members, junction, meeting.rate(members), ready, min(group.due for group in pair), unpaid)


def onward_costs(meeting: Meeting, pair: tuple[Group, Group], distances: list[Floats]) -> Floats:
    """For each junction, what it costs a pair that merges there to go on to the destination."""
    costs = np.full(len(meeting.network), math.inf)
    if (rate := meeting.rate(pair[0].members + pair[1].members)) < math.inf:
        costs = rate * meeting.to_goal + meeting.merge_cost
        for group, distance in zip(pair, distances):
            costs[group.at] += meeting.merge_cost * group.unpaid
            if meeting.timed:
                costs[group.ready + distance + meeting.to_goal > min(pair[0].due, pair[1].due)] = math.inf
    costs[meeting.destination] = 0.0
    return costs
