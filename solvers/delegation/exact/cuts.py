"""One family of cuts against detached cycles, legs already passed, and deadlocks.

Give each vehicle a set of junctions around its origin, with at least one destination outside its set. In a real plan
some move is the first to take a vehicle out of its set. Until then all are inside, so that move is shared with nobody
whose set lacks the junction it starts from. Hence the moves that could be this first one add up to at least 1. That
holds also where junctions are visited twice, and, with time reversed, for sets around the destinations.
"""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.delegation.exact.flows import Flows, Mask
from wayshare.solvers.delegation.problem import Delegation

_UNIT = 1_000_000  # SciPy's maximum flow takes integers
_WORTH_ADDING = 0.97  # a cut is added if its left side is below this
_MOST_DEADLOCKS = 3  # cut off at a time, those with the fewest vehicles first
_ZERO = 1e-6


class _Direction(NamedTuple):
    """The flows forwards in time, or backwards."""

    tail: Ints
    head: Ints
    starts: list[int]
    ends: list[int]


class Cuts:
    """Separation: rows, one factor for each flow, that every plan brings to at least 1 but given values do not."""

    def __init__(self, problem: Delegation, flows: Flows) -> None:
        self._flows = flows
        self._host_rows = flows.host_rows
        self._rides = flows.rides
        self._large = len(problem.large)
        self._vehicles = len(problem.vehicles)
        ends = [end for vehicle in problem.vehicles for end in (vehicle.origin, vehicle.destination)]
        junctions, numbers = np.unique(np.r_[ends, flows.tail, flows.head].astype(np.int32), return_inverse=True)
        tail, head = numbers[len(ends) :].astype(np.int32).reshape(2, -1)
        origins, destinations = numbers[: len(ends)].reshape(-1, 2).T.tolist()
        self._junctions = len(junctions)
        self._directions = _Direction(tail, head, origins, destinations), _Direction(head, tail, destinations, origins)

    def violated(self, values: Floats, budget: Budget) -> csr_array | None:
        """Those found before the time runs out."""
        rows = []
        for separator in (partial(self._pair_sets, budget=budget), self._deadlock_sets):
            for direction in self._directions:
                sets = () if budget.spent else separator(direction, values)
                found = (self._row(direction, inside, values) for inside in sets)
                rows += [csr_array(row[None]) for row in found if row @ values < _WORTH_ADDING]
            if rows:
                return csr_array(vstack(rows))
        return None

    def _everywhere(self) -> Mask:
        """Sets that nobody ever leaves. The last row is for the vehicle -1."""
        return np.ones((self._vehicles + 1, self._junctions), bool)

    def _row(self, direction: _Direction, inside: Mask, values: Floats) -> Floats:
        large = self._flows.large
        small = self._flows.small
        large_there = inside[large, direction.tail]
        small_there = inside[small, direction.tail]
        large_leaves = large_there & ~inside[large, direction.head]
        small_leaves = small_there & ~inside[small, direction.head]
        row = np.where(small < 0, large_leaves, small_leaves & large_there & ~large_leaves).astype(float)
        # A pass with an absent rider cannot be first. Two riders may share a pass, so only one is taken off each arc.
        absent = np.flatnonzero(large_leaves & ~small_there)
        absent = absent[np.argsort(-values[absent], kind="stable")]
        row[absent[np.unique(self._host_rows[absent], return_index=True)[1]]] = -1
        return row

    def _pair_sets(self, direction: _Direction, values: Floats, budget: Budget) -> Iterator[Mask]:
        """The sets for one large and one small vehicle, by a minimum cut.

        A unit must flow from the large one's start, without the small one, to a first shared arc or to both their
        ends, and from there backwards along the small one's way to its start.
        """
        used = np.flatnonzero(values > _ZERO)
        size = self._junctions
        large_of = self._flows.large[used]
        small_of = self._flows.small[used]
        for large, small in product(range(self._large), range(self._large, self._vehicles)):
            if budget.spent:
                return
            shared = used[(large_of == large) & (small_of == small)]
            if not len(shared):
                continue
            driven = used[(large_of == large) & (small_of < 0)]
            apart = used[(large_of != large) & (small_of == small)]
            unshared = values.copy()
            unshared[self._host_rows[shared]] -= values[shared]
            tails = np.r_[
                direction.tail[driven], direction.tail[shared], direction.head[apart] + size, direction.ends[large]
            ]
            heads = np.r_[
                direction.head[driven],
                direction.tail[shared] + size,
                direction.tail[apart] + size,
                direction.ends[small] + size,
            ]
            capacity = np.r_[unshared[driven], values[shared], values[apart], 2].clip(0, 2)
            graph = csr_array(((capacity * _UNIT).astype(np.int32), (tails, heads)), shape=(2 * size, 2 * size))
            for side in _minimum_cuts(graph, direction.starts[large], direction.starts[small] + size):
                inside = self._everywhere()
                inside[large] = side[:size]
                inside[small] = ~side[size:]
                yield inside

    def _deadlock_sets(self, direction: _Direction, values: Floats) -> Iterator[Mask]:
        """Let everyone go as far as they can. Whoever is stuck gives a cut, with all that it waits for in turn."""
        used = np.flatnonzero(values > _ZERO)
        large, small, tail, head = (
            part[used] for part in (self._flows.large, self._flows.small, direction.tail, direction.head)
        )
        mover = np.where(small < 0, large, small)
        always = self._rides[used] & (values[used] > values[self._host_rows[used]] - _ZERO)
        reached = ~self._everywhere()
        reached[np.arange(self._vehicles), direction.starts] = reached[-1] = True
        while True:
            held = always & ~reached[small, tail]
            free = reached[large, tail] & reached[small, tail] & ~np.isin(used, self._host_rows[used[held]])
            if reached[mover[free], head[free]].all():
                break
            reached[mover[free], head[free]] = True
        late_rider = held & reached[large, tail]
        late_host = (small >= 0) & reached[small, tail] & ~reached[large, tail]
        waiting = np.r_[large[late_rider], small[late_host]]
        awaited = np.r_[small[late_rider], large[late_host]]
        waits = csr_array((np.ones(len(waiting)), (waiting, awaited)), shape=(self._vehicles, self._vehicles))
        deadlocks = {
            tuple(np.sort(breadth_first_order(waits, stuck, return_predecessors=False)))
            for stuck, end in enumerate(direction.ends)
            if not reached[stuck, end]
        }
        for deadlock in sorted(deadlocks, key=lambda members: (len(members), members))[:_MOST_DEADLOCKS]:
            inside = self._everywhere()
            inside[list(deadlock)] = reached[list(deadlock)]
            yield inside


def _minimum_cuts(graph: csr_array, source: int, sink: int) -> list[Mask]:
    """The source's side of the first and the last minimum cut, if less than a unit gets through."""
    flow = maximum_flow(graph, source, sink)
    if flow.flow_value >= _WORTH_ADDING * _UNIT:
        return []
    residual = graph - flow.flow
    residual.eliminate_zeros()
    first = np.zeros(graph.shape[0], bool)
    last = np.ones(graph.shape[0], bool)
    first[breadth_first_order(residual, source, return_predecessors=False)] = True
    last[breadth_first_order(residual.T, sink, return_predecessors=False)] = False
    return [first] if np.array_equal(first, last) else [first, last]
