"""One part of a plan as the work that it gives: each carrier's tasks in order, and each parcel's."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from wayshare.solvers.core.plan import Leg, Plan, Ride, Route
from wayshare.solvers.relay import rules
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.rules import Window

ROUNDING = 0.02  # seconds by which a time may pass a limit, since a saved plan's times may be rounded
BY_LINE = -1  # in place of a carrier's number


class Drive(NamedTuple):
    """The way to a task, or home. One that a repair has made has no `path` yet: it is a shortest one."""

    length: float
    seconds: float
    path: tuple[str, ...] = ()


@dataclass(eq=False, slots=True)
class Task:
    """A parcel is picked up or put down, by a carrier or, with a `ride`, by a line."""

    parcel: int
    pick: bool
    place: int
    window: Window
    carrier: int = BY_LINE
    ride: Ride | None = None
    is_end: bool = False  # whether it is the parcel's first pickup or its last drop, and so no half of a handoff
    drive: Drive | None = None  # from the carrier's task before, if it has to move
    planned: float = -math.inf  # it starts no sooner
    start: float = -math.inf  # when it did start, or is expected to

    @property
    def travel(self) -> float:
        return self.drive.seconds if self.drive else 0.0


class Duty(NamedTuple):
    """A carrier's day. A van that is not used never sets out."""

    sets_out: float
    tasks: list[Task]
    home: Drive | None


class Work(NamedTuple):
    """`duties` has those who belong to the part, by number. A journey has a parcel's pickups and drops in turn."""

    duties: dict[int, Duty]
    journeys: list[list[Task]]


def handoff_window(instance: Instance, parcel: int, place: int) -> Window:
    return rules.handoff_window(instance.problem.parcels[parcel], instance.point_at(place))


def end_window(instance: Instance, parcel: int, *, pick: bool) -> Window:
    return (rules.pickup_window if pick else rules.delivery_window)(instance.problem.parcels[parcel])


def is_within(window: Window, time: float) -> bool:
    is_closed = any(closes + ROUNDING < time < opens - ROUNDING for closes, opens in window.closures)
    return bool(window.opens - ROUNDING <= time <= window.closes + ROUNDING) and not is_closed


def ride_tasks(ride: Ride, parcel: int, on: int, off: int) -> tuple[Task, Task]:
    """Getting on at one place and off at another, each at its one moment."""
    return (
        Task(parcel, True, on, Window(ride.depart, ride.depart, 0.0), ride=ride, start=ride.depart),
        Task(parcel, False, off, Window(ride.arrive, ride.arrive, 0.0), ride=ride, start=ride.arrive),
    )


