"""The best plan for a few trucks with long rounds, which are too many to list, by CP-SAT's multiple circuit."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from ortools.sat.python import cp_model
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.trucks.incumbent import Record, margin
from wayshare.solvers.trucks.instance import Haulage, Round

_LIMIT_UNITS = 100  # to a metre; rounded in favour of a round, so that none is lost, and the record checks it
_COST_UNITS = 10_000
Arcs = dict[tuple[int, int], cp_model.IntVar]


def _whole(metres: ArrayLike, slack: float = 0.0) -> NDArray[np.int64]:
    return np.asarray(np.floor(np.minimum(np.asarray(metres) + slack, 1e12) * _LIMIT_UNITS + 1e-7), np.int64)


def circuit(record: Record, trucks: int, budget: Budget) -> bool:
    """Settle a fleet size: the record gets its best plan, or learns that it has none. False if the time ran out.

    Node 0 is the depot, and node n is a truckload of `lane[n - 1]`. Hauls whose surcharge passes the gap are left out.
    """
    haulage, flow, priced = record.haulage, record.flow, record.cheapest(trucks, budget)
    lane, ceiling = np.repeat(np.arange(len(haulage.loads)), haulage.count), record.ceiling(trucks)
    pairs = np.ix_(np.r_[0, flow.row[lane]], np.r_[0, flow.column[lane]])
    useful = flow.surcharge(priced)[pairs] <= ceiling - haulage.loaded - priced.bound + margin(ceiling)
    np.fill_diagonal(useful, False)
    model, hauls = cp_model.CpModel(), flow.cost[pairs]
    arcs = {(a, b): model.new_bool_var("") for a, b in np.argwhere(useful & (hauls < flow.barred)).tolist()}
    if len({a for a, _ in arcs}) <= len(lane) or len({b for _, b in arcs}) <= len(lane):
        record.settle(trucks)
        return True
    model.add_multiple_circuit([(a, b, used) for (a, b), used in arcs.items()])
    model.add(sum(used for (a, _), used in arcs.items() if a == 0) == trucks)
    _keep_limits(model, arcs, haulage, lane)
    empty = sum(math.floor(hauls[arc] * _COST_UNITS + 1e-4) * used for arc, used in arcs.items())
    model.add(empty <= math.ceil((ceiling - haulage.loaded) * _COST_UNITS))
    if trucks == record.trucks:
        model.minimize(empty)

    class Keeper(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            record.offer(_rounds([arc for arc, used in arcs.items() if self.value(used)], lane))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.random_seed = 1, budget.seed
    solver.parameters.linearization_level, solver.parameters.catch_sigint_signal = 2, False
    with budget.alarm(solver.stop_search):
        status = solver.solve(model, Keeper())
    if status == cp_model.INFEASIBLE:
        record.settle(trucks)
    elif model.has_objective() and status != cp_model.MODEL_INVALID:
        floor = haulage.loaded + solver.best_objective_bound / _COST_UNITS
        rounding = (len(lane) + trucks) / _COST_UNITS
        record.learn(trucks, record.cost if record.cost <= floor + rounding else floor)
    return status == cp_model.INFEASIBLE or (record.trucks <= trucks and not model.has_objective())


def _keep_limits(model: cp_model.CpModel, arcs: Arcs, haulage: Haulage, lane: NDArray[np.int64]) -> None:
    """At the start of each load, the distance driven and the time are inside their windows, and grow along a round."""
    origin, destination, length = haulage.origin[lane], haulage.destination[lane], haulage.length[lane]
    step = _whole(length[:, None] + haulage.distance[np.ix_(destination, origin)])
    windows = [(haulage.ready[lane], haulage.due[lane])] if haulage.timed else []
    if haulage.reach < (haulage.due + haulage.length + haulage.distance[haulage.destination, 0]).max() - TOLERANCE:
        windows.append((haulage.distance[0, origin], haulage.reach - length - haulage.distance[destination, 0]))
    for low, high in windows:
        start = [model.new_int_var(a, b, "") for a, b in zip(_whole(low).tolist(), _whole(high, TOLERANCE).tolist())]
        for (a, b), used in arcs.items():
            if a and b:
                model.add(start[b - 1] >= start[a - 1] + int(step[a - 1, b - 1])).only_enforce_if(used)
        for n in np.flatnonzero(lane[1:] == lane[:-1]) if low is windows[0][0] else ():
            model.add(start[n] <= start[n + 1])  # truckloads of one lane are alike, so they may be taken in order


def _rounds(arcs: list[tuple[int, int]], lane: NDArray[np.int64]) -> list[Round]:
    following, rounds = dict(arcs), []
    for node in (b for a, b in arcs if a == 0):
        lanes = []
        while node:
            lanes.append(int(lane[node - 1]))
            node = following[node]
        rounds.append(lanes)
    return rounds
