"""A relay plan in words: detours, handoffs, and each parcel's way."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from wayshare.report.steps import Ride, drive_text, place, rides, wait_steps
from wayshare.report.view import Event, Figure, Itinerary, Line, Look, Side, Step, by_key
from wayshare.roads.area import Area
from wayshare.scenario.loader import Scenario
from wayshare.solvers.core.plan import Leg, Plan
from wayshare.solvers.core.wording import clock_text, names_text
from wayshare.solvers.relay.problem import Carrier, Parcel, Prices, Relay

LOOK = Look(
    together="With relays",
    apart="Without relays",
    no_gain="Relays do not help here: the best plan needs no handoff.",
    cargo="parcel",
    symbols={"carriers": "person", "parcels": "parcel", "relay_points": "store", "candidates": "maybe"},
    movers=("carriers",),
    solid="with a parcel",
    dashed="empty",
    signs={"handoff": "handoff"},
    hides_crowd_routes=True,
)


class _Carriage(NamedTuple):
    """A parcel's unbroken time with one carrier."""

    carrier: str
    first: Leg
    last: Leg


def _carriages(journey: list[Ride]) -> list[_Carriage]:
    carriages: list[_Carriage] = []
    before = None
    for carrier, position, leg in journey:
        if before == (carrier, position - 1):
            carriages[-1] = carriages[-1]._replace(last=leg)
        else:
            carriages.append(_Carriage(carrier, leg, leg))
        before = carrier, position
    return carriages


