"""Building a contraction hierarchy.

Geisberger, Sanders, Schultes and Delling, "Contraction hierarchies: faster and simpler hierarchical routing in road
networks".

Junctions are removed one at a time, least important first. Where a shortest path ran through a removed junction, a
shortcut takes its place. Afterwards any two junctions are joined by a shortest path that first climbs and then
descends in the order of removal.
"""

import math
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints, Records
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.kernel import halted, inner, lean_kernel
from wayshare.solvers.routing.network import Network

_WITNESS_ARCS = 400  # a search for a way round gives up after reaching this many, which only costs a spare shortcut
_WITNESS_ARCS_TO_RANK = 25  # the same where shortcuts are only counted, to rank a junction
_SHORTCUT_WEIGHT = 4  # what shortcuts per removed arc count for in an importance, beside the depth in the hierarchy
# A shortcut stands for the arcs `first` and `second`, which are -1 for a road.
_ARC = np.dtype(
    [*((name, "i4") for name in ("tail", "head", "next_out", "next_in", "first", "second")), ("length", "f8")]
)
_JUNCTION = np.dtype([*((name, "i4") for name in ("out", "into", "rank", "depth")), ("distance", "f8")])


class _Graph(NamedTuple):
    """Each junction has linked lists of its arcs to and from the junctions that remain."""

    junctions: Records
    arcs: Records
    used: Ints  # how many arcs there are
    keys: Floats
    items: Ints
    seen: Ints


@inner
def _join(graph: _Graph, tail: int, head: int, length: float, first: int, second: int) -> None:
    """Add an arc, in place of any that joins the same junctions."""
    at = graph.junctions[tail].out
    while at >= 0 and graph.arcs[at].head != head:
        at = graph.arcs[at].next_out
    if at < 0:
        at = graph.used[0]
        graph.used[0] += 1
        graph.arcs[at].next_out = graph.junctions[tail].out
        graph.junctions[tail].out = at
        graph.arcs[at].next_in = graph.junctions[head].into
        graph.junctions[head].into = at
    elif graph.arcs[at].length <= length:
        return
    arc = graph.arcs[at]
    arc.tail = tail
    arc.head = head
    arc.length = length
    arc.first = first
    arc.second = second


@inner
def _witness_search(graph: _Graph, source: int, avoided: int, limit: float, most: int) -> int:
    """Give junctions near `source` the length of some way to them. Returns how many are listed in `seen`."""
    junctions = graph.junctions
    keys = graph.keys
    items = graph.items
    junctions[source].distance = 0.0
    keys[0] = 0.0
    items[0] = source
    graph.seen[0] = source
    size = seen = len(graph.used)  # 1, but not as a literal, for which Numba would compile the heap again
    while size:
        reached = keys[0]
        junction = junctions[items[0]]
        size = pop(keys, items, size)
        at = junction.out if reached == junction.distance else -1
        while at >= 0:
            arc = graph.arcs[at]
            onward = reached + arc.length
            at = arc.next_out
            if onward <= limit and onward < junctions[arc.head].distance and arc.head != avoided:
                junctions[arc.head].distance = onward
                graph.seen[seen] = arc.head
                size = push(keys, items, size, onward, arc.head)
                seen = seen + 1
                if seen == most:
                    return seen
    return seen


