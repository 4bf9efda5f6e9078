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
from wayshare.solvers.routing.network import Network
from wayshare.solvers.trucks.exact.prove import MOST_IN_CIRCUIT, prove
from wayshare.solvers.trucks.exact.subtours import short_sets
from wayshare.solvers.trucks.flow import flow_of
from wayshare.solvers.trucks.incumbent import Record
from wayshare.solvers.trucks.instance import Round, haulage_of, sort_out
from wayshare.solvers.trucks.paper.euler_split import euler_split
from wayshare.solvers.trucks.problem import TOURS, Load, Trucks
from wayshare.solvers.trucks.search.driver import STEPS_PER_ITERATION, Search
from wayshare.solvers.trucks.solution import Ways, drive, numbered, round_trips

_MOST_CLIENTS = 600  # beyond that, PyVRP's table of truckloads by truckloads costs more than it brings
_FIRST_STEPS = 30_000
_ALWAYS_LISTED = 15  # truckloads whose rounds all fit the catalogue


def warm_up(problem: Trucks, method: str) -> None:
    """The large libraries are loaded only for problems that may outlast the proof by listing all rounds."""
    _compile(method)
    truckloads = sum(load.count for load in problem.loads)
    if method == "heuristic" or (method == "auto" and truckloads > _ALWAYS_LISTED):
        import_module("wayshare.solvers.trucks.search.vrp")
    limits = problem.max_distance, problem.shift_end, *(load.latest for load in problem.loads)
    if method in ("auto", "exact") and _ALWAYS_LISTED < truckloads <= MOST_IN_CIRCUIT and min(limits) < math.inf:
        import_module("wayshare.solvers.trucks.exact.circuit")


@cache
def _compile(method: str) -> None:
    """Run each kernel that the method uses on one load between two junctions."""
    network = Network.from_edges([("a", "b", 1.0)])
    sample = Trucks(network=network, depot=0, loads=(Load(id="load", origin=0, destination=1),), speed=1.0)
    haulage, budget = haulage_of(sample, sort_out(sample, Ways(network, 0))[0]), Budget()
    record = Record(flow_of(haulage), euler_split(haulage, 1, budget).rounds, budget, 0)
    if method != "euler-split":
        Search(record, budget, 0).share_out(record.cheapest(1, budget).amount)
    if method in ("auto", "exact"):
        short_sets(np.zeros((1, 1)))


def solve(problem: Trucks, method: str, budget: Budget, tours: int = TOURS) -> Plan:
    if tours < 1:
        raise InputError(f'Option "tours" is {tours}. Give 1 or more.')
    ways = Ways(problem.network, problem.depot)
    loads, unserved = sort_out(problem, ways)
    baseline = round_trips(problem, ways, loads, unserved)
    if not loads:
        return _with_stats(baseline, baseline, 0.0, 0)
    working = replace(budget, seconds=0.98 * budget.seconds - 0.3 * budget.elapsed)  # the rest is for the paths
    haulage = haulage_of(problem, loads)
    share = 0.7 if method == "euler-split" else 0.1 if budget.iterations is None else 1.0
    paper = euler_split(haulage, tours, budget, working.part(share)).rounds
    record = Record(flow_of(haulage), paper, budget, baseline.unserved_count)
    record.report()
    record.find_bounds(working.part(0.4) if haulage.timed and budget.iterations is None else budget)
    if method != "euler-split":
        _improve(record, paper, method, replace(working, stop=_Until(lambda: budget.stop.is_set() or record.proven)))
    routes, distances = drive(problem, ways, [[loads[lane] for lane in lanes] for lanes in record.rounds])
    cost = sum(distances)
    bound = cost if record.proven else min(record.bound, cost)
    plan = Plan(
        status="optimal" if record.proven else "feasible",
        cost=cost,
        bound=bound,
        routes=numbered(sorted(routes, key=lambda legs: legs[0].depart), "Truck"),
        unserved=unserved,
    )
    return _with_stats(plan, baseline, haulage.loaded, record.least_trucks)


def _with_stats(plan: Plan, baseline: Plan, loaded: float, least_trucks: int) -> Plan:
    """Both sides get their own figures, and the bounds, which are the scenario's."""
    bounds = {"least_trucks": least_trucks, "least_empty_distance": max((plan.bound or 0.0) - loaded, 0.0)}

    def stats(side: Plan) -> dict[str, float]:
        empty = max(side.cost - loaded, 0.0)
        return {"trucks": len(side.routes), "loaded_distance": loaded, "empty_distance": empty} | bounds

    return replace(plan, stats=stats(plan), baseline=replace(baseline, stats=stats(baseline)))


class _Until(threading.Event):
    """A stop that also comes when a condition holds."""

    def __init__(self, condition: Callable[[], bool]) -> None:
        super().__init__()
        self._condition = condition

    def is_set(self) -> bool:
        return super().is_set() or self._condition()


def _improve(record: Record, paper: list[Round], method: str, budget: Budget) -> None:
    """A short search first, which settles most small problems. Then it goes on beside the proof, or beside PyVRP."""
    if budget.spent:
        return
    search = Search(record, budget, budget.seed)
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
            prove(record, budget)
        if searching.spent:
            return
        if method != "exact" and record.haulage.truckloads <= _MOST_CLIENTS and budget.iterations != 0:
            from wayshare.solvers.trucks.search.vrp import improve

            improve(record, paper, searching)
        elif budget.iterations is None:
            Search(record, searching, budget.seed + 1).run()

    if budget.iterations is None:
        side_by_side(lambda work: work(), [anneal, beside])
    else:  # one after the other, so that neither's pace steers the other
        anneal()
        beside()
