"""A platoon plan in words: who leads, who follows, and where platoons form and split."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from wayshare.report.costs import Travel, with_costs
from wayshare.report.steps import VERBS, at, party_flow, place, rides, stretch_text, wait_steps
from wayshare.report.view import Event, Figure, Flow, Itinerary, Line, Presentation, Side, Step
from wayshare.scenario.loader import Scenario
from wayshare.solvers.core.plan import Leg, Plan
from wayshare.solvers.core.problem import Problem, Trip
from wayshare.solvers.core.wording import clock_text, names_text
from wayshare.solvers.platoon.problem import Platoon
from wayshare.solvers.routing.modes import Mode

PRESENTATION = Presentation(
    together="In platoons",
    apart="Alone",
    no_gain="Platoons do not help here.",
    symbols={"vehicles": "van"},
    movers=("vehicles",),
    solid="alone",
    wide="a platoon, wider with more vehicles",
    signs={"merge": "a platoon forms", "split": "it splits"},
    flow=Flow("vehicle", "alone", "in a platoon"),
)
PAID_FOR = "the time on the road as the cost weighs it"


def cost_figure(problem: Problem, cost: float, help: str = "") -> Figure:
    return Figure("cost", "Time paid" if problem.mode else "Distance paid", cost, problem.measure, help=help)


class Describer:
    """The first vehicle that a leg names leads it. `metres` measures a leg, and `price` weighs a vehicle's cost."""

    def __init__(
        self,
        scenario: Scenario,
        trips: Sequence[Trip],
        eta: float,
        plan: Plan,
        metres: Callable[[Leg], float],
        price: Callable[[str], float] = lambda _: 1.0,
    ) -> None:
        self._area = scenario.area
        self._problem = scenario.problem
        self._eta = eta
        self._plan = plan
        self.metres = {leg: metres(leg) for route in plan.routes for leg in route.legs}
        self._price = price
        found = rides(plan)
        self.journeys = {trip.id: [leg for *_, leg in found.get(trip.id, ())] for trip in trips}

    def lines(self) -> tuple[Line, ...]:
        def text(leg: Leg) -> str:
            return f"{names_text(leg.riders)}, {'in a platoon' if len(leg.riders) > 1 else 'alone'}"

        return tuple(
            Line(
                route.id,
                leg,
                leg.riders[0],
                text(leg),
                width=len(leg.riders),
                flow=party_flow(leg),
                trips=len(leg.riders),
                length=self.metres[leg],
                mode=self._problem.mode_of(leg.riders[0]),
            )
            for route in self._plan.routes
            for leg in route.legs
        )

    def travels(self) -> Iterator[Travel]:
        """A follower's pay and its emissions are both `eta` of the usual."""
        for leg, metres in self.metres.items():
            leader = leg.riders[0]
            share = 1 + self._eta * (len(leg.riders) - 1)
            yield Travel(
                self._problem.mode_of(leader), leg.arrive - leg.depart, metres, share * self._price(leader), share
            )

    def events(self) -> Iterator[Event]:
        """A platoon forms unless all its members come from one leg, and splits unless all go on in one."""
        steps = [(name, *pair) for name, legs in self.journeys.items() for pair in pairwise(legs)]
        before = {(name, b): a for name, a, b in steps}
        after = {(name, a): b for name, a, b in steps}
        for leg in (leg for leg in self.metres if len(leg.riders) > 1):
            who = names_text(leg.riders)
            start = leg.path[0]
            end = leg.path[-1]
            came, go = ({links.get((name, leg)) for name in leg.riders} for links in (before, after))
            if len(came) > 1 or None in came:
                text = f"{who} form a platoon {at(place(self._area, start))} at {clock_text(leg.depart)}."
                yield Event("merge", start, text, leg.riders, leg.depart)
            if len(go) > 1:
                text = f"The platoon of {who} splits {at(place(self._area, end))} at {clock_text(leg.arrive)}."
                yield Event("split", end, text, leg.riders, leg.arrive)

    def itinerary(self, trip: Trip, noun: str) -> Itinerary:
        legs = self.journeys[trip.id]
        steps = []
        for before, leg in zip((None, *legs), legs):
            if before:
                steps += wait_steps(self._area, before.arrive, leg.depart)
            else:
                steps.append(Step(leg.depart, f"Set out from {place(self._area, leg.path[0])}."))
            leader, *followers = leg.riders
            verb = (
                VERBS[self._problem.mode_of(trip.id) or Mode.DRIVE]
                if not followers
                else f"Lead {names_text(followers)}"
                if leader == trip.id
                else f"Follow {leader}"
            )
            way = stretch_text(self._problem, self.metres[leg], leg.depart, leg.arrive)
            steps.append(Step(leg.depart, f"{verb} for {way} to {place(self._area, leg.path[-1])}."))
        steps.append(Step(legs[-1].arrive, "Arrive.") if legs else Step(trip.earliest, "It is already there."))
        lengths = [leg.arrive - leg.depart if self._problem.mode else self.metres[leg] for leg in legs]
        paid = sum(length * (1 if leg.riders[0] == trip.id else self._eta) for length, leg in zip(lengths, legs))
        driven = Figure("distance", "Distance", sum(self.metres[leg] for leg in legs), better="neither")
        return Itinerary(trip.id, noun, tuple(steps), (cost_figure(self._problem, paid * self._price(trip.id)), driven))


def side(scenario: Scenario, plan: Plan, is_baseline: bool) -> Side:
    problem = scenario.problem
    assert isinstance(problem, Platoon)
    describer = Describer(scenario, problem.vehicles, problem.eta, plan, lambda x: problem.network.path_metres(x.path))
    metres = describer.metres
    driven = sum(length * len(leg.riders) for leg, length in metres.items())
    seconds = sum((leg.arrive - leg.depart) * len(leg.riders) for leg in metres)
    figures = (
        cost_figure(problem, plan.cost, f"Going behind another vehicle counts as {problem.eta:g} of going alone."),
        Figure("distance", "Distance", driven, better="neither"),
        Figure("followed", "As a follower", max(driven - sum(metres.values()), 0.0), better="neither"),
        Figure(
            "longest_platoon", "Longest platoon", max((len(x.riders) for x in metres), default=0), "count", "neither"
        ),
        Figure("travel", "Time on the road", seconds, "seconds", "neither"),
    )
    return Side(
        title=PRESENTATION.apart if is_baseline else PRESENTATION.together,
        plan=plan,
        figures=with_costs(figures, scenario, describer.travels(), at=3, paid_for=PAID_FOR),
        objective=figures[0],
        lines=describer.lines(),
        events=tuple(describer.events()),
        itineraries=tuple(describer.itinerary(vehicle, "vehicle") for vehicle in problem.vehicles),
    )
