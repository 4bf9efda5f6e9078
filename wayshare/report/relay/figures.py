"""The figures of a relay plan: of the whole, of each carrier, and of each relay point."""

from collections import defaultdict
from itertools import accumulate

from wayshare.report.relay.day import Call, Day, Tour
from wayshare.report.view import Better, Figure, Holding, by_key
from wayshare.solvers.relay.problem import Prices, Relay

_EXTRA = "All that is travelled beyond the carriers' own trips."
_NOTHING = 1e-6  # of pay. On a real day, one who carries nothing may have made a detour in vain


def objective_key(problem: Relay) -> str:
    keys = {"fairness": "largest_detour", "distance": "travel" if problem.mode else "distance"}
    return keys.get(problem.objective, problem.objective)


def figures_of(day: Day) -> tuple[Figure, ...]:
    """Those that the objective is about come first."""
    problem = day.problem
    parcels = len(day.problem.parcels)
    served = Figure("served", "Parcels delivered", parcels - len(day.reasons), "count", "more", of=parcels)
    groups = {
        "distance": _travel(day),
        "profit": _profit(day, problem.prices) if problem.prices else [],
        "money": _costs(day, int(served.value)) if day.has_costs else [],
    }
    ordered = [*groups.get(problem.objective, ()), *(figure for group in groups.values() for figure in group)]
    handoffs = Figure("handoffs", "Handoffs", len(day.handoffs), "count", "neither")
    return served, *by_key(ordered).values(), handoffs, *_riding(day)


def _riding(day: Day) -> list[Figure]:
    rides = day.plan.rides
    figures = [
        Figure("by_line", "Parcels that ride a line", len({ride.parcel for ride in rides}), "count", "neither"),
        Figure("runs_used", "Runs with a parcel", len(day.run_names), "count", "neither"),
    ]
    return figures if day.lines else []


def _travel(day: Day) -> list[Figure]:
    """Beside vans there are no totals: by van alone, the carriers' own trips are no part of the plan."""
    problem = day.problem
    tours = day.tours.values()
    detours = [tour.detour for tour in tours if not tour.carrier.van]
    own = f"Beyond each carrier's own {'quickest' if problem.mode else 'shortest'} trip."
    detour = Figure("detour", "Total detour", sum(detours), problem.measure, help=own)
    largest = Figure("largest_detour", "Largest detour", max(detours, default=0.0), problem.measure)
    if any(carrier.van for carrier in problem.carriers):
        return [detour, largest]
    whole = "Of all carriers, their own trips included."
    distance = Figure("distance", "Total distance", sum(tour.metres for tour in tours), help=whole)
    if not problem.mode:
        return [distance, detour, largest]
    seconds = sum(tour.length / tour.carrier.speed for tour in tours)
    travel = Figure("travel", "Travel time", seconds, "seconds", help=f"{whole} Stops and waiting are not.")
    return [travel, distance, *((largest, detour) if problem.objective == "fairness" else (detour, largest))]


def _money(day: Day, key: str, label: str, value: float, better: Better = "less", help: str = "") -> Figure:
    return Figure(key, label, value, "money", better, help=help, currency=day.currency)


def _priced_pay(tour: Tour, prices: Prices) -> float:
    loaded = sum(tour.ways[leg].length for leg in tour.legs if leg.riders)
    return prices.pay_for(loaded, tour.length - loaded, tour.own.length)


def _profit(day: Day, prices: Prices) -> list[Figure]:
    delivered = [parcel for parcel in day.problem.parcels if parcel.id not in day.reasons]
    income = sum(prices.income_from(parcel.size, day.direct[parcel.id].length) for parcel in delivered)
    pay = sum(_priced_pay(tour, prices) for tour in day.tours.values())
    return [
        _money(day, "profit", "Profit", income - pay, "more", "The operator's income less pay."),
        _money(day, "income", "Income", income, "more"),
        _money(day, "pay", "Pay", pay, "neither"),
    ]


