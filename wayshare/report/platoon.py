"""A platoon plan in words: who leads, who follows, and where platoons form and split."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from wayshare.report.steps import place, rides, wait_steps
from wayshare.report.view import Event, Figure, Itinerary, Line, Look, Side, Step
from wayshare.roads.area import Area
from wayshare.scenario.loader import Scenario
from wayshare.solvers.core.plan import Leg, Plan
from wayshare.solvers.core.problem import Trip
from wayshare.solvers.core.wording import clock_text, length_text, names_text
from wayshare.solvers.platoon.problem import Platoon

LOOK = Look(
    together="In platoons",
    apart="Alone",
    no_gain="Platoons do not help here: no two vehicles can share a road for less.",
    symbols={"vehicles": "van"},
    movers=("vehicles",),
    solid="alone",
    wide="a platoon, wider with more vehicles",
    signs={"merge": "a platoon forms", "split": "it splits"},
)
COST = "Distance paid"


class Describer:
    """`length` measures a leg. The first vehicle that a leg names leads it."""

    def __init__(
        self, area: Area, trips: Sequence[Trip], eta: float, plan: Plan, length: Callable[[Leg], float]
    ) -> None:
        self._area, self._trips, self._eta, self._plan = area, trips, eta, plan
        self.metres = {leg: length(leg) for route in plan.routes for leg in route.legs}
        found = rides(plan)
        self.journeys = {trip.id: [leg for *_, leg in found.get(trip.id, ())] for trip in trips}

    def lines(self) -> tuple[Line, ...]:
        def text(leg: Leg) -> str:
            return f"{names_text(leg.riders)}, {'in a platoon' if len(leg.riders) > 1 else 'alone'}"

        return tuple(
            Line(route.id, leg, leg.riders[0], text(leg), width=len(leg.riders), length=self.metres[leg])
            for route in self._plan.routes
            for leg in route.legs
        )

    def events(self) -> Iterator[Event]:
        """A platoon forms unless all its members come from one leg, and splits unless all go on in one."""
        steps = [(name, *pair) for name, legs in self.journeys.items() for pair in pairwise(legs)]
        before, after = {(name, b): a for name, a, b in steps}, {(name, a): b for name, a, b in steps}
        for leg in (leg for leg in self.metres if len(leg.riders) > 1):
            who, start, end = names_text(leg.riders), leg.path[0], leg.path[-1]
            came, go = ({links.get((name, leg)) for name in leg.riders} for links in (before, after))
            if len(came) > 1 or None in came:
                text = f"{who} form a platoon at {place(self._area, start)} at {clock_text(leg.depart)}."
                yield Event("merge", start, text, leg.riders, leg.depart)
            if len(go) > 1:
                text = f"The platoon of {who} splits at {place(self._area, end)} at {clock_text(leg.arrive)}."
                yield Event("split", end, text, leg.riders, leg.arrive)

    def itinerary(self, trip: Trip, noun: str) -> Itinerary:
        legs, steps = self.journeys[trip.id], []
        for before, leg in zip((None, *legs), legs):
            if before:
                steps += wait_steps(before.arrive, leg.depart)
            else:
                steps.append(Step(leg.depart, f"Set out from {place(self._area, leg.path[0])}."))
            leader, *followers = leg.riders
            verb = (
                "Drive"
                if not followers
                else f"Lead {names_text(followers)}"
                if leader == trip.id
                else f"Follow {leader}"
            )
            way = f"{length_text(self.metres[leg])} to {place(self._area, leg.path[-1])}"
            steps.append(Step(leg.depart, f"{verb} for {way}."))
        steps.append(Step(legs[-1].arrive, "Arrive.") if legs else Step(trip.earliest, "It is already there."))
        paid = sum(self.metres[leg] * (1 if leg.riders[0] == trip.id else self._eta) for leg in legs)
        driven = Figure("distance", "Driven", sum(self.metres[leg] for leg in legs), better="neither")
        return Itinerary(trip.id, noun, tuple(steps), (Figure("cost", COST, paid), driven))


def side(scenario: Scenario, plan: Plan, is_baseline: bool) -> Side:
    problem, area = scenario.problem, scenario.area
    assert isinstance(problem, Platoon)
    describer = Describer(area, problem.vehicles, problem.eta, plan, lambda leg: area.network.path_length(leg.path))
    cost = Figure("cost", COST, plan.cost, help=f"A metre behind another vehicle counts as {problem.eta:g}.")
    return Side(
        title=LOOK.apart if is_baseline else LOOK.together,
        plan=plan,
        figures=(
            cost,
            Figure(
                "distance", "Driven", sum(m * len(leg.riders) for leg, m in describer.metres.items()), better="neither"
            ),
            Figure(
                "followed",
                "As a follower",
                sum(m * (len(leg.riders) - 1) for leg, m in describer.metres.items()),
                better="neither",
            ),
            Figure(
                "longest_platoon",
                "Longest platoon",
                max((len(leg.riders) for leg in describer.metres), default=0),
                "count",
                "neither",
            ),
        ),
        objective=cost,
        lines=describer.lines(),
        events=tuple(describer.events()),
        itineraries=tuple(describer.itinerary(vehicle, "vehicle") for vehicle in problem.vehicles),
    )
