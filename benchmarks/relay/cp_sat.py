"""A plain CP-SAT model of relay under the paper's rules, as a yardstick: one circuit of legs for each carrier.

It handles windows and the objective `distance`. Lengths and times are rounded to hundredths.
"""

from itertools import pairwise, permutations
from typing import Any

from ortools.sat.python import cp_model
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay.instance import Instance, build
from wayshare.solvers.relay.problem import Relay

_MISSED = 10**10


def _hundredths(value: float) -> int:
    return round(100 * min(value, 10**7))


def _solve_side(instance: Instance, relays: bool, seconds: float) -> tuple[int, float] | None:
    problem, distance, model = instance.problem, instance.distance, cp_model.CpModel()
    legs, served, starts, ends = [], [], list[Any](), list[Any]()
    for parcel, chain in zip(problem.parcels, instance.chains):
        served.append(model.new_bool_var("served"))
        for step, (start, end) in enumerate(pairwise(chain if relays else (chain[0], chain[-1]))):
            legs.append((start, end, served[-1]))
            for times in starts, ends:
                times.append(model.new_int_var(_hundredths(parcel.earliest), _hundredths(parcel.latest), "time"))
            if step:
                model.add(starts[-1] >= ends[-2])
    takers: list[list[Any]] = [[] for _ in legs]
    driven: list[Any] = []
    for number, carrier in enumerate(problem.carriers):
        home, stays_idle = instance.home(number), model.new_bool_var("idle")
        arcs: list[Any] = [(0, 0, stays_idle)]
        driven.append(_hundredths(distance[home, home]) * stays_idle)
        for leg, (start, end, _) in enumerate(legs):
            takes, first, last = (model.new_bool_var(name) for name in ("takes", "first", "last"))
            out, ride, back = distance[home, start], distance[start, end], distance[end, home]
            arcs += [(leg + 1, leg + 1, ~takes), (0, leg + 1, first), (leg + 1, 0, last)]
            driven += [_hundredths(out) * first, _hundredths(ride) * takes, _hundredths(back) * last]
            takers[leg].append(takes)
            model.add_implication(stays_idle, ~takes)
            model.add(starts[leg] >= _hundredths(carrier.earliest + out / carrier.speed)).only_enforce_if(takes)
            model.add(ends[leg] >= starts[leg] + _hundredths(ride / carrier.speed)).only_enforce_if(takes)
            model.add(ends[leg] + _hundredths(back / carrier.speed) <= _hundredths(carrier.latest)).only_enforce_if(
                takes
            )
        for one, other in permutations(range(len(legs)), 2):
            way = (home, *legs[one][:2], *legs[other][:2], home)
            if sum(distance[step] for step in pairwise(way)) <= instance.reach[number]:
                follows, between = model.new_bool_var("follows"), distance[legs[one][1], legs[other][0]]
                arcs.append((one + 1, other + 1, follows))
                driven.append(_hundredths(between) * follows)
                model.add(starts[other] >= ends[one] + _hundredths(between / carrier.speed)).only_enforce_if(follows)
        model.add_circuit(arcs)
    for (*_, wanted), takes_it in zip(legs, takers):
        model.add(sum(takes_it) == wanted)
    model.minimize(sum(driven) + _MISSED * (len(served) - sum(served)))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    if solver.solve(model) != cp_model.OPTIMAL:
        return None
    missed, centimetres = divmod(round(solver.objective_value), _MISSED)
    return missed, centimetres / 100


def solve(problem: Relay, seconds: float) -> tuple[int, float] | None:
    """The plan's undelivered parcels and cost, or None unless both plan and baseline are proven in the time."""
    budget = Budget(seconds=seconds)
    instance = build(problem, budget)
    return _solve_side(instance, False, budget.remaining) and _solve_side(instance, True, budget.remaining)
