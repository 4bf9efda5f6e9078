"""Small relay problems for the tests of the search, the reasons and the siting."""

import math
import random

from tests.relay.oracle import all_distances
from wayshare.solvers.core.run import run
from wayshare.solvers.relay.problem import Carrier, Parcel, Prices, Relay, RelayPoint
from wayshare.solvers.routing.network import Network


def carrier(name, origin, destination, **keys):
    return Carrier(id=name, origin=origin, destination=destination, **{"speed": 1.0} | keys)


def parcel(name, origin, destination, **keys):
    return Parcel(id=name, origin=origin, destination=destination, **keys)


def street(carriers, parcels, *, points=(), length=10, **keys):
    """Junctions 0 to `length` in a row, 60 m apart: a minute each for a carrier. One more junction is an island."""
    ids = [str(junction) for junction in range(length + 2)]
    return Relay(
        network=Network(ids, range(length), range(1, length + 1), [60] * length, directed=False),
        carriers=tuple(carriers),
        parcels=tuple(parcels),
        relay_points=tuple(RelayPoint(id=f"shop {at}", at=at) for at in points),
        **keys,
    )


def awkward(seed, *, parcels, limited, rules="free", objective="distance"):
    """Seven junctions, often with one-way dead ends. Each limit is there with the chance `limited`, and then tight."""
    rng = random.Random(seed)
    roads = [(rng.randrange(max(j - 2, 0), j), j) for j in range(1, 7)] + [rng.sample(range(7), 2)]
    two_way = rng.choice([0.5, 0.8, 1])
    roads += [(b, a) for a, b in roads if rng.random() < two_way]
    network = Network(list("abcdefg"), *zip(*roads), [rng.randint(1, 9) for _ in roads], directed=True)
    far = all_distances(network)
    trips = [(a, b) for a in range(7) for b in range(7) if far[a][b] < math.inf]

    def some(**limits):
        return {key: value for key, value in limits.items() if rng.random() < limited}

    def a_carrier(number):
        (a, b) = rng.choice(trips)
        start = some(earliest=rng.randint(0, 30))
        latest = start.get("earliest", 0) + far[a][b] + rng.randint(0, 40)
        return carrier(f"c{number}", a, b, **start, **some(latest=latest, max_detour=rng.randint(0, 30), capacity=2))

    def a_parcel(number):
        (a, b) = rng.choice(trips)
        start = some(earliest=rng.randint(0, 30))
        times = {key: start.get("earliest", 0) + rng.randint(0, 50) for key in ("latest", "pickup_by", "deliver_from")}
        return parcel(f"p{number}", a, b, **start, **some(**times, size=rng.choice([1, 2])))

    return Relay(
        network=network,
        carriers=tuple(map(a_carrier, range(rng.randint(1, 3)))),
        parcels=tuple(map(a_parcel, range(parcels))),
        relay_points=tuple(RelayPoint(id=f"shop {at}", at=at) for at in rng.sample(range(7), 2)),
        points_per_parcel=2 * (rules == "paper"),
        rules=rules,
        objective=objective,
        prices=Prices(income=4, loaded=1.5, empty=1) if objective == "profit" else None,
        **some(handoff_seconds=rng.randint(1, 20)),
    )


def searched(problem, iterations=300, **budget):
    """The search's plan with its baseline, which the checker has passed."""
    return run(problem, "heuristic", time_limit=600, iterations=iterations, **budget)
