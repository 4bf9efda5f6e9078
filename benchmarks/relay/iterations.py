"""What modes, stops and money cost the relay search: the time of an iteration with them, and without."""

import argparse
import time
from statistics import geometric_mean

from benchmarks.common import print_table
from benchmarks.relay.towns import town
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.relay.search import heuristic

_ITERATIONS = 4000


def milliseconds(problem: Relay) -> float:
    """Of one iteration, on one thread, in a search that goes on from its first answer."""
    instance = build(problem, Budget())
    start = heuristic.search(instance, Budget(iterations=1), relays=True)
    began = time.process_time()
    heuristic.search(instance, Budget(iterations=_ITERATIONS), relays=True, start=start)
    return 1000 * (time.process_time() - began) / _ITERATIONS


def _row(parcels: int, seeds: int) -> list[object]:
    pairs = [[milliseconds(town(parcels, seed, plain=plain)) for plain in (True, False)] for seed in range(seeds)]
    plain, full = map(geometric_mean, zip(*pairs))
    return [parcels, plain, full, full / plain]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parcels", type=int, nargs="+", default=[100, 400])
    parser.add_argument("--seeds", type=int, default=3)
    given = parser.parse_args()
    heuristic.warm_up()
    head = ["parcels", "all drive, by distance", "three modes, stops and money", "ratio"]
    print_table("Milliseconds an iteration", head, (_row(parcels, given.seeds) for parcels in given.parcels))


if __name__ == "__main__":
    main()
