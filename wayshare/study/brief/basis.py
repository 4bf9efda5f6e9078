"""What all schemes of a brief share: the scenario, with our defaults for what a fair comparison needs and it lacks."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean

import numpy as np

from wayshare.roads.area import Area
from wayshare.roads.sources import open_network
from wayshare.scenario import defaults
from wayshare.scenario.demand.density import metres_per_unit
from wayshare.scenario.demand.drawing import demand_like, in_district
from wayshare.scenario.demand.firm import start_at_a_depot
from wayshare.scenario.demand.settings import DOOR_SECONDS, LOADING_SECONDS, LOCKER_SECONDS, Demand
from wayshare.scenario.demand.town import Town
from wayshare.scenario.demand.zones import Zones
from wayshare.scenario.edits import free_name, items_of, with_values
from wayshare.scenario.fields import Document
from wayshare.scenario.kinds import random_document
from wayshare.scenario.loader import Scenario, file_name, read_scenario
from wayshare.scenario.measures import modes_of, placed_modes
from wayshare.scenario.places import junction_of
from wayshare.scenario.rates import Payee, is_said, rates_in_use, with_defaults, with_figure
from wayshare.scenario.relay.line_edits import called_at
from wayshare.scenario.relay.model import MOST_VANS
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.problem import Problem
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.routing.modes import Mode
from wayshare.study.days import Odds
from wayshare.study.questions.relay import rounded, with_assumed_vans

# Our defaults. All are assumed, not published.
WALK_METRES = 500.0  # one way, to a locker
BIKE_PARCELS = 30  # of the mean size, on one cargo bike
_RENT_HOURS = 1 / 8  # of a van: a locker's rent for a day, which so suits any currency
_FEWEST_CARRIERS = 40
_PARCELS_FOR_A_BIKE = 6  # few, so that the bikes can deliver everything; one that is not used costs nothing
_PARCELS_FOR_A_SITE = 5
_FEWEST_SITES = 8
_MOST_SITES = 60
_MOST_SITES_WEIGHED = 100  # of the scenario's own; more would slow every search

_PLACES = {"parcels": ("origin", "destination"), "relay_points": ("at",), "vans": ("depot",)}
_DRAWS_APART = 2**32  # between the seeds of what is drawn for the scenario's own day, and those of other days


@dataclass(frozen=True, kw_only=True)
class Case:
    """One day, under one set of assumptions. Its `document` has no cargo bikes: those are in `bikes`."""

    document: Document
    bikes: tuple[Document, ...]
    walk_metres: float

    def having(self, **keys: object) -> "Case":
        """With other keys in its document."""
        return replace(self, document=with_values(self.document, keys))


@dataclass(frozen=True, kw_only=True)
class Basis:
    """`case` is the scenario's own day. `assumed` names what it has from us and not from its user.

    All its sites are relay points, and their places and the parcels' are junctions, so that no scheme moves them.
    """

    case: Case
    area: Area
    demand: Demand
    seed: int
    assumed: frozenset[str]
    sites: int  # how many were on offer
    odds: Odds

    def town(self, draw: int) -> Town:
        return Town(self.area, self.seed + draw * _DRAWS_APART, self.demand)

    def day(self, draw: int) -> Case:
        """Draw 0 is the scenario's own. Another has as many parcels and carriers, drawn like its own."""
        if not draw:
            return self.case
        drawn = random_document(self.case.document, self.town(draw))
        return replace(self.case, document=_at_junctions(drawn, self.area))


def _at_junctions(document: Document, area: Area) -> Document:
    placed = placed_modes(document)

    def fixed(key: str, item: Document) -> Document:
        return item | {name: area.ids[junction_of(area, item[name], placed(key, item))] for name in _PLACES[key]}

    return document | {key: [fixed(key, item) for item in document.get(key) or ()] for key in _PLACES}


def _with_cycling(scenario: Scenario, folder: Path | None) -> Scenario:
    """A map file was read for the scenario's own modes. Cargo bikes need it read for cycling too."""
    modes = modes_of(scenario.document)
    network = scenario.document.get("network")
    if folder and file_name(network) and modes and scenario.area.modes and Mode.BIKE not in scenario.area.modes:
        with suppress(InputError):
            area = open_network(scenario.document["network"], folder, (*modes, Mode.BIKE))
            return read_scenario(scenario.document, folder=folder, area=area)
    return scenario


def _is_bike(van: Document) -> bool:
    return van.get("mode") == Mode.BIKE


def _with_vans(document: Document, scenario: Scenario, assumed: set[str]) -> Document:
    """With vans that are no cargo bikes. Beside the user's bikes, they start from the same depot."""
    fleet = document.get("vans") or []
    if not all(map(_is_bike, fleet)):
        return document
    assumed.add("vans")
    document, _ = with_assumed_vans(document, scenario, len(document["parcels"]))
    [van] = document["vans"]
    return document | {"vans": [*fleet, van | {"depot": fleet[0]["depot"]} if fleet else van]}


def _with_stop_times(document: Document, assumed: set[str]) -> Document:
    if document.get("service_seconds") is not None:
        return document
    assumed.add("locker_seconds")
    parcels = []
    for parcel, is_loaded in zip(document["parcels"], start_at_a_depot(document)):
        usual = {"pickup_seconds": LOADING_SECONDS if is_loaded else DOOR_SECONDS, "delivery_seconds": DOOR_SECONDS}
        lacking = [key for key in usual if parcel.get(key) is None and parcel.get("service_seconds") is None]
        assumed.update(lacking)
        parcels.append(parcel | {key: usual[key] for key in lacking})
    return document | {"service_seconds": LOCKER_SECONDS, "parcels": parcels}


