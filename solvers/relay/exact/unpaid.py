"""An unpaid carrier's route costs the same however long it is, so the cheapest solution may wander."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.solution import Solution, rank, steps

_TOKEN_PAY = 1e-3  # for an hour, as a share of the least rate or fee that there is

# of the time that is left, and at most
_SHARE = 0.3
_SECONDS = 0.5


Improve = Callable[[Instance, Budget, Solution], Solution]


def _travel(instance: Instance, solution: Solution) -> float:
    return sum(sum(steps(instance, c, stops)) * instance.pace.item(c) for c, stops in enumerate(solution.stops))


def without_wandering(improve: Improve, instance: Instance, budget: Budget, start: Solution) -> Solution:
    """What `improve` makes of a solution. If it is new, it is improved again at a token pay, as a tie-break."""
    problem = instance.problem
    best = improve(instance, budget, start)
    if best.stops == start.stops or all(rate or not stops for rate, stops in zip(instance.rate, best.stops)):
        return best
    prices = np.r_[[carrier.per_hour for carrier in problem.carriers], instance.fixed, instance.handoff_fee]
    token = _TOKEN_PAY * float(min(prices[prices > 0], default=1.0))
    carriers = tuple(replace(carrier, per_hour=carrier.per_hour or token) for carrier in problem.carriers)
    paid = replace(instance, problem=replace(problem, carriers=carriers))
    shorter = improve(paid, budget.part(_SHARE, at_most=_SECONDS).quiet(), best)
    if rank(instance, shorter) <= rank(instance, best) and _travel(instance, shorter) < _travel(instance, best):
        return replace(best, stops=shorter.stops)
    return best
