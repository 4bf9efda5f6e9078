"""The best plan for a few trucks with long routes, which are too many to list, by CP-SAT's multiple circuit."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from ortools.sat.python import cp_model

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.trucks.incumbent import Incumbent, rounding_error
from wayshare.solvers.trucks.instance import Instance, Route

_LIMIT_UNITS = 100  # to a metre or second; rounded in a route's favour, so none is lost, and the incumbent checks it
_COST_UNITS = 10_000  # likewise; rounded down, so that the bound holds
Arcs = dict[tuple[int, int], cp_model.IntVar]


def _scaled(distance: ArrayLike, slack: float = 0.0) -> NDArray[np.int64]:
    return np.asarray(np.floor(np.minimum(np.asarray(distance) + slack, 1e12) * _LIMIT_UNITS + 1e-7), np.int64)


def circuit(incumbent: Incumbent, trucks: int, budget: Budget) -> bool:
    """Settle a fleet size: the incumbent gets its best plan, or learns that it has none. False if the time ran out.

    Node 0 is the depot, and node n is a truckload of `load[n - 1]`. Hauls whose reduced cost passes the gap are
    left out.
    """
    instance = incumbent.instance
    flow = incumbent.flow
    relaxed = incumbent.cheapest(trucks, budget)
    load = np.repeat(np.arange(len(instance.loads)), instance.count)
    upper_bound = incumbent.upper_bound(trucks)
    pairs = np.ix_(np.r_[0, flow.row[load]], np.r_[0, flow.column[load]])
    useful = flow.reduced_cost(relaxed)[pairs] <= upper_bound - instance.loaded - relaxed.bound + rounding_error(
        upper_bound
    )
    np.fill_diagonal(useful, False)
    model = cp_model.CpModel()
    hauls = flow.cost[pairs]
    arcs = {(a, b): model.new_bool_var("") for a, b in np.argwhere(useful & (hauls < flow.big_m)).tolist()}
    if len({a for a, _ in arcs}) <= len(load) or len({b for _, b in arcs}) <= len(load):
        incumbent.settle(trucks)
        return True
    model.add_multiple_circuit([(a, b, used) for (a, b), used in arcs.items()])
    model.add(sum(used for (a, _), used in arcs.items() if a == 0) == trucks)
    _keep_limits(model, arcs, instance, load)
    empty = sum(math.floor(hauls[arc] * _COST_UNITS + 1e-4) * used for arc, used in arcs.items())
    model.add(empty <= math.ceil((upper_bound - instance.loaded) * _COST_UNITS))
    if trucks == incumbent.trucks:
        model.minimize(empty)

    class Keeper(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            incumbent.offer(_routes([arc for arc, used in arcs.items() if self.value(used)], load))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = budget.seed
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    with budget.alarm(solver.stop_search):
        status = solver.solve(model, Keeper())
    if status == cp_model.INFEASIBLE:
        incumbent.settle(trucks)
    elif model.has_objective() and status != cp_model.MODEL_INVALID:
        lower_bound = instance.loaded + solver.best_objective_bound / _COST_UNITS
        rounding = (len(load) + trucks) / _COST_UNITS
        incumbent.raise_bound(trucks, incumbent.cost if incumbent.cost <= lower_bound + rounding else lower_bound)
    return status == cp_model.INFEASIBLE or (incumbent.trucks <= trucks and not model.has_objective())


def _keep_limits(model: cp_model.CpModel, arcs: Arcs, instance: Instance, load: NDArray[np.int64]) -> None:
    """At the start of each load, the distance driven and the time are inside their windows, and grow along a route."""
    origin = instance.origin[load]
    destination = instance.destination[load]
    length = instance.length[load]
    duration = instance.duration[load]
    back = instance.distance[destination, 0]
    windows = [(instance.ready[load], instance.due[load], duration)] if instance.has_windows else []
    if instance.route_limit < (instance.due[load] + duration + back).max() - TOLERANCE:
        windows.append((instance.distance[0, origin], instance.route_limit - length - back, length))
    for low, high, taken in windows:
        step = _scaled(taken[:, None] + instance.distance[np.ix_(destination, origin)])
        start = [model.new_int_var(a, b, "") for a, b in zip(_scaled(low).tolist(), _scaled(high, TOLERANCE).tolist())]
        for (a, b), used in arcs.items():
            if a and b:
                model.add(start[b - 1] >= start[a - 1] + int(step[a - 1, b - 1])).only_enforce_if(used)
        if low is windows[0][0]:
            for n in np.flatnonzero(load[1:] == load[:-1]):
                model.add(start[n] <= start[n + 1])  # truckloads of one load are alike, so they may be taken in order


def _routes(arcs: list[tuple[int, int]], load: NDArray[np.int64]) -> list[Route]:
    following = dict(arcs)
    routes = []
    for node in (b for a, b in arcs if a == 0):
        route = []
        while node:
            route.append(int(load[node - 1]))
            node = following[node]
        routes.append(route)
    return routes
