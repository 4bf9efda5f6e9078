"""What the papers' experiments share: the command's options, and a solve with its CPU time."""

import time
from typing import NamedTuple

from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.problem import Option, Problem
from wayshare.solvers.core.run import run, warm_up

Row = list[object]
_PATIENCE = 600.0  # seconds for a solve that is meant to finish


class Setting(NamedTuple):
    """None leaves the choice to the experiment."""

    samples: int | None
    seed: int
    limit: float | None
    side: int


class Timed(NamedTuple):
    plan: Plan
    cpu: float


def timed(problem: Problem, method: str, setting: Setting, **options: Option) -> Timed:
    """A checked plan. Its CPU seconds cover shortest paths, baseline and check, and no compiling."""
    warm_up(problem, method)
    began = time.process_time()
    plan = run(problem, method, time_limit=setting.limit or _PATIENCE, options=options)
    return Timed(plan, time.process_time() - began)


def proven(problem: Problem, method: str, setting: Setting, **options: Option) -> Timed:
    """The same, for figures that mean nothing unless the method finished."""
    result = timed(problem, method, setting, **options)
    if result.plan.status != "optimal" or not result.plan.baseline or result.plan.baseline.status != "optimal":
        raise SystemExit(f'Method "{method}" did not finish a {problem.name} case in time. Raise --limit.')
    return result


def same_optimum(*results: Timed) -> None:
    costs = [result.plan.cost for result in results]
    if max(costs) - min(costs) > 1e-6 * max(costs):
        raise SystemExit(f"Exact methods disagree on the optimum: {costs}")
