"""Small random problems, and their answers by trying everything."""

import math
import random
from functools import cache
from itertools import permutations

from wayshare.solvers.routing.network import Network
from wayshare.solvers.trucks.problem import Load, Trucks


def random_problem(seed, *, pairs=4, most=6):
    """With one-way roads, zero and fractional lengths, parts out of reach, and loads that go nowhere."""
    rng, size = random.Random(seed), 7
    lengths = [0, 1, 2, 3, 5, 8, 2.5, rng.uniform(1, 9)]
    edges = [(str(n), str((n + 1) % (size - 1)), rng.choice(lengths)) for n in range(size - 1)]
    edges += [(str(size - 1), str(size - 1), 1)]
    edges += [(str(rng.randrange(size)), str(rng.randrange(size)), rng.choice(lengths)) for _ in range(6)]
    timed, loads = rng.random() < 0.5, []
    for number in range(rng.randint(0, pairs) if seed % 10 == 0 else pairs):
        count = min(rng.choice([1, 1, 2]), most - sum(load.count for load in loads))
        earliest = rng.randrange(20) if timed else 0
        latest = earliest + rng.randrange(5, 30) if timed and rng.random() < 0.8 else math.inf
        origin, destination = rng.randrange(size), rng.randrange(size)
        if count:
            window = {"earliest": earliest, "latest": latest}
            loads.append(Load(id=f"load {number}", origin=origin, destination=destination, count=count, **window))
    return Trucks(
        network=Network.from_edges(edges, directed=rng.random() < 0.4),
        depot=rng.randrange(size - 1),
        loads=tuple(loads),
        speed=rng.choice([1.0, 1.5]),
        max_distance=rng.choice([math.inf, 12, 16, 20, 26]),
        shift_start=rng.choice([0, 3]),
        shift_end=rng.choice([math.inf, math.inf, 25, 40]),
    )


def best(problem):
    """(unserved, trucks, distance), from every order of every set of truckloads."""
    size = len(problem.network)
    way = [[0 if a == b else problem.network.road_length(a, b) for b in range(size)] for a in range(size)]
    for via in range(size):
        way = [[min(way[a][b], way[a][via] + way[via][b]) for b in range(size)] for a in range(size)]

    def drive(loads):
        place, now, driven = problem.depot, problem.shift_start, 0
        for load in loads:
            empty, loaded = way[place][load.origin], way[load.origin][load.destination]
            now = max(now + empty / problem.speed, load.earliest) + loaded / problem.speed
            place, driven = load.destination, driven + empty + loaded
            if now > load.latest + 1e-9:
                return math.inf
        home = way[place][problem.depot]
        fits = now + home / problem.speed <= problem.shift_end + 1e-9 and driven + home <= problem.max_distance + 1e-9
        return driven + home if fits else math.inf

    moving = [load for load in problem.loads if load.origin != load.destination for _ in range(load.count)]
    units = [load for load in moving if drive([load]) < math.inf]

    @cache
    def one_truck(members):
        return min(map(drive, permutations(load for n, load in enumerate(units) if members >> n & 1)))

    @cache
    def fleet(members):
        options = [
            (fleet(members ^ own)[0] + 1, fleet(members ^ own)[1] + one_truck(own))
            for own in range(1, members + 1)
            if own & members == own and own & members & -members and one_truck(own) < math.inf
        ]
        return min(options, default=(0, 0))

    return len(moving) - len(units), *fleet(2 ** len(units) - 1)


def tour_problem(cost, **limits):
    """An asymmetric tour as loads that do not connect: each city is a load of length 1,000."""
    cities = range(len(cost))
    edges = [(f"{a} in", f"{a} out", 1000) for a in cities]
    edges += [(f"{a} out", f"{b} in", cost[a][b]) for a in cities for b in cities if a != b]
    loads = tuple(Load(id=f"city {a}", origin=2 * a, destination=2 * a + 1) for a in cities)
    return Trucks(network=Network.from_edges(edges, directed=True), depot=0, loads=loads, speed=1.0, **limits)