class _Describer:
    def __init__(self, area: Area, problem: Relay, plan: Plan) -> None:
        from wayshare.solvers.routing.router import Router

        self.area, self.problem, self.plan = area, problem, plan
        self.stores = {area.network.ids[point.at]: point.id for point in problem.relay_points}
        self.legs = {route.id: route.legs for route in plan.routes}
        self.carriages = {parcel: _carriages(journey) for parcel, journey in rides(plan).items()}
        self.reasons = {entry.id: entry.reason for entry in plan.unserved}
        trips = (*problem.carriers, *(problem.parcels if problem.prices else ()))
        ways = Router(area.network).paths([(trip.origin, trip.destination) for trip in trips])
        self.shortest = {trip.id: way[0] for trip, way in zip(trips, ways)}
        self.lengths = {name: [area.network.path_length(x.path) for x in legs] for name, legs in self.legs.items()}

    def where(self, junction: str) -> str:
        return self.stores.get(junction) or place(self.area, junction)

    def detour(self, carrier: Carrier) -> float:
        return max(sum(self.lengths[carrier.id]) - self.shortest[carrier.id], 0.0)

    def pay(self, carrier: Carrier, prices: Prices) -> float:
        driven = zip(self.legs[carrier.id], self.lengths[carrier.id])
        loaded = sum(metres for leg, metres in driven if leg.riders)
        return prices.pay_for(loaded, sum(self.lengths[carrier.id]) - loaded, self.shortest[carrier.id])

    def income(self, parcel: Parcel, prices: Prices) -> float:
        return 0.0 if parcel.id in self.reasons else prices.income_from(parcel.size, self.shortest[parcel.id])

    def handoffs(self) -> Iterator[Event]:
        for parcel, carriages in self.carriages.items():
            for giver, taker in pairwise(carriages):
                junction, left, taken = giver.last.path[-1], giver.last.arrive, taker.first.depart
                text = (
                    f"{giver.carrier} leaves {parcel} at {self.where(junction)} at {clock_text(left)}, and "
                    f"{taker.carrier} takes it on at {clock_text(taken)}."
                )
                yield Event("handoff", junction, text, (parcel, giver.carrier, taker.carrier), left)

    def carrier_itinerary(self, carrier: Carrier) -> Itinerary:
        legs, steps = self.legs[carrier.id], []
        for before, leg, after in zip((None, *legs), legs, (*legs[1:], None)):
            if before:
                steps += wait_steps(before.arrive, leg.depart)
            else:
                steps.append(Step(leg.depart, f"Set out from {self.where(leg.path[0])}."))
            for parcel in leg.riders:
                if not before or parcel not in before.riders:
                    steps.append(Step(leg.depart, self._pick_text(parcel, leg)))
            steps.append(Step(leg.depart, f"Go {drive_text(self.area, leg)}{_with(leg)}."))
            for parcel in leg.riders:
                if not after or parcel not in after.riders:
                    steps.append(Step(leg.arrive, self._drop_text(parcel, leg)))
        steps.append(Step(legs[-1].arrive, "Arrive.") if legs else Step(carrier.earliest, "Stay at home."))
        figures = [
            Figure("detour", "Detour", self.detour(carrier)),
            Figure("distance", "Distance", sum(self.lengths[carrier.id])),
        ]
        if prices := self.problem.prices:
            figures.append(Figure("pay", "Pay", self.pay(carrier, prices), "money", "more"))
        return Itinerary(carrier.id, "carrier", tuple(steps), tuple(figures))

    def _pick_text(self, parcel: str, leg: Leg) -> str:
        giver = next((a.carrier for a, b in pairwise(self.carriages[parcel]) if b.first is leg), None)
        return f"Pick up {parcel}" + (f", which {giver} left here." if giver else ".")

    def _drop_text(self, parcel: str, leg: Leg) -> str:
        taker = next((b.carrier for a, b in pairwise(self.carriages[parcel]) if a.last is leg), None)
        return f"Leave {parcel} at {self.where(leg.path[-1])} for {taker}." if taker else f"Deliver {parcel}."

    def parcel_itinerary(self, parcel: Parcel) -> Itinerary:
        carriages, steps = self.carriages.get(parcel.id, []), []
        for carriage in carriages:
            start, end = self.where(carriage.first.path[0]), self.where(carriage.last.path[-1])
            steps.append(Step(carriage.first.depart, f"{carriage.carrier} picks it up at {start}."))
            verb = "delivers it to" if carriage is carriages[-1] else "leaves it at"
            moment = max(carriage.last.arrive, parcel.deliver_from if carriage is carriages[-1] else 0)
            steps.append(Step(moment, f"{carriage.carrier} {verb} {end}."))
        if not carriages:
            reason = self.reasons.get(parcel.id)
            steps.append(Step(parcel.earliest, f"Not delivered. {reason}" if reason else "It is already there."))
        figures = (
            Figure("served", "Delivered", parcel.id not in self.reasons, "count", "more", of=1),
            Figure("handoffs", "Handoffs", max(len(carriages) - 1, 0), "count", "neither"),
        )
        return Itinerary(parcel.id, "parcel", tuple(steps), figures)

    def figures(self) -> tuple[Figure, ...]:
        problem, detours = self.problem, [self.detour(carrier) for carrier in self.problem.carriers]
        parcels = len(problem.parcels)
        served = Figure("served", "Parcels delivered", parcels - len(self.reasons), "count", "more", of=parcels)
        figures = [
            Figure("distance", "Total distance", self.plan.cost, help="Of all carriers, their own trips included."),
            Figure("detour", "Total detour", sum(detours), help="Beyond each carrier's own shortest trip."),
            Figure("largest_detour", "Largest detour", max(detours, default=0.0)),
        ]
        if prices := problem.prices:
            income = sum(self.income(parcel, prices) for parcel in problem.parcels)
            pay = sum(self.pay(carrier, prices) for carrier in problem.carriers)
            money = [
                Figure("profit", "Profit", income - pay, "money", "more", help="The operator's income less pay."),
                Figure("income", "Income", income, "money", "more"),
                Figure("pay", "Pay", pay, "money", "neither"),
            ]
            figures = money + figures if problem.objective == "profit" else figures + money
        handoffs = sum(len(carriages) - 1 for carriages in self.carriages.values())
        return served, *figures, Figure("handoffs", "Handoffs", handoffs, "count", "neither")


def _with(leg: Leg) -> str:
    return f" with {names_text(leg.riders)}" if leg.riders else ""


def side(scenario: Scenario, plan: Plan, is_baseline: bool) -> Side:
    problem = scenario.problem
    assert isinstance(problem, Relay)
    describer = _Describer(scenario.area, problem, plan)
    figures = describer.figures()
    return Side(
        title=LOOK.apart if is_baseline else LOOK.together,
        plan=plan,
        figures=figures,
        objective=by_key(figures)["largest_detour" if problem.objective == "fairness" else problem.objective],
        lines=tuple(
            Line(route.id, leg, route.id, route.id + (_with(leg) or ", empty"), dashed=not leg.riders)
            for route in plan.routes
            for leg in route.legs
        ),
        events=tuple(describer.handoffs()),
        itineraries=(
            *map(describer.carrier_itinerary, problem.carriers),
            *map(describer.parcel_itinerary, problem.parcels),
        ),
    )
