"""The optimum of a tiny platoon problem, by brute force."""

import heapq
import math
from collections import defaultdict
from itertools import combinations


def best_platoon(problem):
    """Dijkstra over everyone's places at once. A state is kept unless a cheaper one has everyone there as soon."""
    trips = problem.vehicles
    seen = defaultdict(list)
    timed = any(trip.latest < math.inf for trip in trips)
    queue = [(0, tuple(trip.origin for trip in trips), tuple(trip.earliest for trip in trips))]
    while queue:
        cost, places, times = heapq.heappop(queue)
        if any(not timed or all(a <= b for a, b in zip(old, times)) for old in seen[places]):
            continue
        seen[places].append(times)
        if places == tuple(trip.destination for trip in trips):
            return cost
        for party, junction, length in _steps(problem.network, places):
            arrival = max(times[member] for member in party) + length / problem.speed
            if all(arrival <= trips[member].latest + 1e-6 for member in party):
                moved = tuple(junction if n in party else place for n, place in enumerate(places))
                later = tuple(arrival if n in party else time for n, time in enumerate(times))
                heapq.heappush(queue, (cost + length * (1 + problem.eta * (len(party) - 1)), moved, later))
    return math.inf


def _steps(network, places):
    """Each party that stands at one junction, with each road out of it."""
    for tail, head, length in zip(network.tails.tolist(), network.out.other.tolist(), network.out.length.tolist()):
        present = [number for number, place in enumerate(places) if place == tail]
        for size in range(1, len(present) + 1):
            yield from ((party, head, length) for party in combinations(present, size))
