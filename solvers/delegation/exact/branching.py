"""How a node of the search tree is divided, and which flows its bound rules out."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.highs import Numbers
from wayshare.solvers.delegation.exact.bounding import Node
from wayshare.solvers.delegation.exact.flows import Flows, Mask
from wayshare.solvers.delegation.instance import Instance
from wayshare.solvers.routing.dijkstra import grow_tree
from wayshare.solvers.routing.network import Arcs

NEGLIGIBLE = 1e-3  # a flow of less is the first-order method's noise
_MOST_CENTRES = 150  # of the districts that are tried

# fractionality worth branching on: a district's, and one flow's
_LEAST_FOR_DISTRICT = 0.1
_LEAST_IF_APPROXIMATE = 0.2


def fractionality(values: Floats) -> Floats:
    """How far each value is from an integer."""
    return np.asarray(np.abs(values - np.rint(values)))


class Brancher:
    """A state is a vehicle at a junction. Each flow leads from one state to another."""

    def __init__(self, instance: Instance, flows: Flows) -> None:
        problem = instance.problem
        self._router = instance.large_router
        self._problem = problem
        self._flows = flows
        self._host_rows = flows.host_rows
        size = len(problem.network)
        vehicles = problem.vehicles
        offset = flows.movers.astype(np.int64) * size
        ends = [number * size + end for number, v in enumerate(vehicles) for end in (v.origin, v.destination)]
        states, numbers = np.unique(np.r_[ends, offset + flows.tail, offset + flows.head], return_inverse=True)
        self._states = len(states)
        self._origins, self._destinations = numbers[: len(ends)].astype(np.int32).reshape(-1, 2).T
        self._tail, self._head = numbers[len(ends) :].astype(np.int32).reshape(2, -1)
        self._ranks: dict[int, Ints] = {}

    def fix_by_reduced_cost(self, active: Mask, reduced_costs: Floats, gap: float) -> Mask:
        """The flows that a plan can use, if their reduced costs may add up to no more than `gap`.

        A flow is used only on a way from its vehicle's origin to its destination, and a ride only with its host's flow.
        """
        count = len(self._tail)
        costs = np.where(active, reduced_costs.clip(0), math.inf)[:count]
        ahead = self._distances(self._tail, self._head, self._origins, costs)
        behind = self._distances(self._head, self._tail, self._destinations, costs)
        through = ahead[self._tail] + costs + behind[self._head]
        through += np.where(self._host_rows >= 0, through[self._host_rows], 0)
        return np.concatenate([np.isfinite(through) & (through <= gap + 1e-7), active[count:]])

    def _distances(self, tails: Ints, heads: Ints, starts: Ints, costs: Floats) -> Floats:
        """The least cost from any of `starts` to each state, by Dijkstra from one more state that leads to them."""
        order = np.argsort(tails, kind="stable")
        first = np.r_[tails[order].searchsorted(np.arange(self._states + 1)), len(tails) + len(starts)].astype(np.int32)
        arcs = Arcs(first, np.r_[heads[order], starts], np.r_[costs[order], np.zeros(len(starts))])
        return grow_tree(arcs, self._states, starts[:0].copy(), math.inf)[0]

    def branch(self, node: Node, values: Floats, exact: bool, budget: Budget) -> list[Node]:
        """Two nodes that hold all integer solutions but not these values; none if approximate ones are nearly so."""
        members = self._district(values, budget)
        if not len(members):
            members = np.array([fractionality(values).argmax()])
            if not exact and fractionality(values).max() < _LEAST_IF_APPROXIMATE:
                return []
        total = values[members].sum()
        return [node.limited(members, high=math.floor(total)), node.limited(members, low=math.ceil(total))]

    def _district(self, values: Floats, budget: Budget) -> Numbers:
        """The flows by which a large vehicle enters a district that it half visits; the wider the district, the better.

        Barring one junction only moves a route to the next street. A district is the junctions nearest to a centre.
        """
        flows = self._flows
        junctions = np.unique(self._flows.head)
        centres = junctions[:: len(junctions) // _MOST_CENTRES + 1].tolist()
        best = 0.0, np.empty(0, np.intp)
        for number, large in enumerate(self._problem.large):
            own = np.flatnonzero(flows.of(number))
            used = own[values[own] > NEGLIGIBLE]
            for rank in (self._rank(centre) for centre in centres if not budget.spent):
                scores = self._scores(rank, used, values[used])
                scores[min(rank[large.origin], rank[large.destination]) :] = 0  # it visits those in any case
                if scores[width := int(scores.argmax())] > best[0]:
                    crossing = (rank[flows.head[own]] <= width) & (rank[flows.tail[own]] > width)
                    best = scores[width], own[crossing]
        return best[1]

    def _rank(self, centre: int) -> Ints:
        """Each junction's place in the order of distance to the centre."""
        if centre not in self._ranks:
            away = self._router.tree(centre, backward=True)[0]
            self._ranks[centre] = np.argsort(np.argsort(away, kind="stable")).astype(np.int32)
        return self._ranks[centre]

    def _scores(self, rank: Ints, used: Numbers, values: Floats) -> Floats:
        """For the district of each width: high if it is half visited, is wide, and much is driven in it."""
        inner = rank[self._flows.head[used]]
        outer = rank[self._flows.tail[used]]
        size = len(rank)
        inward = values * (inner < outer)
        entries = np.cumsum(np.bincount(inner, inward, size) - np.bincount(outer, inward, size))
        inside = np.cumsum(np.bincount(inner, values * self._flows.length[used], size))
        half_visited = (entries < 1) & (fractionality(entries) > _LEAST_FOR_DISTRICT)
        return np.where(half_visited, fractionality(entries) * np.sqrt(inside * np.arange(1, size + 1)), 0)

    def excluding(self, node: Node, counts: Floats) -> Iterator[Node]:
        """Nodes that hold every plan of this one, but not these integer flows, which cannot be driven."""
        used = np.flatnonzero(counts)
        total = float(counts.sum())
        if not len(used):
            return
        yield node.limited(used, high=total - 1)
        if self._problem.rules == "paper" and not self._problem.has_min_riders:
            return  # every vehicle takes a simple path, so no plan has all these flows and more
        everything = np.arange(len(counts))
        node = node.limited(used, low=total)
        yield node.limited(everything, low=total + 1)
        node = node.limited(everything, high=total)
        tails = self._tail[used]
        heads = self._head[used]
        graph = csr_array((np.ones(len(used)), (tails, heads)), shape=(self._states, self._states))
        part = connected_components(graph, connection="strong")[1]
        for flow in used[part[tails] == part[heads]].tolist():  # off a cycle, these flows leave no choice
            yield node.limited((flow,), high=counts[flow] - 1)
            node = node.limited((flow,), low=counts[flow])
