"""Seeded random problems."""

import math
import random
from dataclasses import replace
from itertools import product

import numpy as np

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.routing.network import Network
from wayshare.solvers.trucks.flow import flow_of
from wayshare.solvers.trucks.incumbent import Incumbent
from wayshare.solvers.trucks.instance import build
from wayshare.solvers.trucks.problem import Load, Trucks


def random_problem(seed, *, pairs=4, most=6):
    """With one-way roads, zero and fractional lengths, parts out of reach, and loads that go nowhere."""
    rng = random.Random(seed)
    size = 7
    lengths = [0, 1, 2, 3, 5, 8, 2.5, rng.uniform(1, 9)]
    edges = [(str(n), str((n + 1) % (size - 1)), rng.choice(lengths)) for n in range(size - 1)]
    edges += [(str(size - 1), str(size - 1), 1)]
    edges += [(str(rng.randrange(size)), str(rng.randrange(size)), rng.choice(lengths)) for _ in range(6)]
    timed = rng.random() < 0.5
    loads = []
    for number in range(rng.randint(0, pairs) if seed % 10 == 0 else pairs):
        count = min(rng.choice([1, 1, 2]), most - sum(load.count for load in loads))
        earliest = rng.randrange(20) if timed else 0
        latest = earliest + rng.randrange(5, 30) if timed and rng.random() < 0.8 else math.inf
        origin = rng.randrange(size)
        destination = rng.randrange(size)
        if count:
            window = {"earliest": earliest, "latest": latest}
            loads.append(Load(id=f"load {number}", origin=origin, destination=destination, count=count, **window))
    if seed % 2:  # loading takes time
        stops = random.Random(f"stops {seed}")
        loads = [replace(load, service_seconds=stops.choice([0, 0.5, 1, 3])) for load in loads]
    return Trucks(
        network=Network.from_edges(edges, directed=rng.random() < 0.4),
        depot=rng.randrange(size - 1),
        loads=tuple(loads),
        speed=rng.choice([1.0, 1.5]),
        max_distance=rng.choice([math.inf, 12, 16, 20, 26]),
        shift_start=rng.choice([0, 3]),
        shift_end=rng.choice([math.inf, math.inf, 25, 40]),
    )


def dead_end_problem(seed):
    """A few one-way roads at random, so that many places have no way in or out. Often there is no limit at all."""
    problem = random_problem(seed)
    rng = random.Random(-seed)
    ends = [(n, n) for n in range(7)] + [(rng.randrange(7), rng.randrange(7)) for _ in range(16)]
    network = Network.from_edges([(str(a), str(b), rng.choice([0, 1, 2.5, 4])) for a, b in ends], directed=True)
    if seed % 3 == 0:
        return replace(problem, network=network)
    loads = tuple(replace(load, latest=math.inf) for load in problem.loads)
    return replace(problem, network=network, loads=loads, max_distance=math.inf, shift_end=math.inf)


def small_problems(seeds):
    """Each seed and its problem. Every third has dead ends."""
    for seed in seeds:
        yield seed, dead_end_problem(seed // 3) if seed % 3 == 2 else random_problem(seed)


def tour_problem(cost, **limits):
    """An asymmetric tour as loads that do not connect: each city is a load of length 1,000."""
    cities = range(len(cost))
    edges = [(f"{a} in", f"{a} out", 1000) for a in cities]
    edges += [(f"{a} out", f"{b} in", cost[a][b]) for a in cities for b in cities if a != b]
    loads = tuple(Load(id=f"city {a}", origin=2 * a, destination=2 * a + 1) for a in cities)
    return Trucks(network=Network.from_edges(edges, directed=True), depot=0, loads=loads, speed=1.0, **limits)


def grid_problem(loads, *, count=1, window=math.inf, seed=0, **limits):
    rng = np.random.default_rng(seed)
    side = 12
    roads = [((x, y), (x + dx, y + 1 - dx)) for x, y, dx in product(range(side), range(side), (0, 1))]
    network = Network.from_edges([(str(a), str(b), rng.uniform(50, 150)) for a, b in roads])
    drawn = [
        Load(id=f"load {n}", origin=a, destination=b, count=count, earliest=start, latest=start + window)
        for n, (a, b) in enumerate(rng.integers(len(network), size=(loads, 2)).tolist())
        for start in [rng.uniform(0, 2000) if window < math.inf else 0]
    ]
    return Trucks(network=network, depot=0, loads=tuple(drawn), speed=10.0, **limits)


def worst_incumbent(problem):
    """An incumbent that starts from a truck for each truckload, so that a proof has to find the best plan itself."""
    instance = build(problem)
    alone = [[number] for number, load in enumerate(instance.loads) for _ in range(load.count)]
    return Incumbent(flow_of(instance), alone, Budget(), 0) if alone else None
