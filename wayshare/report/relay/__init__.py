"""A relay plan in words. `day.py` reads the plan, and `figures.py`, `itineraries.py` and `runs.py` tell it."""

from wayshare.report.relay import itineraries, runs
from wayshare.report.relay.day import Day
from wayshare.report.relay.figures import figures_of, holdings, objective_key
from wayshare.report.view import Flow, Presentation, Side, by_key
from wayshare.scenario.loader import Scenario
from wayshare.solvers.core.plan import Plan

PRESENTATION = Presentation(
    together="With relays",
    apart="Without relays",
    no_gain="Relays do not help here: the best plan needs no handoff.",
    cargo="parcel",
    symbols={"carriers": "person", "parcels": "parcel", "relay_points": "store", "vans": "van", "candidates": "maybe"},
    movers=("carriers", "vans", "lines"),
    solid="with a parcel",
    dashed="empty",
    signs={"handoff": "handoff", "stranded": "the plan fails", "stand-in": "somebody steps in"},
    flow=Flow("parcel", "with one carrier", "by relay", "in one van", "on a line"),
)


def side(scenario: Scenario, plan: Plan, is_baseline: bool) -> Side:
    day = Day(scenario, plan)
    figures = figures_of(day)
    lines = (*itineraries.lines(day), *runs.lines(day))
    return Side(
        title=PRESENTATION.apart if is_baseline else PRESENTATION.together,
        plan=plan,
        figures=figures,
        objective=by_key(figures)[objective_key(day.problem)],
        lines=lines,
        vehicles=() if is_baseline else tuple(runs.vehicles(day, lines)),
        cargo_stops=tuple(itineraries.cargo_stops(day)),
        events=tuple(itineraries.handoffs(day)),
        itineraries=(
            *(itineraries.of_carrier(day, tour) for tour in day.tours.values()),
            *runs.itineraries(day),
            *(itineraries.of_parcel(day, parcel) for parcel in day.problem.parcels),
        ),
        holdings=holdings(day),
        absent=tuple(x.id for x in day.problem.carriers if x.id not in day.tours and not x.van),
    )
