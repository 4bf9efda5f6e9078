"""Uniform random places and trips, without modes.

Benchmarks draw from them, and so do the sweeps that were begun before demand looked like a town. Their remaining rows
must be of the same scenarios as their first, so neither the draws here nor their order may change.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from wayshare.roads.area import Area
from wayshare.scenario.demand.density import Bounds, connected
from wayshare.scenario.fields import Document, time_text
from wayshare.scenario.places import Written, written
from wayshare.solvers.core.arrays import Floats, Ints

Counts = Mapping[str, int]
_CENTRE = 3000  # junctions: about a town centre


class Sampler:
    """Draws among junctions that all reach each other: inside `bounds`, or else around the middle of the area."""

    def __init__(self, area: Area, seed: int, bounds: Bounds | None = None) -> None:
        self.area = area
        self.rng = np.random.default_rng(seed)
        self._bounds = bounds

    @cached_property
    def junctions(self) -> Ints:
        core = np.flatnonzero(connected(self.area.network)).astype(np.int32)
        points = self.area.points[core]
        if self._bounds:
            inside = ((points >= self._bounds[:2]) & (points <= self._bounds[2:])).all(axis=1)
            if inside.sum() >= min(10, len(core)):
                return np.asarray(core[inside])
        middle = np.median(points, axis=0)
        stretch = np.array([1, np.cos(np.radians(middle[0])) if self.area.geographic else 1])
        return core[np.argsort((((points - middle) * stretch) ** 2).sum(axis=1), kind="stable")[:_CENTRE]]

    def junction(self) -> int:
        return int(self.rng.choice(self.junctions))

    def place(self, junction: int | None = None) -> Written:
        """A junction as a scenario writes it; a random one if none is given."""
        return written(self.area, self.junction() if junction is None else junction)

    def distances(self, junction: int) -> Floats:
        """By road, from a junction to all others."""
        from wayshare.solvers.routing.router import Router

        return Router(self.area.network).tree(junction)[0]

    def trip(self) -> tuple[int, int, float]:
        """An origin, a destination that is not among the nearest third, and the distance."""
        origin = self.junction()
        reach = self.distances(origin)[self.junctions]
        far = int(self.rng.choice(np.flatnonzero(reach >= np.quantile(reach, 1 / 3))))
        return origin, int(self.junctions[far]), float(reach[far])


def window(start: float, seconds: float) -> dict[str, str]:
    """`earliest` and `latest` in whole minutes, at least `seconds` apart."""
    earliest = start // 60 * 60
    return {"earliest": time_text(earliest), "latest": time_text(earliest + np.ceil(seconds / 60 + 1e-9) * 60)}


def _relay(sampler: Sampler, settings: Document, counts: Counts) -> Document:
    """Carriers set out through the morning with time for a fair detour; parcels have all that morning."""
    speed = (settings.get("speed_kmh") or 30) / 3.6
    rng = sampler.rng
    trips = {key: [sampler.trip() for _ in range(counts[key])] for key in ("parcels", "carriers")}
    lengths = [length for drawn in trips.values() for *_, length in drawn]
    usual = sum(lengths) / max(len(lengths), 1) / speed
    start = 8 * 3600

    def item(name: str, origin: int, destination: int, times: Mapping[str, str]) -> Document:
        return {"id": name, "origin": sampler.place(origin), "destination": sampler.place(destination), **times}

    carriers = [
        item(
            f"Carrier {n}", a, b, window(start + rng.uniform(0, 2) * usual, metres / speed + rng.uniform(1, 2) * usual)
        )
        for n, (a, b, metres) in enumerate(trips["carriers"], 1)
    ]
    parcels = [
        item(f"Parcel {n}", a, b, window(start, metres / speed + 4 * usual))
        for n, (a, b, metres) in enumerate(trips["parcels"], 1)
    ]
    points = [{"id": f"Relay point {n + 1}", "at": sampler.place()} for n in range(counts["relay_points"])]
    return {"carriers": carriers, "parcels": parcels, "relay_points": points}


def _confluence(sampler: Sampler, settings: Document, counts: Counts) -> Document:
    """Everyone is free from eight. A destination that is left to the solver stays so."""
    travellers = [
        {"id": f"Traveller {number + 1}", "origin": sampler.place(), "earliest": "08:00"}
        for number in range(counts["travellers"])
    ]
    free = settings.get("travellers") and settings.get("destination") is None
    drawn = {"travellers": travellers, "destination": None if free else sampler.place()}
    return drawn | {key: [] for key in ("apart", "groups") if key in settings}


def _trips(sampler: Sampler, noun: str, count: int) -> list[Document]:
    """They can start at eight, and have no deadline."""
    trips = enumerate((sampler.trip() for _ in range(count)), 1)
    return [
        {"id": f"{noun} {number}", "origin": sampler.place(a), "destination": sampler.place(b), "earliest": "08:00"}
        for number, (a, b, _) in trips
    ]


def _platoon(sampler: Sampler, _settings: Document, counts: Counts) -> Document:
    return {"vehicles": _trips(sampler, "Vehicle", counts["vehicles"])}


def _delegation(sampler: Sampler, _settings: Document, counts: Counts) -> Document:
    large = [trip | {"capacity": 3} for trip in _trips(sampler, "Large vehicle", counts["large"])]
    return {"large": large, "small": _trips(sampler, "Small vehicle", counts["small"])}


def uniform_loads(sampler: Sampler, places: Sequence[Written], numbers: range) -> list[Document]:
    """Between the places, or anywhere if there are not two. Most loads fill one truck, and some two or three."""
    loads = []
    for number in numbers:
        among = places if len(places) > 1 else [sampler.place(end) for end in sampler.trip()[:2]]
        origin, destination = (among[at] for at in sampler.rng.choice(len(among), 2, replace=False))
        count = int(sampler.rng.choice([1, 1, 1, 2, 2, 3]))
        loads.append({"id": f"Load {number}", "origin": origin, "destination": destination, "count": count})
    return loads


def _trucks(sampler: Sampler, _settings: Document, counts: Counts) -> Document:
    """A depot, facilities at different junctions, and loads between the facilities."""
    size = counts["facilities"]
    junctions = sampler.rng.choice(sampler.junctions, size, replace=size > len(sampler.junctions))
    places = [sampler.place(int(junction)) for junction in junctions]
    return {
        "depot": sampler.place(),
        "facilities": [{"id": f"Facility {number}", "at": place} for number, place in enumerate(places, 1)],
        "loads": uniform_loads(sampler, places, range(1, counts["loads"] + 1)),
    }


DRAWS: Mapping[str, Callable[[Sampler, Document, Counts], Document]] = {
    "relay": _relay,
    "confluence": _confluence,
    "delegation": _delegation,
    "platoon": _platoon,
    "trucks": _trucks,
}
