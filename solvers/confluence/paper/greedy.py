"""Algorithm 3: merge the pair of groups that gains most, again and again."""

import heapq
from collections.abc import Callable
from typing import NamedTuple

from wayshare.solvers.confluence.instance import Instance
from wayshare.solvers.confluence.paper.groups import Group, merged, move_costs, onward_costs, singles
from wayshare.solvers.confluence.paper.refusal import refuse_beyond, search_seconds
from wayshare.solvers.confluence.solution import Result, Solution, SolutionBuilder, alone, rounding
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget


class Merge(NamedTuple):
    """One step: two groups (numbers of travellers) merge at a junction. `solution` is the plan as it then stands.

    `gains` has the first four fields for every pair that would have gained, best first.
    """

    first: list[int]
    second: list[int]
    junction: int
    gain: float
    solution: Solution
    gains: list[tuple[list[int], list[int], int, float]]


class _Standing(NamedTuple):
    group: Group
    distance: Floats
    moves: Floats


def greedy(instance: Instance, budget: Budget, observe: Callable[[Merge], None] | None = None) -> Result:
    """It ends when no pair gains: the rest meet at the destination. A free one is the best for going alone."""
    count = len(instance)
    junctions = len(instance.network)
    seconds = count**2 * (1e-5 + 2e-9 * junctions) + 2 * count * search_seconds(instance)
    refuse_beyond("greedy", instance, budget, seconds, 16 * count * junctions, "heuristic")
    builder = SolutionBuilder(instance)
    cost = alone(instance).cost
    standing: dict[int, _Standing] = {}  # the paper's P
    queue: list[tuple[float, int, int, int]] = []  # its Q; an entry is dropped when met, if one of its pair is gone

    def enter(group: Group) -> None:
        distance = instance.router.tree(group.at)[0]
        new = _Standing(group, distance, move_costs(instance, group, distance))
        for other in standing.values():
            gain, junction = _priority(instance, other, new)
            if gain > rounding(cost):
                heapq.heappush(queue, (-gain, other.group.node, group.node, junction))
        standing[group.node] = new

    for single in singles(instance):
        if not budget.spent:
            enter(single)
    while queue and not budget.spent:
        loss, first, second, junction = best = heapq.heappop(queue)
        if first in standing and second in standing:
            node = builder.merge(first, second, junction)
            cost = cost + loss
            budget.report(cost)
            if observe:
                gains = [
                    (standing[a].group.members, standing[b].group.members, at, -priority)
                    for priority, a, b, at in (best, *sorted(queue))
                    if a in standing and b in standing
                ]
                observe(Merge(*gains[0], builder.solution(instance.destination, cost), gains))
            one = standing.pop(first)
            other = standing.pop(second)
            away = [one.distance[junction], other.distance[junction]]
            enter(merged(instance, node, (one.group, other.group), junction, away))
    return Result(builder.solution(instance.destination, cost))


def _priority(instance: Instance, one: _Standing, other: _Standing) -> tuple[float, int]:
    """Equation 11 less equation 10, and the junction that gives it."""
    onward = onward_costs(instance, (one.group, other.group), [one.distance, other.distance])
    together = one.moves + other.moves + onward
    junction = int(together.argmin())
    return float(together[instance.destination] - together[junction]), junction
