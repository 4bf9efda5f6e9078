"""Parcels as a parcel firm has them: most start at its depot, and a stop takes as long as its kind of place needs."""

from collections.abc import Sequence
from statistics import median
from typing import Any

import numpy as np

from wayshare.roads.area import Area
from wayshare.roads.geometry import distances
from wayshare.roads.streets import MAJOR, MIDDLE
from wayshare.scenario.demand import density
from wayshare.scenario.demand.settings import USUAL_ORIGINS
from wayshare.scenario.demand.town import Junctions, Modes, Town
from wayshare.scenario.fields import Document
from wayshare.scenario.places import Written, junction_of, written
from wayshare.solvers.routing.modes import Mode

_BUILT_UP = 0.25  # the quantile of homes' density above which land is too dear for a depot
_YARD = 100.0  # metres from a depot within which a parcel starts there
_MOST_WEIGHED = 300  # destinations, to find the place that is nearest to all


def _driving(document: Document) -> list[Mode]:
    return [Mode.DRIVE] if document.get("mode") else []


def depot_for(document: Document, area: Area, destinations: Sequence[int] | Junctions) -> Written:
    """Where a firm would put one: on a main road, away from homes, and of such places the nearest to its customers.

    On a map that does not tell its main roads, it is simply the nearest to them.
    """
    mode = next(iter(_driving(document)), None)
    reachable = density.connected(area.network_for(mode))
    stops = reachable & area.stops(mode)
    main_roads = stops & area.ends_of(area.streets.among({*MAJOR, *MIDDLE}) & area.may_stop)
    chosen = np.array(destinations if len(destinations) else np.flatnonzero(reachable))
    customers = chosen[:: len(chosen) // _MOST_WEIGHED + 1]
    built_up = density.built_up(area)
    open_land = main_roads & (built_up <= np.quantile(built_up[customers], _BUILT_UP))
    places = np.flatnonzero(next(mask for mask in (open_land, main_roads, stops, reachable) if mask.any()))
    metres = area.points * density.metres_per_unit(area)
    away = sum(np.linalg.norm(metres[places] - metres[customer], axis=1) for customer in customers)
    return written(area, int(places[np.argmin(away)]), _driving(document))


def start_at_a_depot(document: Document) -> list[bool]:
    """For each parcel, by how its origin is written."""
    depots = [van.get("depot") for van in document.get("vans") or ()]
    return [any(_is_at(x.get("origin"), depot) for depot in depots) for x in document.get("parcels") or ()]


def _is_at(place: Written | None, depot: Written | None) -> bool:
    if isinstance(place, dict) and isinstance(depot, dict):
        return bool(distances((place["lat"], place["lon"]), (depot["lat"], depot["lon"])) <= _YARD)
    return place == depot


def firm_like(document: Document) -> dict[str, Any]:
    """The `origins` and stop times of a `Demand` like the scenario's. Without a depot in use, it has none."""
    parcels = document.get("parcels") or []
    if document.get("vans") and not parcels:
        return {"origins": USUAL_ORIGINS}
    loaded = [parcel for parcel, at_depot in zip(parcels, start_at_a_depot(document)) if at_depot]
    if not loaded:
        return {}

    def seconds(parcel: Document, key: str) -> float:
        said = parcel.get(key), parcel.get("service_seconds"), document.get("service_seconds")
        return float(next((value for value in said if value is not None), 0))

    share = round(100 * len(loaded) / len(parcels))
    return {
        "origins": {"depot": share, "shops": 100 - share, "anywhere": 0},
        "door_seconds": median(seconds(parcel, "delivery_seconds") for parcel in parcels),
        "loading_seconds": median(seconds(parcel, "pickup_seconds") for parcel in loaded),
    }


def from_origins(town: Town, settings: Document, homes: Junctions, modes: Modes) -> list[Document]:
    """What changes in parcels that were drawn from shops to these homes: their stop times, and most origins."""
    demand = town.demand
    depots = [van["depot"] for van in settings.get("vans") or ()]
    points = town.area.points * density.metres_per_unit(town.area)
    depot_points = points[[junction_of(town.area, depot, _driving(settings)) for depot in depots]]
    senders = town.homes(len(homes), modes)
    changes = []
    for origin, home, sender in zip(town.by_shares(demand.origins, len(homes)), homes, senders):
        change: Document = {"pickup_seconds": demand.door_seconds, "delivery_seconds": demand.door_seconds}
        if origin == "depot" and depots:
            nearest = np.linalg.norm(depot_points - points[home], axis=1).argmin()
            change |= {"origin": depots[nearest], "pickup_seconds": demand.loading_seconds}
        elif origin == "anywhere":
            change["origin"] = town.place(sender, modes)
        changes.append(change)
    return changes
