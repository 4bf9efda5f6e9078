"""Problems for the tests: by hand, small and awkward at random, and on a grid."""

import math
import random

import numpy as np

from tests.confluence.oracle import distances
from wayshare.solvers.confluence.problem import Confluence, Traveller
from wayshare.solvers.routing.network import Network

FORK = Network.from_edges([("P", "J", 10), ("Q", "J", 10), ("J", "T", 10), ("P", "T", 18), ("Q", "T", 18)])


def at(network, *origins, destination="T", **keys):
    travellers = tuple(Traveller(id=f"t{n}", origin=network.index[name]) for n, name in enumerate(origins))
    return Confluence(
        network=network, travellers=travellers, destination=network.index.get(destination), speed=1, **keys
    )


def town(travellers, seed=0, side=14, *, timed=False, free=False, **keys):
    """A grid whose streets differ in length from one direction to the other."""
    rng = np.random.default_rng(seed)
    ends = [
        (n, n + step)
        for n in range(side**2)
        for step in (1, side)
        if n + step < side**2 and (step > 1 or (n + 1) % side)
    ]
    network = Network.from_edges(
        [(str(a), str(b), rng.uniform(50, 150)) for x in ends for a, b in (x, x[::-1])], directed=True
    )
    starts = rng.uniform(0, 100, travellers).tolist()
    people = tuple(
        Traveller(
            id=f"t{n}", origin=int(rng.integers(side**2)), earliest=start, latest=start + 20 * side if timed else np.inf
        )
        for n, start in enumerate(starts)
    )
    return Confluence(network=network, travellers=people, destination=None if free else 0, speed=10, **keys)


def random_keys(rng, names):
    keys = {"alpha": rng.choice([(), (), (1, 0.7, 0.55), (1, 0.3, 0.6, 0.1), (2, 1), (1, 1.2, 0.2)])}
    if rng.random() < 0.3:
        chosen = (frozenset(rng.sample(names, rng.randint(1, min(len(names), 5)))) for _ in range(3 * len(names)))
        keys["groups"] = {members: rng.uniform(0.05, 1.3) for members in chosen}
    keys["seats"] = rng.choice([None, None, 2, 3, 4])
    keys["apart"] = tuple(tuple(rng.sample(names, 2)) for _ in range(rng.choice([0, 0, 1, 3]) * (len(names) > 1)))
    keys["merge_cost"] = rng.choice([0, 0, 0, 1, 2.5])
    return keys


def random_problem(seed, travellers=4, junctions=7, *, timed=None, plain=False):
    """With one-way roads, zero lengths, shared origins, a dead end and a stray part. Everyone can make their trip."""
    rng = random.Random(seed)
    whole = rng.random() < 0.5

    def length():
        return 0 if rng.random() < 0.08 else rng.randint(1, 9) if whole else rng.uniform(1, 9)

    edges = [(str(n), str((n + 1) % junctions), length()) for n in range(junctions)]
    edges += [(str(n := rng.randrange(junctions)), str((n + rng.randint(-5, 5)) % junctions), length()) for _ in edges]
    network = Network.from_edges([*edges, ("0", "dead end", 2), ("far", "away", 1)], directed=rng.random() < 0.6)
    goal = rng.randrange(junctions)
    table = distances(network)
    names = [f"t{n}" for n in range(travellers)]
    timed = rng.random() < 0.4 and not plain if timed is None else timed
    people = []
    for name in names:
        origin = rng.randrange(junctions)
        earliest = rng.randint(0, 8)
        slack = rng.choice([0, 2, 5, 10, math.inf]) if timed else math.inf
        people.append(
            Traveller(id=name, origin=origin, earliest=earliest, latest=earliest + table[origin][goal] / 2 + slack)
        )
    keys = {} if plain else random_keys(rng, names)
    destination = None if rng.random() < 0.3 else goal
    return Confluence(network=network, travellers=tuple(people), destination=destination, speed=2.0, **keys)


def one_way_problem(seed, travellers, junctions):
    """Nearly all roads lead one way, so most junctions cannot be come back to, and many never reach the destination.

    Everyone can make their trip. Most have no deadline, and in half of the problems nobody has.
    """
    rng = random.Random(seed)
    edges = [(n, (n + rng.randint(1, 3)) % junctions) for n in range(junctions) for _ in range(2)]
    edges = [sorted(ends, reverse=rng.random() < 0.1) for ends in edges]
    network = Network.from_edges([(str(a), str(b), rng.randint(0, 9)) for a, b in edges], directed=True)
    destination = network.index[str(rng.randrange(junctions // 2, junctions))]
    table = distances(network)
    origins = [junction for junction in range(junctions) if table[junction][destination] < math.inf]
    names = [f"t{n}" for n in range(travellers)]
    slacks = rng.choice([[math.inf], [0, 6, math.inf, math.inf]])
    people = []
    for name in names:
        origin = rng.choice(origins)
        earliest = rng.randint(0, 8)
        latest = earliest + table[origin][destination] + rng.choice(slacks)
        people.append(Traveller(id=name, origin=origin, earliest=earliest, latest=latest))
    keys = random_keys(rng, names) if seed % 3 else {}
    destination = None if rng.random() < 0.3 else destination
    return Confluence(network=network, travellers=tuple(people), destination=destination, speed=1, **keys)
