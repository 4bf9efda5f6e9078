"""Small random problems, and their optima by a plain recursion over all trees."""

import math
import random
from functools import cache
from itertools import combinations

from wayshare.solvers.confluence.problem import Confluence, Traveller
from wayshare.solvers.routing.network import Network


def distances(network):
    size = len(network)
    table = [[0 if a == b else network.road_length(a, b) for b in range(size)] for a in range(size)]
    for via in range(size):
        for a in range(size):
            for b in range(size):
                table[a][b] = min(table[a][b], table[a][via] + table[via][b])
    return table


def random_problem(seed, travellers=4, junctions=7, *, timed=None, plain=False):
    """With one-way roads, zero lengths, shared origins, a dead end and a stray part. Everyone can make their trip."""
    rng = random.Random(seed)
    whole = rng.random() < 0.5

    def length():
        return 0 if rng.random() < 0.08 else rng.randint(1, 9) if whole else rng.uniform(1, 9)

    edges = [(str(n), str((n + 1) % junctions), length()) for n in range(junctions)]
    edges += [(str(n := rng.randrange(junctions)), str((n + rng.randint(-5, 5)) % junctions), length()) for _ in edges]
    network = Network.from_edges([*edges, ("0", "dead end", 2), ("far", "away", 1)], directed=rng.random() < 0.6)
    goal, table, names = rng.randrange(junctions), distances(network), [f"t{n}" for n in range(travellers)]
    timed = rng.random() < 0.4 and not plain if timed is None else timed
    people = []
    for name in names:
        origin, earliest = rng.randrange(junctions), rng.randint(0, 8)
        slack = rng.choice([0, 2, 5, 10, math.inf]) if timed else math.inf
        people.append(
            Traveller(id=name, origin=origin, earliest=earliest, latest=earliest + table[origin][goal] / 2 + slack)
        )
    keys = {}
    if not plain:
        keys["alpha"] = rng.choice([(), (), (1, 0.7, 0.55), (1, 0.3, 0.6, 0.1), (2, 1), (1, 1.2, 0.2)])
        if rng.random() < 0.3:
            chosen = (frozenset(rng.sample(names, rng.randint(1, min(travellers, 5)))) for _ in range(3 * travellers))
            keys["groups"] = {members: rng.uniform(0.05, 1.3) for members in chosen}
        keys["seats"] = rng.choice([None, None, 2, 3, 4])
        keys["apart"] = tuple(tuple(rng.sample(names, 2)) for _ in range(rng.choice([0, 0, 1, 3]) * (travellers > 1)))
        keys["merge_cost"] = rng.choice([0, 0, 0, 1, 2.5])
    destination = None if rng.random() < 0.3 else goal
    return Confluence(network=network, travellers=tuple(people), destination=destination, speed=2.0, **keys)


def splits(group):
    """Each part that holds the first member, with the rest."""
    for size in range(len(group)):
        for others in combinations(group[1:], size):
            yield (group[0], *others), tuple(member for member in group[1:] if member not in others)


def optimum(problem):
    table, places = distances(problem.network), range(len(problem.network))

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
