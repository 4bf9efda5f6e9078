"""Solutions along the arcs that dual ascent saturates. Those hold a tree, and mostly a very short one.

Poggi de Aragão, Uchoa and Werneck, "Dual heuristics on the exact solution of large Steiner problems".
"""

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.confluence.dual_ascent import dual_ascent
from wayshare.solvers.confluence.instance import Instance
from wayshare.solvers.confluence.search.annealing import anneal, construct, forest_of
from wayshare.solvers.confluence.search.forest import junctions_of
from wayshare.solvers.confluence.solution import Solution
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.routing.network import Arcs

Chosen = NDArray[np.bool_]  # for each arc

_MOST_NOISE = 0.1  # the share by which lengths may be perturbed
_LEEWAYS = 1.3, 2.0  # the range from which each ascent draws its leeway


def only(arcs: Arcs, chosen: Chosen) -> Arcs:
    return Arcs(np.r_[0, np.cumsum(chosen)][arcs.first].astype(np.int32), arcs.other[chosen], arcs.length[chosen])


def _with_shortest_ways(instance: Instance, chosen: Chosen) -> Arcs:
    """The chosen arcs, and those of the shortest ways to the destination, so that nobody is stranded."""
    network = instance.network
    return only(network.out, chosen | (instance.towards[network.tails] == network.out.other))


def along(instance: Instance, chosen: Chosen, rng: np.random.Generator, flag: Flag) -> Solution:
    """Searches on so few arcs are short, so the tree is annealed there too."""
    arcs = _with_shortest_ways(instance, chosen)
    order = np.argsort(instance.to_destination[instance.parties.origin])
    solution = construct(instance, arcs, order.astype(np.int32), int(rng.integers(2**31)), flag)
    return anneal(instance, arcs, solution, len(instance), int(rng.integers(2**31)), flag)


def perturbed(instance: Instance, allowed: Chosen, rng: np.random.Generator, flag: Flag) -> Chosen:
    """The arcs that an ascent on slightly changed lengths saturates. On two-way streets any party may be its root."""
    network = instance.network
    origins = instance.parties.origin
    arcs = only(network.out, allowed)
    used = np.zeros(len(allowed), bool)
    noise = rng.uniform(1, 1 + rng.uniform(0, _MOST_NOISE), len(network))
    arcs = arcs._replace(length=arcs.length * (noise[arcs.other] + noise[network.tails[allowed]]))
    root = instance.destination if network.directed else rng.choice(origins)
    sources = np.append(origins, instance.destination).astype(np.int32)
    used[allowed] = dual_ascent(arcs, sources, int(root), flag, leeway=rng.uniform(*_LEEWAYS)).reduced_cost == 0
    return used if network.directed else used | used[np.argsort(network.out.other, kind="stable")]


def recombined(
    instance: Instance, solutions: list[Solution], iterations: int, rng: np.random.Generator, flag: Flag
) -> Solution:
    """A solution through only the junctions that these pass: a small network, on which ascent is nearly exact."""
    network = instance.network
    passed = np.zeros(len(instance.network), bool)
    for solution in solutions:
        passed[junctions_of(forest_of(instance, solution))] = True
    union = passed[network.tails] & passed[network.out.other]
    start = along(instance, perturbed(instance, union, rng, flag), rng, flag)
    return anneal(instance, _with_shortest_ways(instance, union), start, iterations, int(rng.integers(2**31)), flag)
