"""Search states to and from solutions."""

from collections.abc import Iterator

import numpy as np

from wayshare.solvers.relay import rules
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.lines import Lines, Slot
from wayshare.solvers.relay.rules import CarrierRules
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.state import RIDE, Node, Route, State
from wayshare.solvers.relay.solution import Ride, Solution, Stop


def _rides(data: SearchData, state: State) -> Iterator[Ride]:
    if not len(data.lines.patterns):
        return
    for number, first, legs in state.parcels[["number", "node", "legs"]].tolist():
        nodes = Node.rows(state.nodes[first : first + 2 * legs])
        for pickup, drop in zip(nodes[::2], nodes[1::2]):
            if pickup.carrier == RIDE:
                on, off = Slot.rows(data.lines.slots[[pickup.slot, drop.slot]])
                line = data.lines.patterns["line"].item(on.pattern)
                yield Ride(number, line, on.run, on.call, off.call, pickup.place, drop.place)


def _first_slots(lines: Lines) -> dict[tuple[int, int], int]:
    """For each line and run."""
    firsts = np.flatnonzero(lines.slots["call"] == 0)
    slots = lines.slots[firsts]
    return dict(zip(zip(lines.patterns["line"][slots["pattern"]].tolist(), slots["run"].tolist()), firsts.tolist()))


def to_solution(data: SearchData, state: State) -> Solution:
    onward, parcel, place = (state.nodes[field].tolist() for field in ("next", "parcel", "place"))
    routes = []
    for carrier in range(len(state.carriers)):
        stops = []
        at = onward[2 * carrier]
        while parcel[at] >= 0:
            stops.append(Stop(parcel[at], place[at], at % 2 == 0))
            at = onward[at]
        routes.append(tuple(stops))
    return Solution(tuple(routes), rides=tuple(_rides(data, state)))


def cost_of(instance: Instance, data: SearchData, state: State) -> float:
    """In the problem's unit, so without the token pay and the tie-breaks that are in the state's prices."""
    routes = Route.columns(state.carriers)
    if instance.problem.objective != "money":
        return instance.own_cost + max(float(routes.scale @ routes.detour), 0.0)
    carriers = CarrierRules.columns(instance.carriers)
    pay = rules.route_cost(carriers, routes.length, 0.0, routes.seconds, routes.stops // 2)
    handoffs = (state.parcels["legs"] - 1).clip(0).sum()
    rents = data.rents[state.uses > 0].sum() * data.price_unit
    fees = rules.handoff_fee(instance.problem) * handoffs + state.parcels["fares"].sum() + rents
    return max(float(pay.sum() + fees), 0.0)


def _legs(solution: Solution) -> dict[tuple[int, int], int]:
    """For each parcel and place where it is picked up, the place where it is next put down."""
    legs = {}
    picked = {}
    for parcel, place, pick in solution.all_stops():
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
    first_slots = _first_slots(data.lines)
    for ride in solution.rides:
        nodes = [numbers[stop] for stop in ride.stops]
        state.nodes["carrier"][nodes] = RIDE
        state.nodes["slot"][nodes] = [first_slots[ride.line, ride.run] + call for call in (ride.on, ride.off)]
    return state
