"""A relay plan step by step, for the map, the timeline, and each carrier and parcel."""

from collections.abc import Iterator

from wayshare.report.relay.day import Call, Day, Tour
from wayshare.report.relay.figures import carrier_figures
from wayshare.report.relay.runs import ride_text
from wayshare.report.steps import VERBS, at, wait_steps, way_text
from wayshare.report.view import CargoStop, Counts, Event, Figure, Itinerary, Line, Step
from wayshare.solvers.core.plan import Leg
from wayshare.solvers.core.wording import clock_text, duration_text, names_text
from wayshare.solvers.relay.problem import Parcel


def _with(leg: Leg) -> str:
    return f" with {names_text(leg.riders)}" if leg.riders else ""


def lines(day: Day) -> Iterator[Line]:
    for name, tour in day.tours.items():
        mode = tour.carrier.mode
        for leg in tour.legs:
            text = f"{name}, {mode.doing}" if mode else name
            relayed = sum(len(day.stages[parcel]) > 1 for parcel in leg.riders)
            direct = len(leg.riders) - relayed
            flow = Counts(hired=direct, marked=relayed) if tour.carrier.van else Counts(plain=direct, marked=relayed)
            yield Line(name, leg, name, text + (_with(leg) or ", empty"), dashed=not leg.riders, mode=mode, flow=flow)


def cargo_stops(day: Day) -> Iterator[CargoStop]:
    for call in (call for tour in day.tours.values() for call in tour.calls):
        verb = "picks up" if call.pickup else "delivers" if call.delivers else "leaves"
        text = f"{call.carrier} {verb} {call.parcel} {at(day.where(call.junction))}."
        yield CargoStop(call.carrier, call.junction, call.start, call.end, text, (call.parcel,))


def handoffs(day: Day) -> Iterator[Event]:
    for drop, pickup in day.handoffs:
        text = (
            f"{drop.who} leaves {drop.parcel} {at(day.where(drop.junction))} at {clock_text(drop.start)}, and "
            f"{pickup.who} takes it on at {clock_text(pickup.start)}."
        )
        yield Event("handoff", drop.junction, text, (drop.parcel, drop.carrier, pickup.carrier), drop.start)


def _call_text(day: Day, call: Call) -> str:
    lasting = f" ({duration_text(call.seconds)})" if call.seconds else ""
    if call.pickup:
        left = f", which {call.partner.who} left here" if call.partner else ""
        return f"Pick up {call.parcel}{left}{lasting}."
    if call.partner and call.partner.ride:
        run = f"{call.partner.who}, which leaves at {clock_text(call.partner.start)}"
        return f"Leave {call.parcel} {at(day.where(call.junction))}{lasting} for {run}."
    if call.partner:
        return f"Leave {call.parcel} {at(day.where(call.junction))} for {call.partner.carrier}{lasting}."
    if not call.delivers:
        return f"Leave {call.parcel} {at(day.where(call.junction))}{lasting}."
    return f"Deliver {call.parcel}{lasting}."


def of_carrier(day: Day, tour: Tour) -> Itinerary:
    carrier = tour.carrier
    steps = []
    free = None
    for part in tour.parts:
        start, end = (part.depart, part.arrive) if isinstance(part, Leg) else (part.start, part.end)
        if free is None:
            steps.append(Step(start, f"Set out from {day.where(tour.legs[0].path[0])}."))
        else:
            steps += wait_steps(day.area, free, start)
        if isinstance(part, Leg):
            way = f"{way_text(day.problem, carrier.id, part)} to {day.where(part.path[-1])}"
            steps.append(Step(start, f"{VERBS[carrier.mode] if carrier.mode else 'Go'} {way}{_with(part)}."))
        else:
            steps.append(Step(start, _call_text(day, part)))
        free = end
    steps.append(Step(carrier.earliest, "Stay at home.") if free is None else Step(free, "Arrive."))
    return Itinerary(carrier.id, "van" if carrier.van else "carrier", tuple(steps), carrier_figures(day, tour))


def of_parcel(day: Day, parcel: Parcel) -> Itinerary:
    stages = day.stages[parcel.id]
    steps = []
    for pickup, drop in stages:
        if pickup.ride:
            steps.append(Step(pickup.start, ride_text(day, pickup.ride)))
            point = day.lines[pickup.ride.line].calls_at[pickup.ride.off]
            steps.append(Step(drop.start, f"It is {'delivered' if drop.delivers else 'put off'} at {point}."))
            continue
        steps.append(Step(pickup.start, f"{pickup.carrier} picks it up {at(day.where(pickup.junction))}."))
        verb = "delivers" if drop.delivers else "leaves"
        steps.append(Step(drop.start, f"{drop.carrier} {verb} it {at(day.where(drop.junction))}."))
    if not stages:
        reason = day.reasons.get(parcel.id)
        steps.append(Step(parcel.earliest, f"Not delivered. {reason}" if reason else "It is already there."))
    elif parcel.id in day.reasons:
        steps.append(Step(steps[-1].time, f"Not delivered. {day.reasons[parcel.id]}"))
    figures = (
        Figure("served", "Delivered", parcel.id not in day.reasons, "count", "more", of=1),
        Figure("handoffs", "Handoffs", max(len(stages) - 1, 0), "count", "neither"),
    )
    return Itinerary(parcel.id, "parcel", tuple(steps), figures)
