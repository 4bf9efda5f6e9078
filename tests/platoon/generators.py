"""Small platoon problems: drawn from a seed, or written by hand."""

import math
from random import Random

from wayshare.solvers.core.problem import Trip
from wayshare.solvers.core.replay import Ruler
from wayshare.solvers.platoon.problem import Platoon
from wayshare.solvers.routing.network import Network


def random_network(rng, size):
    """Often a one-way ring with chords, where deadlocks are common, or a one-way street that ends blind.

    Some roads have no length, and many are equally long.
    """
    directed = rng.random() < 0.6
    pairs = [(n, (n + 1) % size) for n in range(size - (rng.random() < 0.4))]
    pairs += [rng.sample(range(size), 2) for _ in range(rng.randrange(3))]
    lengths = [rng.choice([0, 1, 1, 2, 3, 5, 8, 9]) for _ in pairs]
    return Network([f"j{n}" for n in range(size)], *zip(*pairs), lengths, directed=directed)


def random_platoon(seed):
    """Up to four vehicles, each of which can make its own trip. Many have no `latest`."""
    rng = Random(seed)
    network = random_network(rng, rng.randint(3, 6))
    timed = rng.random() < 0.6
    trips = []
    for number in range(rng.choice([0, 1, 2, 3, 3, 4, 4, 4])):
        origin = rng.randrange(len(network))
        earliest = rng.randrange(6) if timed else 0
        reached = [pair for pair in enumerate(Ruler(network).distances(origin).tolist()) if pair[1] < math.inf]
        destination, distance = rng.choice(reached)
        latest = earliest + distance + rng.choice([0, 2, 5, 12, math.inf]) if timed else math.inf
        trips.append(Trip(id=f"v{number}", origin=origin, destination=destination, earliest=earliest, latest=latest))
    return Platoon(network=network, vehicles=tuple(trips), speed=1, eta=rng.choice([0, 0.3, 0.6, 0.9, 1]))


def platoon(edges, *trips, eta=0.5, directed=False):
    """Junctions are letters. A trip is (two of them, earliest, latest), and may stop short. The speed is 1."""
    network = Network.from_edges([(*ends, length) for ends, length in edges.items()], directed=directed)

    def trip(name, ends, earliest=0, latest=math.inf):
        origin, destination = (network.index[end] for end in ends)
        return Trip(id=name, origin=origin, destination=destination, earliest=earliest, latest=latest)

    vehicles = tuple(trip(f"v{number}", *each) for number, each in enumerate(trips))
    return Platoon(network=network, vehicles=vehicles, speed=1, eta=eta)
