"""What a run takes over from a plan in hand, beyond the routes that each solver reads for itself.

Any plan gives its routes. One that is sealed for this very problem gives its claims too, and each of its parts stays
unless the run finds a better one. So more search never ends in a worse plan or a weaker bound.
"""

from dataclasses import replace

from wayshare.solvers.core.causes import Cause
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.problem import COMMON_METHODS, Problem

_ROUNDING = 1e-9  # the share by which two sums of the same costs may differ


def refuse_other_problem(problem: Problem, start: Plan) -> None:
    if start.problem not in ("", problem.name):
        raise InputError(
            f'The plan to start from is for the problem "{start.problem}", but the scenario is "{problem.name}". '
            "Give a plan of this scenario, or none."
        )


def without_claims(plan: Plan) -> Plan:
    """Only what a checker can confirm is left."""
    return replace(
        plan,
        status="feasible",
        bound=None,
        stats={},
        settled=None,
        noise=None,
        seal="",
        baseline=plan.baseline and without_claims(plan.baseline),
        vans_only=plan.vans_only and without_claims(plan.vans_only),
    )


def best_of(problem: Problem, new: Plan, old: Plan) -> Plan:
    """Of each part the better one, with the stronger bounds. Wayshare must have made both plans for this problem."""
    best = _best_part(problem, new, old)
    return replace(
        best,
        baseline=new.baseline and old.baseline and _best_part(problem, new.baseline, old.baseline),
        vans_only=new.vans_only and old.vans_only and _best_part(problem, new.vans_only, old.vans_only),
        # A paper's method is neither credited with a plan that it did not find, nor blamed for one.
        method=new.method if {new.method, old.method} <= COMMON_METHODS.keys() else best.method,
    )


def _best_part(problem: Problem, new: Plan, old: Plan) -> Plan:
    """The loser's bounds hold for the winner, which serves at least as much, with no more trucks."""
    if getattr(problem, "objective", "") in ("fairness", "profit"):
        # The cost does not rank such plans, and they have no bounds. The solver's own start keeps the better routes.
        return old if old.status == "optimal" and new.status != "optimal" else new
    if _beats(new, old):
        return _with_bounds_of(new, old)
    if _beats(old, new):
        return _with_bounds_of(old, new)
    best, other = sorted((new, old), key=_doubts)
    noises = [part.noise for part in (new, old) if part.noise is not None]
    settled = max((part.settled for part in (new, old) if part.settled is not None), default=None)
    return replace(_with_bounds_of(best, other), settled=settled, noise=min(noises, default=None))


def _beats(one: Plan, other: Plan) -> bool:
    """By what is served, then by trucks, and then by cost."""
    ours, theirs = ((part.unserved_count, part.stats.get("trucks", 0)) for part in (one, other))
    if ours != theirs:
        return ours < theirs
    return one.cost < other.cost - _ROUNDING * abs(other.cost)


def _doubts(part: Plan) -> tuple[bool, int]:
    return part.status != "optimal", sum(entry.cause == Cause.OUT_OF_TIME for entry in part.unserved)


def _with_bounds_of(best: Plan, other: Plan) -> Plan:
    """Each of the `stats` whose name begins with "least_" is a lower bound too."""
    bound = max((part.bound for part in (best, other) if part.bound is not None), default=None)
    least = {
        key: max(value, best.stats.get(key, value)) for key, value in other.stats.items() if key.startswith("least_")
    }
    return replace(best, bound=None if bound is None else min(bound, best.cost), stats=best.stats | least)
