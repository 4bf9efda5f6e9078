"""From a trucks problem to its plan, by any of its methods."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from importlib import import_module

import numpy as np

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.threads import side_by_side
from wayshare.solvers.routing import router
from wayshare.solvers.routing.network import Network
from wayshare.solvers.trucks.baseline import first_fit, round_trips
from wayshare.solvers.trucks.exact.proof import prove
from wayshare.solvers.trucks.exact.subtours import violated_subtours
from wayshare.solvers.trucks.flow import flow_of
from wayshare.solvers.trucks.incumbent import Incumbent
from wayshare.solvers.trucks.instance import Route, build, facilities
from wayshare.solvers.trucks.paper.euler_split import euler_split
from wayshare.solvers.trucks.problem import TOURS, Load, Trucks
from wayshare.solvers.trucks.search.heuristic import STEPS_PER_ITERATION, Search
from wayshare.solvers.trucks.solution import idle_plan, plan_of
from wayshare.solvers.trucks.start import surviving_routes

_MOST_CLIENTS = 600  # beyond that, PyVRP's table of truckloads by truckloads costs more than it brings
_FIRST_STEPS = 30_000  # of the search, before a second thread starts
_ALWAYS_ENUMERATED = 15  # truckloads whose routes can all be enumerated

# Shares of the time.
_SOLVING_SHARE = 0.98  # the rest is kept for writing the plan...
_PATHS_SHARE = 0.3  # ...with this share of what routing took at the start, for the paths of the empty hauls

# for drawing Euler tours: as a start, and as the method
_TOURS_SHARE = 0.1
_TOURS_SHARE_ALONE = 0.7

_BOUNDS_SHARE = 0.4  # for the flow's bounds under windows, which take a bisection
_BASELINE_SHARE = 0.15  # for packing the round trips, which also get what a proven plan leaves


def warm_up(problem: Trucks, method: str) -> None:
    """PyVRP is loaded only for problems that may outlast the proof by route enumeration."""
    router.warm_up(problem.network, len(facilities(problem.depot, problem.loads)))
    _compile(method)
    truckloads = sum(load.count for load in problem.loads)
    if method == "heuristic" or (method == "auto" and truckloads > _ALWAYS_ENUMERATED):
        import_module("wayshare.solvers.trucks.search.vrp")


def warm_up_all() -> None:
    _compile("auto")


@cache
def _compile(method: str) -> None:
    """Run each kernel that the method uses on one load between two junctions."""
    network = Network.from_edges([("a", "b", 1.0)])
    sample = Trucks(network=network, depot=0, loads=(Load(id="load", origin=0, destination=1),), speed=1.0)
    instance = build(sample)
    budget = Budget()
    incumbent = Incumbent(flow_of(instance), euler_split(instance, 1, budget).routes, budget, 0)
    if method != "euler-split":
        Search(incumbent, budget, 0).fit_to_limits(incumbent.cheapest(1, budget).amount)
    if method in ("auto", "exact"):
        violated_subtours(np.zeros((1, 1)))


def solve(problem: Trucks, method: str, budget: Budget, start: Plan | None = None, tours: int = TOURS) -> Plan:
    if tours < 1:
        raise InputError(f'Option "tours" is {tours}. Give 1 or more.')
    instance = build(problem)
    if not instance.loads:
        return idle_plan(instance)
    working = replace(budget, seconds=_SOLVING_SHARE * budget.seconds - _PATHS_SHARE * budget.elapsed)
    share = _TOURS_SHARE_ALONE if method == "euler-split" else _TOURS_SHARE if budget.iterations is None else 1.0
    paper = euler_split(instance, tours, budget, working.part(share)).routes
    shared = Incumbent(flow_of(instance), paper, budget, sum(entry.count or 0 for entry in instance.unserved))
    shared.report()
    trips = round_trips(instance)
    by_clock = budget.iterations is None
    alone = Incumbent(flow_of(trips), first_fit(trips), budget.quiet(), 0)
    if start and method != "euler-split":
        shared.offer(surviving_routes(instance, start, working))
        alone.offer(surviving_routes(trips, start.baseline, working) if start.baseline else alone.routes)
    first = shared.routes
    shared.find_bounds(working.part(_BOUNDS_SHARE) if instance.has_windows and by_clock else budget)
    _pack(alone, shared, method, working.part(_BASELINE_SHARE if by_clock else 1.0))
    _improve(shared, first, method, working)
    if by_clock:
        _pack(alone, shared, method, working)
    shared.offer(alone.routes)  # without its returns to the depot, the baseline is a plan too
    plan = plan_of(problem, shared, alone)
    if method == "euler-split":
        return plan
    return replace(shared.gains.judged(plan), baseline=plan.baseline and alone.gains.judged(plan.baseline))


def first_plan(problem: Trucks, budget: Budget) -> Plan:
    return solve(problem, "euler-split", budget)


def _pack(alone: Incumbent, shared: Incumbent, method: str, budget: Budget) -> None:
    """Seek the baseline's fleet as the plan's is sought. Round trips need no fewer trucks than any plan does."""
    alone.least_trucks = max(alone.least_trucks, shared.least_trucks)
    if not (alone.proven or budget.spent):
        alone.find_bounds(budget.part(_BOUNDS_SHARE) if budget.iterations is None else budget)
        _improve(alone, alone.routes, method, budget.quiet())


class _Until(threading.Event):
    """A stop that also comes when a condition holds."""

    def __init__(self, condition: Callable[[], bool]) -> None:
        super().__init__()
        self._condition = condition

    def is_set(self) -> bool:
        return super().is_set() or self._condition()


def _improve(incumbent: Incumbent, first: list[Route], method: str, budget: Budget) -> None:
    """A short search first, which settles most small problems. Then it goes on beside the proof, or beside PyVRP."""
    stop = budget.stop
    budget = replace(budget, stop=_Until(lambda: stop.is_set() or incumbent.proven))
    if budget.spent or method == "euler-split":
        return
    search = Search(incumbent, budget, budget.seed)
    search.start()
    search.run(_FIRST_STEPS)
    if budget.spent:
        return
    searching = replace(budget, stop=_Until(budget.stop.is_set))

    def anneal() -> None:
        try:
            search.run(STEPS_PER_ITERATION * budget.iterations if budget.iterations is not None else math.inf)
        finally:
            if budget.iterations is None:
                searching.stop.set()

    def beside() -> None:
        if method != "heuristic":
            prove(incumbent, budget)
        if searching.spent:
            return
        if method != "exact" and incumbent.instance.truckloads <= _MOST_CLIENTS and budget.iterations != 0:
            from wayshare.solvers.trucks.search.vrp import improve

            improve(incumbent, first, searching)
        elif budget.iterations is None:
            Search(incumbent, searching, budget.seed + 1).run()

    if budget.iterations is None:
        side_by_side(lambda work: work(), [anneal, beside])
    else:  # one after the other, so that neither's pace steers the other
        anneal()
        beside()