def _with_drawn(document: Document, town: Town, assumed: set[str]) -> Document:
    """With a crowd and with sites, where it has none."""
    parcels = len(document["parcels"])
    usual = {
        "carriers": max(parcels, _FEWEST_CARRIERS),
        "relay_points": min(max(parcels // _PARCELS_FOR_A_SITE, _FEWEST_SITES), _MOST_SITES),
    }
    counts = {key: count for key, count in usual.items() if not document.get(key)}
    assumed.update(counts)
    return random_document(document, town, counts) if counts else document


def _with_likeliest_sites(document: Document, area: Area) -> Document:
    """Of very many sites, as a map's shops are, those with the most doors near by. Those of a line stay too."""
    sites = document["relay_points"]
    if len(sites) <= _MOST_SITES_WEIGHED:
        return document
    metres = area.points * metres_per_unit(area)
    doors = metres[[area.network.index[parcel["destination"]] for parcel in document["parcels"]]]

    def nearness(site: Document) -> float:
        away = np.linalg.norm(doors - metres[area.network.index[site["at"]]], axis=1)
        return float(np.exp(-away / WALK_METRES).sum())

    kept = {site["id"] for site in sorted(sites, key=nearness)[-_MOST_SITES_WEIGHED:]} | set(called_at(document))
    return document | {"relay_points": [site for site in sites if site["id"] in kept]}


def _with_rent(document: Document, assumed: set[str]) -> Document:
    if is_said(document, ("costs", "rent")) or any(x.get("fixed") is not None for x in document["relay_points"]):
        return document
    assumed.add("rent")
    hour = max(rates_in_use(document, "per_hour", van=True))
    return with_figure(document, ("costs", "rent"), rounded(hour * _RENT_HOURS))


def _assumed_bikes(document: Document, problem: Problem) -> tuple[Document, ...]:
    """At each depot, with the shift of its vans. They cost the share of a van that the defaults give them."""
    assert isinstance(problem, Relay)
    usual = defaults.COSTS["vans"]["per_hour"]
    share = usual[Mode.BIKE] / usual[Mode.DRIVE]
    is_priced = is_said(document, Payee(Mode.BIKE, van=True).path("per_hour"))
    sizes = [parcel.size for parcel in problem.parcels]
    built = {carrier.id: carrier for carrier in problem.carriers}
    depots = {van["depot"]: van for van in reversed(document["vans"])}
    count = min(math.ceil((2 + len(sizes) / _PARCELS_FOR_A_BIKE) / len(depots)), max(MOST_VANS // len(depots), 1))
    taken = {item["id"] for item in items_of(document)}
    bikes = []
    for van in depots.values():
        like = built.get(van["id"]) or built[f"{van['id']} 1"]
        name = free_name("assumed cargo bike", taken)
        taken.add(name)
        bike = {key: van[key] for key in ("depot", "earliest", "latest") if key in van}
        bike |= {"id": name, "mode": Mode.BIKE.value, "count": count, "capacity": BIKE_PARCELS * fmean(sizes)}
        bike |= {"fixed": round(like.fixed * share, 2), "per_parcel": like.per_parcel}
        bikes.append(bike if is_priced else bike | {"per_hour": round(like.per_hour * share, 2)})
    return tuple(bikes)


def basis_of(
    scenario: Scenario, *, folder: Path | None, zones: Zones | None, seed: int, walk: float | None, odds: Odds
) -> Basis:
    """`walk` is the furthest that a recipient walks to a locker, in metres."""
    if not isinstance(scenario.problem, Relay):
        raise InputError(
            f'A brief compares ways to deliver parcels. Give a relay scenario, not "{scenario.problem.name}".'
        )
    if not scenario.problem.parcels:
        raise InputError("The scenario has no parcels, so there is nothing to compare. Add some, or draw them.")
    if walk is not None and not 0 <= walk <= 100_000:
        raise InputError(f"The walk to a locker is {walk:g} m. Give a number from 0 to 100,000.")
    scenario = _with_cycling(scenario, folder)
    area = scenario.area
    own = scenario.document
    assumed = {"walk"} if walk is None else set()
    changes: Document = dict.fromkeys(("network", "prices", "rules", "candidates")) | {"objective": "money"}
    changes["relay_points"] = [*(own.get("relay_points") or ()), *(own.get("candidates") or ())]
    changes["points_per_parcel"] = own.get("points_per_parcel") or 0
    changes["max_handoffs"] = own.get("max_handoffs") or None
    document = _with_stop_times(_with_vans(with_defaults(with_values(own, changes)), scenario, assumed), assumed)
    demand = demand_like(document, area, zones)
    if not demand.bounds:
        demand = in_district(demand, document, area, {key: len(document[key]) for key in ("parcels", "carriers")})
    document = _at_junctions(_with_drawn(document, Town(area, seed, demand), assumed), area)
    offered = len(document["relay_points"])
    document = _with_likeliest_sites(document, area)
    bikes = tuple(filter(_is_bike, document["vans"]))
    document = _with_rent(document | {"vans": [van for van in document["vans"] if not _is_bike(van)]}, assumed)
    problem = read_scenario(document, area=area).problem
    if not bikes and document.get("mode") and (Mode.BIKE in area.modes or not area.modes):
        assumed.add("bikes")
        bikes = _assumed_bikes(document, problem)
    case = Case(document=document, bikes=bikes, walk_metres=WALK_METRES if walk is None else walk)
    return Basis(case=case, area=area, demand=demand, seed=seed, assumed=frozenset(assumed), sites=offered, odds=odds)
