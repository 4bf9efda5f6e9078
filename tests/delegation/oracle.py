"""Tiny random problems, and their optima by a search over everyone's positions at once."""

import heapq
import math
from collections import defaultdict
from dataclasses import replace
from itertools import combinations, count
from random import Random

import networkx as nx
import numpy as np

from wayshare.solvers.delegation.problem import Air, Delegation, Large, Vehicle
from wayshare.solvers.routing.modes import Mode
from wayshare.solvers.routing.network import Network


def random_network(random, size):
    """Often a one-way ring with chords, where deadlocks are common; some roads have no length."""
    directed = random.random() < 0.6
    pairs = [(n, (n + 1) % size) for n in range(size - (random.random() < 0.3))]
    pairs += [random.sample(range(size), 2) for _ in range(random.randrange(3))]
    lengths = [random.choice([0, 1, 1, 2, 3, 5, 8, 9]) for _ in pairs]
    return Network([f"j{n}" for n in range(size)], *zip(*pairs), lengths, directed=directed)


def roads_of(ways):
    if isinstance(ways, Air):
        size = range(len(ways.points))
        return [[(b, math.dist(ways.points[a], ways.points[b])) for b in size if b != a] for a in size]
    first, other, length = (part.tolist() for part in ways.out)
    return [list(zip(other[a:b], length[a:b])) for a, b in zip(first, first[1:])]  # noqa: RUF007


def random_trip(random, name, ways, speed, timed):
    roads = roads_of(ways)
    graph = nx.DiGraph((a, b, {"weight": length}) for a, out in enumerate(roads) for b, length in out)
    graph.add_nodes_from(range(len(roads)))
    origin = random.randrange(len(roads))
    destination, distance = random.choice(sorted(nx.single_source_dijkstra_path_length(graph, origin).items()))
    earliest = random.randrange(6) if timed else 0
    latest = earliest + distance / speed + random.choice([0, 2, 5, 12, math.inf]) if timed else math.inf
    return {"id": name, "origin": origin, "destination": destination, "earliest": earliest, "latest": latest}


def random_delegation(seed):
    random = Random(seed)
    size = random.randint(3, 5)
    timed = random.random() < 0.4
    obliged = random.random() < 0.2
    network = random_network(random, size)
    air = Air(np.array([[random.randrange(9), random.randrange(9)] for _ in range(size)], float))
    problem = Delegation(
        network=network,
        large=(),
        small=(),
        rules=random.choice(["free", "paper"]),
        small_network=random.choice([None, None, None, air, random_network(random, size)]),
    )
    larges, smalls = random.choice([(1, 1), (1, 3), (1, 3), (2, 1), (2, 2), (2, 2), (2, 2)])
    speed = random.choice([1, 0.5, 2])
    large = [
        Large(
            **random_trip(random, f"L{n}", network, 1, timed),
            speed=1,
            capacity=random.randint(1, 3),
            min_riders=random.randint(0, smalls) * obliged,
        )
        for n in range(larges)
    ]
    small = [
        Vehicle(**random_trip(random, f"s{n}", problem.small_ways, speed, timed), speed=speed) for n in range(smalls)
    ]
    problem = replace(problem, large=tuple(large), small=tuple(small))
    if speed == 1 and problem.small_network is not air:  # lengths are seconds, so it can have modes
        small_mode = None if problem.small_network is None else Mode.WALK
        return replace(problem, mode=Mode.DRIVE, small_mode=small_mode, small_cost=random.choice([0.1, 0.5, 1, 3]))
    return problem


def random_with_min_riders(seed):
    """Five vehicles, of which each large one must carry some. Half have no deadlines, and many have dead ends."""
    random = Random(seed)
    timed = random.random() < 0.5
    network = random_network(random, 3 if timed else random.randint(3, 4))  # brute force is slow with times
    larges, smalls = random.choice([(2, 3), (2, 3), (3, 2), (1, 4)])
    limits = [{"capacity": random.randint(1, 2), "min_riders": random.randint(1, 2)} for _ in range(larges)]
    return Delegation(
        network=network,
        large=tuple(
            Large(**random_trip(random, f"L{n}", network, 1, timed), speed=1, **limits[n]) for n in range(larges)
        ),
        small=tuple(Vehicle(**random_trip(random, f"s{n}", network, 1, timed), speed=1) for n in range(smalls)),
        rules=random.choice(["free", "free", "free", "paper"]),
        mode=Mode.DRIVE,
        small_cost=random.choice([1, 0.25, 2]),
    )


def _cheapest(trips, memory, steps, is_enough):
    """`steps(places, memory)` gives (party, junction, seconds, cost, memory). A state keeps all times not beaten."""
    timed = any(trip.latest < math.inf for trip in trips)
    serial = count()
    seen = defaultdict(list)
    queue = [(0, 0, tuple(trip.origin for trip in trips), tuple(trip.earliest for trip in trips), memory)]
    while queue:
        cost, _, places, times, memory = heapq.heappop(queue)
        if any(not timed or all(a <= b for a, b in zip(old, times)) for old in seen[places, memory]):
            continue
        seen[places, memory].append(times)
        if places == tuple(trip.destination for trip in trips) and is_enough(memory):
            return cost
        for party, junction, seconds, price, after in steps(places, memory):
            arrival = max(times[member] for member in party) + seconds
            if all(arrival <= trips[member].latest + 1e-6 for member in party):
                moved = tuple(junction if n in party else place for n, place in enumerate(places))
                later = tuple(arrival if n in party else time for n, time in enumerate(times))
                heapq.heappush(queue, (cost + price, next(serial) + 1, moved, later, after))
    return math.inf


def _subsets(members, most):
    return (chosen for size in range(min(most, len(members)) + 1) for chosen in combinations(members, size))


def best_delegation(problem):
    """The memory is, for each large vehicle, where it has been and whom it has carried, as far as that matters."""
    vehicles = problem.vehicles
    larges = len(problem.large)
    roads = roads_of(problem.large_ways)
    paths = roads_of(problem.small_ways)

    def steps(places, memory):
        for small in range(larges, len(vehicles)):
            for junction, length in paths[places[small]]:
                yield (small,), junction, length / vehicles[small].speed, problem.small_cost * length, memory
        for number, large in enumerate(problem.large):
            visited, carried = memory[number]
            present = [small for small in range(larges, len(vehicles)) if places[small] == places[number]]
            for junction, length in roads[places[number]]:
                if junction not in visited:
                    for riders in _subsets(present, large.capacity):
                        known = visited and visited | {junction}, carried.union(riders if large.min_riders else ())
                        after = (*memory[:number], known, *memory[number + 1 :])
                        yield (number, *riders), junction, length / large.speed, length, after

    start = tuple(
        (frozenset([large.origin] if problem.rules == "paper" else []), frozenset()) for large in problem.large
    )
    return _cheapest(
        vehicles, start, steps, lambda memory: all(len(m[1]) >= x.min_riders for m, x in zip(memory, problem.large))
    )
