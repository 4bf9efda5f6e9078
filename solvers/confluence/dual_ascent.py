"""Wong's dual ascent: a lower bound on the length of any tree that leads all travellers to the destination.

A set of junctions that holds a traveller but not the destination must be left by some arc. Each traveller's set
grows like a moat, and its width is paid out of the arcs that leave it. No arc pays more than its length, so all
the widths together are a lower bound, and `left` of each arc is what using it adds to that bound.
"""

from typing import NamedTuple

import numpy as np
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.integers import wide
from wayshare.solvers.core.kernel import halted, inner, lean_kernel
from wayshare.solvers.routing.network import Arcs

NO_ROOT = -1


class Moats(NamedTuple):
    """`depth[v]` is the width of all moats around junction v, and `depths[v, t]` that of traveller t's alone.

    A tree that ends at junction z is at least `total - depth[z]` long.
    """

    total: float
    left: Floats
    depth: Floats
    depths: Floats


class _Work(NamedTuple):
    """`level` is where the growing moat meets a junction; `entries` counts the arcs from inside it to there."""

    level: Floats
    entries: Ints
    seen: Ints
    growing: Ints  # how many travellers at each junction still grow moats
    keys: Floats
    items: Ints
    turn_keys: Floats
    turn_items: Ints


_INSIDE = -1


def ascend(arcs: Arcs, origins: Ints, root: int, flag: Flag, *, each: bool = False, patience: float = 1.25) -> Moats:
    """With `each`, `depths` is filled in too. A moat grows until `patience` times as many arcs leave it as the next."""
    size, count = len(arcs.first) - 1, len(origins)
    moats = Moats(0.0, arcs.length.copy(), np.zeros(size), np.zeros((size, count if each else 0)))
    work = _Work(
        np.full(size, np.inf),
        np.zeros(size, np.int32),
        np.empty(size, np.int32),
        np.bincount(origins, minlength=size).astype(np.int32),
        np.empty(len(arcs.other) + 1),
        np.empty(len(arcs.other) + 1, np.int32),
        np.empty(count + 1),
        np.empty(count + 1, np.int32),
    )
    return moats._replace(total=_ascend(arcs, origins, int(root), patience, moats, work, flag))


@lean_kernel
def _ascend(arcs: Arcs, origins: Ints, root: int, patience: float, moats: Moats, work: _Work, flag: Flag) -> float:
    """The moat with the fewest arcs leaving it grows first: it gains the most for what it uses up."""
    total, waiting = 0.0, wide(0)
    for traveller in range(len(origins)):
        waiting = push(work.turn_keys, work.turn_items, waiting, 0.0, traveller)
    while waiting and not halted(flag):
        traveller = work.turn_items[0]
        waiting = pop(work.turn_keys, work.turn_items, waiting)
        origin = origins[traveller]
        work.growing[origin] -= 1
        width, seen, leaving = _grow(
            arcs, origin, root, patience * work.turn_keys[0] if waiting else np.inf, moats, work
        )
        _pay(arcs, traveller, width, seen, moats, work)
        total += width
        if leaving:
            work.growing[origin] += 1
            waiting = push(work.turn_keys, work.turn_items, waiting, float(leaving), wide(traveller))
    return total


@inner
def _grow(arcs: Arcs, origin: int, root: int, allowed: float, moats: Moats, work: _Work) -> tuple[float, int, int]:
    """Dijkstra on what is left of the arcs, until too many leave the moat.

    It returns the width gained, how many junctions it saw, and how many arcs leave. That is none if it is done:
    it has met the root, or a traveller whose moat will do the rest.
    """
    level, entries, keys, items = work.level, work.entries, work.keys, work.items
    level[origin], entries[origin], work.seen[0], keys[0], items[0] = 0.0, 1, origin, 0.0, origin
    size, seen, leaving, width = wide(1), 1, 1, 0.0
    while size:
        reached, junction = keys[0], items[0]
        size = pop(keys, items, size)
        if entries[junction] == _INSIDE:
            continue
        if reached > width and leaving > allowed:
            return width, seen, leaving
        width = reached
        if junction == root or work.growing[junction]:
            break
        leaving -= entries[junction]
        entries[junction] = _INSIDE
        for arc in range(arcs.first[junction], arcs.first[junction + 1]):
            head = arcs.other[arc]
            if entries[head] != _INSIDE:
                if entries[head] == 0:
                    work.seen[seen] = head
                    seen += 1
                entries[head] += 1
                leaving += 1
                if reached + moats.left[arc] < level[head]:
                    level[head] = reached + moats.left[arc]
                    size = push(keys, items, size, level[head], wide(head))
    return width, seen, 0


@inner
def _pay(arcs: Arcs, traveller: int, width: float, seen: int, moats: Moats, work: _Work) -> None:
    """Each arc pays for as much of the moat as it crosses outwards."""
    level = work.level
    for number in range(seen):
        junction = work.seen[number]
        if level[junction] < width:
            moats.depth[junction] += width - level[junction]
            if moats.depths.shape[1]:
                moats.depths[junction, traveller] += width - level[junction]
            for arc in range(arcs.first[junction], arcs.first[junction + 1]):
                far = min(level[arcs.other[arc]], width)
                if far >= level[junction] + moats.left[arc]:
                    moats.left[arc] = 0.0
                elif far > level[junction]:
                    moats.left[arc] = max(moats.left[arc] - (far - level[junction]), 0.0)
    for number in range(seen):
        level[work.seen[number]], work.entries[work.seen[number]] = np.inf, 0
