"""Relay's rules as the solvers read them: when a stop may start, how far a route may go, and what it costs.

The searches, the proofs, the reasons and the reports all call this module. Only the checker has the rules again.

Each limit in a record already holds a little `GRACE`, so that rounding cannot break it, and every comparison with it is
exact. The steps are inlined into kernels. From Python they take `Record.rows` or, for many at once, `Record.columns`.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats, Record, Records
from wayshare.solvers.core.kernel import inlined
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.relay.problem import Carrier, Line, Parcel, Relay, RelayPoint, Span

GRACE = TOLERANCE / 2  # metres or seconds
NO_LIMIT = 1e18  # a reach that every road is within. It is finite, so that a way with no road is never within it
NO_POINT = -1  # in place of a relay point's number
_CAPACITY_SLACK = 1 + 1e-12  # so that sizes which fill a carrier exactly still fit after rounding
_PRICES = ("rate", "loaded_rate", "stop_rate", "per_parcel", "fixed")  # the fields of a carrier that are prices
_TOKEN_PAY = 1e-3  # for an hour, as a share of the least rate or fee that there is
_PROFIT_TIE_BREAK = 1e-7  # the weight of travel beside profit, as a share of the highest price


# Carriers and their routes


class CarrierRules(Record):
    """Lengths are in the units of the carrier's own table of distances, and prices in those of the objective."""

    kind: int  # the first carrier that differs from this one by name alone
    table: int
    home: int  # the row of its origin in that table, and the column of its destination
    earliest: float
    latest: float
    pace: float  # seconds for a unit of length
    scale: float  # a unit of length in the problem's measure, by which detours are judged
    own: float  # the length of its own shortest trip
    max_length: float  # by its limit on detours; it may be infinite
    reach: float  # the longest route that this limit and its window allow, if its stops take no time
    capacity: float  # the largest parcel that it takes
    room: float  # for the `space` of all that is aboard: its capacity, or one parcel under the paper's rules
    rate: float  # for a unit of length with nothing aboard
    loaded_rate: float
    stop_rate: float  # for a second at a stop
    per_parcel: float  # for each pickup
    fixed: float  # if it carries anything


class RouteRules(CarrierRules):
    """A carrier with the totals of its present route, which a search keeps up to date."""

    stops: int
    length: float


@inlined
def keeps_limits(route: RouteRules) -> bool:
    """Whether a whole route is within its carrier's limits. Times and loads are judged stop by stop."""
    return route.length <= route.reach


@inlined
def spare_length(route: RouteRules) -> float:
    """How much longer a route may get by taking one more parcel. It is negative if the route may take none."""
    return route.reach - route.length


@inlined
def drive_cost(carrier: CarrierRules, length: Any, is_loaded: bool) -> Any:
    return length * (carrier.loaded_rate if is_loaded else carrier.rate)


@inlined
def pickup_cost(carrier: CarrierRules, seconds: Any, is_first: bool) -> Any:
    """What a pickup costs beside the way to it. The first of a route brings the fixed pay with it."""
    return carrier.stop_rate * seconds + carrier.per_parcel + carrier.fixed * is_first


@inlined
def drop_cost(carrier: CarrierRules, seconds: Any) -> Any:
    return carrier.stop_rate * seconds


@inlined
def route_cost(carrier: CarrierRules, length: Any, loaded: Any, seconds: Any, pickups: Any) -> Any:
    """What a route costs beyond the carrier's own trip: the sum of the three steps above.

    It has a parcel aboard for `loaded` of its `length`, and its stops take `seconds` in all.
    """
    driving = carrier.rate * (length - carrier.own) + (carrier.loaded_rate - carrier.rate) * loaded
    return driving + carrier.stop_rate * seconds + carrier.per_parcel * pickups + carrier.fixed * (pickups > 0)


def handoff_fee(problem: Relay) -> float:
    return float(problem.per_handoff) if problem.objective == "money" else 0.0


