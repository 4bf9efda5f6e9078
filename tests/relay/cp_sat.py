"""A plain CP-SAT model of relay under the paper's rules, for the objective `distance`: a circuit of legs a carrier.

It is a second opinion where brute force is too slow, and the benchmarks' yardstick. It takes only distances and
dividing points from the solvers. Lengths and times are rounded to hundredths.
"""

import math
from itertools import pairwise, permutations
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay.instance import Instance, build
from wayshare.solvers.relay.problem import Relay

_UNSERVED = 10**10  # the cost of an unserved parcel, which is more than that of any driving
_NO_LIMIT = 10**7


class _Leg(NamedTuple):
    parcel: int
    start: int
    end: int
    departs: Any
    arrives: Any
    carrier_leaves: Any
    takers: list[Any]
    stays_aboard: list[Any]  # for each carrier: it takes this leg straight after the parcel's leg before


def _hundredths(value: float) -> int:
    return round(100 * min(value, _NO_LIMIT))


def _add_legs(model: Any, instance: Instance, number: int, relays: bool) -> list[_Leg]:
    parcel = instance.problem.parcels[number]
    chain = instance.chains[number]
    legs = []
    for start, end in pairwise(chain if relays else (chain[0], chain[-1])):
        window = _hundredths(parcel.earliest), _hundredths(parcel.latest)
        departs = model.new_int_var(*window, "departs")
        arrives = model.new_int_var(*window, "arrives")
        leaves = model.new_int_var(_hundredths(parcel.deliver_from) * (end == chain[-1]), _hundredths(math.inf), "left")
        model.add(leaves >= arrives)
        legs.append(_Leg(number, start, end, departs, arrives, leaves, [], []))
    model.add(legs[0].departs <= _hundredths(parcel.pickup_by))
    return legs


def _add_route(model: Any, instance: Instance, number: int, all_legs: list[_Leg]) -> Any:
    """A carrier's circuit, from home (node 0) through the legs that it takes. Returns its length."""
    carrier = instance.problem.carriers[number]
    home = instance.homes[number]
    distance = instance.tables[0]

    def can_take(*legs: _Leg) -> bool:
        way = home, *(place for leg in legs for place in (leg.start, leg.end)), home
        length = sum(distance[step] for step in pairwise(way))
        fits = all(instance.problem.parcels[leg.parcel].size <= carrier.capacity for leg in legs)
        return fits and length < math.inf and length <= instance.carrier_rows[number].reach

    legs = [leg for leg in all_legs if can_take(leg)]
    idle = model.new_bool_var("idle")
    arcs = [(0, 0, idle)]
    length = _hundredths(instance.own[number]) * idle
    for node, leg in enumerate(legs, 1):
        takes, first, last = (model.new_bool_var(name) for name in ("takes", "first", "last"))
        out = distance[home, leg.start]
        ride = distance[leg.start, leg.end]
        back = distance[leg.end, home]
        arcs += [(node, node, ~takes), (0, node, first), (node, 0, last)]
        length += _hundredths(out) * first + _hundredths(ride) * takes + _hundredths(back) * last
        leg.takers.append(takes)
        model.add_implication(idle, ~takes)
        model.add(leg.departs >= _hundredths(carrier.earliest + out / carrier.speed)).only_enforce_if(takes)
        model.add(leg.arrives >= leg.departs + _hundredths(ride / carrier.speed)).only_enforce_if(takes)
        model.add(leg.carrier_leaves <= _hundredths(carrier.latest - back / carrier.speed)).only_enforce_if(takes)
    for (tail, one), (head, other) in permutations(enumerate(legs, 1), 2):
        if can_take(one, other):
            follows = model.new_bool_var("follows")
            gap = distance[one.end, other.start]
            arcs.append((tail, head, follows))
            length += _hundredths(gap) * follows
            model.add(other.departs >= one.carrier_leaves + _hundredths(gap / carrier.speed)).only_enforce_if(follows)
            if (one.parcel, one.end) == (other.parcel, other.start):
                other.stays_aboard.append(follows)
    model.add_circuit(arcs)
    model.add(length <= _hundredths(instance.own[number] + carrier.max_detour))
    return length


def optimum(instance: Instance, *, relays: bool, seconds: float, workers: int = 1) -> tuple[int, float] | None:
    """The number of unserved parcels and the cost, or None if they are not proven in the time."""
    problem = instance.problem
    model = cp_model.CpModel()
    journeys = [_add_legs(model, instance, p, relays) for p, chain in enumerate(instance.chains) if len(chain) > 1]
    legs = [leg for journey in journeys for leg in journey]
    cost = sum(_add_route(model, instance, number, legs) for number in range(len(problem.carriers)))
    for journey in journeys:
        served = model.new_bool_var("served")
        cost += _UNSERVED * (1 - served)
        for leg in journey:
            model.add(sum(leg.takers) == served)
        for before, leg in pairwise(journey):
            handoff = _hundredths(problem.handoff_seconds) * (1 - sum(leg.stays_aboard))
            model.add(leg.departs >= before.arrives + handoff).only_enforce_if(served)
    model.minimize(cost)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    if solver.solve(model) != cp_model.OPTIMAL:
        return None
    unserved, hundredths = divmod(round(solver.objective_value), _UNSERVED)
    return unserved, hundredths / 100


def solve(problem: Relay, seconds: float) -> tuple[int, float] | None:
    """The plan's `optimum` on two cores, or None unless both plan and baseline are proven in the time."""
    budget = Budget(seconds=seconds)
    instance = build(problem, budget)
    baseline = optimum(instance, relays=False, seconds=budget.remaining, workers=2)
    return baseline and optimum(instance, relays=True, seconds=budget.remaining, workers=2)
