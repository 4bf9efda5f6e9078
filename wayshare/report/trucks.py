"""A trucks plan in words: empty running, each facility's balance of trucks, and a run sheet for each truck."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from wayshare.report.costs import Travel, with_costs
from wayshare.report.steps import at, place, stretch_text, wait_steps
from wayshare.report.view import (
    CargoStop,
    Counts,
    Event,
    Figure,
    Flow,
    Itinerary,
    Line,
    Presentation,
    Side,
    Sign,
    Step,
    by_key,
)
from wayshare.scenario.loader import Scenario
from wayshare.scenario.measures import modes_of
from wayshare.scenario.places import junction_of
from wayshare.solvers.core.plan import Leg, Plan, Route
from wayshare.solvers.core.wording import count_text, duration_text
from wayshare.solvers.trucks.problem import Trucks

PRESENTATION = Presentation(
    together="With backhauls",
    apart="A round trip per load",
    no_gain="Backhauls save no empty running here.",
    cargo="truckload",
    symbols={"depot": "flag", "facilities": "site", "loads": "parcel"},
    movers=(),
    solid="loaded",
    dashed="empty haul",
    signs={"surplus": "trucks to spare", "shortage": "trucks short"},
    flow=Flow("truck", "with a load", "running empty"),
    covering=("depot", "facilities"),
)
_BOUND_HELP = "Proven: no plan that serves as much does with less."


class _Describer:
    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        area = self.area = scenario.area
        problem = scenario.problem
        assert isinstance(problem, Trucks)
        self.problem = problem
        self.plan = plan
        self.routes = [route for route in plan.routes if route.legs]
        ids = area.network.ids
        facilities = scenario.document.get("facilities") or []
        names = {ids[problem.depot]: "the depot"}
        modes = modes_of(scenario.document)
        names |= {ids[junction_of(area, facility["at"], modes)]: facility["id"] for facility in facilities}
        self.where = cache(lambda junction: names.get(junction) or place(area, junction))
        self.length = cache(problem.network.path_metres)
        self.loads = {load.id: load for load in problem.loads}

    def distance(self, route: Route, *, empty_only: bool = False) -> float:
        return sum(self.length(leg.path) for leg in route.legs if not (empty_only and leg.riders))

    def seconds(self, route: Route, *, empty_only: bool = False) -> float:
        return sum(leg.arrive - leg.depart for leg in route.legs if not (empty_only and leg.riders))

    def service(self, leg: Leg) -> float:
        """How long the truck stands before a leg, and again after it."""
        return self.loads[leg.riders[0]].service_seconds if leg.riders else 0.0

    def drive(self, leg: Leg) -> str:
        way = stretch_text(self.problem, self.length(leg.path), leg.depart, leg.arrive)
        return f"{way} from {self.where(leg.path[0])} to {self.where(leg.path[-1])}"

    def lines(self) -> Iterator[Line]:
        for route in self.routes:
            for number, leg in enumerate(route.legs, 1):
                cargo = f"with {leg.riders[0]}" if leg.riders else "empty"
                text = f"{route.id}, leg {number} of {len(route.legs)}, {cargo}: {self.drive(leg)}"
                flow = Counts(plain=1) if leg.riders else Counts(marked=1)
                yield Line(route.id, leg, route.id, text, dashed=not leg.riders, number=number, flow=flow)

    def cargo_stops(self) -> Iterator[CargoStop]:
        for route in self.routes:
            for leg in route.legs:
                if service := self.service(leg):
                    (start, *_, end) = leg.path
                    cargo = leg.riders
                    loads = f"{route.id} takes on {cargo[0]} {at(self.where(start))}."
                    unloads = f"{route.id} delivers {cargo[0]} {at(self.where(end))}."
                    yield CargoStop(route.id, start, leg.depart - service, leg.depart, loads, cargo)
                    yield CargoStop(route.id, end, leg.arrive, leg.arrive + service, unloads, cargo)

    def travels(self) -> Iterator[Travel]:
        for leg in (leg for route in self.routes for leg in route.legs):
            yield Travel(self.problem.mode, leg.arrive - leg.depart + 2 * self.service(leg), self.length(leg.path))

    def balances(self) -> Iterator[Event]:
        """Where more loads end than start, trucks are left over, and must run empty to where they are short."""
        loaded = [leg.path for route in self.routes for leg in route.legs if leg.riders]
        arriving = Counter(path[-1] for path in loaded)
        leaving = Counter(path[0] for path in loaded)
        for junction in dict.fromkeys((*arriving, *leaving)):
            if surplus := arriving[junction] - leaving[junction]:
                sign: Sign = "surplus" if surplus > 0 else "shortage"
                text = (
                    f"{count_text(abs(surplus), 'truck')} {'to spare' if surplus > 0 else 'short'} at "
                    f"{self.where(junction)}: {arriving[junction]:,} in and {leaving[junction]:,} out with loads."
                )
                yield Event(sign, junction, text, badge=f"{surplus:+}".replace("-", "−"), size=abs(surplus))

    def _steps(self, route: Route) -> Iterator[Step]:
        now = route.legs[0].depart - self.service(route.legs[0])
        for leg in route.legs:
            service = self.service(leg)
            yield from wait_steps(self.area, now, leg.depart - service)
            if service:
                yield Step(leg.depart - service, f"Take on {leg.riders[0]} ({duration_text(service)}).")
            yield Step(leg.depart, f"{f'Haul {leg.riders[0]}' if leg.riders else 'Run empty'}, {self.drive(leg)}.")
            if service:
                yield Step(leg.arrive, f"Unload ({duration_text(service)}).")
            now = leg.arrive + service
        yield Step(now, "Back at the depot.")

    def itinerary(self, route: Route, is_baseline: bool) -> Itinerary:
        """A truck of the baseline is not the plan's truck of that name, so their first figures differ."""
        figures = [
            Figure("distance", "Distance", self.distance(route)),
            Figure("empty_distance", "Empty", self.distance(route, empty_only=True)),
        ]
        if self.problem.mode:
            figures.insert(0, Figure("travel", "Driving", self.seconds(route), "seconds"))
            figures.append(Figure("empty_travel", "Empty running", self.seconds(route, empty_only=True), "seconds"))
        if 0 < (limit := self.problem.max_distance) < math.inf:
            figures.insert(1, Figure("limit_share", "Share of the limit", figures[0].value / limit, "share", "neither"))
        if is_baseline:
            trips = sum(bool(leg.riders) for leg in route.legs)
            figures.insert(0, Figure("round_trips", "Round trips", trips, "count", "neither"))
        return Itinerary(route.id, "truck", tuple(self._steps(route)), tuple(figures))

    def figures(self) -> tuple[Figure, ...]:
        routes = self.routes
        loads = sum(load.count for load in self.problem.loads)
        empty, total = (sum(self.distance(route, empty_only=only) for route in routes) for only in (True, False))
        empty_seconds, seconds = (
            sum(self.seconds(route, empty_only=only) for route in routes) for only in (True, False)
        )
        loading = sum(2 * self.service(leg) for route in routes for leg in route.legs)
        share = empty / total if total else 0.0
        return (
            Figure("trucks", "Trucks", len(routes), "count"),
            *([Figure("empty_travel", "Empty running", empty_seconds, "seconds")] if self.problem.mode else []),
            Figure("empty_distance", "Empty distance", empty),
            Figure("empty_share", "Empty share", share, "share", help="Of the whole distance."),
            Figure("loaded_distance", "Loaded distance", max(total - empty, 0.0), better="neither"),
            Figure("distance", "Total distance", total),
            Figure("travel", "Driving time", seconds, "seconds"),
            *([Figure("loading", "Loading and unloading", loading, "seconds", "neither")] if loading else []),
            Figure("longest_route", "Longest round", max(map(self.distance, routes), default=0.0), better="neither"),
            Figure("served", "Truckloads delivered", loads - self.plan.unserved_count, "count", "more", of=loads),
            *self._bounds(),
        )

    def _bounds(self) -> tuple[Figure, ...]:
        trucks, empty = (self.plan.stats.get(key) for key in ("least_trucks", "least_empty_distance"))
        if not (isinstance(trucks, int) and isinstance(empty, int | float)):
            return ()
        key, noun = ("travel", "running") if self.problem.mode else ("distance", "distance")
        label = f"Least possible empty {noun}"
        unit = self.problem.measure
        return (
            Figure("least_trucks", "Least possible trucks", trucks, "count", "neither", help=_BOUND_HELP),
            Figure(f"least_empty_{key}", label, empty, unit, "neither", help=_BOUND_HELP),
        )


