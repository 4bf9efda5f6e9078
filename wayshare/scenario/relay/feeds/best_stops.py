"""The stops at which relay points would help most.

A parcel that rides must still be carried to one stop and from another. Stops are chosen greedily, alone or in pairs, by
how much of that effort they save.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from wayshare.roads.area import Area
from wayshare.roads.geometry import distances
from wayshare.roads.snapping import snapped
from wayshare.scenario.fields import Document, seconds_of
from wayshare.scenario.measures import modes_of
from wayshare.scenario.places import junction_of
from wayshare.scenario.relay.feeds.calling import Served, served_by
from wayshare.scenario.relay.feeds.efforts import Efforts
from wayshare.scenario.relay.feeds.timetable import Pattern, Timetable

MOST_STOPS = 12  # that are chosen at one time
_WORTH = 0.015  # the least share of all that the lines could save, which a stop must add
_MOST_SITES = 400  # the busiest stops, which are weighed
_TO_A_STREET = 150  # metres: a stop that is further from any is off the map

Sites = NDArray[np.intp]


def best_stops(timetable: Timetable, document: Document, area: Area, within: float) -> list[int]:
    """Those that help most beside the present relay points."""
    patterns = _running(timetable, document)
    present = served_by(timetable, document, area, within)
    names = sorted({name for points in present.values() for name in points})
    stops = _sites(timetable, patterns, present, document, area, within)
    if not stops:
        return []
    served = np.hstack(
        [
            distances(timetable.stop_points[:, None], timetable.stop_points[stops]) <= within,
            np.array([[name in present.get(n, ()) for name in names] for n in range(len(timetable.stop_points))], bool),
        ]
    )
    places = {point["id"]: point.get("at") for point in document.get("relay_points") or ()}
    spots = [{"lat": lat, "lon": lon} for lat, lon in timetable.stop_points[stops].tolist()]
    modes = modes_of(document)
    sites = [junction_of(area, place, modes) for place in (*spots, *(places[name] for name in names))]
    efforts = Efforts(document, area, sites)
    ons, offs = np.nonzero(_joined(patterns, served))
    saving = efforts.direct - efforts.to_site[ons] - efforts.from_site[offs]
    return [stops[site] for site in _greedy(saving, ons, offs, np.arange(len(sites)) >= len(stops))]


def _running(timetable: Timetable, document: Document) -> list[Pattern]:
    """Those that run while parcels could ride; all, if none does."""
    parcels = document.get("parcels") or []
    first = min((seconds_of(parcel, "earliest") or 0.0 for parcel in parcels), default=0.0)
    last = max((seconds_of(parcel, "latest") or np.inf for parcel in parcels), default=np.inf)
    in_time = [x for x in timetable.patterns if ((x.times >= first) & (x.times <= last)).any()]
    return in_time or timetable.patterns


def _sites(
    timetable: Timetable, patterns: Sequence[Pattern], present: Served, document: Document, area: Area, within: float
) -> list[int]:
    """Stops on the map that serve no relay point yet. Of those that serve each other, the busiest stands for all."""
    runs = Counter[int]()
    for pattern in patterns:
        runs.update(dict.fromkeys(pattern.stops, len(pattern.times)))
    is_open = on_map(timetable, area)
    is_open[list(present)] = False
    modes = modes_of(document)
    sites = list[int]()
    for stop, _ in runs.most_common():
        lat, lon = timetable.stop_points[stop].tolist()
        if is_open[stop] and len(sites) < _MOST_SITES and snapped(area, lat, lon, modes).metres <= _TO_A_STREET:
            sites.append(stop)
            is_open &= distances((lat, lon), timetable.stop_points) > within
    return sites


def on_map(timetable: Timetable, area: Area) -> NDArray[np.bool_]:
    """For each stop, whether it lies in the area's box, or just outside."""
    low, high = np.array(area.bounds) + np.array([[-0.002], [0.002]])
    return np.asarray(((timetable.stop_points >= low) & (timetable.stop_points <= high)).all(axis=1))


def _joined(patterns: Sequence[Pattern], served: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Whether a run goes from one site to another. `served[stop, site]` says which sites a stop serves."""
    joined = np.zeros((served.shape[1],) * 2, bool)
    for pattern in patterns:
        calls = served[list(pattern.stops)]
        sites = np.flatnonzero(calls.any(axis=0))
        first = calls[:, sites].argmax(axis=0)
        last = len(calls) - 1 - calls[::-1, sites].argmax(axis=0)
        joined[np.ix_(sites, sites)] |= first[:, None] < last
    np.fill_diagonal(joined, False)
    return joined


def _greedy(saving: NDArray[np.float32], ons: Sites, offs: Sites, is_taken: NDArray[np.bool_]) -> list[int]:
    """`saving[ride, trip]` is what a ride from one of `ons` to its site in `offs` saves a trip."""
    worth = _WORTH * saving.max(axis=0, initial=0).sum()
    chosen = list[int]()
    while len(chosen) < MOST_STOPS:
        saved = saving[is_taken[ons] & is_taken[offs]].max(axis=0, initial=0)
        gains = np.maximum(saving - saved, 0)
        options = []
        for site in np.flatnonzero(~is_taken).tolist():
            rides = ((ons == site) & is_taken[offs]) | ((offs == site) & is_taken[ons])
            options.append((gains[rides].max(axis=0, initial=0).sum(), [site]))
        if len(chosen) < MOST_STOPS - 1 and len(pairs := np.flatnonzero(~is_taken[ons] & ~is_taken[offs])):
            pair = pairs[gains[pairs].sum(axis=1).argmax()]
            options.append((gains[pair].sum() / 2, [int(ons[pair]), int(offs[pair])]))
        gain, sites = max(options, default=(0, []))
        if gain <= worth:
            break
        chosen += sites
        is_taken[sites] = True
    return chosen
