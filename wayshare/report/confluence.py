"""A confluence plan in words: who meets whom, where and when, and what each one's way costs."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from wayshare.report.costs import Travel, with_costs
from wayshare.report.steps import at, is_wait, party_flow, place, rides, span_text, stretch_text, wait_steps
from wayshare.report.view import Event, Figure, Flow, Itinerary, Line, Presentation, Side, Step
from wayshare.roads.area import Area
from wayshare.scenario.loader import Scenario
from wayshare.scenario.rates import payee_of
from wayshare.solvers.confluence.problem import Confluence, Traveller
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Leg, Plan
from wayshare.solvers.core.wording import clock_text, names_text
from wayshare.solvers.routing.modes import Mode

PRESENTATION = Presentation(
    together="Merging on the way",
    apart="Everyone alone",
    no_gain="Merging does not help here: everyone does best to go alone.",
    symbols={"travellers": "person", "destination": "flag"},
    movers=("travellers",),
    solid="alone",
    wide="together: wider as people join",
    signs={"merge": "merge point", "goal": "chosen destination"},
    flow=Flow("traveller", "alone", "in a group"),
)
_MOST_FOR_GREEDY = 40  # travellers
_COST_HELP = "Each traveller's {0} times their group's alpha, plus any merge costs. Alone, it is the {0}."


@dataclass
class Stretch:
    """A leg, measured. `parts` are the groups that have come together for it, the largest first."""

    route: str
    leg: Leg
    length: float  # in the problem's measure
    metres: float
    alpha: float
    start: str
    end: str
    parts: list[tuple[str, ...]] = field(default_factory=list)
    leader: str = ""  # whose colour it has: that of its largest part, so that a line grows as people join

    @property
    def seconds(self) -> float:
        return self.leg.arrive - self.leg.depart


@dataclass(frozen=True)
class Journey:
    """One traveller's trip. `cost` includes an equal part of the merge costs of the group that they arrive with."""

    traveller: Traveller
    stretches: list[Stretch]
    cost: float

    @property
    def leave(self) -> float:
        return self.stretches[0].leg.depart if self.stretches else self.traveller.earliest

    @property
    def arrive(self) -> float:
        return self.stretches[-1].leg.arrive if self.stretches else self.traveller.earliest

    @property
    def metres(self) -> float:
        return sum(stretch.metres for stretch in self.stretches)

    @property
    def wait(self) -> float:
        """For others: before leaving, and on the way."""
        moving = sum(stretch.seconds for stretch in self.stretches)
        return max(self.arrive - self.traveller.earliest - moving, 0.0)

    @property
    def meetings(self) -> list[Stretch]:
        return [stretch for stretch in self.stretches if len(stretch.parts) > 1]

    def met(self, stretch: Stretch) -> list[str]:
        """Those who join this traveller for a stretch."""
        return [name for part in stretch.parts if self.traveller.id not in part for name in part]


def journeys_of(scenario: Scenario, plan: Plan) -> list[Journey]:
    problem = scenario.problem
    area = scenario.area
    legs_of = rides(plan)
    assert isinstance(problem, Confluence)
    stretches = {
        (route.id, position): Stretch(
            route.id,
            leg,
            problem.network.path_length(leg.path),
            problem.network.path_metres(leg.path),
            problem.alpha_of(leg.riders),
            place(area, leg.path[0]),
            place(area, leg.path[-1]),
        )
        for route in plan.routes
        for position, leg in enumerate(route.legs)
    }
    feeders: dict[int, dict[int, Stretch | str]] = defaultdict(dict)
    journeys = []
    for traveller in problem.travellers:
        own = [stretches[ride[:2]] for ride in legs_of.get(traveller.id, [])]
        before: Stretch | str = traveller.id
        for stretch in own:
            feeders[id(stretch)][id(before)] = before
            before = stretch
        fees = problem.merge_cost * (1 - 1 / len(own[-1].leg.riders)) if own else 0.0
        journeys.append(Journey(traveller, own, sum(stretch.alpha * stretch.length for stretch in own) + fees))
    for stretch in sorted(stretches.values(), key=lambda x: (len(x.leg.riders), x.leg.depart)):
        parts = [((x,), x) if isinstance(x, str) else (x.leg.riders, x.leader) for x in feeders[id(stretch)].values()]
        parts.sort(key=lambda part: -len(part[0]))
        stretch.parts = [members for members, _ in parts]
        stretch.leader = parts[0][1] or stretch.leg.riders[0]
    return journeys


def _merge(stretch: Stretch) -> Event:
    first, *others = stretch.parts
    joining = names_text([name for part in others for name in part])
    when = f"{at(stretch.start)} at {clock_text(stretch.leg.depart)}"
    text = f"{names_text(first)} {'meet' if len(first) > 1 else 'meets'} {joining} {when}."
    return Event(
        "merge", stretch.leg.path[0], text, stretch.leg.riders, stretch.leg.depart, str(len(stretch.leg.riders))
    )


