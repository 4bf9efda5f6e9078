"""One run of simulated annealing on a fleet of a given size: its epochs, their temperatures and their penalties.

Each truck has its own penalty, which grows while it breaks a limit. The least penalty grows while too many trucks do,
and ever fewer may as the run cools. `epoch.py` takes the steps.
"""

import math
from collections.abc import Sequence
from itertools import count

import numpy as np

from wayshare.solvers.core.annealing import cooled
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.trucks.flow import Flow
from wayshare.solvers.trucks.instance import Route
from wayshare.solvers.trucks.search.epoch import Penalties, SearchState, run_epoch
from wayshare.solvers.trucks.search.moves import SCRATCH_ROWS, STOP, TRUCK
from wayshare.solvers.trucks.search.neighbourhood import Neighbourhood

_EPOCHS = 40
_FINAL_TEMPERATURE = 1 / 30  # as a share of the first
_DESCENT_FROM = 0.97  # from this share of the run on, no step may make things worse
_THOROUGH = 1000  # steps for each truckload; a shorter run starts cooler, as it could not undo the damage
_OVERTIME = 1.25  # a run that has met no feasible routes goes on to this many times its length...
_NEARLY_FEASIBLE = 0.3  # ...if at most this share of the trucks break a limit
_SPARE_PLACES = 8  # a route may grow to twice the longest at the start, and this many stops

# A penalty is the distance that a unit of violation is worth.

# the upper limit starts at 1, and reaches this at the end of the run
_LEAST_PENALTY = 0.02
_MOST_PENALTY = 30.0

_GROWTH_IN_A_RUN = 24  # a penalty that rises after every sweep would grow by about e to this power...

# ...but each rise is by a factor between these
_LEAST_GROWTH = 1.02
_MOST_GROWTH = 1.5

_VIOLATORS_AT_START = 0.35  # the share of trucks that may break a limit, which falls to 0 over the run
_LEAST_PENALTY_STEP = 1.4  # the factor on the least penalty after an epoch: up if more trucks do, and otherwise down
_LEAST_PENALTY_CAP = 0.3  # as a share of the upper limit, so that violators can still pay more than the others


def anneal(
    flow: Flow,
    neighbourhood: Neighbourhood,
    routes: Sequence[Route],
    steps: int,
    temperature: float,
    goal: float,
    budget: Budget,
    seed: int,
) -> tuple[list[Route], bool]:
    """The shortest feasible routes met, and True; or else the last routes, and False.

    It starts at `temperature` times the neighbourhood's, cools over the steps (or over the budget, if that ends
    first), and stops early at routes shorter than `goal`.
    """
    state = _search_state(flow, neighbourhood, routes)
    truckloads = len(neighbourhood.load)
    temperature *= neighbourhood.temperature * min(steps / (_THOROUGH * truckloads), 1.0)
    sweeps = 2 * steps / truckloads
    growth = min(max(1 + _GROWTH_IN_A_RUN / sweeps, _LEAST_GROWTH), _MOST_GROWTH)
    shortest = math.inf
    least = _LEAST_PENALTY
    progress = 0.0
    began = budget.elapsed
    allowed = budget.remaining
    with budget.alarm() as flag:
        for epoch in count(1):
            now = cooled(temperature, _FINAL_TEMPERATURE, progress) if progress < _DESCENT_FROM else 0.0
            penalties = Penalties(least, _MOST_PENALTY ** (progress**2), growth)
            epoch_seed = (seed * 64 + epoch) % 2**32  # no run has 64 epochs
            shortest = run_epoch(state, penalties, now, shortest, goal, steps // _EPOCHS, epoch_seed, flag)
            progress = epoch / _EPOCHS
            if budget.iterations is None and allowed:  # the overtime must fit the budget too
                progress = max(progress, _OVERTIME * (budget.elapsed - began) / allowed)
            violators = float((state.fleet["violation"][:-SCRATCH_ROWS] > TOLERANCE).mean())
            overtime = shortest == math.inf and violators <= max(_NEARLY_FEASIBLE, 1 / len(routes))
            if shortest < goal or budget.spent or progress >= (_OVERTIME if overtime else 1):
                break
            too_many = violators > max(_VIOLATORS_AT_START * (1 - progress), 0)
            least *= _LEAST_PENALTY_STEP if too_many else 1 / _LEAST_PENALTY_STEP
            least = min(max(least, _LEAST_PENALTY), _LEAST_PENALTY_CAP * penalties.most)
    truck, place = (state.best_places if shortest < math.inf else state.places).T
    order = np.lexsort((place, truck))
    found = np.split(neighbourhood.load[order], np.flatnonzero(np.diff(truck[order])) + 1)
    return [route.tolist() for route in found], shortest < math.inf


def _search_state(flow: Flow, neighbourhood: Neighbourhood, routes: Sequence[Route]) -> SearchState:
    """The routes as a table of stops. A stop that is left empty is the depot."""
    instance = flow.instance
    sizes = np.array([len(route) for route in routes])
    loads = np.concatenate(routes)
    stops = np.zeros((len(routes) + SCRATCH_ROWS, min(len(loads), 2 * sizes.max() + _SPARE_PLACES) + 2), STOP)
    stops["due"] = stops["last_start"] = np.inf
    trucks = np.repeat(np.arange(len(routes)), sizes)
    at = trucks, np.arange(len(loads)) - (np.cumsum(sizes) - sizes)[trucks] + 1
    numbers = np.empty(len(loads), np.int32)
    numbers[np.argsort(loads, kind="stable")] = np.argsort(neighbourhood.load, kind="stable")
    stops["truckload"][at] = numbers
    stops["row"][at] = flow.row[loads]
    for name in ("origin", "destination", "length", "duration", "ready", "due"):
        stops[name][at] = getattr(instance, name)[loads]
    fleet = np.zeros(len(stops), TRUCK)
    fleet["size"][:-SCRATCH_ROWS] = sizes
    fleet["penalty"] = _LEAST_PENALTY
    places, best = np.zeros((2, len(loads), 2), np.int32)
    near = neighbourhood.near
    first = neighbourhood.first
    return SearchState(stops, fleet, instance.distance, instance.route_limit, near, first, places, best)
