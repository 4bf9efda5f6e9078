"""How a node of the search tree is split, and which flows its bound rules out."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.highs import Numbers
from wayshare.solvers.delegation.exact.bounding import Node
from wayshare.solvers.delegation.exact.flows import Flows, Mask
from wayshare.solvers.delegation.problem import Delegation
from wayshare.solvers.routing.dijkstra import grow_tree
from wayshare.solvers.routing.network import Arcs
from wayshare.solvers.routing.router import Router

_MOST_CENTRES = 150


def split(values: Floats) -> Floats:
    """How far each value is from a whole number."""
    return np.asarray(np.abs(values - np.rint(values)))


class Brancher:
    """A state is a vehicle at a junction. Each flow leads from one state to another."""

    def __init__(self, problem: Delegation, flows: Flows) -> None:
        self._problem, self._flows, self._carriers = problem, flows, flows.carriers
        size, vehicles = len(problem.network), problem.vehicles
        offset = np.where(flows.small < 0, flows.large, flows.small).astype(np.int64) * size
        ends = [number * size + end for number, v in enumerate(vehicles) for end in (v.origin, v.destination)]
        states, numbers = np.unique(np.r_[ends, offset + flows.tail, offset + flows.head], return_inverse=True)
        self._states = len(states)
        self._origins, self._destinations = numbers[: len(ends)].astype(np.int32).reshape(-1, 2).T
        self._tail, self._head = numbers[len(ends) :].astype(np.int32).reshape(2, -1)
        self._ranks: dict[int, Ints] = {}

    def affordable(self, alive: Mask, reduced: Floats, spare: float) -> Mask:
        """The flows that a plan can use, if their reduced costs may add up to no more than `spare`.

        A flow is used only on a way from its vehicle's origin to its destination, and a ride only with its host's flow.
        """
        count = len(self._tail)
        costs = np.where(alive, reduced.clip(0), math.inf)[:count]
        ahead, behind = (
            self._reach(self._tail, self._head, self._origins, costs),
            self._reach(self._head, self._tail, self._destinations, costs),
        )
        through = ahead[self._tail] + costs + behind[self._head]
        through += np.where(self._carriers >= 0, through[self._carriers], 0)
        return np.concatenate([np.isfinite(through) & (through <= spare + 1e-7), alive[count:]])

    def _reach(self, tails: Ints, heads: Ints, starts: Ints, costs: Floats) -> Floats:
        order = np.argsort(tails, kind="stable")
        first = np.r_[tails[order].searchsorted(np.arange(self._states + 1)), len(tails) + len(starts)].astype(np.int32)
        arcs = Arcs(first, np.r_[heads[order], starts], np.r_[costs[order], np.zeros(len(starts))])
        return grow_tree(arcs, self._states, starts[:0].copy(), math.inf)[0]

    def halves(self, node: Node, values: Floats, exact: bool) -> list[Node]:
        """Two nodes that hold all whole solutions but not these values; none if rough values are nearly whole."""
        members = self._district(values)
        if not len(members):
            members = np.array([split(values).argmax()])
            if not exact and split(values).max() < 0.2:
                return []
        total = values[members].sum()
        return [node.limited(members, high=math.floor(total)), node.limited(members, low=math.ceil(total))]

    def _district(self, values: Floats) -> Numbers:
        """The flows by which a large vehicle enters a district that it half visits; the wider the district, the better.

        Barring one junction only moves a route to the next street. A district is the junctions nearest to a centre.
        """
        flows, size = self._flows, len(self._problem.network)
        junctions = np.unique(flows.head)
        centres = junctions[:: len(junctions) // _MOST_CENTRES + 1].tolist()
        for centre in set(centres) - self._ranks.keys():
            away = Router(self._problem.large_ways).tree(centre, backward=True)[0]
            self._ranks[centre] = np.argsort(np.argsort(away, kind="stable")).astype(np.int32)
        best = 0.0, np.empty(0, np.intp)
        for large in range(len(self._problem.large)):
            own = np.flatnonzero(flows.of(large))
            used = own[values[own] > 1e-3]
            for rank in (self._ranks[centre] for centre in centres):
                inner, outer = rank[flows.head[used]], rank[flows.tail[used]]
                inward = values[used] * (inner < outer)
                entries = np.cumsum(np.bincount(inner, inward, size) - np.bincount(outer, inward, size))
                inside = np.cumsum(np.bincount(inner, values[used] * flows.length[used], size))
                scores = np.where(
                    (entries < 1) & (split(entries) > 0.1),
                    split(entries) * np.sqrt(inside * np.arange(1, size + 1)),
                    0,
                )
                scores[
                    min(
                        rank[end] for end in (self._problem.large[large].origin, self._problem.large[large].destination)
                    ) :
                ] = 0
                if scores[width := int(scores.argmax())] > best[0]:
                    crossing = (rank[flows.head[own]] <= width) & (rank[flows.tail[own]] > width)
                    best = scores[width], own[crossing]
        return best[1]

    def all_but(self, node: Node, counts: Floats) -> Iterator[Node]:
        """Nodes that hold every plan of this one, but not these whole flows, which cannot be driven."""
        used, total = np.flatnonzero(counts), float(counts.sum())
        if not len(used):
            return
        yield node.limited(used, high=total - 1)
        if self._problem.rules == "paper" and not any(large.min_riders for large in self._problem.large):
            return  # every vehicle takes a simple path, so no plan has all these flows and more
        everything = np.arange(len(counts))
        node = node.limited(used, low=total)
        yield node.limited(everything, low=total + 1)
        node = node.limited(everything, high=total)
        tails, heads = self._tail[used], self._head[used]
        graph = csr_array((np.ones(len(used)), (tails, heads)), shape=(self._states, self._states))
        part = connected_components(graph, connection="strong")[1]
        for flow in used[part[tails] == part[heads]].tolist():  # off a cycle, these flows leave no choice
            yield node.limited((flow,), high=counts[flow] - 1)
            node = node.limited((flow,), low=counts[flow])
