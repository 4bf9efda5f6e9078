"""Where the large and the small vehicles may go: a second network, closed roads, and the air."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.roads.area import Area
from wayshare.roads.geometry import EARTH_RADIUS
from wayshare.roads.sources import open_network
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.delegation.problem import Air
from wayshare.solvers.routing.network import Network

SMALL_ONLY = "small vehicles only"  # the class of a street that large vehicles may not use
SAME_PLACE = 10.0  # metres within which junctions of two maps are one


class Overlay(NamedTuple):
    """An area that also has the small vehicles' streets, and their network with that area's junction numbers."""

    area: Area
    small: Network


def overlay(area: Area, spec: Any, folder: Path | None) -> Overlay:
    """Lay the network that `spec` names over an area, in place of any that was laid over it before."""
    try:
        return _overlay(area, open_network(spec, folder))
    except InputError as refusal:
        raise InputError(*(f'In "small_network": {message}' for message in refusal.messages)) from None


@lru_cache(maxsize=2)
def _overlay(area: Area, small: Area) -> Overlay:
    main = without_small_streets(area)
    number = _shared_junctions(main, small)
    fresh = np.flatnonzero(number < 0)
    number[fresh] = len(main.ids) + np.arange(len(fresh))
    ids = list(main.ids)
    taken = set(main.ids)
    for name in (small.ids[junction] for junction in fresh.tolist()):
        while name in taken:
            name += "'"
        ids.append(name)
        taken.add(name)
    network = Network(
        ids, number[small.streets.tails], number[small.streets.heads], small.streets.lengths, directed=small.directed
    )
    directed = main.directed or small.directed
    roads, paths = (
        a.streets if a.directed == directed else a.streets.joined(a.streets.reversed()) for a in (main, small)
    )
    paths = paths.subset(np.arange(len(paths)), number)
    known = _pairs(main.network.tails, main.network.out.other)
    paths = paths.subset(np.flatnonzero(~np.isin(_pairs(paths.tails, paths.heads), known)))
    placed = small.given[fresh] if small.geographic == main.geographic else np.full((len(fresh), 2), np.nan)
    credits = dict.fromkeys(filter(None, [*main.attribution.split(" · "), small.attribution]))
    both = replace(
        main,
        ids=ids,
        streets=roads.joined(replace(paths, classes=[SMALL_ONLY] * len(paths))),
        given=np.r_[main.given, placed],
        directed=directed,
        attribution=" · ".join(credits),
    )
    return Overlay(area if both.key == area.key else both, network)


def _shared_junctions(main: Area, small: Area) -> NDArray[np.intp]:
    """For each junction of the small network, the same one in the main network or -1: by place on maps, else by id."""
    number = np.array([main.network.index.get(name, -1) for name in small.ids], np.intp)
    if main.geographic and small.geographic:
        from scipy.spatial import KDTree

        ours, theirs = (np.flatnonzero(~np.isnan(area.given[:, 0])) for area in (main, small))
        here = _in_space(main.given)
        there = _in_space(small.given)
        agrees = (number >= 0) & ~(np.linalg.norm(here[number] - there, axis=1) > SAME_PLACE)
        number[~agrees] = -1
        theirs = theirs[~agrees[theirs]]
        gaps, nearest = KDTree(here[ours]).query(there[theirs], distance_upper_bound=SAME_PLACE)
        taken = set(number.tolist())
        for at in np.argsort(gaps, kind="stable")[: np.isfinite(gaps).sum()]:
            if (junction := ours.item(nearest[at])) not in taken:
                number[theirs[at]] = junction
                taken.add(junction)
    if (number < 0).all():
        raise InputError(
            "It shares no junction with the scenario's network, so no vehicle could board. Give shared junctions "
            f"the same ids or, on a map, the same place to within {SAME_PLACE:g} m."
        )
    return number


def without_small_streets(area: Area) -> Area:
    """The area as it was before a network was laid over it."""
    streets = area.streets
    small = np.array([name == SMALL_ONLY for name in streets.classes], bool)
    if not small.any():
        return area
    kept = np.ones(len(area.ids), bool)
    kept[streets.tails[small]] = kept[streets.heads[small]] = False
    kept[streets.tails[~small]] = kept[streets.heads[~small]] = True
    number = np.cumsum(kept) - 1
    return replace(
        area,
        ids=[name for name, stays in zip(area.ids, kept) if stays],
        streets=streets.subset(np.flatnonzero(~small), number),
        given=area.given[kept],
        shops=tuple(shop._replace(junction=number.item(shop.junction)) for shop in area.shops if kept[shop.junction]),
    )


def _pairs(tails: Ints, heads: Ints) -> NDArray[np.int64]:
    return (tails.astype(np.int64) << 32) + heads


def _in_space(points: Floats) -> Floats:
    """Latitudes and longitudes as metres from the earth's centre. Across a city, a chord is as long as its arc."""
    lat, lon = np.radians(points).T
    return np.asarray(EARTH_RADIUS * np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def air_over(area: Area) -> Air:
    unplaced = np.flatnonzero(np.isnan(area.given[:, 0]))
    if len(unplaced):
        raise InputError(
            f'"drones" is true, but junction "{area.ids[unplaced[0]]}" has no coordinates, so a flight has no length. '
            'Give every node "lat" and "lon", or "x" and "y" in metres.'
        )
    return Air(_in_space(area.given) if area.geographic else area.given)


def closed_ways(network: Network, ends: Sequence[tuple[int, int]]) -> list[list[int]]:
    """For each pair of junctions, the shortest way between them whatever the one-way streets; empty if none."""
    if not ends:
        return []
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    first, other, _ = network.out
    roads = csr_array((network.metres, other, first), shape=(len(network),) * 2)
    ways = []
    for start, end in ends:
        before = dijkstra(roads, directed=False, indices=start, return_predecessors=True)[1]
        way = [end]
        while before[way[-1]] >= 0:
            way.append(before.item(way[-1]))
        ways.append(way[::-1] if way[-1] == start else [])
    return ways


def large_network(area: Area, roads: Network, closed: Sequence[Sequence[int]]) -> Network | None:
    """Those of an area's `roads` that are open to large vehicles; None if all are."""
    streets = area.streets
    small = np.array([name == SMALL_ONLY for name in streets.classes], bool)
    barred = [_pairs(streets.tails[small], streets.heads[small])]
    if not area.directed:
        barred.append(_pairs(streets.heads[small], streets.tails[small]))
    for way in (np.array(junctions, np.int32) for junctions in closed):
        barred += [_pairs(way[:-1], way[1:]), _pairs(way[1:], way[:-1])]
    tails = roads.tails
    (_, heads, lengths) = roads.out
    kept = ~np.isin(_pairs(tails, heads), np.concatenate(barred))
    if kept.all():
        return None
    return Network(
        roads.ids, tails[kept], heads[kept], lengths[kept], directed=roads.directed, metres=roads.metres[kept]
    )
