"""A checksum that ties a plan and its claims to the problem that it was made for.

A checker can replay routes, but it cannot tell whether a bound is true. So a later run takes over a bound or a proof
only from a plan whose seal shows that neither the plan nor the problem has changed since. It guards against mistakes,
and is no signature.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace

import numpy as np

from wayshare.solvers.core.plan import Plan, Route
from wayshare.solvers.core.problem import Problem
from wayshare.solvers.routing.network import Network


def sealed(problem: Problem, plan: Plan) -> Plan:
    return replace(plan, seal=_seal(problem, plan))


def is_sealed_for(problem: Problem, plan: Plan) -> bool:
    return bool(plan.seal) and plan.seal == _seal(problem, plan)


def _seal(problem: Problem, plan: Plan) -> str:
    parts = [part and _claims(part) for part in (plan, plan.baseline, plan.vans_only)]
    text = json.dumps([problem.name, problem, parts], default=_plain, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _claims(part: Plan) -> list[object]:
    """In the types that they have once they are read back from a file."""
    numbers = [None if number is None else float(number) for number in (part.cost, part.bound, part.noise)]
    routes = [_outline(route) for route in part.routes]
    return [part.status, numbers, part.settled, part.stats, part.destination, part.unserved, routes]


def _outline(route: Route) -> list[object]:
    """Its times fix the length of each leg, so the junctions on the way can be left out."""
    legs = [(leg.path[:1], leg.path[-1:], float(leg.depart), float(leg.arrive), leg.riders) for leg in route.legs]
    return [route.id, legs, [(stop.parcel, bool(stop.pickup), float(stop.start)) for stop in route.stops]]


def _plain(value: object) -> object:
    """What JSON cannot write, as something that it can, and the same in every process."""
    if isinstance(value, Network):
        return [value.ids, *value.out, value.metres]
    if isinstance(value, np.ndarray):
        return hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, frozenset | set):
        return sorted(value)
    if is_dataclass(value):
        return {field.name: _with_plain_keys(getattr(value, field.name)) for field in fields(value)}
    return repr(value)


def _with_plain_keys(value: object) -> object:
    if not isinstance(value, Mapping):
        return value
    return {json.dumps(key, default=_plain): entry for key, entry in value.items()}
