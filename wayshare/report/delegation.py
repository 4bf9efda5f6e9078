"""A delegation plan in words: where each small vehicle boards, changes and gets off, and how full each host is."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, pairwise
from typing import NamedTuple

from wayshare.report import platoon
from wayshare.report.costs import Travel, with_costs
from wayshare.report.steps import VERBS, at, place, rides, stretch_text, wait_steps
from wayshare.report.view import Counts, Event, Figure, Flow, Itinerary, Line, Presentation, Side, Step
from wayshare.scenario.delegation.ways import closed_ways
from wayshare.scenario.loader import Scenario
from wayshare.scenario.measures import modes_of
from wayshare.scenario.places import junction_of
from wayshare.solvers.core.plan import Leg, Plan
from wayshare.solvers.core.wording import clock_text, names_text
from wayshare.solvers.delegation.problem import Air, Delegation, Large, Vehicle
from wayshare.solvers.routing.modes import Mode

PRESENTATION = Presentation(
    together="With delegation",
    apart="Alone",
    no_gain="Delegation does not help here.",
    symbols={"large": "van", "small": "robot", "closed_to_large": "closed"},
    movers=("large", "small"),
    solid="a large vehicle",
    dashed="a small one on its own",
    wide="wider with more aboard",
    signs={"board": "boards", "handoff": "changes", "alight": "gets off"},
    flow=Flow("small vehicle", "not riding", "riding"),
)


class Seat(NamedTuple):
    """A small vehicle's unbroken ride in seat number `seat`, between so many metres along the large one's way."""

    host: str
    rider: str
    seat: int
    start: float
    end: float
    first: Leg
    last: Leg


def leg_length(problem: Delegation, is_large: bool, leg: Leg) -> float:
    ways = problem.large_ways if is_large else problem.small_ways
    if isinstance(ways, Air):
        return sum(math.dist(a, b) for a, b in pairwise(ways.points[problem.network.index[name]] for name in leg.path))
    return ways.path_metres(leg.path)


def seats(problem: Delegation, plan: Plan) -> list[Seat]:
    """All rides. Whoever boards takes the lowest free seat."""
    found: list[Seat] = []
    for route in plan.routes:
        aboard: dict[str, int] = {}
        along = 0.0
        if any(leg.riders for leg in route.legs):
            for leg in route.legs:
                aboard = {rider: at for rider, at in aboard.items() if rider in leg.riders}
                start = along
                along = along + leg_length(problem, True, leg)
                for rider in leg.riders:
                    if rider not in aboard:
                        taken = {found[at].seat for at in aboard.values()}
                        aboard[rider] = len(found)
                        found.append(
                            Seat(route.id, rider, next(n for n in count(1) if n not in taken), start, 0, leg, leg)
                        )
                    found[aboard[rider]] = found[aboard[rider]]._replace(end=along, last=leg)
    return found


class _Describer:
    def __init__(self, scenario: Scenario, problem: Delegation, plan: Plan) -> None:
        self.area = scenario.area
        self.problem = problem
        self.seats = seats(problem, plan)
        self.legs = {vehicle.id: () for vehicle in problem.vehicles} | {route.id: route.legs for route in plan.routes}
        self.metres = {
            (vehicle.id, leg): leg_length(problem, isinstance(vehicle, Large), leg)
            for vehicle in problem.vehicles
            for leg in self.legs[vehicle.id]
        }
        self.rides: dict[str, list[Seat]] = {small.id: [] for small in problem.small}
        for seat in sorted(self.seats, key=lambda seat: (seat.first.depart, seat.last.arrive)):
            self.rides[seat.rider].append(seat)

    def driven(self, *vehicles: Vehicle) -> float:
        return sum(self.metres[vehicle.id, leg] for vehicle in vehicles for leg in self.legs[vehicle.id])

    def travels(self) -> Iterator[Travel]:
        """Drones emit nothing on the way."""
        problem = self.problem
        flying = {small.id for small in problem.small if isinstance(problem.small_ways, Air)}
        for (name, leg), metres in self.metres.items():
            yield Travel(
                problem.mode_of(name), leg.arrive - leg.depart, metres, problem.price_of(name), name not in flying
            )

    def _own_figures(self, vehicle: Vehicle) -> tuple[Figure, ...]:
        problem = self.problem
        metres = self.driven(vehicle)
        if not problem.mode:
            return (platoon.cost_figure(problem, metres),)
        paid = problem.price_of(vehicle.id) * sum(leg.arrive - leg.depart for leg in self.legs[vehicle.id])
        return platoon.cost_figure(problem, paid), Figure("distance", "Distance", metres)

    def lines(self) -> Iterator[Line]:
        for large in self.problem.large:
            for leg in self.legs[large.id]:
                load = (
                    f"with {names_text(leg.riders)} ({len(leg.riders)} of {large.capacity})" if leg.riders else "empty"
                )
                yield Line(
                    large.id,
                    leg,
                    large.id,
                    f"{large.id}, {load}",
                    width=1 + len(leg.riders),
                    length=self.metres[large.id, leg],
                    flow=Counts(marked=len(leg.riders)),
                )
        for small in self.problem.small:
            for leg in self.legs[small.id]:
                text = f"{small.id}, on its own"
                metres = self.metres[small.id, leg]
                yield Line(small.id, leg, small.id, text, dashed=True, length=metres, flow=Counts(plain=1))

    def _at(self, junction: str, time: float) -> str:
        return f"{at(place(self.area, junction))} at {clock_text(time)}"

    def events(self) -> Iterator[Event]:
        for name, own in self.rides.items():
            for before, ride, after in zip((None, *own), own, (*own[1:], None)):
                start = ride.first.path[0]
                end = ride.last.path[-1]
                boards = ride.first.depart
                leaves = ride.last.arrive
                if before and before.last.path[-1] == start:
                    text = f"{name} changes from {before.host} to {ride.host} {self._at(start, boards)}."
                    yield Event("handoff", start, text, (name, before.host, ride.host), boards)
                else:
                    yield Event(
                        "board",
                        start,
                        f"{name} boards {ride.host} {self._at(start, boards)}.",
                        (name, ride.host),
                        boards,
                    )
                if not after or after.first.path[0] != end:
                    text = f"{name} gets off {ride.host} {self._at(end, leaves)}."
                    yield Event("alight", end, text, (name, ride.host), leaves)

    def _way(self, metres: float, first: Leg, last: Leg) -> str:
        return f"{stretch_text(self.problem, metres, first.depart, last.arrive)} to {place(self.area, last.path[-1])}"

    def _itinerary(
        self, vehicle: Vehicle, noun: str, parts: list[tuple[Leg, Leg, list[Step]]], *figures: Figure
    ) -> Itinerary:
        """Each part has its first leg, its last leg and its steps."""
        parts.sort(key=lambda part: (part[0].depart, part[1].arrive))
        steps = [Step(vehicle.earliest, "It is already there.")]
        if parts:
            steps = [Step(parts[0][0].depart, f"Set out from {place(self.area, parts[0][0].path[0])}."), *parts[0][2]]
            for (_, last, _), (first, _, own) in pairwise(parts):
                steps += wait_steps(self.area, last.arrive, first.depart) + own
            steps.append(Step(parts[-1][1].arrive, "Arrive."))
        return Itinerary(vehicle.id, noun, tuple(steps), (*self._own_figures(vehicle), *figures))

    def large_itinerary(self, large: Large) -> Itinerary:
        own = [seat for seat in self.seats if seat.host == large.id]
        verb = VERBS[self.problem.mode or Mode.DRIVE]
        parts = []
        for leg in self.legs[large.id]:
            on = [s.rider for s in own if s.first is leg]
            off = [s.rider for s in own if s.last is leg]
            load = f"{len(leg.riders)} of {large.capacity} aboard" if leg.riders else "empty"
            steps = [Step(leg.depart, f"Take {names_text(on)} aboard.")] if on else []
            steps.append(Step(leg.depart, f"{verb} {self._way(self.metres[large.id, leg], leg, leg)}, {load}."))
            parts.append((leg, leg, steps + ([Step(leg.arrive, f"Let {names_text(off)} off.")] if off else [])))
        riders = Figure("riders", "Riders", len({seat.rider for seat in own}), "count", "neither")
        fullest = Figure(
            "fullest", "Fullest", max((seat.seat for seat in own), default=0), "count", "neither", of=large.capacity
        )
        return self._itinerary(large, "large vehicle", parts, riders, fullest)

    def small_itinerary(self, small: Vehicle) -> Itinerary:
        flies = isinstance(self.problem.small_ways, Air)
        verb = "Fly" if flies else VERBS[self.problem.mode_of(small.id) or Mode.DRIVE]
        own = self.rides[small.id]
        parts = [
            (leg, leg, [Step(leg.depart, f"{verb} {self._way(self.metres[small.id, leg], leg, leg)}.")])
            for leg in self.legs[small.id]
        ]
        for ride in own:
            text = f"Board {ride.host}, and ride {self._way(ride.end - ride.start, ride.first, ride.last)}."
            parts.append((ride.first, ride.last, [Step(ride.first.depart, text), Step(ride.last.arrive, "Get off.")]))
        ridden = Figure("ridden", "Ridden", sum(ride.end - ride.start for ride in own), better="neither")
        return self._itinerary(small, "small vehicle", parts, ridden)


class _Totals(NamedTuple):
    """Metres driven by each kind and ridden, and the seconds for which vehicles move by themselves."""

    large: float
    small: float
    seconds: float
    ridden: float = 0.0
    boardings: int = 0
    changes: int = 0


def _figures(scenario: Scenario, cost: float, totals: _Totals, travels: Iterator[Travel]) -> tuple[Figure, ...]:
    problem = scenario.problem
    weighed = "All that is driven. A ride is free, and following in a platoon costs less."
    distance = Figure("distance", "Distance", totals.large + totals.small, help="Of all that move by themselves.")
    figures = (
        platoon.cost_figure(
            problem, cost, weighed + (" A small vehicle's time counts at its cost." if problem.mode else "")
        ),
        *([distance] if problem.mode else []),
        Figure("large_distance", "Large vehicles", totals.large, help="What the large vehicles drive."),
        Figure("small_distance", "Small, on their own", totals.small, help="What the small vehicles drive themselves."),
        Figure("ridden", "Small, riding", totals.ridden, better="neither", help="What the small vehicles are carried."),
        Figure("travel", "Time on the road", totals.seconds, "seconds", help="Of all that move by themselves."),
        Figure("boardings", "Boardings", totals.boardings, "count", "neither"),
        Figure("changes", "Changes of vehicle", totals.changes, "count", "neither"),
    )
    return with_costs(figures, scenario, travels, at=2, paid_for=platoon.PAID_FOR)


def _closed(scenario: Scenario) -> tuple[tuple[str, ...], ...]:
    area = scenario.area
    items = scenario.document.get("closed_to_large") or ()
    modes = modes_of(scenario.document)[:1]
    ends = [(junction_of(area, x["origin"], modes), junction_of(area, x["destination"], modes)) for x in items]
    return tuple(map(area.network.names, closed_ways(scenario.problem.network, ends)))


def side(scenario: Scenario, plan: Plan, is_baseline: bool) -> Side:
    problem = scenario.problem
    assert isinstance(problem, Delegation)
    describer = _Describer(scenario, problem, plan)
    ridden = sum(seat.end - seat.start for seat in describer.seats)
    boardings = len(describer.seats)
    changes = boardings - len({seat.rider for seat in describer.seats})
    driven = (describer.driven(*problem.large), describer.driven(*problem.small))
    seconds = sum(leg.arrive - leg.depart for _, leg in describer.metres)
    figures = _figures(scenario, plan.cost, _Totals(*driven, seconds, ridden, boardings, changes), describer.travels())
    return Side(
        title=PRESENTATION.apart if is_baseline else PRESENTATION.together,
        plan=plan,
        figures=figures,
        objective=figures[0],
        lines=tuple(describer.lines()),
        events=tuple(describer.events()),
        itineraries=(*map(describer.large_itinerary, problem.large), *map(describer.small_itinerary, problem.small)),
        closed=_closed(scenario),
    )


def warm_up_alternatives() -> None:
    from wayshare.solvers.platoon.solve import warm_up_all

    warm_up_all()


def alternatives(scenario: Scenario, _plan: Plan, seconds: float) -> tuple[Side, ...]:
    """The same trips in platoons."""
    from wayshare.report.in_platoons import in_platoons
    from wayshare.solvers.platoon.problem import Platoon

    problem = scenario.problem
    eta = scenario.document.get("eta")
    assert isinstance(problem, Delegation)
    eta = Platoon.eta if eta is None else eta
    large = {vehicle.id for vehicle in problem.large}
    plan = in_platoons(problem, eta, seconds)
    describer = platoon.Describer(
        scenario, problem.vehicles, eta, plan, lambda x: leg_length(problem, x.riders[0] in large, x), problem.price_of
    )
    driven = {name: sum(describer.metres[leg] for *_, leg in own) for name, own in rides(plan).items()}
    by_large = sum(driven.get(name, 0.0) for name in large)
    seconds = sum((leg.arrive - leg.depart) * len(leg.riders) for leg in describer.metres)
    totals = _Totals(by_large, sum(driven.values()) - by_large, seconds)
    figures = _figures(scenario, plan.cost, totals, describer.travels())
    itineraries = (
        describer.itinerary(v, "large vehicle" if v.id in large else "small vehicle") for v in problem.vehicles
    )
    return (
        Side(
            title=platoon.PRESENTATION.together,
            look=platoon.PRESENTATION,
            plan=plan,
            figures=figures,
            objective=figures[0],
            lines=tuple(replace(x, flow=Counts(plain=len(set(x.leg.riders) - large))) for x in describer.lines()),
            events=tuple(describer.events()),
            itineraries=tuple(itineraries),
            closed=_closed(scenario),
        ),
    )
