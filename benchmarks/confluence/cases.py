"""Random confluence problems on a given network."""

from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from wayshare.solvers.confluence.problem import Confluence, Traveller
from wayshare.solvers.routing.network import Network


def random_problem(network: Network, travellers: int, seed: int, **keys: Any) -> Confluence:
    destination, *origins = np.random.default_rng(seed).choice(len(network), travellers + 1, replace=False).tolist()
    people = tuple(Traveller(id=f"t{number}", origin=origin) for number, origin in enumerate(origins))
    return replace(Confluence(network=network, travellers=people, destination=destination, speed=8.0), **keys)


def with_random_alpha(problem: Confluence, seed: int) -> Confluence:
    """As in the paper: each group's alpha is drawn between 1 / size and 1."""
    rng = np.random.default_rng(seed)
    names = [traveller.id for traveller in problem.travellers]
    groups = (frozenset(group) for size in range(2, len(names) + 1) for group in combinations(names, size))
    return replace(problem, groups={group: rng.uniform(1 / len(group), 1) for group in groups})
