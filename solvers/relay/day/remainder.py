"""What is left of a day, for one stranded parcel and the carriers near it, as an ordinary instance.

Its tables are cut out of the day's. Each carrier sets out from where it will next be free. Each leg that it still has
to make is a parcel of its own, with windows that keep the times of those outside. A parcel that is aboard starts at a
private place, which only its carrier can reach, and that at no cost.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.relay.day.neighbourhood import Stranded
from wayshare.solvers.relay.day.state import Mover, State, Status
from wayshare.solvers.relay.day.work import Task, end_window, handoff_window
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.problem import Carrier, Line, RelayPoint
from wayshare.solvers.relay.rules import NO_POINT, Window, with_windows
from wayshare.solvers.relay.solution import Solution, Stop

_ABOARD = Window(0.0, math.inf, 0.0)


class Piece(NamedTuple):
    """A part of a journey, from a pickup to a drop. It has no `pickup` if the parcel is aboard its `holder`."""

    pickup: Task | None
    drop: Task
    holder: Mover | None = None


class Remainder(NamedTuple):
    """The instance's parcels are the `pieces`, of which the first is the stranded parcel's and is not in `start`."""

    instance: Instance
    start: Solution
    pieces: list[Piece]
    places: list[int]  # in the day's instance, of all but the private places


def _way_on(state: State, stranded: Stranded) -> Piece:
    instance = state.instance
    parcel = stranded.parcel
    goal = instance.destination.item(parcel)
    drop = Task(parcel, False, goal, end_window(instance, parcel, pick=False), is_end=True)
    if stranded.holder:
        return Piece(None, drop, stranded.holder)
    if state.progress[parcel]:
        return Piece(Task(parcel, True, stranded.place, handoff_window(instance, parcel, stranded.place)), drop)
    return Piece(Task(parcel, True, stranded.place, end_window(instance, parcel, pick=True), is_end=True), drop)


def _legs(mover: Mover, stranded: Stranded) -> Iterator[Piece]:
    pickups = {}
    for task in mover.todo:
        if task.pick:
            pickups[task.parcel] = task
        elif task.parcel != stranded.parcel:
            pickup = pickups.pop(task.parcel, None)
            yield Piece(pickup, task, None if pickup else mover)


def _kept_windows(state: State, leg: Piece, inside: set[int]) -> tuple[Window, Window]:
    """A handoff is fixed at the expected start of its pickup. So the legs on either side can be moved apart."""
    pickup = _ABOARD
    if leg.pickup:
        pickup = leg.pickup.window._replace(closes=max(leg.pickup.window.closes, leg.pickup.start))
        if feeder := state.neighbour(leg.pickup, -1):
            may_move = feeder.carrier in inside and not state.is_next(leg.pickup)
            ready = leg.pickup.start if may_move else state.ready_after(feeder)
            pickup = pickup._replace(opens=max(pickup.opens, ready))
    drop = leg.drop.window
    closes = drop.closes
    if taken_on := state.neighbour(leg.drop, 1):
        closes = min(closes, taken_on.start - state.problem.handoff_seconds - drop.seconds)
    return pickup, drop._replace(closes=max(closes, leg.drop.start))


def _carrier(state: State, mover: Mover, rest: float) -> Carrier:
    """`rest` is its shortest way home. It gets an origin of its own, or the search would take two for twins."""
    rules = state.instance.carrier_rows[mover.number]
    carrier = mover.carrier
    home = -math.inf
    if mover.todo:
        home = mover.todo[-1].start + mover.todo[-1].window.seconds + (mover.home.seconds if mover.home else 0.0)
    return replace(
        carrier,
        origin=-1 - mover.number,
        earliest=state.leaves(mover) if mover.status is Status.OUT else max(carrier.earliest, state.now),
        latest=max(mover.latest, home),
        max_detour=max(rules.max_length - mover.driven - rest, 0.0) * rules.scale,
        fixed=0.0 if mover.done else carrier.fixed,
    )


def _relay_points(state: State, stranded: Stranded) -> tuple[RelayPoint, ...]:
    """A rent is paid once, so those that are in use cost nothing more."""
    points = state.problem.relay_points
    if not any(point.fixed for point in points):
        return points
    places = [drop.place for drop, _ in state.handoffs() if drop.parcel != stranded.parcel]
    places += [task.place for task in state.journeys[stranded.parcel][1 : state.progress[stranded.parcel] : 2]]
    in_use = set(state.instance.point_numbers[places].tolist())
    return tuple(replace(point, fixed=0.0) if number in in_use else point for number, point in enumerate(points))


def _tables(instance: Instance, places: list[int], holders: list[Mover], movers: Sequence[Mover]) -> Floats:
    """The rows and columns are the places, a private place for each of the `holders`, and then each mover's home."""
    rows = [*places, *(mover.row for mover in (*holders, *movers))]
    columns = [*places, *(mover.row for mover in holders), *(instance.home(mover.number) for mover in movers)]
    tables: Floats = np.ascontiguousarray(instance.tables[:, np.array(rows)[:, None], columns])
    first_home = len(places) + len(holders)
    for private, holder in enumerate(holders, len(places)):
        tables[:, :, private] = math.inf
        tables[:, private, private] = 0.0
        tables[:, first_home + movers.index(holder), private] = 0.0
    return tables


