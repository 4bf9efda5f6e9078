"""Proofs: first of the fewest trucks, then of the least distance with that many."""

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.trucks.exact.branch_and_cut import connect
from wayshare.solvers.trucks.exact.partition import partition
from wayshare.solvers.trucks.incumbent import Record
from wayshare.solvers.trucks.search.driver import Search

_MOST_ISLANDS = 2500
_MOST_LANES = 400
MOST_IN_CIRCUIT = 80


def prove(record: Record, budget: Budget) -> None:
    """Return once the record is proven, the budget is spent, or the problem has turned out too large."""
    haulage, tried = record.haulage, 0
    while not (haulage.timed or record.proven or budget.spent) and tried < record.least_trucks:
        tried = record.least_trucks
        if record.flow.islands[0].max() < _MOST_ISLANDS:
            unhurried = tried == 1 or budget.iterations is not None
            amount = connect(record, tried, budget if unhurried else budget.part(0.3, at_most=10))
            if tried == record.least_trucks and not record.proven:
                Search(record, budget, budget.seed).share_out(amount)
    while len(haulage.loads) <= _MOST_LANES and not (record.proven or budget.spent):
        trucks = max(record.trucks - 1, record.least_trucks)
        record.cheapest(trucks, budget)
        if trucks < record.least_trucks or partition(record, trucks, budget):
            continue
        if haulage.truckloads > MOST_IN_CIRCUIT or budget.spent:
            return
        from wayshare.solvers.trucks.exact.circuit import circuit

        if not circuit(record, trucks, budget):
            return
