"""A trucks plan in words: empty running, each facility's balance of trucks, and a run sheet for each truck."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from wayshare.report.steps import place, wait_steps
from wayshare.report.view import Event, Figure, Itinerary, Line, Look, Side, Sign, Step, by_key
from wayshare.scenario.loader import Scenario
from wayshare.scenario.places import junction_of
from wayshare.solvers.core.plan import Leg, Plan, Route
from wayshare.solvers.core.wording import count_text, length_text
from wayshare.solvers.trucks.problem import Trucks

LOOK = Look(
    together="With backhauls",
    apart="A round trip per load",
    no_gain="Backhauls save no empty running here.",
    cargo="truckload",
    symbols={"depot": "flag", "facilities": "site", "loads": "parcel"},
    movers=(),
    solid="loaded",
    dashed="empty haul",
    signs={"surplus": "trucks to spare", "shortage": "trucks short"},
    hides_crowd_routes=True,
    covering=("depot", "facilities"),
)
_BOUND_HELP = "Proven: no plan that serves as much does with less."


class _Describer:
    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        area, problem = scenario.area, scenario.problem
        assert isinstance(problem, Trucks)
        self.problem, self.plan, self.routes = problem, plan, [route for route in plan.routes if route.legs]
        ids, facilities = area.network.ids, scenario.document.get("facilities") or []
        names = {ids[problem.depot]: "the depot"} | {ids[junction_of(area, f["at"])]: f["id"] for f in facilities}
        self.where = cache(lambda junction: names.get(junction) or place(area, junction))
        self.length = cache(area.network.path_length)

    def distance(self, route: Route, *, empty_only: bool = False) -> float:
        return sum(self.length(leg.path) for leg in route.legs if not (empty_only and leg.riders))

    def drive(self, leg: Leg) -> str:
        return f"{length_text(self.length(leg.path))} from {self.where(leg.path[0])} to {self.where(leg.path[-1])}"

    def lines(self) -> Iterator[Line]:
        for route in self.routes:
            for number, leg in enumerate(route.legs, 1):
                cargo = f"with {leg.riders[0]}" if leg.riders else "empty"
                text = f"{route.id}, leg {number} of {len(route.legs)}, {cargo}: {self.drive(leg)}"
                yield Line(route.id, leg, route.id, text, dashed=not leg.riders, number=number)

    def balances(self) -> Iterator[Event]:
        """Where more loads end than start, trucks are left over, and must run empty to where they are short."""
        loaded = [leg.path for route in self.routes for leg in route.legs if leg.riders]
        arriving, leaving = Counter(path[-1] for path in loaded), Counter(path[0] for path in loaded)
        for junction in dict.fromkeys((*arriving, *leaving)):
            if surplus := arriving[junction] - leaving[junction]:
                sign: Sign = "surplus" if surplus > 0 else "shortage"
                text = (
                    f"{count_text(abs(surplus), 'truck')} {'to spare' if surplus > 0 else 'short'} at "
                    f"{self.where(junction)}: {arriving[junction]:,} in and {leaving[junction]:,} out with loads."
                )
                yield Event(sign, junction, text, badge=f"{surplus:+}".replace("-", "−"))

    def itinerary(self, route: Route) -> Itinerary:
        steps, now = [], route.legs[0].depart
        for leg in route.legs:
            what = f"Haul {leg.riders[0]}," if leg.riders else "Run empty,"
            steps += [*wait_steps(now, leg.depart), Step(leg.depart, f"{what} {self.drive(leg)}.")]
            now = leg.arrive
        steps.append(Step(now, "Back at the depot."))
        distance, limit = self.distance(route), self.problem.max_distance
        figures = [
            Figure("distance", "Distance", distance),
            Figure("empty_distance", "Empty", self.distance(route, empty_only=True)),
        ]
        if 0 < limit < math.inf:
            figures.insert(1, Figure("limit_share", "Share of the limit", distance / limit, "share", "neither"))
        return Itinerary(route.id, "truck", tuple(steps), tuple(figures))

    def figures(self) -> tuple[Figure, ...]:
        plan, loads = self.plan, sum(load.count for load in self.problem.loads)
        empty = sum(self.distance(route, empty_only=True) for route in self.routes)
        figures = (
            Figure("trucks", "Trucks", len(self.routes), "count"),
            Figure("empty_distance", "Empty distance", empty),
            Figure(
                "empty_share",
                "Empty share",
                empty / plan.cost if plan.cost else 0.0,
                "share",
                help="Of all that is driven.",
            ),
            Figure("loaded_distance", "Loaded distance", max(plan.cost - empty, 0.0), better="neither"),
            Figure("distance", "Total distance", plan.cost),
            Figure(
                "longest_route", "Longest round", max(map(self.distance, self.routes), default=0.0), better="neither"
            ),
            Figure("served", "Truckloads delivered", loads - plan.unserved_count, "count", "more", of=loads),
        )
        trucks, metres = (plan.stats.get(key) for key in ("least_trucks", "least_empty_distance"))
        if not (isinstance(trucks, int) and isinstance(metres, int | float)):
            return figures
        return (
            *figures,
            Figure("least_trucks", "Least possible trucks", trucks, "count", "neither", help=_BOUND_HELP),
            Figure("least_empty_distance", "Least possible empty distance", metres, better="neither", help=_BOUND_HELP),
        )


def _fleet_gap_text(plan: Plan, trucks: int) -> str:
    """Trucks come before distance, so a gap in trucks is what a planner must hear of."""
    least = plan.stats.get("least_trucks")
    if plan.status == "optimal" or not isinstance(least, int) or least >= trucks:
        return ""
    return f"Best found, not proven: it has {trucks:,} trucks, and any plan needs at least {least:,}."


def side(scenario: Scenario, plan: Plan, is_baseline: bool) -> Side:
    describer = _Describer(scenario, plan)
    figures = describer.figures()
    return Side(
        title=LOOK.apart if is_baseline else LOOK.together,
        plan=plan,
        figures=figures,
        objective=by_key(figures)["empty_distance"],
        lines=tuple(describer.lines()),
        events=tuple(describer.balances()),
        itineraries=tuple(map(describer.itinerary, describer.routes)),
        proof=_fleet_gap_text(plan, len(describer.routes)),
    )


def alternatives(scenario: Scenario, plan: Plan, seconds: float) -> list[Side]:
    """The paper's method, beside the same bounds."""
    from wayshare.solvers.core.run import run

    if plan.method == "euler-split":
        return []
    paper = replace(run(scenario.problem, "euler-split", time_limit=seconds), stats=plan.stats)
    return [replace(side(scenario, paper, False), title="The paper's Euler split")]
