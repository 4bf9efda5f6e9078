"""From a scenario to the demand that it suggests, and to new random scenarios with its settings."""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from statistics import median

import numpy as np

from wayshare.files.reading import Reading
from wayshare.roads.area import Area
from wayshare.roads.home import data_folder
from wayshare.roads.sources import bundled_area, bundled_name, suited
from wayshare.scenario.adding import with_items
from wayshare.scenario.columns import columns, keys_holding
from wayshare.scenario.demand import density
from wayshare.scenario.demand.density import Bounds
from wayshare.scenario.demand.firm import depot_for, firm_like
from wayshare.scenario.demand.settings import LOCKER_SECONDS, Demand, whole_count
from wayshare.scenario.demand.town import Town, mode_of, speed_of, trip_metres, weights_of
from wayshare.scenario.demand.zones import Zones
from wayshare.scenario.edits import emptied, items_of, lists_of
from wayshare.scenario.fields import Document, Holds, seconds_of
from wayshare.scenario.kinds import kind_of, random_document
from wayshare.scenario.measures import modes_of
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

_SAMPLED = ("capacity", "size", "per_hour", "fixed", "per_parcel", "service_seconds")
_MOST_SAMPLES = 50
_KEPT = ("vans", "relay_points", "candidates", "lines")  # by a new draw
_CUSTOMERS = 300  # homes that are drawn to place a depot among
_FEWEST_FOR_BOUNDS = 4  # places

# a centre reaches so many usual trips each way, and holds so many trips
_CENTRE = 0.8
_TRIPS_IN_CENTRE = 20


@cache
def _bundled_zones(name: str) -> Zones | None:
    if not (path := data_folder() / "maps" / f"{name}-zones.geojson").is_file():
        return None
    from wayshare.scenario.demand.reading import read_demand

    return read_demand(path.read_bytes(), Reading(path.name), bundled_area(name))


def bundled_zones(area: Area) -> Zones | None:
    """The population zones that come with a bundled map, if it has any."""
    return _bundled_zones(name) if (name := bundled_name(area)) else None


def demand_like(document: Document, area: Area, zones: Zones | None = None) -> Demand:
    """The scenario's own hours, modes, detours and part of the map, and the usual ones where it tells none.

    A user's `zones` are taken whole, wherever the scenario's places are.
    """
    kind = kind_of(document["problem"])
    mode = mode_of(document)
    movers = document.get(kind.trips[0]) or []
    cargo = [item for key in kind.trips[1:] for item in document.get(key) or ()]
    starts = _times(movers, "earliest") or _times(cargo, "earliest", "latest")
    limits = [item[key] for item in movers for key in ("max_detour_seconds", "max_detour") if item.get(key) is not None]
    first = min(starts, default=Demand.first)
    modes = Counter(Mode(item.get("mode") or mode) for item in movers) if mode and kind.mixes_modes else {}
    return Demand(
        first=first,
        last=max([*starts, first + Demand.last - Demand.first]),
        detour=min(median(limits) / (1 if mode else speed_of(document)), 86_400) if limits else kind.usual_detour,
        shares={mode: round(100 * count / len(movers)) for mode, count in sorted(modes.items())},
        zones=zones or bundled_zones(area),
        bounds=None if zones else box_around(document, area),
        samples={key: _samples(document.get(key) or [], mode if key == kind.trips[0] else None) for key in kind.trips},
        **firm_like(document),
    )


def _times(items: list[Document], *keys: str) -> list[float]:
    return [seconds for item in items for key in keys if (seconds := seconds_of(item, key)) is not None]


