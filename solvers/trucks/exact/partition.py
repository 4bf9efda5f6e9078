"""The best plan for a fleet of a given size, chosen from the catalogue of rounds by set partitioning."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, eye_array
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.highs import Model, Status
from wayshare.solvers.trucks.exact.enumeration import Catalogue, catalogue
from wayshare.solvers.trucks.incumbent import Record, margin

_MOST_COLUMNS = 60_000


def partition(record: Record, trucks: int, budget: Budget) -> bool:
    """Settle a fleet size: the record gets its best plan, or learns that it has none. False if that is too hard."""
    haulage, ceiling = record.haulage, record.ceiling(trucks)
    rounds = catalogue(record.flow, record.cheapest(trucks, budget), trucks, ceiling, budget)
    if rounds is None:
        return False
    totals = np.append(haulage.count, trucks).astype(np.int32)
    floor, surcharge = _relax(rounds, totals, ceiling, budget)
    order, many = np.argsort(surcharge, kind="stable"), 1000
    record.learn(trucks, min(floor, ceiling))
    while floor < (ceiling := record.ceiling(trucks)) - margin(ceiling):
        chosen = order[:many][surcharge[order[:many]] <= ceiling - floor + 1e-4]
        if len(chosen) > _MOST_COLUMNS or not _choose(record, rounds, chosen, totals, budget):
            return False
        if len(chosen) < many or many == len(order):
            break
        record.learn(trucks, min(floor + surcharge[order[many]], record.ceiling(trucks)))
        many *= 4
    record.settle(trucks)
    return True


def _entries(lanes: NDArray[np.int16], rows: int) -> csr_array:
    """For each round, how often it takes each lane; and in the last place its one truck."""
    number, at = np.nonzero(lanes >= 0)
    where = np.r_[number, np.arange(len(lanes))], np.r_[lanes[number, at], np.full(len(lanes), rows - 1)]
    return csr_array((np.ones(len(where[0])), where), shape=(len(lanes), rows))


def _relax(rounds: Catalogue, totals: Ints, ceiling: float, budget: Budget) -> tuple[float, Floats]:
    """A bound, and what each round adds to it at least. Rounds enter the linear program as its prices call for them.

    The bound holds at any prices, since each truck's round costs at least its prices plus the least surcharge.
    """
    program, entries = Model(totals, totals), _entries(rounds.lanes, len(totals))
    stand_ins = eye_array(len(totals), format="csr")
    program.add_columns(np.full(len(totals), 10 * ceiling + 1), stand_ins)
    prices, entered = np.zeros(len(totals)), np.zeros(len(rounds.distance), bool)
    while True:
        if solved := program.solve(budget) is Status.OPTIMAL:
            prices = program.duals
        surcharge = rounds.distance - entries @ prices
        wanted = np.flatnonzero((surcharge < -1e-7) & ~entered)
        if not (solved and len(wanted)) or budget.spent:
            least = float(surcharge.min(initial=0))
            return float(prices @ totals) + least * int(totals[-1]), surcharge - least
        wanted = wanted[np.argpartition(surcharge[wanted], min(200, len(wanted) - 1))[:200]]
        entered[wanted] = True
        program.add_columns(rounds.distance[wanted], entries[wanted])


def _choose(record: Record, rounds: Catalogue, chosen: NDArray[np.int64], totals: Ints, budget: Budget) -> bool:
    """Offer the record the best plan that these rounds make, if any. False if the search was cut short."""
    if not len(chosen):
        return True
    program, trucks = Model(totals, totals), int(totals[-1])
    entries = _entries(rounds.lanes[chosen], len(totals))
    program.add_columns(rounds.distance[chosen], entries, high=trucks)
    answer = program.solve_integer(budget, cutoff=record.ceiling(trucks) + 1e-3, gap=0.0, presolve=False)
    if answer.values is not None:
        taken = rounds.lanes[np.repeat(chosen, np.rint(answer.values).astype(int).clip(0))]
        if (_entries(taken, len(totals)).sum(axis=0) == totals).all():
            record.offer([lanes[lanes >= 0].tolist() for lanes in taken])
    return answer.proven
