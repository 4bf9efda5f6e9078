"""A repaired day that is over: what everyone did, what arrived on time, and what it cost."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from wayshare.solvers.core.plan import Leg, Plan, Ride, Route, Stop, Unserved
from wayshare.solvers.relay import rules
from wayshare.solvers.relay.day.repaired import Incident, RepairedDay
from wayshare.solvers.relay.day.state import Mover, State, Status
from wayshare.solvers.relay.day.work import Task
from wayshare.solvers.routing.modes import Mode

_Paths = Mapping[tuple[Mode | None, int, int], tuple[str, ...]]


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """By their ids: the legs and stops of each carrier who came, in order, and when each was `due` to set out."""

    doings: dict[str, list[Leg | Stop]]
    due: dict[str, float]
    rides: tuple[Ride, ...]
    on_time: frozenset[str]
    cost: float
    paid_hours: dict[str, float]  # of detours and stops
    rents: float
    incidents: tuple[Incident, ...]

    def has_carried(self, carrier: str) -> bool:
        return any(isinstance(part, Stop) for part in self.doings.get(carrier, ()))

    def as_plan(self, reasons: Mapping[str, str]) -> Plan:
        """For a picture. It is no valid plan: people are late in it, and those with `reasons` may go half way."""
        routes = (
            Route(name, tuple(x for x in own if isinstance(x, Leg)), tuple(x for x in own if isinstance(x, Stop)))
            for name, own in self.doings.items()
        )
        unserved = tuple(Unserved(name, reason) for name, reason in reasons.items())
        return Plan(status="feasible", cost=self.cost, routes=tuple(routes), unserved=unserved, rides=self.rides)


def _new_paths(state: State) -> _Paths:
    wanted = defaultdict[Mode | None, list[tuple[int, int]]](list)
    for mover in state.movers.values():
        wanted[mover.carrier.mode] += [(move.start, move.end) for move in mover.moves if not move.drive.path]
    paths = {}
    for mode, pairs in wanted.items():
        router = state.instance.routers[mode]
        for pair, path in zip(pairs, router.paths(pairs)):
            paths[mode, *pair] = router.network.names(path.junctions)
    return paths


def _doings(state: State, mover: Mover, paths: _Paths) -> Iterator[Leg | Stop]:
    parcels = state.problem.parcels
    stops = [Stop(parcels[task.parcel].id, task.pick, task.start) for task in mover.done]
    told = 0
    for move in mover.moves:
        yield from stops[told : move.after]
        told = move.after
        path = move.drive.path or paths[mover.carrier.mode, move.start, move.end]
        yield Leg(path, move.depart, move.depart + move.drive.seconds, tuple(parcels[n].id for n in move.aboard))
    yield from stops[told:]


def _route_cost(state: State, mover: Mover) -> float:
    """A detour is paid for even if it was made in vain."""
    carrier = state.instance.carrier_rows[mover.number]
    if state.problem.objective != "money":
        return mover.driven * carrier.scale
    seconds = sum(task.window.seconds for task in mover.done)
    return float(rules.route_cost(carrier, mover.driven, 0.0, seconds, len(mover.done) // 2))


def _paid_hours(state: State, mover: Mover) -> float:
    carrier = state.instance.carrier_rows[mover.number]
    return float((mover.driven - carrier.own) * carrier.pace + sum(task.window.seconds for task in mover.done)) / 3600


def _rents(state: State) -> float:
    rented = [
        (state.instance.junctions.item(drop.place), drop.start, pickup.start)
        for drop, pickup in state.handoffs()
        if state.instance.point_at(drop.place)
    ]
    return rules.rents(state.problem, rented) if state.problem.objective == "money" else 0.0


def _fees(state: State, rides: list[Ride]) -> float:
    """For handoffs and rides."""
    problem = state.problem
    fares = {line.id: rules.fare(problem, line) for line in problem.lines}
    return rules.handoff_fee(problem) * len(list(state.handoffs())) + sum(fares[x.line] for x in rides)


def _is_delivered(state: State, journey: list[Task]) -> bool:
    return bool(journey) and journey[-1].is_end and state.is_in_hours(journey[-1])


def outcome_of(day: RepairedDay) -> Outcome:
    state = day.state
    came = [mover for mover in state.movers.values() if mover.status is not Status.ABSENT]
    came = [mover for mover in came if mover.moves or mover.done or not mover.carrier.van]
    paths = _new_paths(state)
    rides = [task.ride for journey in state.journeys for task in journey[::2] if task.ride]
    rents = _rents(state)
    parcels = zip(state.problem.parcels, state.journeys)
    return Outcome(
        doings={mover.carrier.id: list(_doings(state, mover, paths)) for mover in came},
        due={mover.carrier.id: mover.sets_out for mover in state.movers.values()},
        rides=tuple(rides),
        on_time=frozenset(
            parcel.id
            for parcel, journey in parcels
            if _is_delivered(state, journey) or (parcel.origin == parcel.destination and not journey)
        ),
        cost=math.fsum(_route_cost(state, mover) for mover in came) + _fees(state, rides) + rents,
        paid_hours={mover.carrier.id: _paid_hours(state, mover) for mover in came},
        rents=rents,
        incidents=tuple(day.incidents),
    )