def remainder(
    state: State, stranded: Stranded, movers: Sequence[Mover], hubs: Sequence[int], lines: Sequence[Line]
) -> Remainder:
    """The movers' routes must have been timed. Under the paper's rules, `hubs` are the parcel's points ahead."""
    day = state.instance
    problem = state.problem
    way_on = _way_on(state, stranded)
    pieces = [way_on, *(leg for mover in movers for leg in _legs(mover, stranded))]
    ends = (task.place for piece in pieces for task in (piece.pickup, piece.drop) if task)
    places = list(dict.fromkeys([*hubs, *ends]))
    holders = list(dict.fromkeys(piece.holder for piece in pieces if piece.holder))
    number_of: dict[object, int] = {key: number for number, key in enumerate([*places, *holders])}
    origin = [number_of[piece.pickup.place if piece.pickup else piece.holder] for piece in pieces]
    destination = [number_of[piece.drop.place] for piece in pieces]
    chains: list[tuple[int, ...]] = list(zip(origin, destination))
    if problem.rules == "paper":
        chains[0] = origin[0], *range(len(hubs)), destination[0]

    first = way_on.pickup.window if way_on.pickup else _ABOARD
    windows = [(first._replace(opens=max(first.opens, stranded.ready)), way_on.drop.window)]
    inside = {mover.number for mover in movers}
    windows += [_kept_windows(state, leg, inside) for leg in pieces[1:]]

    tables = _tables(day, places, holders, movers)
    table = day.table[[mover.number for mover in movers]]
    homes = np.arange(len(movers), dtype=np.int32) + len(number_of)
    own = tables[table, homes, homes]
    handoffs_so_far = state.progress[stranded.parcel] // 2
    left = replace(
        problem,
        carriers=tuple(_carrier(state, mover, rest) for mover, rest in zip(movers, own.tolist())),
        parcels=tuple(with_windows(problem.parcels[piece.drop.parcel], *pair) for piece, pair in zip(pieces, windows)),
        relay_points=_relay_points(state, stranded),
        lines=tuple(lines),
        objective="money" if problem.objective == "money" else "distance",
        prices=None,
        max_handoffs=None if problem.max_handoffs is None else problem.max_handoffs - handoffs_so_far,
    )
    instance = replace(
        day,
        problem=left,
        junctions=np.array([*day.junctions[places], *range(-1, -1 - len(holders), -1)], np.int32),
        point_numbers=np.array([*day.point_numbers[places], *(NO_POINT for _ in holders)], np.int32),
        hubs=np.arange(len(hubs) if problem.rules == "free" else 0, dtype=np.int32),
        tables=tables,
        table=table,
        homes=homes,
        own=own,
        origin=np.array(origin, np.int32),
        destination=np.array(destination, np.int32),
        direct=np.full(len(pieces), math.inf),
        chains=tuple(chains),
    )
    return Remainder(instance, _as_it_stands(instance, pieces, movers), pieces, places)


def _as_it_stands(instance: Instance, pieces: list[Piece], movers: Sequence[Mover]) -> Solution:
    stops: dict[Task, Stop] = {}
    aboard: dict[Mover, list[Stop]] = {mover: [] for mover in movers}
    for number, piece in enumerate(pieces[1:], 1):
        pickup = Stop(number, instance.origin.item(number), True)
        stops[piece.drop] = Stop(number, instance.destination.item(number), False)
        if piece.pickup:
            stops[piece.pickup] = pickup
        elif piece.holder:
            aboard[piece.holder].append(pickup)
    routes = ((*aboard[mover], *(stops[task] for task in mover.todo if task in stops)) for mover in movers)
    return Solution(tuple(routes))
