"""The optimum of a small problem, by a plain recursion over all trees."""

import math
from functools import cache
from itertools import combinations


def distances(network):
    size = len(network)
    table = [[0 if a == b else network.steps([a, b])[0] for b in range(size)] for a in range(size)]
    for via in range(size):
        for a in range(size):
            for b in range(size):
                table[a][b] = min(table[a][b], table[a][via] + table[via][b])
    return table


def splits(group):
    """Each part that holds the first member, with the rest."""
    for size in range(len(group)):
        for others in combinations(group[1:], size):
            yield (group[0], *others), tuple(member for member in group[1:] if member not in others)


def optimum(problem):
    table = distances(problem.network)
    places = range(len(problem.network))

    def rate(group):
        names = {traveller.id for traveller in group}
        barred = len(group) > (problem.seats or 99) or any(names >= set(pair) for pair in problem.apart)
        return None if barred else len(group) * problem.alpha_of(names)

    def front(ways):
        kept = []
        for cost, time in sorted(ways):
            if not kept or time < kept[-1][1]:
                kept.append((cost, time))
        return kept

    @cache
    def formed(group, place):
        if len(group) == 1:
            return [(0, group[0].earliest)] if group[0].origin == place else []
        return front(
            (cost + more + problem.merge_cost, max(time, other))
            for part, rest in splits(group)
            if rest
            for cost, time in brought(part, place)
            for more, other in brought(rest, place)
        )

    @cache
    def brought(group, place):
        if (fare := rate(group)) is None:
            return []
        return front(
            (cost + fare * table[start][place], time + table[start][place] / problem.speed)
            for start in places
            if table[start][place] < math.inf
            for cost, time in formed(group, start)
        )

    @cache
    def gathered(group, place):
        ways = (
            cost + gathered(rest, place)
            for part, rest in splits(group)
            for cost, time in brought(part, place)
            if time <= min(traveller.latest for traveller in part) + 1e-6
        )
        return min(ways, default=math.inf) if group else 0

    ends = places if problem.destination is None else [problem.destination]
    return min(gathered(problem.travellers, end) for end in ends)
