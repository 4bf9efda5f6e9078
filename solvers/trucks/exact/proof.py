"""Proofs: first of the fewest trucks, then of the least distance with that many."""

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.trucks.exact.arc_flow import arc_flow
from wayshare.solvers.trucks.exact.branch_and_cut import branch_and_cut
from wayshare.solvers.trucks.exact.partition import partition
from wayshare.solvers.trucks.incumbent import Incumbent
from wayshare.solvers.trucks.search.heuristic import Search

_MOST_COMPONENTS = 2500  # for branch and cut, whose separation works on a dense matrix of components
_MOST_LOADS = 400  # for route enumeration
_MOST_IN_ARC_FLOW = 80  # truckloads

# the most time for branch and cut on a fleet, where it may only give a bound
_FLEET_SHARE = 0.3
_FLEET_SECONDS = 10


def prove(incumbent: Incumbent, budget: Budget) -> None:
    """Return once the incumbent is proven, the budget is spent, or the problem has turned out too large."""
    if not incumbent.instance.has_windows:
        _by_connected_flow(incumbent, budget)
    if len(incumbent.instance.loads) <= _MOST_LOADS:
        _by_routes(incumbent, budget)


def _by_connected_flow(incumbent: Incumbent, budget: Budget) -> None:
    """Bound the smallest fleet that is not ruled out, and go on to the next for as long as that rules it out."""
    tried = 0
    while not (incumbent.proven or budget.spent) and tried < incumbent.least_trucks:
        tried = incumbent.least_trucks
        if incumbent.flow.components[0].max() < _MOST_COMPONENTS:
            unhurried = tried == 1 or budget.iterations is not None
            amount = branch_and_cut(
                incumbent, tried, budget if unhurried else budget.part(_FLEET_SHARE, at_most=_FLEET_SECONDS)
            )
            if tried == incumbent.least_trucks and not incumbent.proven:
                Search(incumbent, budget, budget.seed).fit_to_limits(amount)


def _by_routes(incumbent: Incumbent, budget: Budget) -> None:
    """Settle the fleet with one truck fewer than the incumbent's, until there is none; and then its own."""
    while not (incumbent.proven or budget.spent):
        trucks = max(incumbent.trucks - 1, incumbent.least_trucks)
        incumbent.cheapest(trucks, budget)
        if trucks < incumbent.least_trucks or partition(incumbent, trucks, budget):
            continue
        if incumbent.instance.truckloads > _MOST_IN_ARC_FLOW or budget.spent:
            return
        if not arc_flow(incumbent, trucks, budget):
            return