class WorkReader:
    """The instance must have a place at each junction where the plan's parcels stop."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._problem = instance.problem
        self._parcels = {parcel.id: number for number, parcel in enumerate(self._problem.parcels)}
        self._lines = {line.id: line for line in self._problem.lines}
        self._places: dict[int, list[int]] = {}
        for place, junction in enumerate(instance.junctions.tolist()):
            self._places.setdefault(junction, []).append(place)

    def read(self, part: Plan, *, vans_only: bool) -> Work:
        """The part must have passed the checker."""
        routes = {route.id: route for route in part.routes}
        duties = {
            number: self._duty(number, routes.get(carrier.id, Route(carrier.id, ())))
            for number, carrier in enumerate(self._problem.carriers)
            if carrier.van or not vans_only
        }
        legs: list[list[tuple[Task, Task]]] = [[] for _ in self._problem.parcels]
        for duty in duties.values():
            pickups = {}
            for task in duty.tasks:
                if task.pick:
                    pickups[task.parcel] = task
                else:
                    legs[task.parcel].append((pickups.pop(task.parcel), task))
        for ride in part.rides:
            parcel = self._parcels[ride.parcel]
            on, off = (self._places[self._lines[ride.line].junctions[call]][0] for call in (ride.on, ride.off))
            legs[parcel].append(ride_tasks(ride, parcel, on, off))
        return Work(duties, [self._journey(parcel, own) for parcel, own in enumerate(legs)])

    def _duty(self, number: int, route: Route) -> Duty:
        carrier = self._problem.carriers[number]
        tasks = []
        driven: list[Leg] = []
        for part in self._legs_and_tasks(number, route):
            if isinstance(part, Leg):
                driven.append(part)
            else:
                part.drive = self._drive(number, driven)
                tasks.append(part)
                driven = []
        times = [*(leg.depart for leg in route.legs[:1]), *(task.planned for task in tasks[:1])]
        sets_out = min(times, default=math.inf if carrier.van else carrier.earliest)
        if tasks and not carrier.van:  # if its first stop is at home, the plan does not show that it is ready early
            with_margin = tasks[0].planned - tasks[0].travel - self._problem.margin_seconds
            sets_out = min(sets_out, max(with_margin, carrier.earliest))
        return Duty(sets_out, tasks, self._drive(number, driven))

    def _legs_and_tasks(self, number: int, route: Route) -> Iterator[Leg | Task]:
        """Where a route lists no stops, its drops come as a leg arrives, and its pickups as the next departs."""
        listed = iter(route.stops)
        for before, after in pairwise((None, *route.legs, None)):
            aboard = set(before.riders if before else ())
            onward = set(after.riders if after else ())
            starts = {stop.parcel: stop.start for _, stop in zip(aboard ^ onward, listed)}
            for name in starts or (*sorted(aboard - onward), *sorted(onward - aboard)):
                pick = name in onward
                leg = after if pick else before
                assert leg
                place = self._places[self._problem.network.index[leg.path[0 if pick else -1]]][0]
                start = starts.get(name, leg.depart if pick else leg.arrive)
                yield Task(self._parcels[name], pick, place, Window(0.0, math.inf, 0.0), number, planned=start)
            if after:
                yield after

    def _drive(self, number: int, legs: list[Leg]) -> Drive | None:
        if not legs:
            return None
        carrier = self._problem.carriers[number]
        path = (legs[0].path[0], *(junction for leg in legs for junction in leg.path[1:]))
        length = self._problem.network_for(carrier.mode).path_length(path)
        return Drive(length, sum(leg.arrive - leg.depart for leg in legs), path)

    def _journey(self, parcel: int, legs: list[tuple[Task, Task]]) -> list[Task]:
        """Only the order of a parcel's legs tells which tasks are at its ends, and so gives them their windows."""
        instance = self._instance
        for task in (task for leg in legs for task in leg if not task.ride):
            task.start = task.planned
        waiting = sorted(legs, key=lambda leg: (leg[0].start, leg[1].start))
        journey: list[Task] = []
        while waiting:  # legs of no length start together, so among those the parcel's place decides
            here = instance.junctions[journey[-1].place if journey else instance.origin[parcel]]
            journey += waiting.pop(next(n for n, leg in enumerate(waiting) if instance.junctions[leg[0].place] == here))
        for drop, pickup in zip(journey[1::2], journey[2::2]):
            place = self._open_place(drop, pickup)
            for task in (drop, pickup):
                task.place = place
                task.window = task.window if task.ride else handoff_window(instance, parcel, place)
        for task in (*journey[:1], *journey[-1:]):
            task.is_end = True
            task.place = (instance.origin if task.pick else instance.destination).item(parcel)
            if not task.ride:
                task.window = end_window(instance, parcel, pick=task.pick)
                task.start = task.planned = max(task.planned, task.window.opens)
        return journey

    def _open_place(self, drop: Task, pickup: Task) -> int:
        """Of the places at a handoff's junction, one whose hours it keeps, and with the lowest rent."""

        def fault(place: int) -> tuple[bool, float]:
            point = self._instance.point_at(place)
            if not point:
                return False, 0.0
            hours = rules.point_window(point)
            return not (is_within(hours, drop.start) and is_within(hours, pickup.start)), point.fixed

        return min(self._places[self._instance.junctions.item(drop.place)], key=fault)
