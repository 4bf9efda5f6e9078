"""The paper's two integer programs, as printed: IP-NA names who rides in what, and IP-A only counts the riders.

The paper is by Otaki and colleagues. Cycles are removed as in Miller, Tucker and Zemlin, "Integer programming
formulation of traveling salesman problems".

Neither has a clock. If an optimum cannot be driven, it is cut off and the program is solved again. A cut must say who
rides in what, so at that moment the program gains the exact method's flows, tied to its own variables.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.highs import Numbers, Program
from wayshare.solvers.delegation.exact.cuts import Cuts
from wayshare.solvers.delegation.exact.flows import Flows, arc_count, arcs_of, joined
from wayshare.solvers.delegation.exact.relaxation import add_flows, add_min_riders
from wayshare.solvers.delegation.exact.sequencing import Undecided, sequence
from wayshare.solvers.delegation.problem import Delegation
from wayshare.solvers.delegation.solution import Solution

MOST_ARCS = 4000
MOST_VARIABLES = 150_000


class Drawing(NamedTuple):
    """A program's optimum as it stands: for each vehicle's id, the arcs it passes, as pairs of junction ids."""

    cost: float
    arcs: dict[str, list[tuple[str, str]]]


class PaperProgram:
    """`method` is "ip-na" or "ip-a". Making one solves nothing, and `size` counts its variables and constraints.

    The small vehicles' arcs are the large ones' `roads`, followed by their own if those differ.
    """

    def __init__(self, problem: Delegation, method: str, *, mtz: bool = True) -> None:
        _refuse_unfit(problem, method)
        self._problem = problem
        self._program = Program()
        self._roads = roads = arcs_of(problem.large_ways, -1, -1)
        shared = problem.small_ways is problem.large_ways
        self._ways = ways = roads if shared else joined([roads, arcs_of(problem.small_ways, -1, -1)])
        self._own = np.arange(0 if shared else len(roads.tail), len(ways.tail))
        self._large = self._block(len(problem.large), roads.length)
        self._small = self._block(len(problem.small), ways.length * (method == "ip-a"))
        for number, (vehicle, flow) in enumerate(zip(problem.vehicles, [*self._large, *self._small])):
            arcs = roads if number < len(problem.large) else ways
            self._program.conserve(flow, arcs.tail, arcs.head, vehicle.origin, vehicle.destination)
        self._seats = np.array([min(large.capacity, len(problem.small)) for large in problem.large], int)[:, None]
        self._riding = self._name_riders() if method == "ip-na" else self._count_riders()
        if mtz:
            self._order_junctions()
        self.size = self._program.size

    def _block(self, rows: int, costs: Floats) -> Numbers:
        return self._program.add(rows * len(costs), np.tile(costs, rows)).reshape(rows, len(costs))

    def _name_riders(self) -> Numbers:
        """The paper's 4b to 4d, with the product in 4b made linear. Returns mu[small, large, road]."""
        program = self._program
        (larges, roads) = self._large.shape
        (smalls, ways) = self._small.shape
        mu = program.add(smalls * larges * roads).reshape(smalls, larges, roads)
        may_drive = np.tile(np.isin(np.arange(ways), self._own), smalls)
        phi = program.add(smalls * ways, np.tile(self._ways.length, smalls), high=may_drive).reshape(smalls, ways)
        each_mu = np.arange(mu.size).reshape(mu.shape)
        each_phi = np.arange(phi.size).reshape(phi.shape)
        program.require(phi.size, (each_phi, phi, 1), (each_phi, self._small, -1), high=0)
        program.require(mu.size, (each_mu, mu, 1), (each_mu, phi[:, None, :roads], 1), high=1)
        program.require(
            phi.size, (each_phi, self._small, 1), (each_phi, phi, -1), (each_phi[:, None, :roads], mu, -1), high=0
        )
        program.require(
            mu.size, (each_mu, mu, 2), (each_mu, self._small[:, None, :roads], -1), (each_mu, self._large, -1), high=0
        )
        program.require(smalls * roads, (np.arange(smalls * roads).reshape(smalls, 1, roads), mu, 1), high=1)
        program.require(
            larges * roads, (np.arange(larges * roads).reshape(larges, roads), mu, 1), high=self._seats.repeat(roads)
        )
        for number, large in enumerate(self._problem.large):
            if large.min_riders:
                add_min_riders(program, self._problem, large.min_riders, np.arange(smalls)[:, None], mu[:, number])
        return mu

    def _count_riders(self) -> Numbers:
        """Returns z[road]: how many small vehicles ride there, and so pay nothing."""
        program = self._program
        each = np.arange(len(self._roads.tail))
        z = program.add(len(each), -self._roads.length, high=len(self._small))
        program.require(len(each), (each, z, 1), (each, self._large, -self._seats), high=0)
        must_ride = np.where(np.isin(each, self._own), -math.inf, 0)
        program.require(len(each), (each, z, 1), (each, self._small[:, : len(each)], -1), low=must_ride, high=0)
        return z

    def _order_junctions(self) -> None:
        """Miller, Tucker and Zemlin: a large vehicle's junctions get rising numbers, so it drives no cycle."""
        size = len(self._problem.network)
        each = np.arange(len(self._roads.tail))
        for flow in self._large:
            order = self._program.add(size, high=size - 1, integer=False)
            terms = (each, order[self._roads.tail], 1), (each, order[self._roads.head], -1), (each, flow, size)
            self._program.require(len(each), *terms, high=size - 1)

    def draw(self, budget: Budget) -> Drawing | None:
        """The best solution as it is, which may hold detached cycles and deadlocks. None if none is found in time."""
        if (values := self._program.solve(budget).values) is None:
            return None
        names = self._problem.network.names
        arcs = {}
        for vehicle, flow in zip(self._problem.vehicles, [*self._large, *self._small]):
            used = np.flatnonzero(values[flow] > 0.5)
            arcs[vehicle.id] = list(zip(names(self._ways.tail[used]), names(self._ways.head[used])))
        return Drawing(float(self._program.arrays()[0] @ np.rint(values)), arcs)

    def solve(self, budget: Budget) -> Solution:
        """The best solution that can be driven.

        Its bound holds for plans in which no large vehicle visits a junction twice, and no small one an arc.
        """
        flows = self._flows()
        named = None
        cuts = 0
        bound = -math.inf
        while (answer := self._program.solve(budget)).values is not None:
            bound = max(bound, answer.bound)
            budget.report(None, bound)
            counts = self._counts(np.rint(answer.values)) if named is None else np.rint(answer.values[named])
            with suppress(Undecided):
                if (moves := sequence(self._problem, flows, counts, Budget())) is not None:
                    return Solution(moves, bound, self.size | {"cuts": cuts})
            if budget.spent:
                break
            if named is None:
                named = self._tie(flows)
            if (rows := Cuts(self._problem, flows).violated(counts, budget)) is not None:
                found = rows.tocoo()
                self._program.require(rows.shape[0], (found.row, named[found.col], found.data), low=1)
            else:
                self._program.require(1, (0, named, np.where(counts > 0, 1, -1)), high=counts.sum() - 1)
            cuts += 1 if rows is None else rows.shape[0]
        return Solution(None, max(bound, answer.bound), self.size | {"cuts": cuts})

    def _flows(self) -> Flows:
        """All the exact method's flows: the large vehicles', then each small one's rides, then what they drive."""
        problem = self._problem
        larges = range(len(self._large))
        smalls = range(len(larges), len(problem.vehicles))
        pairs = [(large, -1) for large in larges] + [(large, small) for small in smalls for large in larges]
        own = [arcs_of(problem.small_ways, -1, small) for small in smalls]
        return joined([*(arcs_of(problem.large_ways, *pair) for pair in pairs), *own])

    def _counts(self, values: Floats) -> Floats:
        """A solution as values of the flows. IP-A's riders get their seats in the order of the list."""
        driven = values[self._large]
        passed = values[self._small]
        roads = driven.shape[1]
        if self._riding.ndim > 1:
            rides = values[self._riding]
        else:
            rides = np.zeros((len(passed), *driven.shape))
            free = driven * self._seats
            for small, large in np.ndindex(rides.shape[:2]):
                rides[small, large] = np.minimum(passed[small, :roads] - rides[small].sum(axis=0), free[large])
                free[large] -= rides[small, large]
        passed[:, :roads] -= rides.sum(axis=1)
        return np.concatenate([driven.ravel(), rides.ravel(), passed[:, self._own].ravel()])

    def _tie(self, flows: Flows) -> Numbers:
        """Add the exact method's variables, which must add up to the program's own, and return them."""
        program = self._program
        (larges, roads) = self._large.shape
        smalls = len(self._small)
        named = add_flows(program, self._problem, flows, priced=False)
        driven, rides, own = np.split(named, [larges * roads, (1 + smalls) * larges * roads])
        rides = rides.reshape(smalls, larges, roads)
        own = own.reshape(smalls, len(self._own))
        each: Numbers = np.arange(driven.size)
        program.require(each.size, (each, driven, 1), (each, self._large.ravel(), -1), low=0, high=0)
        each = np.arange(self._small.size).reshape(self._small.shape)
        terms: Sequence[tuple[Numbers, Numbers, int]] = (each[:, None, :roads], rides, 1), (each[:, self._own], own, 1)
        program.require(each.size, *terms, (each, self._small, -1), low=0, high=0)
        each = np.arange(self._riding.size).reshape(self._riding.shape)
        program.require(each.size, (each, rides, 1), (each, self._riding, -1), low=0, high=0)
        return named


def _refuse_unfit(problem: Delegation, method: str) -> None:
    arcs = arc_count(problem.large_ways)
    larges = len(problem.large)
    smalls = len(problem.small)
    per_small = max(arcs, arc_count(problem.small_ways)) * (2 + larges if method == "ip-na" else 1)
    variables = arcs * larges + per_small * smalls
    if arcs > MOST_ARCS or variables > MOST_VARIABLES:
        raise InputError(
            f'This scenario is too large for the method "{method}": {arcs:,} one-way road sections make about '
            f"{variables:,} variables, and it takes at most {MOST_ARCS:,} and {MOST_VARIABLES:,}. "
            'Use the method "auto" or "heuristic", or a smaller network.'
        )
    for large in problem.large:
        if large.min_riders and method == "ip-a":
            raise InputError(
                f'Large vehicle "{large.id}" has a "min_riders" of {large.min_riders}, but the method "ip-a" does not '
                'know who rides in what. Use "ip-na" or "auto".'
            )