def carrier_records(problem: Relay, own: Floats) -> Records:
    """The `CarrierRules` of a problem whose carriers' own trips are so long. Their tables and homes are left at 0."""

    def each(field: str) -> Floats:
        return np.array([getattr(carrier, field) for carrier in problem.carriers], np.float64)

    first_of_kind: dict[Carrier, int] = {}
    records = np.zeros(len(own), CarrierRules.dtype)
    carriers = CarrierRules.columns(records)
    carriers.kind[:] = [first_of_kind.setdefault(replace(c, id=""), n) for n, c in enumerate(problem.carriers)]
    carriers.pace[:] = 1 / each("speed")
    carriers.scale[:] = carriers.pace if problem.mode else 1.0
    carriers.own[:] = own
    carriers.earliest[:] = each("earliest")
    carriers.latest[:] = np.maximum(each("latest"), carriers.earliest + own * carriers.pace) + GRACE
    carriers.max_length[:] = own + (each("max_detour") + GRACE) / carriers.scale
    in_time = (carriers.latest - carriers.earliest) / carriers.pace
    carriers.reach[:] = np.minimum(in_time, carriers.max_length).clip(own, NO_LIMIT)
    carriers.capacity[:] = each("capacity") * _CAPACITY_SLACK
    carriers.room[:] = 1.0 if problem.rules == "paper" else carriers.capacity
    if problem.objective == "money":
        carriers.stop_rate[:] = each("per_hour") / 3600
        carriers.rate[:] = carriers.loaded_rate[:] = carriers.stop_rate * carriers.pace
        carriers.per_parcel[:] = each("per_parcel")
        carriers.fixed[:] = each("fixed")
    elif problem.objective == "profit" and problem.prices:
        carriers.rate[:] = problem.prices.empty
        carriers.loaded_rate[:] = problem.prices.loaded
    else:
        carriers.rate[:] = carriers.loaded_rate[:] = carriers.scale
    return records


def without_pay(records: Records) -> Records:
    records = records.copy()
    for price in _PRICES:
        records[price] = 0.0
    return records


def in_units_of(unit: float, records: Records) -> Records:
    """The same carriers, with every price divided by `unit`."""
    records = records.copy()
    for price in _PRICES:
        records[price] /= unit
    return records


def with_token_pay(problem: Relay, records: Records) -> Records:
    """The same carriers, but nobody's travel is free. An unpaid route costs the same however far it wanders."""
    records = records.copy()
    carriers = CarrierRules.columns(records)
    if problem.objective == "profit" and (prices := problem.prices):
        token: Any = _PROFIT_TIE_BREAK * (max(prices.income, prices.loaded, prices.empty) or 1.0)
    else:
        amounts = np.r_[3600 * carriers.stop_rate, carriers.per_parcel, carriers.fixed, handoff_fee(problem)]
        hourly = _TOKEN_PAY * float(min(amounts[amounts > 0], default=1.0))
        token = np.where(carriers.rate > 0, 0.0, hourly / 3600 * carriers.pace)
    carriers.rate[:] += token
    carriers.loaded_rate[:] += token
    return records


# Stops


class Window(NamedTuple):
    """A stop starts from `opens` to `closes`, but strictly inside none of its `closures`. It then takes `seconds`."""

    opens: Any
    closes: Any
    seconds: Any
    closures: tuple[Span, ...] = ()

    def with_grace(self) -> "Window":
        closures = tuple((start + GRACE, end) for start, end in self.closures)
        return Window(self.opens, self.closes + GRACE, self.seconds, closures)

    def next_starts(self, times: Any) -> Any:
        """`next_start`, for an array of times."""
        times = np.maximum(times, self.opens)
        for start, end in self.closures:
            times = np.where((start < times) & (times < end), end, times)
        return times


def pickup_window(parcel: Parcel) -> Window:
    return Window(parcel.earliest, parcel.pickup_by, parcel.pickup_seconds, parcel.pickup_closures)


def delivery_window(parcel: Parcel) -> Window:
    return Window(parcel.deliver_from, parcel.latest, parcel.delivery_seconds, parcel.delivery_closures)


def with_windows(parcel: Parcel, pickup: Window, drop: Window) -> Parcel:
    """One leg of a parcel's journey, as a parcel of its own."""
    return replace(
        parcel,
        earliest=pickup.opens,
        pickup_by=pickup.closes,
        pickup_seconds=pickup.seconds,
        pickup_closures=pickup.closures,
        deliver_from=drop.opens,
        latest=drop.closes,
        delivery_seconds=drop.seconds,
        delivery_closures=drop.closures,
    )


def handoff_window(parcel: Parcel, point: RelayPoint | None) -> Window:
    """Of both the drop and the pickup. A dividing point, which is no `point`, is always open."""
    return point_window(point)._replace(seconds=parcel.relay_seconds)


def space_of(problem: Relay, parcel: Parcel) -> float:
    """What it takes of a carrier's `room`."""
    return 1.0 if problem.rules == "paper" else parcel.size


class Hours(Record):
    """When something may start. Its closures are the rows from `first_closure` up to `end_closure` of one array."""

    first_closure: int
    end_closure: int
    opens: float
    closes: float


class StopRules(Hours):
    """A `Window` at a place."""

    seconds: float
    space: float  # of its parcel
    place: int


