"""Trees built along the arcs that dual ascent has used up. Those hold a tree, and mostly a very short one."""

import numpy as np
from numpy.typing import NDArray
from wayshare.solvers.confluence.dual_ascent import ascend
from wayshare.solvers.confluence.instance import Meeting
from wayshare.solvers.confluence.search.anneal import anneal, build, planted
from wayshare.solvers.confluence.search.forest import junctions_of
from wayshare.solvers.confluence.solution import Tree
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.routing.network import Arcs

Chosen = NDArray[np.bool_]  # for each arc


def only(arcs: Arcs, chosen: Chosen) -> Arcs:
    return Arcs(np.r_[0, np.cumsum(chosen)][arcs.first].astype(np.int32), arcs.other[chosen], arcs.length[chosen])


def _with_ways_home(meeting: Meeting, chosen: Chosen) -> Arcs:
    network = meeting.network
    return only(network.out, chosen | (meeting.towards[network.tails] == network.out.other))


def along(meeting: Meeting, chosen: Chosen, rng: np.random.Generator, flag: Flag) -> Tree:
    """Searches on so few arcs are short, so the tree is annealed there too."""
    arcs, order = _with_ways_home(meeting, chosen), np.argsort(meeting.to_goal[meeting.parties.origin])
    tree = build(meeting, arcs, order.astype(np.int32), int(rng.integers(2**31)), flag)
    return anneal(meeting, arcs, tree, len(meeting), int(rng.integers(2**31)), flag)


def perturbed(meeting: Meeting, allowed: Chosen, rng: np.random.Generator, flag: Flag) -> Chosen:
    """The arcs that an ascent on slightly changed lengths uses up. On two-way streets any party may be its root."""
    network, origins = meeting.network, meeting.parties.origin
    arcs, used = only(network.out, allowed), np.zeros(len(allowed), bool)
    noise = rng.uniform(1, 1 + rng.uniform(0, 0.1), len(network))
    arcs = arcs._replace(length=arcs.length * (noise[arcs.other] + noise[network.tails[allowed]]))
    root = meeting.destination if network.directed else rng.choice(origins)
    sources = np.append(origins, meeting.destination).astype(np.int32)
    used[allowed] = ascend(arcs, sources, int(root), flag, patience=rng.uniform(1.3, 2)).left == 0
    return used if network.directed else used | used[np.argsort(network.out.other, kind="stable")]


def recombined(meeting: Meeting, trees: list[Tree], iterations: int, rng: np.random.Generator, flag: Flag) -> Tree:
    """A tree through only the junctions that these trees pass: a small network, on which ascent is nearly exact."""
    network, passed = meeting.network, np.zeros(len(meeting.network), bool)
    for tree in trees:
        passed[junctions_of(planted(meeting, tree))] = True
    union = passed[network.tails] & passed[network.out.other]
    start = along(meeting, perturbed(meeting, union, rng, flag), rng, flag)
    return anneal(meeting, _with_ways_home(meeting, union), start, iterations, int(rng.integers(2**31)), flag)