def _samples(items: list[Document], mode: Mode | None) -> tuple[Document, ...]:
    """Some of the items, without their places and times."""
    some = items[:: len(items) // _MOST_SAMPLES + 1]
    kept = ({key: item[key] for key in _SAMPLED if item.get(key) is not None} for item in some)
    samples = (sample | ({"mode": item.get("mode") or mode} if mode else {}) for sample, item in zip(kept, some))
    return tuple(sorted(samples, key=json.dumps))


def box_around(document: Document, area: Area) -> Bounds | None:
    """The box around the junctions nearest to a scenario's places, if there are enough of them to tell."""
    places = [
        item[key]
        for name, model in lists_of(document).items()
        for item in document.get(name) or ()
        for key in keys_holding(model, Holds.PLACE)
        if item.get(key) is not None
    ]
    index = area.network.index
    junctions = {index.get(at) if isinstance(at, str) else area.nearest(at["lat"], at["lon"])[0] for at in places}
    found = [junction for junction in junctions if junction is not None]
    if len(found) < _FEWEST_FOR_BOUNDS or not area.has_coordinates:
        return None
    (south, west) = area.points[found].min(axis=0).tolist()
    (north, east) = area.points[found].max(axis=0).tolist()
    return south, west, north, east


def in_district(
    demand: Demand, document: Document, area: Area, counts: Mapping[str, int], radius: float | None = None
) -> Demand:
    """The demand within `radius` metres of the town's centre.

    Without a radius, a few trips keep to the centre, where they may meet, and more spread as thickly over more of
    the town. A user's zones are then taken whole, as is a network without latitudes.
    """
    if radius is not None and not radius > 0:
        raise InputError(f"The radius is {radius / 1000:g} km. Give more than 0, or leave it out.")
    if radius is None and (demand.zones not in (None, bundled_zones(area)) or not area.geographic):
        return replace(demand, bounds=None)
    mode = mode_of(document)
    trips = sum(counts.get(key, 0) for key in kind_of(document["problem"]).trips)
    radius = radius or _CENTRE * trip_metres(mode) * np.sqrt(max(trips / _TRIPS_IN_CENTRE, 1))
    return replace(demand, bounds=density.district(area, weights_of(area, (mode,), demand.zones, None).homes, radius))


def usual_counts(document: Document) -> dict[str, int]:
    """As many of each as the scenario has, if that is more than usual."""
    kind = kind_of(document["problem"])
    usual = {**kind.usual_counts, **{key: count for key, count in kind.usual_if_any.items() if document.get(key)}}
    return {key: max(count, len(document.get(key) or ())) for key, count in usual.items()}


def _as_a_firm(settings: Document, town: Town) -> Document:
    """With a depot if parcels start at one, and with a time for a stop at a locker."""
    demand = town.demand
    if demand.origins.get("depot") and not settings.get("vans"):
        depot = depot_for(settings, town.area, town.homes(_CUSTOMERS, [mode_of(settings)]))
        settings = with_items(settings, "vans", [{"depot": depot}], 0)
    if demand.door_seconds and settings.get("service_seconds") is None:
        settings = settings | {"service_seconds": min(LOCKER_SECONDS, demand.door_seconds)}
    return settings


def fresh_scenario(
    document: Document,
    area: Area,
    seed: int,
    counts: Mapping[str, float] | None = None,
    *,
    demand: Demand | None = None,
    radius: float | None = None,
) -> Document:
    """A new scenario with this one's settings, vans, relay points and candidates.

    A place that it leaves to the solver stays so. If parcels are to start at a depot and it has none, it gets one.
    """
    model = kind_of(document["problem"]).model
    area = suited(area, modes_of(document))
    wanted = usual_counts(document) | {key: whole_count(key, count) for key, count in (counts or {}).items()}
    town = Town(area, seed, in_district(demand or demand_like(document, area), document, area, wanted, radius))
    settings = emptied(document) | {key: document[key] for key in _KEPT if document.get(key)}
    drawn = random_document(_as_a_firm(settings, town) if town.demand.origins else settings, town, wanted)
    optional = [key for key in keys_holding(model, Holds.PLACE) if not columns(model)[key].required]
    left_open = [key for key in optional if items_of(document) and document.get(key) is None]
    return {key: value for key, value in drawn.items() if key not in left_open}