@inner
def _bypass(graph: _Graph, junction: int, for_real: bool) -> float:
    """Find the shortcuts that removing a junction takes, and return its importance; infinite if there is no room."""
    junctions = graph.junctions
    arcs = graph.arcs
    added = 0
    removed = 0
    longest = 0.0
    at = junctions[junction].out
    while at >= 0:
        removed = removed + 1
        longest = max(longest, arcs[at].length)
        at = arcs[at].next_out
    inward = junctions[junction].into
    while inward >= 0:
        tail = arcs[inward].tail
        length = arcs[inward].length
        seen = _witness_search(
            graph, tail, junction, length + longest, _WITNESS_ARCS if for_real else _WITNESS_ARCS_TO_RANK
        )
        at = junctions[junction].out
        while at >= 0:
            if junctions[arcs[at].head].distance > length + arcs[at].length:
                added += 1
                if graph.used[0] == len(arcs):
                    return math.inf
                if for_real:
                    _join(graph, tail, arcs[at].head, length + arcs[at].length, inward, at)
            at = arcs[at].next_out
        for at in range(seen):
            junctions[graph.seen[at]].distance = math.inf
        removed = removed + 1
        inward = arcs[inward].next_in
    return float(_SHORTCUT_WEIGHT * added / max(removed, 1) + junctions[junction].depth)


@inner
def _detach(graph: _Graph, junction: int) -> None:
    """Take a junction's arcs out of its neighbours' lists."""
    junctions = graph.junctions
    arcs = graph.arcs
    depth = graph.junctions[junction].depth + 1
    gone = junctions[junction].out
    while gone >= 0:
        neighbour = junctions[arcs[gone].head]
        neighbour.depth = max(neighbour.depth, depth)
        at = neighbour.into
        if at == gone:
            neighbour.into = arcs[gone].next_in
        else:
            while arcs[at].next_in != gone:
                at = arcs[at].next_in
            arcs[at].next_in = arcs[gone].next_in
        gone = arcs[gone].next_out
    gone = junctions[junction].into
    while gone >= 0:
        neighbour = junctions[arcs[gone].tail]
        neighbour.depth = max(neighbour.depth, depth)
        at = neighbour.out
        if at == gone:
            neighbour.out = arcs[gone].next_out
        else:
            while arcs[at].next_out != gone:
                at = arcs[at].next_out
            arcs[at].next_out = arcs[gone].next_out
        gone = arcs[gone].next_in


@lean_kernel
def _contract(graph: _Graph, keys: Floats, items: Ints, flag: Flag) -> bool:
    """Rank all junctions. An importance is checked again when it comes up, rather than each time it changes."""
    for at in range(graph.used[0]):
        arc = graph.arcs[at]
        arc.next_out = graph.junctions[arc.tail].out
        graph.junctions[arc.tail].out = at
        arc.next_in = graph.junctions[arc.head].into
        graph.junctions[arc.head].into = at
    size = len(items)
    while size:
        junction = items[0]
        size = pop(keys, items, size)
        # `size < 0` is False and `size >= 0` True; for literals, Numba would compile `_bypass` twice.
        importance = _bypass(graph, junction, size < 0)
        if size and importance > keys[0]:
            size = push(keys, items, size, importance, junction)
        elif halted(flag) or _bypass(graph, junction, size >= 0) == math.inf:
            return False
        else:
            _detach(graph, junction)
            graph.junctions[junction].rank = len(items) - size - 1
    return True


def contract(network: Network, flag: Flag) -> tuple[Ints, Records] | None:
    """Each junction's rank, and all roads and shortcuts. None if stopped, or if it takes too many shortcuts."""
    size = len(network)
    roads = len(network.out.other)
    junctions = np.zeros(size, _JUNCTION)
    arcs = np.zeros(4 * roads + 1, _ARC)
    junctions["out"] = junctions["into"] = arcs["first"] = arcs["second"] = -1
    junctions["distance"] = np.inf
    arcs["tail"][:roads] = network.tails
    arcs["head"][:roads], arcs["length"][:roads] = network.out[1:]
    scratch = np.empty(_WITNESS_ARCS), np.empty(_WITNESS_ARCS, np.int32), np.empty(_WITNESS_ARCS, np.int32)
    graph = _Graph(junctions, arcs, np.array([roads], np.int32), *scratch)
    if not _contract(graph, np.full(size, -1.0), np.arange(size, dtype=np.int32), flag):
        return None
    return junctions["rank"].copy(), arcs[: graph.used[0]]
