"""Problems to test and measure on: the paper's grids, whose junctions are shifted a little, and planted trips."""

import math
from itertools import product
from random import Random

from wayshare.solvers.delegation.problem import Delegation, Large, Vehicle
from wayshare.solvers.routing.network import Network
from wayshare.solvers.routing.router import Router

_BLOCK = 100.0
_NOISE = 30.0
SPEED = 30 / 3.6


def noisy_grid(random: Random, side: int = 10) -> tuple[dict[str, tuple[float, float]], list[tuple[str, str, float]]]:
    """Each junction's x and y, and the two-way roads."""
    cells = list(product(range(side), repeat=2))
    points = {
        f"{x}-{y}": (
            round(x * _BLOCK + random.uniform(-_NOISE, _NOISE), 1),
            round(y * _BLOCK + random.uniform(-_NOISE, _NOISE), 1),
        )
        for x, y in cells
    }
    pairs = [(f"{x}-{y}", there) for x, y in cells for there in (f"{x + 1}-{y}", f"{x}-{y + 1}") if there in points]
    return points, [(a, b, round(math.dist(points[a], points[b]), 2)) for a, b in pairs]


def paper_problem(large: int, capacity: int, seed: int, side: int = 10) -> Delegation:
    """The paper's size (large, capacity): there is a small vehicle for each seat."""
    random = Random(seed)
    network = Network.from_edges(noisy_grid(random, side)[1])
    trips = [random.sample(range(len(network)), 2) for _ in range(large * (1 + capacity))]
    return Delegation(
        network=network,
        large=tuple(
            Large(id=f"Large {number}", origin=origin, destination=destination, speed=SPEED, capacity=capacity)
            for number, (origin, destination) in enumerate(trips[:large], 1)
        ),
        small=tuple(
            Vehicle(id=f"Small {number}", origin=origin, destination=destination, speed=SPEED)
            for number, (origin, destination) in enumerate(trips[large:], 1)
        ),
        rules="paper",
    )


def planted(network: Network, large: int, capacity: int, random: Random) -> Delegation:
    """Each seat has a small vehicle whose trip lies along its host's, so the optimum is the large ones' own trips."""
    ways = Router(network).paths(
        [(random.randrange(len(network)), random.randrange(len(network))) for _ in range(3 * large)]
    )
    paths = [path for _, path in ways if len(path) > 10][:large]
    stretches = [(path, sorted(random.sample(range(len(path)), 2))) for path in paths for _ in range(capacity)]
    random.shuffle(stretches)
    return Delegation(
        network=network,
        large=tuple(
            Large(id=f"L{n}", origin=path[0], destination=path[-1], speed=SPEED, capacity=capacity)
            for n, path in enumerate(paths)
        ),
        small=tuple(
            Vehicle(id=f"s{n}", origin=path[a], destination=path[b], speed=SPEED)
            for n, (path, (a, b)) in enumerate(stretches)
        ),
    )