def _fleet_gap_text(plan: Plan, trucks: int) -> str:
    """Trucks come before distance, so a gap in trucks is what a planner must hear of."""
    least = plan.stats.get("least_trucks")
    if plan.status == "optimal" or not isinstance(least, int) or least >= trucks:
        return ""
    return f"Best found, not proven: it has {trucks:,} trucks, and any plan needs at least {least:,}."


def side(scenario: Scenario, plan: Plan, is_baseline: bool) -> Side:
    describer = _Describer(scenario, plan)
    figures = with_costs(describer.figures(), scenario, describer.travels(), at=3, paid_for="driving and loading")
    return Side(
        title=PRESENTATION.apart if is_baseline else PRESENTATION.together,
        plan=plan,
        figures=figures,
        objective=by_key(figures)["empty_travel" if scenario.problem.mode else "empty_distance"],
        lines=tuple(describer.lines()),
        cargo_stops=tuple(describer.cargo_stops()),
        events=tuple(describer.balances()),
        itineraries=tuple(describer.itinerary(route, is_baseline) for route in describer.routes),
        proof=_fleet_gap_text(plan, len(describer.routes)),
    )


def alternatives(scenario: Scenario, plan: Plan, seconds: float) -> list[Side]:
    """The paper's method, beside the same bounds."""
    from wayshare.solvers.core.run import run

    if plan.method == "euler-split":
        return []
    paper = replace(run(scenario.problem, "euler-split", time_limit=seconds), stats=plan.stats)
    return [replace(side(scenario, paper, False), title="The paper's Euler split")]
