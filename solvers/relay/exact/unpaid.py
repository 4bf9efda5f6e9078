"""An unpaid carrier's route costs the same however long it is, so the cheapest solution may wander."""

from collections.abc import Callable
from dataclasses import replace

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.solution import Solution, rank, steps

_SHARE = 0.3  # of the time that is left, for the second proof
_SECONDS = 0.5  # and at most

Improve = Callable[[Instance, Budget, Solution], Solution]


def _travel(instance: Instance, solution: Solution) -> float:
    return sum(sum(steps(instance, c, stops)) * instance.carrier_rows[c].pace for c, stops in enumerate(solution.stops))


def without_wandering(improve: Improve, instance: Instance, budget: Budget, start: Solution) -> Solution:
    """What `improve` makes of a solution. If it is new, it is improved again at a token pay, as a tie-break."""
    best = improve(instance, budget, start)
    has_unpaid_work = any(stops and not carrier.rate for carrier, stops in zip(instance.carrier_rows, best.stops))
    if best.stops == start.stops or instance.problem.objective != "money" or not has_unpaid_work:
        return best
    shorter = improve(replace(instance, token_pay=True), budget.part(_SHARE, at_most=_SECONDS).quiet(), best)
    if rank(instance, shorter) <= rank(instance, best) and _travel(instance, shorter) < _travel(instance, best):
        return replace(best, stops=shorter.stops)
    return best
