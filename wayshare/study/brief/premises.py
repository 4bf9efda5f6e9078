"""Every figure that a brief rests on, in words, and whether it is the user's own or our default."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from statistics import median

from wayshare.report.assumptions import span_text
from wayshare.report.brief.content import Premise
from wayshare.report.view import money_text
from wayshare.scenario import rates
from wayshare.scenario.defaults import filled
from wayshare.scenario.demand.firm import start_at_a_depot
from wayshare.scenario.demand.settings import people_asked
from wayshare.scenario.demand.town import speed_of
from wayshare.scenario.fields import Document
from wayshare.solvers.core.wording import clock_text, count_text, duration_text, length_text, names_text
from wayshare.solvers.routing.modes import Mode
from wayshare.study.brief.assumptions import hourly, rents, stop_seconds
from wayshare.study.brief.basis import BIKE_PARCELS, Basis
from wayshare.study.days import Odds


def _is_own_rate(document: Document, key: str, *, van: bool) -> bool:
    movers = [(item, payee) for item, payee in rates.movers_of(document) if payee.van == van]
    return all(item.get(key) is not None or rates.is_said(document, payee.path(key)) for item, payee in movers)


def _trips(basis: Basis) -> Iterator[Premise]:
    document = basis.case.document
    demand = basis.demand
    parcels = len(document["parcels"])
    share = sum(start_at_a_depot(document)) / parcels
    yield Premise("Parcels", f"{parcels:,}, of which {share:.0%} start at a depot", is_own=True)
    asked = people_asked(document)
    words = [f"{len(document['carriers']):,}" + (f" of {asked:,} asked" if asked else "")]
    words.append(f"setting out from {clock_text(demand.first)} to {clock_text(demand.last)}")
    if demand.detour is not None and any(x.keys() & {"max_detour", "max_detour_seconds"} for x in document["carriers"]):
        words.append(f"for {duration_text(demand.detour)} of detour")
    yield Premise("Willing people", ", ".join(words), "carriers" not in basis.assumed)
    odds = basis.odds
    mishaps = f"{100 * odds.absent:g}% stay away, and the rest are {odds.late:g} min late on average"
    mishaps += "; a crowd's cost includes the repairs"
    yield Premise("A real day", mishaps, is_own=odds != Odds())
    sites = count_text(len(document["relay_points"]), "site")
    if basis.sites > len(document["relay_points"]):
        sites = f"of {basis.sites:,}, the {sites} nearest to doors"
    is_drawn = "relay_points" in basis.assumed
    yield Premise("Lockers", sites + (", drawn at busy places" if is_drawn else " to choose from"), not is_drawn)
    yield Premise("Walk to a locker", f"up to {length_text(basis.case.walk_metres)}", "walk" not in basis.assumed)


def _fleets(basis: Basis, money: Callable[[float], str]) -> Iterator[Premise]:
    case = basis.case
    document = case.document
    area = basis.area
    vans = filled(document)["vans"]
    depots = names_text([*{area.place_name(area.network.index[van["depot"]]): 0 for van in vans}], most=2)
    yield Premise("Depot", depots, "vans" not in basis.assumed)
    holding = span_text([van["capacity"] for van in vans], "{:g}".format)
    is_own = "vans" not in basis.assumed and all(van.get("capacity") is not None for van in document["vans"])
    yield Premise("Vans", f"up to {sum(van['count'] for van in vans):,}, each with room for {holding}", is_own)
    yield Premise(
        "A van and driver",
        _pay(document, "vans", hourly(case, "vans"), money),
        _is_own_rate(document, "per_hour", van=True),
    )
    if case.bikes:
        cycled = case.having(vans=list(case.bikes))
        pay = _pay(cycled.document, "vans", hourly(cycled, "vans"), money)
        if "bikes" in basis.assumed:
            yield Premise("A cargo bike and rider", f"{pay}, with room for {BIKE_PARCELS} parcels", is_own=False)
        else:
            yield Premise("A cargo bike and rider", pay, _is_own_rate(cycled.document, "per_hour", van=True))


def _pay(document: Document, items: str, rates_an_hour: Sequence[float], money: Callable[[float], str]) -> str:
    words = [f"{span_text(rates_an_hour, money)} an hour"]
    if any(fixed := [item.get("fixed") or 0.0 for item in document[items]]):
        words.append(f"{span_text(fixed, money)} a day")
    if any(piece_rates := [*rates.rates_in_use(document, "per_parcel", van=items == "vans")]):
        words.append(f"{span_text(piece_rates, money)} a parcel")
    return names_text(words)


def _prices(basis: Basis, money: Callable[[float], str]) -> Iterator[Premise]:
    case = basis.case
    document = case.document
    pay = _pay(document, "carriers", hourly(case, "carriers"), money)
    yield Premise("The crowd's pay", f"{pay}, for detours and stops", _is_own_rate(document, "per_hour", van=False))
    yield Premise(
        "A locker's rent", f"{span_text(rents(case), money)} a day, if it is used", "rent" not in basis.assumed
    )
    fee = money(rates.costs_of(document).get("per_handoff") or 0.0)
    yield Premise("Each use of a locker", fee, rates.is_said(document, ("costs", "per_handoff")))
    for label, van in ("CO2 of a van", True), ("CO2 of the crowd", False):
        grams = span_text([*rates.rates_in_use(document, "co2_g_per_km", van=van)], "{:g}".format)
        yield Premise(label, f"{grams} g a km, at the exhaust", _is_own_rate(document, "co2_g_per_km", van=van))


def _times(basis: Basis) -> Iterator[Premise]:
    case = basis.case
    document = case.document
    door = median(stop_seconds(case, "delivery_seconds"))
    yield Premise("A stop at a door", f"{door:g} s", "delivery_seconds" not in basis.assumed)
    yield Premise("A parcel at a locker", f"{document['service_seconds']:g} s", "locker_seconds" not in basis.assumed)
    pickups = stop_seconds(case, "pickup_seconds")
    if loading := [seconds for seconds, is_loaded in zip(pickups, start_at_a_depot(document)) if is_loaded]:
        yield Premise("Loading a parcel", f"{median(loading):g} s", "pickup_seconds" not in basis.assumed)
    if not document.get("mode"):
        yield Premise("Speed", f"{document.get('speed_kmh') or 30:g} km/h for all", "speed_kmh" in document)
    elif (factor := speed_of(document, Mode.DRIVE)) != 1:
        yield Premise("Traffic", f"driving at {factor:.0%} of the map's speeds", is_own=True)
    else:
        yield Premise("Traffic", "the map's usual speeds, with no jams", is_own=False)


def _lines(basis: Basis, money: Callable[[float], str]) -> Iterator[Premise]:
    if lines := basis.case.document.get("lines"):
        runs = count_text(sum(len(line["runs"]) for line in lines), "run")
        fares = span_text([line.get("per_parcel") or 0.0 for line in lines], money)
        words = f"{count_text(len(lines), 'line')} with {runs}, always on time, at {fares} a ride"
        yield Premise("Buses and trams", words, is_own=True)


def premises(basis: Basis) -> tuple[Premise, ...]:
    money = partial(money_text, currency=rates.currency_of(basis.case.document))
    return *_trips(basis), *_fleets(basis, money), *_lines(basis, money), *_prices(basis, money), *_times(basis)
