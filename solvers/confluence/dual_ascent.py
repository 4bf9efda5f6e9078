"""Wong's dual ascent: a lower bound on the length of any tree that leads all travellers to the destination.

A set of junctions that holds a traveller but not the destination must be left by some arc. Each traveller's set
grows like a moat, and its width is paid out of the arcs that leave it. No arc pays more than its length, so all
the widths together are a lower bound, and an arc's reduced cost is what using it adds to that bound.

Wong, "A dual ascent approach for Steiner tree problems on a directed graph".
"""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.integers import int64
from wayshare.solvers.core.kernel import halted, inner, lean_kernel
from wayshare.solvers.routing.network import Arcs

NO_ROOT = -1


class Moats(NamedTuple):
    """`depth[v]` is the width of all moats around junction v, and `depths[v, t]` that of traveller t's alone.

    A tree that ends at junction z is at least `lower_bound - depth[z]` long.
    """

    lower_bound: float
    reduced_cost: Floats
    depth: Floats
    depths: Floats


class _Workspace(NamedTuple):
    """`level` is where the growing moat meets a junction; `entries` counts the arcs from inside it to there."""

    level: Floats
    entries: Ints
    seen: Ints
    growing: Ints  # how many travellers at each junction still grow moats
    keys: Floats
    items: Ints
    turn_keys: Floats  # a heap of the travellers, by how many arcs leave their moats
    turn_items: Ints


_INSIDE = -1


def dual_ascent(arcs: Arcs, origins: Ints, root: int, flag: Flag, *, each: bool = False, leeway: float) -> Moats:
    """With `each`, `depths` is filled in too. A moat grows until `leeway` times as many arcs leave it as the next."""
    size = len(arcs.first) - 1
    count = len(origins)
    moats = Moats(0.0, arcs.length.copy(), np.zeros(size), np.zeros((size, count if each else 0)))
    workspace = _Workspace(
        np.full(size, np.inf),
        np.zeros(size, np.int32),
        np.empty(size, np.int32),
        np.bincount(origins, minlength=size).astype(np.int32),
        np.empty(len(arcs.other) + 1),
        np.empty(len(arcs.other) + 1, np.int32),
        np.empty(count + 1),
        np.empty(count + 1, np.int32),
    )
    return moats._replace(lower_bound=_ascend(arcs, origins, int(root), leeway, moats, workspace, flag))


@lean_kernel
def _ascend(
    arcs: Arcs, origins: Ints, root: int, leeway: float, moats: Moats, workspace: _Workspace, flag: Flag
) -> float:
    """The moat with the fewest arcs leaving it grows first: it gains the most for what it uses up."""
    total = 0.0
    waiting = int64(0)
    for traveller in range(len(origins)):
        waiting = push(workspace.turn_keys, workspace.turn_items, waiting, 0.0, traveller)
    while waiting and not halted(flag):
        traveller = workspace.turn_items[0]
        waiting = pop(workspace.turn_keys, workspace.turn_items, waiting)
        origin = origins[traveller]
        workspace.growing[origin] -= 1
        width, seen, leaving = _grow(
            arcs, origin, root, leeway * workspace.turn_keys[0] if waiting else np.inf, moats, workspace
        )
        _pay(arcs, traveller, width, seen, moats, workspace)
        total += width
        if leaving:
            workspace.growing[origin] += 1
            waiting = push(workspace.turn_keys, workspace.turn_items, waiting, float(leaving), int64(traveller))
    return total


@inner
def _grow(
    arcs: Arcs, origin: int, root: int, allowed: float, moats: Moats, workspace: _Workspace
) -> tuple[float, int, int]:
    """Dijkstra on the reduced costs, until too many leave the moat.

    It returns the width gained, how many junctions it saw, and how many arcs leave. That is none if it is done:
    it has met the root, or a traveller whose moat will do the rest.
    """
    level = workspace.level
    entries = workspace.entries
    keys = workspace.keys
    items = workspace.items
    level[origin] = 0.0
    entries[origin] = 1
    workspace.seen[0] = origin
    keys[0] = 0.0
    items[0] = origin
    size = int64(1)
    seen = 1
    leaving = 1
    width = 0.0
    while size:
        reached = keys[0]
        junction = items[0]
        size = pop(keys, items, size)
        if entries[junction] == _INSIDE:
            continue
        if reached > width and leaving > allowed:
            return width, seen, leaving
        width = reached
        if junction == root or workspace.growing[junction]:
            break
        leaving -= entries[junction]
        entries[junction] = _INSIDE
        for arc in range(arcs.first[junction], arcs.first[junction + 1]):
            head = arcs.other[arc]
            if entries[head] != _INSIDE:
                if entries[head] == 0:
                    workspace.seen[seen] = head
                    seen += 1
                entries[head] += 1
                leaving += 1
                if reached + moats.reduced_cost[arc] < level[head]:
                    level[head] = reached + moats.reduced_cost[arc]
                    size = push(keys, items, size, level[head], int64(head))
    return width, seen, 0


@inner
def _pay(arcs: Arcs, traveller: int, width: float, seen: int, moats: Moats, workspace: _Workspace) -> None:
    """Each arc pays for as much of the moat as it crosses outwards."""
    level = workspace.level
    for number in range(seen):
        junction = workspace.seen[number]
        if level[junction] < width:
            moats.depth[junction] += width - level[junction]
            if moats.depths.shape[1]:
                moats.depths[junction, traveller] += width - level[junction]
            for arc in range(arcs.first[junction], arcs.first[junction + 1]):
                outer = min(level[arcs.other[arc]], width)
                if outer >= level[junction] + moats.reduced_cost[arc]:
                    moats.reduced_cost[arc] = 0.0
                elif outer > level[junction]:
                    moats.reduced_cost[arc] = max(moats.reduced_cost[arc] - (outer - level[junction]), 0.0)
    for number in range(seen):
        level[workspace.seen[number]] = np.inf
        workspace.entries[workspace.seen[number]] = 0
