"""Better moats than dual ascent finds, by subgradient steps, for proofs that would otherwise not end.

Divide each arc's length among the travellers. A tree holds a way for each of them, so it is at least as long as
their shortest ways under their own shares, added up. Each step shifts shares towards the arcs on those ways, as
averaged over the last steps. The distances found are moats again.
"""

from typing import NamedTuple

import numpy as np
from wayshare.solvers.confluence.dual_ascent import Moats
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.integers import wide
from wayshare.solvers.core.kernel import halted, inner, lean_kernel
from wayshare.solvers.routing.network import Arcs, Network

_MEMORY = 0.9  # how much of the last direction a step keeps
_PATIENCE = 20  # steps without gain, after which they are made shorter


class _Work(NamedTuple):
    """`shares` and `flow` have a row for each traveller; `used` lists the arcs that any way has taken."""

    shares: Floats
    flow: Floats
    distance: Floats
    best: Floats
    tails: Ints
    used: Ints
    is_used: Ints
    via: Ints
    keys: Floats
    items: Ints


def sharpened(network: Network, origins: Ints, root: int, moats: Moats, target: float, steps: int, flag: Flag) -> Moats:
    """`moats` need each traveller's depths. It stops early once the bound passes `target`."""
    arcs, tails, count = network.out, network.tails, len(origins)
    depths = np.ascontiguousarray(moats.depths.T)
    shares = np.ascontiguousarray(np.maximum(depths[:, tails] - depths[:, arcs.other], 0.0) + moats.left / count)
    room = len(tails) + 1
    work = _Work(
        shares,
        np.zeros_like(shares),
        np.empty_like(depths),
        np.zeros_like(depths),
        tails,
        np.empty(room, np.int32),
        np.zeros(room, np.int32),
        np.empty(len(network), np.int32),
        np.empty(room),
        np.empty(room, np.int32),
    )
    total = _climb(arcs, origins, int(root), target, steps, work, flag)
    if total <= moats.total:
        return moats
    depths = np.maximum(work.best[:, [root]] - work.best, 0.0)
    left = arcs.length - np.maximum(depths[:, tails] - depths[:, arcs.other], 0.0).sum(axis=0)
    return Moats(total, np.maximum(left, 0.0), depths.sum(axis=0), np.ascontiguousarray(depths.T))


@inner
def _route(arcs: Arcs, origin: int, root: int, shares: Floats, distance: Floats, work: _Work) -> None:
    """Dijkstra as far as the root. All that is nearer has its final distance."""
    keys, items = work.keys, work.items
    for junction in range(len(distance)):
        distance[junction] = np.inf
    distance[origin], keys[0], items[0], size = 0.0, 0.0, origin, wide(1)
    while size and keys[0] < distance[root]:
        reached, tail = keys[0], items[0]
        size = pop(keys, items, size)
        if reached == distance[tail]:
            for arc in range(np.uint32(arcs.first[tail]), np.uint32(arcs.first[tail + 1])):
                onward, head = reached + shares[arc], np.uint32(arcs.other[arc])
                if onward < distance[head] and onward < distance[root]:
                    distance[head], work.via[head] = onward, arc
                    size = push(keys, items, size, onward, wide(head))


@inner
def _shift(length: float, arc: int, step: float, work: _Work) -> None:
    """Add to an arc's shares by their flows, and take equally from all until they add up to its length again."""
    shares, cut = work.shares, 0.0
    for traveller in range(len(shares)):
        shares[traveller, arc] += step * work.flow[traveller, arc]
        work.flow[traveller, arc] *= _MEMORY
    for _ in range(len(shares)):
        total, count = 0.0, 0
        for traveller in range(len(shares)):
            if shares[traveller, arc] > cut:
                total, count = total + shares[traveller, arc], count + 1
        if count == 0 or (total - length) / count <= cut:
            break
        cut = (total - length) / count
    for traveller in range(len(shares)):
        shares[traveller, arc] = max(shares[traveller, arc] - cut, 0.0)


@lean_kernel
def _climb(arcs: Arcs, origins: Ints, root: int, target: float, steps: int, work: _Work, flag: Flag) -> float:
    best, stride, idle, used = 0.0, 8.0, 0, 0
    for _ in range(steps):
        total, hops = 0.0, 1
        for traveller in range(len(origins)):
            _route(arcs, wide(origins[traveller]), root, work.shares[traveller], work.distance[traveller], work)
            total, junction = total + work.distance[traveller, root], root
            while junction != origins[traveller]:
                arc = work.via[junction]
                work.flow[traveller, arc] += 1 - _MEMORY
                if not work.is_used[arc]:
                    work.is_used[arc], work.used[used], used = 1, arc, used + 1
                junction, hops = wide(work.tails[arc]), hops + 1
        idle = 0 if total > best else idle + 1
        if total > best:
            best = total
            for traveller in range(len(origins)):
                for junction in range(len(work.via)):
                    work.best[traveller, junction] = work.distance[traveller, junction]
        if idle >= _PATIENCE:
            stride, idle = stride * 0.7, 0
        if best > target or stride < 0.02 or halted(flag):
            break
        for number in range(used):
            _shift(arcs.length[work.used[number]], wide(work.used[number]), stride * (target - best) / hops, work)
    return best