def _costs(day: Day, served: int) -> list[Figure]:
    busy = [tour for tour in day.tours.values() if tour.calls or tour.pay > _NOTHING]
    vans = [tour for tour in busy if tour.carrier.van]
    crowd = [tour for tour in busy if not tour.carrier.van]
    fees = day.problem.per_handoff * len(day.handoffs)
    rents = sum(day.rents.values())
    fares = sum(day.lines[ride.line].per_parcel for ride in day.plan.rides)
    total = sum(tour.pay for tour in busy) + fees + rents + fares
    figures = [
        _money(day, "money", "Total cost", total, help="All pay, the fees for handoffs, and any rents and fares.")
    ]
    if any(carrier.co2_g_per_km for carrier in day.problem.carriers):
        kg = sum(tour.extra_metres * tour.carrier.co2_g_per_km for tour in busy) / 1e6
        figures.append(Figure("co2", "CO2", kg, "kg", help=f"Of {_EXTRA.lower()}"))
    figures += [
        Figure("extra_distance", "Extra distance", sum(tour.extra_metres for tour in busy), help=_EXTRA),
        _money(day, "per_parcel", "Cost a parcel", total / served if served else 0.0),
        _money(day, "carriers_pay", "Carriers' pay", sum(tour.pay for tour in crowd), "neither"),
        _money(day, "fees", "Fees for handoffs", fees, "neither"),
    ]
    if any(point.fixed for point in day.problem.relay_points):
        figures.append(_money(day, "rents", "Rents of relay points", rents, "neither"))
    if any(line.per_parcel for line in day.problem.lines):
        figures.append(_money(day, "fares", "Fares of lines", fares, "neither"))
    if day.asked is not None:
        figures.append(Figure("asked", "People asked", day.asked, "count", "neither"))
    figures.append(Figure("carriers_used", "Carriers who take part", len(crowd), "count", "neither"))
    earned = sum(tour.pay for tour in crowd) / max(len(crowd), 1)
    figures.append(_money(day, "earned", "Pay of each, on average", earned, "neither"))
    if any(carrier.van for carrier in day.problem.carriers):
        by_van = {call.parcel for tour in vans for call in tour.calls}
        figures += [
            _money(day, "vans_cost", "Cost of the vans", sum(tour.pay for tour in vans), "neither"),
            Figure("vans_used", "Vans used", len(vans), "count", "neither"),
            Figure("by_van", "Parcels that ride in a van", len(by_van), "count", "neither"),
        ]
    return figures


def carrier_figures(day: Day, tour: Tour) -> tuple[Figure, ...]:
    """A van has no trip of its own, and so nothing to gain or lose."""
    problem = day.problem
    distance = Figure("distance", "Distance", tour.metres, better="neither")
    if tour.carrier.van:
        return distance, _money(day, "pay", "Cost", tour.pay, "neither")
    figures = [Figure("detour", "Detour", tour.detour, problem.measure), distance]
    if problem.prices and problem.unit != "money":
        figures.append(_money(day, "pay", "Pay", _priced_pay(tour, problem.prices), "more"))
    elif day.has_costs:
        figures.append(_money(day, "pay", "Pay", tour.pay, "more"))
    return tuple(figures)


def holdings(day: Day) -> tuple[Holding, ...]:
    """Of each place where parcels change hands, the fullest first. A parcel is there from its drop to its pickup."""
    stays = defaultdict[str, list[tuple[Call, Call]]](list)
    for drop, pickup in day.handoffs:
        stays[drop.junction].append((drop, pickup))
    found = []
    for junction, handoffs in stays.items():
        moves = sorted((call.start, call.pickup) for handoff in handoffs for call in handoff)  # at a tie, drops first
        held = list(accumulate(-1 if pickup else 1 for _, pickup in moves))
        found.append(Holding(day.where(junction), junction, len(handoffs), max(held), moves[held.index(max(held))][0]))
    return tuple(sorted(found, key=lambda holding: (-holding.fullest, -holding.handoffs, holding.name)))
