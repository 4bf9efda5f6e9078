"""The best plan for a fleet of a given size, by set partitioning over the enumerated routes."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, eye_array

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.highs import Model, Status
from wayshare.solvers.trucks.exact.enumeration import RoutePool, enumerate_routes
from wayshare.solvers.trucks.incumbent import Incumbent, rounding_error

_MOST_COLUMNS = 60_000  # in the integer program; with more, this proof gives up
_FIRST_COLUMNS = 1000  # those of least reduced cost, in the first integer program
_WIDENING = 4  # each further one has this many times the columns
_PRICED_COLUMNS = 200  # that enter the master problem at once


def partition(incumbent: Incumbent, trucks: int, budget: Budget) -> bool:
    """Settle a fleet size: the incumbent gets its best plan, or learns that it has none. False if that is too hard."""
    instance = incumbent.instance
    upper_bound = incumbent.upper_bound(trucks)
    pool = enumerate_routes(incumbent.flow, incumbent.cheapest(trucks, budget), trucks, upper_bound, budget)
    if pool is None:
        return False
    totals = np.append(instance.count, trucks).astype(np.int32)
    lower_bound, reduced_cost = _solve_master(pool, totals, upper_bound, budget)
    order = np.argsort(reduced_cost, kind="stable")
    many = _FIRST_COLUMNS
    incumbent.raise_bound(trucks, min(lower_bound, upper_bound))
    while lower_bound < (upper_bound := incumbent.upper_bound(trucks)) - rounding_error(upper_bound):
        chosen = order[:many][reduced_cost[order[:many]] <= upper_bound - lower_bound + 1e-4]
        if len(chosen) > _MOST_COLUMNS or not _solve_integer(incumbent, pool, chosen, totals, budget):
            return False
        if len(chosen) < many or many == len(order):
            break
        incumbent.raise_bound(trucks, min(lower_bound + reduced_cost[order[many]], incumbent.upper_bound(trucks)))
        many *= _WIDENING
    incumbent.settle(trucks)
    return True


def _entries(loads: NDArray[np.int16], rows: int) -> csr_array:
    """For each route, how often it takes each load; and in the last place its one truck."""
    number, at = np.nonzero(loads >= 0)
    where = np.r_[number, np.arange(len(loads))], np.r_[loads[number, at], np.full(len(loads), rows - 1)]
    return csr_array((np.ones(len(where[0])), where), shape=(len(loads), rows))


def _solve_master(pool: RoutePool, totals: Ints, upper_bound: float, budget: Budget) -> tuple[float, Floats]:
    """A lower bound, and the least that each route adds to it, by column generation from the pool.

    The bound holds at any duals, since each truck's route costs at least its duals plus the least reduced cost.
    """
    program = Model(totals, totals)
    entries = _entries(pool.loads, len(totals))
    artificial = eye_array(len(totals), format="csr")
    program.add_columns(np.full(len(totals), 10 * upper_bound + 1), artificial)
    duals = np.zeros(len(totals))
    entered = np.zeros(len(pool.distance), bool)
    while True:
        if solved := program.solve(budget) is Status.OPTIMAL:
            duals = program.duals
        reduced_cost = pool.distance - entries @ duals
        wanted = np.flatnonzero((reduced_cost < -1e-7) & ~entered)
        if not (solved and len(wanted)) or budget.spent:
            least = float(reduced_cost.min(initial=0))
            return float(duals @ totals) + least * int(totals[-1]), reduced_cost - least
        wanted = wanted[np.argpartition(reduced_cost[wanted], min(_PRICED_COLUMNS, len(wanted) - 1))[:_PRICED_COLUMNS]]
        entered[wanted] = True
        program.add_columns(pool.distance[wanted], entries[wanted])


def _solve_integer(
    incumbent: Incumbent, pool: RoutePool, chosen: NDArray[np.int64], totals: Ints, budget: Budget
) -> bool:
    """Offer the incumbent the best plan that these routes make, if any. False if the search was cut short."""
    if not len(chosen):
        return True
    program = Model(totals, totals)
    trucks = int(totals[-1])
    entries = _entries(pool.loads[chosen], len(totals))
    program.add_columns(pool.distance[chosen], entries, high=trucks)
    answer = program.solve_integer(budget, cutoff=incumbent.upper_bound(trucks) + 1e-3, gap=0.0, presolve=False)
    if answer.values is not None:
        taken = pool.loads[np.repeat(chosen, np.rint(answer.values).astype(int).clip(0))]
        if (_entries(taken, len(totals)).sum(axis=0) == totals).all():
            incumbent.offer([route[route >= 0].tolist() for route in taken])
    return answer.proven