def _itinerary(problem: Confluence, area: Area, journey: Journey, going: dict[int, Step]) -> Itinerary:
    """`going` has the step for each stretch, which all its members share."""
    traveller = journey.traveller
    steps = []
    if journey.stretches:
        if traveller.earliest and is_wait(area, journey.leave - traveller.earliest):
            held = span_text(traveller.earliest, journey.leave)
            steps.append(Step(traveller.earliest, f"Wait {held} before leaving, so as to meet the others on time."))
        steps.append(Step(journey.leave, f"Leave from {journey.stretches[0].start}."))
    for before, stretch in pairwise([None, *journey.stretches]):
        assert stretch
        if before:
            steps += wait_steps(area, before.leg.arrive, stretch.leg.depart)
        if len(stretch.parts) > 1:
            own = before.leg.riders if before else (traveller.id,)
            met = [name for part in stretch.parts if part != own for name in part]
            steps.append(Step(stretch.leg.depart, f"Meet {names_text(met)}."))
        steps.append(going[id(stretch)])
    steps.append(Step(journey.arrive, "Arrive." if journey.stretches else "Already at the destination."))
    figures = (
        Figure("cost", "Own cost", journey.cost, problem.measure),
        Figure("distance", "Distance", journey.metres, better="neither"),
    )
    return Itinerary(traveller.id, "traveller", tuple(steps), figures)


def _going(problem: Confluence, stretch: Stretch) -> Step:
    size = len(stretch.leg.riders)
    way = stretch_text(problem, stretch.metres, stretch.leg.depart, stretch.leg.arrive)
    company = f", {size} together" if size > 1 else ""
    return Step(stretch.leg.depart, f"Go {way} to {stretch.end}{company}.")


def _figures(problem: Confluence, plan: Plan, journeys: list[Journey], stretches: list[Stretch]) -> list[Figure]:
    cost_help = _COST_HELP.format("travel time" if problem.mode else "distance")
    groups = len({id(journey.stretches[-1]) for journey in journeys if journey.stretches})
    merge_points = len({x.leg.path[0] for x in stretches if len(x.parts) > 1})
    longest = max((journey.arrive - journey.leave for journey in journeys), default=0.0)
    once = "A shared stretch counts once."
    each = "Each one's own way, added up."
    figures = [
        Figure("cost", "Time paid" if problem.mode else "Total cost", plan.cost, problem.measure, help=cost_help),
        Figure("groups", "Groups arriving", groups, "count", "neither"),
        Figure("merge_points", "Merge points", merge_points, "count", "neither"),
        Figure("longest_trip", "Longest trip", longest, "seconds"),
        Figure("group_travel", "Travel time of the groups", sum(x.seconds for x in stretches), "seconds", help=once),
        Figure(
            "travel",
            "Travel time of the travellers",
            sum(x.seconds * len(x.leg.riders) for x in stretches),
            "seconds",
            help=each,
        ),
        Figure("distance", "Distance of the travellers", sum(journey.metres for journey in journeys), help=each),
        Figure(
            "largest_group", "Largest group", max((len(x.leg.riders) for x in stretches), default=0), "count", "neither"
        ),
    ]
    distance = Figure("group_distance", "Distance of the groups", sum(x.metres for x in stretches), help=once)
    figures.insert(1 if problem.mode else 4, distance)
    return figures


def _travels(problem: Confluence, mode: Mode, stretch: Stretch) -> Iterator[Travel]:
    """A group that drives shares one car. Each merge is paid as the travel that it costs in the plan."""
    size = len(stretch.leg.riders)
    yield Travel(mode, stretch.seconds, stretch.metres, size * stretch.alpha, 1 if mode is Mode.DRIVE else size)
    yield Travel(mode, (len(stretch.parts) - 1) * problem.merge_cost / problem.speed, 0.0)


def side(scenario: Scenario, plan: Plan, is_baseline: bool) -> Side:
    problem = scenario.problem
    journeys = journeys_of(scenario, plan)
    assert isinstance(problem, Confluence)
    stretches = {id(stretch): stretch for journey in journeys for stretch in journey.stretches}
    events = [_merge(stretch) for stretch in stretches.values() if len(stretch.parts) > 1]
    mode = payee_of(scenario.document).mode
    figures = with_costs(
        _figures(problem, plan, journeys, list(stretches.values())),
        scenario,
        (travel for stretch in stretches.values() for travel in _travels(problem, mode, stretch)),
        at=3,
        paid_for="each traveller's time on the way, times their group's alpha, and any merge costs",
    )
    if problem.destination is None and plan.destination is not None and journeys:
        best = "The best destination for going alone" if is_baseline else "The best destination"
        text = f"{best} is {place(scenario.area, plan.destination)}."
        events.append(Event("goal", plan.destination, text, tuple(journey.traveller.id for journey in journeys)))
    going = {key: _going(problem, stretch) for key, stretch in stretches.items()}
    return Side(
        title=PRESENTATION.apart if is_baseline else PRESENTATION.together,
        plan=plan,
        figures=figures,
        objective=figures[0],
        lines=tuple(
            Line(
                x.route,
                x.leg,
                x.leader,
                f"{names_text(x.leg.riders)}, {stretch_text(problem, x.metres, x.leg.depart, x.leg.arrive)}",
                width=len(x.leg.riders),
                flow=party_flow(x.leg),
            )
            for x in stretches.values()
        ),
        events=tuple(events),
        itineraries=tuple(_itinerary(problem, scenario.area, journey, going) for journey in journeys),
    )


def alternatives(scenario: Scenario, plan: Plan, seconds: float) -> list[Side]:
    """The paper's greedy, where it is quick."""
    from wayshare.solvers.core.run import run

    assert isinstance(scenario.problem, Confluence)
    if plan.method == "greedy" or len(scenario.problem.travellers) > _MOST_FOR_GREEDY:
        return []
    try:
        greedy = run(scenario.problem, "greedy", time_limit=seconds)
    except InputError:
        return []
    return [replace(side(scenario, greedy, False), title="The paper's greedy")] if greedy.seconds < seconds else []
