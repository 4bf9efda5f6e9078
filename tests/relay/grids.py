"""Generated relay problems of any size: towns whose optimum is known, and towns drawn at random."""

from itertools import pairwise

import numpy as np

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay, RelayPoint
from wayshare.solvers.routing.network import Network
from wayshare.solvers.routing.router import Router

SPEED = 15 / 3.6
_MORNING = 7 * 3600, 11 * 3600


def street_grid(side: int, seed: int = 0) -> Network:
    """A town of side x side junctions with uneven blocks, some of whose cross streets are missing."""
    random = np.random.default_rng(seed)
    number = np.arange(side * side).reshape(side, side)
    kept = (random.random((side - 1, side)) < 0.4) | (np.arange(side) % 8 == 0)
    tails = np.r_[number[:, :-1].ravel(), number[:-1][kept]]
    heads = np.r_[number[:, 1:].ravel(), number[1:][kept]]
    return Network(
        list(map(str, range(side * side))), tails, heads, random.uniform(30, 110, len(tails)), directed=False
    )


def _within(random: np.random.Generator, distance: Floats, most: float) -> int:
    return int(random.choice((distance <= most).nonzero()[0]))


def _stores(network: Network, random: np.random.Generator, parcels: int) -> tuple[RelayPoint, ...]:
    junctions = random.choice(len(network), max(parcels // 8, 12), replace=False).tolist()
    return tuple(RelayPoint(id=f"store {n}", at=at) for n, at in enumerate(junctions))


def _trip_through(network: Network, random: np.random.Generator, start: int, end: int) -> tuple[int, int, list[float]]:
    """A trip whose shortest path passes `start` and then `end`: its ends, and its distance to those three."""
    limit = 3000.0
    while (to_end := Router(network).tree(end, backward=True, limit=limit)[0])[start] + 800 > limit:
        limit *= 1.5
    to_start = Router(network).tree(start, backward=True, limit=800)[0]
    origin = _within(random, np.where(to_start + to_end[start] <= to_end + 1e-9, to_start, np.inf), 800)
    ahead = Router(network).tree(origin, limit=to_end[origin] + 801)[0]
    beyond = Router(network).tree(end, limit=800)[0]
    destination = _within(random, np.where(ahead[end] + beyond <= ahead + 1e-9, beyond, np.inf), 800)
    return origin, destination, ahead[[start, end, destination]].tolist()


def planted(network: Network, parcels: int, seed: int = 0) -> tuple[Relay, float]:
    """Each parcel gets a chain of one to three carriers who pass its stops anyway. Also returns the least cost."""
    random = np.random.default_rng(seed)
    stores = _stores(network, random, parcels)
    at = np.array([store.at for store in stores])
    carriers: list[Carrier] = []
    cargo = []
    least = 0.0
    for number in range(parcels):
        stops = [int(random.integers(len(network)))]
        for _ in range(random.integers(3)):
            near = Router(network).tree(stops[-1], limit=2500)[0]
            near[stops] = np.inf
            if len(choices := at[near[at] < np.inf]):
                stops.append(int(random.choice(choices)))
        near = Router(network).tree(stops[-1], limit=2500)[0]
        stops.append(_within(random, near, 2500))
        now = ready = random.uniform(*_MORNING)
        for start, end in pairwise(stops):
            origin, destination, (pick, drop, length) = _trip_through(network, random, start, end)
            now += random.uniform(0, 600)
            leaves = now - pick / SPEED
            window = {
                "earliest": leaves - random.uniform(0, 900),
                "latest": leaves + length / SPEED + random.uniform(0, 900),
            }
            carriers.append(
                Carrier(
                    id=f"c{len(carriers)}",
                    origin=origin,
                    destination=destination,
                    speed=SPEED,
                    capacity=float(random.choice([1, 1, 2])),
                    **window,
                )
            )
            now = leaves + drop / SPEED
            least = least + length
        latest = now + random.uniform(0, 1800)
        cargo.append(Parcel(id=f"p{number}", origin=stops[0], destination=stops[-1], earliest=ready, latest=latest))
    mixed = tuple(carriers[n] for n in random.permutation(len(carriers)))
    return Relay(network=network, carriers=mixed, parcels=tuple(cargo), relay_points=stores), least


def scattered(network: Network, parcels: int, seed: int = 0) -> Relay:
    """Twice as many carriers as parcels, with trips that have nothing to do with each other."""
    random = np.random.default_rng(seed)

    def trip(most: float, slack: float) -> tuple[int, int, float, float]:
        origin = int(random.integers(len(network)))
        leaves = random.uniform(*_MORNING)
        distance = Router(network).tree(origin, limit=most)[0]
        destination = _within(random, distance, most)
        return origin, destination, leaves, leaves + distance.item(destination) / SPEED + random.uniform(0.2, 1) * slack

    carriers = tuple(
        Carrier(id=f"c{n}", origin=a, destination=b, earliest=start, latest=end, speed=SPEED, capacity=1 + n % 2)
        for n, (a, b, start, end) in enumerate(trip(4000, 1200) for _ in range(2 * parcels))
    )
    cargo = tuple(
        Parcel(id=f"p{n}", origin=a, destination=b, earliest=start, latest=end)
        for n, (a, b, start, end) in enumerate(trip(5000, 7200) for _ in range(parcels))
    )
    return Relay(network=network, carriers=carriers, parcels=cargo, relay_points=_stores(network, random, parcels))
