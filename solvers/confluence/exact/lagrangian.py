"""Better moats than dual ascent finds, by Lagrangian relaxation, for proofs that would otherwise not end.

Divide each arc's length among the travellers. A tree holds a way for each of them, so it is at least as long as
their shortest ways under their own shares, added up. Each step shifts shares towards the arcs on those ways, as
averaged over the last steps. The distances found are moats again.

The step length is Polyak's, as in Held, Wolfe and Crowder, "Validation of subgradient optimization".
"""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.confluence.dual_ascent import Moats
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.integers import int64
from wayshare.solvers.core.kernel import halted, inlined, inner, lean_kernel
from wayshare.solvers.routing.network import Arcs, Network

_MOMENTUM = 0.9  # how much of the last direction a step keeps
_PATIENCE = 20  # steps without gain, after which they are made shorter

# in units of the gap divided by the arcs on all the ways
_FIRST_STEP_SIZE = 8.0
_LAST_STEP_SIZE = 0.02

_STEP_DECAY = 0.7  # by which they are made shorter
_MOST_WORK = 3e8  # about how many arcs all the steps together may look at
_JUNCTION_WORK = 10  # what settling a junction costs, in arcs

# fewer gain too little over dual ascent, and more gain nothing
_LEAST_STEPS = 50
_MOST_STEPS = 3000


class _Workspace(NamedTuple):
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


def affordable_steps(network: Network, travellers: int) -> int:
    """How many subgradient steps to take; none if too few can be afforded."""
    steps = int(_MOST_WORK / travellers / (len(network.out.other) + _JUNCTION_WORK * len(network)))
    return min(steps, _MOST_STEPS) if steps >= _LEAST_STEPS else 0


def lagrangian_moats(
    network: Network, origins: Ints, root: int, moats: Moats, target: float, steps: int, flag: Flag
) -> Moats:
    """`moats` need each traveller's depths. It stops early once the bound passes `target`."""
    arcs = network.out
    tails = network.tails
    count = len(origins)
    depths = np.ascontiguousarray(moats.depths.T)
    shares = np.ascontiguousarray(
        np.maximum(depths[:, tails] - depths[:, arcs.other], 0.0) + moats.reduced_cost / count
    )
    room = len(tails) + 1
    workspace = _Workspace(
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
    total = _subgradient_ascent(arcs, origins, int(root), target, steps, workspace, flag)
    if total <= moats.lower_bound:
        return moats
    depths = np.maximum(workspace.best[:, [root]] - workspace.best, 0.0)
    reduced_cost = arcs.length - np.maximum(depths[:, tails] - depths[:, arcs.other], 0.0).sum(axis=0)
    return Moats(total, np.maximum(reduced_cost, 0.0), depths.sum(axis=0), np.ascontiguousarray(depths.T))


@inner
def _shortest_path(arcs: Arcs, origin: int, root: int, shares: Floats, distance: Floats, workspace: _Workspace) -> None:
    """Dijkstra as far as the root. All that is nearer has its final distance."""
    keys = workspace.keys
    items = workspace.items
    for junction in range(len(distance)):
        distance[junction] = np.inf
    distance[origin] = 0.0
    keys[0] = 0.0
    items[0] = origin
    size = int64(1)
    while size and keys[0] < distance[root]:
        reached = keys[0]
        tail = items[0]
        size = pop(keys, items, size)
        if reached == distance[tail]:
            for arc in range(np.uint32(arcs.first[tail]), np.uint32(arcs.first[tail + 1])):
                onward = reached + shares[arc]
                head = np.uint32(arcs.other[arc])
                if onward < distance[head] and onward < distance[root]:
                    distance[head] = onward
                    workspace.via[head] = arc
                    size = push(keys, items, size, onward, int64(head))


@inner
def _step_and_project(length: float, arc: int, step: float, workspace: _Workspace) -> None:
    """Add to an arc's shares by their flows, and take equally from all until they add up to its length again."""
    shares = workspace.shares
    cut = 0.0
    for traveller in range(len(shares)):
        shares[traveller, arc] += step * workspace.flow[traveller, arc]
        workspace.flow[traveller, arc] *= _MOMENTUM
    for _ in range(len(shares)):
        total = 0.0
        count = 0
        for traveller in range(len(shares)):
            if shares[traveller, arc] > cut:
                total = total + shares[traveller, arc]
                count = count + 1
        if count == 0 or (total - length) / count <= cut:
            break
        cut = (total - length) / count
    for traveller in range(len(shares)):
        shares[traveller, arc] = max(shares[traveller, arc] - cut, 0.0)


@inlined
def _add_flow(traveller: int, origin: int, root: int, used: int, workspace: _Workspace) -> tuple[int, int]:
    """Average the way just found into the traveller's flow. It returns how many arcs are now `used`, and its own."""
    junction = root
    hops = 0
    while junction != origin:
        arc = workspace.via[junction]
        workspace.flow[traveller, arc] += 1 - _MOMENTUM
        if not workspace.is_used[arc]:
            workspace.is_used[arc] = 1
            workspace.used[used] = arc
            used = used + 1
        junction = int64(workspace.tails[arc])
        hops = hops + 1
    return used, hops


@lean_kernel
def _subgradient_ascent(
    arcs: Arcs, origins: Ints, root: int, target: float, steps: int, workspace: _Workspace, flag: Flag
) -> float:
    """The best bound met, whose distances are left in `workspace.best`."""
    best = 0.0
    step_size = _FIRST_STEP_SIZE
    idle = 0
    used = 0
    for _ in range(steps):
        total = 0.0
        hops = 1
        for traveller in range(len(origins)):
            _shortest_path(
                arcs,
                int64(origins[traveller]),
                root,
                workspace.shares[traveller],
                workspace.distance[traveller],
                workspace,
            )
            total += workspace.distance[traveller, root]
            used, path_hops = _add_flow(traveller, int64(origins[traveller]), root, int64(used), workspace)
            hops += path_hops
        idle = 0 if total > best else idle + 1
        if total > best:
            best = total
            for traveller in range(len(origins)):
                for junction in range(len(workspace.via)):
                    workspace.best[traveller, junction] = workspace.distance[traveller, junction]
        if idle >= _PATIENCE:
            step_size = step_size * _STEP_DECAY
            idle = 0
        if best > target or step_size < _LAST_STEP_SIZE or halted(flag):
            break
        for number in range(used):
            _step_and_project(
                arcs.length[workspace.used[number]],
                int64(workspace.used[number]),
                step_size * (target - best) / hops,
                workspace,
            )
    return best
