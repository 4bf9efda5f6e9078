"""From a problem to a checked plan.

Each problem's folder has `solve.py`, with `warm_up(problem, method)`, `first_plan(problem, budget)` and
`solve(problem, method, budget, start, **options)`; and `check.py`, with `check(problem, plan)`. They are imported only
when needed.
"""

import gc
import logging
import sys
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib import import_module
from numbers import Integral, Real

from wayshare.solvers.core.budget import Budget, Progress
from wayshare.solvers.core.errors import InputError, InvalidPlan
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.problem import Option, Problem
from wayshare.solvers.core.seal import is_sealed_for, sealed
from wayshare.solvers.core.settling import with_proofs_settled
from wayshare.solvers.core.start import best_of, refuse_other_problem, without_claims

_FIRST_PLAN_SECONDS = 3.0  # at most; an example takes a tenth of that
_log = logging.getLogger(__name__)


def method_options(problem: Problem, method: str, given: Mapping[str, Option]) -> dict[str, Option]:
    """A method's options, with defaults for those not given."""
    if method not in problem.methods:
        raise InputError(f'There is no method "{method}" for {problem.name}. Use one of: {", ".join(problem.methods)}.')
    defaults = problem.methods[method]
    for name, value in given.items():
        if name not in defaults:
            remedy = f"Use one of: {', '.join(defaults)}." if defaults else "Leave it out: this method has none."
            raise InputError(f'Method "{method}" has no option "{name}". {remedy}')
        kind = type(defaults[name])
        if (type(value) is not kind and (kind, type(value)) != (float, int)) or not value >= 0:
            wanted = {bool: "true or false", int: "a whole number from 0", float: "a number from 0"}[kind]
            raise InputError(f'Option "{name}" is {value!r}. Give {wanted}.')
    return {**defaults, **given}


def check_limits(time_limit: float, seed: int = 0, iterations: int | None = None) -> None:
    if not isinstance(time_limit, Real) or not 0 <= time_limit <= 1e7:
        raise InputError(f"The time limit is {time_limit!r}. Give a number of seconds from 0 to 10,000,000.")
    for name, value in (("seed", seed), ("number of iterations", iterations or 0)):
        if not isinstance(value, Integral) or not 0 <= value < 2**31:
            raise InputError(f"The {name} is {value!r}. Give a whole number from 0 to {2**31 - 1:,}.")


def warm_up(problem: Problem, method: str) -> None:
    """Import and compile what this method will use on this problem, so that no time limit pays for it."""
    modules = len(sys.modules)
    began = time.perf_counter()
    import_module("wayshare.solvers.routing.router").warm_up(problem.network)
    import_module(f"wayshare.solvers.{problem.name}.solve").warm_up(problem, method)
    if len(sys.modules) > modules:
        gc.collect()  # loading makes a full collection due, which would take longer than a small problem does
        _log.info("Loaded or compiled %s by %s in %.1f s.", problem.name, method, time.perf_counter() - began)


def check(problem: Problem, plan: Plan) -> None:
    """Raise InvalidPlan unless the plan and its baseline keep the problem's rules and cost what they say."""
    if plan.problem not in ("", problem.name):
        raise InvalidPlan(f'The plan is for the problem "{plan.problem}", but the scenario is "{problem.name}".')
    import_module(f"wayshare.solvers.{problem.name}.check").check(problem, plan)


def first_plan(problem: Problem) -> Plan:
    """A rough plan of a small problem, and its baseline, for which nothing is compiled."""
    from wayshare.solvers.core.uncompiled import uncompiled

    budget = Budget(seconds=_FIRST_PLAN_SECONDS)
    with uncompiled():
        plan = import_module(f"wayshare.solvers.{problem.name}.solve").first_plan(problem, budget)
    return _finished(problem, plan, "auto", budget)


def run(
    problem: Problem,
    method: str = "auto",
    *,
    time_limit: float = 10.0,
    seed: int = 0,
    iterations: int | None = None,
    options: Mapping[str, Option] | None = None,
    start: Plan | None = None,
    stop: threading.Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Solve a problem and its baseline. Setting `stop` ends the search, and keeps the best plan so far.

    Each part's search begins from as much of the `start` as still keeps the problem's rules. Its bounds and
    proofs count only if it is sealed for this problem.
    """
    chosen = method_options(problem, method, options or {})
    check_limits(time_limit, seed, iterations)
    if start:
        refuse_other_problem(problem, start)
    _log.info(
        "Solving %s by %s on %d junctions, for %g s at most.", problem.name, method, len(problem.network), time_limit
    )
    trusted = start if start and is_sealed_for(problem, start) else None
    warm_up(problem, method)
    budget = Budget(
        seconds=time_limit, seed=seed, iterations=iterations, stop=stop or threading.Event(), on_progress=on_progress
    )
    budget.report(None)
    solver = import_module(f"wayshare.solvers.{problem.name}.solve")
    plan: Plan = solver.solve(problem, method, budget, start and without_claims(start), **chosen)
    return _finished(problem, plan, method, budget, trusted)


def _finished(problem: Problem, plan: Plan, method: str, budget: Budget, earlier: Plan | None = None) -> Plan:
    plan = with_proofs_settled(replace(plan, method=plan.method or method))
    if earlier:
        plan = best_of(problem, plan, earlier)
    plan = replace(plan, problem=problem.name, unit=problem.unit, seconds=budget.elapsed)
    _log.info("The plan is %s after %.3f s: cost %g, bound %s.", plan.status, plan.seconds, plan.cost, plan.bound)
    check(problem, plan)
    return sealed(problem, plan)
