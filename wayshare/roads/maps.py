"""The last steps in making a map: keep the part where every trip is possible, thin the bends, attach the shops."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from wayshare.files.rules import TODAY, Rules
from wayshare.roads import limits
from wayshare.roads.area import Area, Shop
from wayshare.roads.snapping import snapped
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text, length_text
from wayshare.solvers.routing.modes import Mode

FARTHEST_SHOP = 300.0  # metres from a street
STRAIGHT_ENOUGH = 1e-5  # degrees: about a metre


class Site(NamedTuple):
    """A shop or locker that is not yet on a network."""

    name: str
    kind: str
    lat: float
    lon: float


def finished_map(area: Area, sites: Iterable[Site] = (), rules: Rules = TODAY) -> Area:
    area = largest_part(area)
    limits.refuse_network(len(area.ids), len(area.streets))
    return with_shops(_thinned(area), list(sites), rules) if area.geographic else area


def largest_part(area: Area) -> Area:
    """Each mode's largest strongly connected part, with a notice of what was dropped."""
    streets = area.streets
    size = len(area.ids)
    parts = {mode: _largest_part(area, mode) for mode in area.modes or [None]}
    inside = np.any(list(parts.values()), axis=0)
    if not inside.any():
        raise InputError(
            "No two junctions of the map can be reached from each other and back. "
            "Take a larger area, or check its one-way streets."
        )
    seconds = {mode: np.where(part, area.weights(mode), np.inf) for mode, part in parts.items() if mode and part.any()}
    notices = [f"The map has no roads for {mode.doing}." for mode in area.modes if mode not in seconds]
    kept = area.ends_of(inside)
    if not (kept.all() and inside.all()):
        notices.append(
            f"Kept the largest part in which every junction can reach every other: {kept.sum():,} of {size:,} "
            f"junctions. Dropped {count_text(size - int(kept.sum()), 'junction')} and "
            f"{count_text(len(streets) - int(inside.sum()), 'edge')} on islands, on one-way streets with no way back, "
            "or cut off at the map's border."
        )
    ids = [area.ids[junction] for junction in np.flatnonzero(kept).tolist()]
    streets = replace(streets, seconds=seconds).subset(np.flatnonzero(inside), np.cumsum(kept, dtype=np.intp) - 1)
    return replace(area, ids=ids, streets=streets, given=area.given[kept], notices=(*area.notices, *notices))


def _largest_part(area: Area, mode: Mode | None) -> NDArray[np.bool_]:
    """Its edges; none, if it is a single junction."""
    streets = area.streets
    size = len(area.ids)
    roads = area.edges_for(mode)
    links = csr_array((np.ones(roads.sum()), (streets.tails[roads], streets.heads[roads])), shape=(size, size))
    part_of = csgraph.connected_components(links, directed=area.directed, connection="strong")[1]
    kept = part_of == np.bincount(part_of).argmax()
    return np.asarray(roads & kept[streets.tails] & kept[streets.heads] & (kept.sum() > 1))


def _thinned(area: Area) -> Area:
    """Without the bends and decimals that no picture shows. Lengths were measured before, and are kept to 1 cm."""
    streets = area.streets
    if np.isnan(area.given).any():
        return area
    corners, first = streets.polylines(area.given)
    lines = shapely.linestrings(corners, indices=np.repeat(np.arange(len(streets)), np.diff(first)))
    simple = shapely.simplify(lines, STRAIGHT_ENOUGH, preserve_topology=False)
    corners, owners = shapely.get_coordinates(simple, return_index=True)
    inner = (np.diff(owners, prepend=-1) == 0) & (np.diff(owners, append=-1) == 0)
    first = np.searchsorted(owners[inner], np.arange(len(streets) + 1)).astype(np.int64)
    streets = replace(streets, lengths=streets.lengths.round(2), first_bend=first, bends=corners[inner].round(6))
    return replace(area, streets=streets, given=area.given.round(6))


def with_shops(area: Area, sites: list[Site], rules: Rules = TODAY) -> Area:
    limits.refuse_above(limits.MAX_SHOPS, len(sites), "shops")
    shops = []
    for name, kind, lat, lon in sites:
        junction, metres = snapped(area, lat, lon, area.modes) if rules.snaps_to_streets else area.nearest(lat, lon)
        if metres <= FARTHEST_SHOP:
            shops.append(Shop(name, kind, round(lat, 6), round(lon, 6), junction))
    notices = area.notices
    if far := len(sites) - len(shops):
        found = count_text(len(sites), "shop or locker", "shops and lockers")
        notices += (f"Of {found}, left out {far:,} more than {length_text(FARTHEST_SHOP)} from the kept roads.",)
    return replace(area, shops=tuple(shops), notices=notices)
