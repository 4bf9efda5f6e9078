"""Bounds where no proof is within reach: on the parcels that can be delivered, and on the cost.

A parcel that has no way even on its own is never delivered. For the cost, each other parcel is relaxed to a *visit*:
however it travels, someone must call at each of its ends, and the visit is the end that is dearer to reach. Leaving out
all other stops makes no route dearer or later. Carriers then share nothing but the visits, so `packing/` bounds them.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay.exact.formulation import circling_junctions
from wayshare.solvers.relay.exact.packing.relaxation import Relaxation
from wayshare.solvers.relay.exact.packing.routes import Lister
from wayshare.solvers.relay.instance import GRACE, Instance, carrier_limits
from wayshare.solvers.relay.lone_parcel import Fleet, TooMuchWork
from wayshare.solvers.relay.problem import Parcel
from wayshare.solvers.relay.solution import Solution, idle, undelivered

_WORK = 3e7  # for the ways of the parcels that are left, as `Fleet` counts it

# the dearest visits are bounded first, and then ever more of them
_FIRST_VISITS = 10
_GROWTH = 1.8

_WORTH_GOING_ON = 1.02  # the factor by which the last of those must have raised the bound
_PENALTY = 3.0  # for a visit too few, in units of the dearest


def _hopeless(instance: Instance, budget: Budget, left: list[int], *, relays: bool) -> list[int]:
    """Those of the parcels that are shown to have no way. `Fleet` tries none that circles, so then it shows nothing."""
    hopeless = list[int]()
    fleet = Fleet(instance, relays, _WORK)
    with suppress(TooMuchWork):
        for number in () if relays and circling_junctions(instance) else left:
            if not budget.spent and fleet.way(number, fleet.terms(number)) is None:
                hopeless.append(number)
    return hopeless


def _ends(instance: Instance, number: int) -> list[tuple[int, Parcel]]:
    """The place of each end of a parcel, and its visit: a parcel that goes nowhere, within the times that are left."""
    parcel = instance.problem.parcels[number]
    (start, *_, end) = instance.chains[number]
    ride = instance.tables[0, start, end] * instance.pace.min() if len(instance.tables) == 1 else 0.0  # or modes mix
    ride = ride if ride < math.inf else 0.0
    pick_by = min(parcel.pickup_by, parcel.latest - ride)
    drop_from = max(parcel.deliver_from, parcel.earliest + ride)
    first = start, parcel.earliest, pick_by, parcel.pickup_seconds
    last = end, drop_from, parcel.latest, parcel.delivery_seconds
    visit = Parcel(id=parcel.id, origin=0, destination=0, size=parcel.size)
    return [
        (at, replace(visit, earliest=a, pickup_by=b, pickup_seconds=seconds)) for at, a, b, seconds in (first, last)
    ]


def _least_costs(instance: Instance, visits: list[tuple[int, Parcel]]) -> Floats:
    """What each visit costs with the cheapest carrier who can make it, if that does nothing else."""
    carriers = carrier_limits(instance)
    costs = np.empty(len(visits))
    table = carriers["table"]
    home = carriers["home"]
    pace = carriers["pace"]
    for number, (place, visit) in enumerate(visits):
        out = instance.tables[table, home, place]
        back = instance.tables[table, place, home]
        start = np.maximum(carriers["earliest"] + out * pace, visit.earliest)
        able = (out + back < math.inf) & (out + back <= carriers["max_length"]) & (start <= visit.pickup_by + GRACE)
        able &= (start + back * pace <= carriers["latest"]) & (visit.size <= carriers["capacity"])
        detours = (out + back - instance.own)[able]
        costs[number] = (instance.rate[able] * detours + instance.fixed[able]).min(initial=math.inf)
    return costs


def _of_visits(instance: Instance, visits: list[tuple[int, Parcel]]) -> Instance:
    """Under the paper's rules a carrier holds one at a time, so each visit's two stops stay together."""
    places = np.array([place for place, _ in visits], np.int32)
    problem = replace(instance.problem, parcels=tuple(visit for _, visit in visits), rules="paper")
    chains = tuple((place, place) for place in places.tolist())
    return replace(instance, problem=problem, origin=places, destination=places, chains=chains)


def _cost_bound(instance: Instance, budget: Budget, parcels: list[int], spare: int) -> float:
    """The least that delivering all these parcels, or all but `spare`, adds to the own trips."""
    ends = [end for number in parcels for end in _ends(instance, number)]
    costs = _least_costs(instance, ends)
    dearer = 2 * np.arange(len(parcels)) + (costs[1::2] > costs[::2])
    dearer = dearer[np.argsort(-costs[dearer], kind="stable")]
    seconds = np.array([visit.pickup_seconds for _, visit in ends])
    dearest = float(costs[costs < math.inf].max(initial=0.0) + instance.stop_rate.max() * seconds.max()) or 1.0

    def other_stops(chosen: int) -> float:
        """The least pay for the ends that are no visits."""
        rest = seconds.copy()
        rest[dearer[:chosen]] = 0.0
        return float(instance.stop_rate.min() * np.sort(rest[::2] + rest[1::2])[: len(parcels) - spare].sum())

    best = other_stops(0)
    count = spare
    routes = None
    with budget.alarm() as flag:
        while count < len(parcels) and not budget.spent:
            count = min(spare + max(round((count - spare) * _GROWTH), _FIRST_VISITS), len(parcels))
            lister = Lister(_of_visits(instance, [ends[end] for end in dearer[:count]]), flag)
            routes = routes or lister.routes_of(idle(instance))
            relaxation = Relaxation(lister, routes, count - spare, _PENALTY * dearest, costed=True)
            if not (duals := relaxation.solve(budget)):
                break
            before = best
            routes = relaxation.routes
            best = max(best, duals.bound(count - spare) + other_stops(count))
            if best <= before * _WORTH_GOING_ON:
                break
    return best


def with_bounds(
    instance: Instance, budget: Budget, solution: Solution, *, relays: bool, on_cost: bool = True
) -> Solution:
    """The solution with a `least_unserved`, and a `bound` too if `on_cost`. It is for `distance` and `money`."""
    if not (instance.complete and instance.problem.carriers):
        return solution
    left = undelivered(instance, solution)
    hopeless = set(_hopeless(instance, budget, left, relays=relays))
    solution = replace(solution, least_unserved=max(len(hopeless), solution.least_unserved))
    parcels = [p for p in undelivered(instance, idle(instance)) if p not in hopeless]
    spare = len(left) - len(hopeless)
    if not on_cost or len(parcels) == spare or budget.spent:
        return solution
    bound = instance.own_cost + _cost_bound(instance, budget, parcels, spare)
    return replace(solution, bound=max(bound, solution.bound or 0.0))
