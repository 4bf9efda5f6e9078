"""Search states to and from solutions."""

import numpy as np

from wayshare.solvers.relay import rules
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.rules import CarrierRules
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.state import Route, State
from wayshare.solvers.relay.solution import Solution, Stop


def to_solution(state: State) -> Solution:
    onward, parcel, place = (state.nodes[field].tolist() for field in ("next", "parcel", "place"))
    routes = []
    for carrier in range(len(state.carriers)):
        stops = []
        at = onward[2 * carrier]
        while parcel[at] >= 0:
            stops.append(Stop(parcel[at], place[at], at % 2 == 0))
            at = onward[at]
        routes.append(tuple(stops))
    return Solution(tuple(routes))


def cost_of(instance: Instance, state: State) -> float:
    """In the problem's unit, so without the token pay and the tie-breaks that are in the state's prices."""
    routes = Route.columns(state.carriers)
    if instance.problem.objective != "money":
        return instance.own_cost + max(float(routes.scale @ routes.detour), 0.0)
    carriers = CarrierRules.columns(instance.carriers)
    pay = rules.route_cost(carriers, routes.length, 0.0, routes.seconds, routes.stops // 2)
    handoffs = (state.parcels["legs"] - 1).clip(0).sum()
    return max(float(pay.sum() + rules.handoff_fee(instance.problem) * handoffs), 0.0)


def _legs(solution: Solution) -> dict[tuple[int, int], int]:
    """For each parcel and place where it is picked up, the place where it is next put down."""
    legs = {}
    picked = {}
    for parcel, place, pick in (stop for stops in solution.stops for stop in stops):
        if pick:
            picked[parcel] = place
        else:
            legs[parcel, picked[parcel]] = place
    return legs


def from_solution(solution: Solution, data: SearchData, empty: State) -> State | None:
    """The solution as a state that is yet to be timed; None if a parcel has more legs than a state has room for."""
    state = empty.copy()
    legs = _legs(solution)
    numbers: dict[Stop, int] = {}
    for number, (first, place) in enumerate(state.parcels[["node", "origin"]].tolist()):
        at = first
        while (number, place) in legs:
            numbers[Stop(number, place, True)] = at
            place = legs.pop((number, place))
            numbers[Stop(number, place, False)] = at + 1
            at += 2
        if at - first > 2 * data.most_legs:
            return None
        state.parcels["legs"][number] = (at - first) // 2
    routes = [[2 * c, *(numbers[stop] for stop in stops), 2 * c + 1] for c, stops in enumerate(solution.stops)]
    tails, heads = ([at for route in routes for at in route[part]] for part in (slice(-1), slice(1, None)))
    state.nodes["next"][tails] = heads
    state.nodes["prev"][heads] = tails
    state.nodes["carrier"][heads] = np.arange(len(routes)).repeat([len(route) - 1 for route in routes])
    state.nodes["place"][list(numbers.values())] = [stop.place for stop in numbers]
    return state