@inlined
def next_start(closures: Floats, stop: Hours, time: float) -> float:
    """The soonest that a stop can start from then on. The caller compares that with `closes`.

    Starting later never helps, so this is also the best start.
    """
    time = max(time, stop.opens)
    for row in range(stop.first_closure, stop.end_closure):
        if closures[row, 0] < time < closures[row, 1]:
            time = closures[row, 1]
    return time


@inlined
def last_start(closures: Floats, stop: Hours, time: float) -> float:
    """The latest that a stop can start by then. The caller compares that with an arrival, or with `opens`."""
    time = min(time, stop.closes)
    for row in range(stop.end_closure - 1, stop.first_closure - 1, -1):
        if closures[row, 0] < time < closures[row, 1]:
            time = closures[row, 0]
    return time


@inlined
def copy_stop(target: StopRules, source: StopRules) -> None:
    """Either may be a record with more fields."""
    target.place = source.place
    target.first_closure = source.first_closure
    target.end_closure = source.end_closure
    target.opens = source.opens
    target.closes = source.closes
    target.seconds = source.seconds
    target.space = source.space


def _hours(window: Window, closures: list[Span]) -> tuple[int, int, float, float]:
    """The fields of `Hours`. The window's closures are added to the list."""
    window = window.with_grace()
    first = len(closures)
    closures += window.closures
    return first, len(closures), window.opens, window.closes


def stop_records(stops: Iterable[tuple[int, Window, float]], known: Iterable[Span] = ()) -> tuple[Records, Floats]:
    """The `StopRules` for each place, window and space; and the array of the `known` closures, and then theirs."""
    closures = list(known)
    rows = [(*_hours(window, closures), window.seconds, space, place) for place, window, space in stops]
    return np.array(rows, StopRules.dtype), np.array(closures, np.float64).reshape(-1, 2)


# Relay points


class PointRules(Hours):
    """A place. If it is a hub, the drop and the pickup of a handoff both start within its hours."""

    junction: int
    point: int  # its number among the problem's relay points; `NO_POINT` for a dividing point, or a parcel's end


@inlined
def set_handoff(stop: StopRules, point: PointRules, seconds: float) -> None:
    """Give either half of a handoff its `handoff_window`."""
    stop.first_closure = point.first_closure
    stop.end_closure = point.end_closure
    stop.opens = point.opens
    stop.closes = point.closes
    stop.seconds = seconds


def point_window(point: RelayPoint | None) -> Window:
    return Window(point.earliest, point.latest, 0.0, point.closures) if point else Window(0.0, math.inf, 0.0)


def point_records(junctions: Sequence[int], numbers: Sequence[int], problem: Relay) -> tuple[Records, list[Span]]:
    """The `PointRules` of places at these junctions, each with the number of its relay point; and their closures."""
    closures = list[Span]()
    rows = []
    for junction, number in zip(junctions, numbers):
        point = None if number == NO_POINT else problem.relay_points[number]
        rows.append((*_hours(point_window(point), closures), junction, number))
    return np.array(rows, PointRules.dtype), closures


def rent(problem: Relay, point: RelayPoint) -> float:
    return point.fixed if problem.objective == "money" else 0.0


def is_needless(problem: Relay, point: RelayPoint, other: RelayPoint | None) -> bool:
    """Whether another relay point at the same junction, or a dividing point, serves every handoff as well."""
    if other is None:
        return True
    is_open = other.earliest <= point.earliest and point.latest <= other.latest and not other.closures
    return is_open and rent(problem, other) <= rent(problem, point)


def rents(problem: Relay, handoffs: Iterable[tuple[int, float, float]]) -> float:
    """For handoffs, each with its junction and the starts of its two halves, where there is no dividing point.

    Each is made at the cheapest relay point there that is open for it.
    """
    at_junction = defaultdict[int, list[RelayPoint]](list)
    for point in problem.relay_points:
        at_junction[point.at].append(point)
    used = set[RelayPoint]()
    for junction, *starts in handoffs:
        points = [point for point in at_junction[junction] if all(_is_open(point, start) for start in starts)]
        used.add(min(points or at_junction[junction], key=lambda point: point.fixed))
    return sum(rent(problem, point) for point in used)


def _is_open(point: RelayPoint, time: float) -> bool:
    is_closed = any(start + TOLERANCE < time < end - TOLERANCE for start, end in point.closures)
    return point.earliest - TOLERANCE <= time <= point.latest + TOLERANCE and not is_closed


# Lines


def room_on(line: Line) -> float:
    """For the sizes of all that is on one run."""
    return line.capacity * _CAPACITY_SLACK


def fare(problem: Relay, line: Line) -> float:
    return line.per_parcel if problem.objective == "money" else 0.0
