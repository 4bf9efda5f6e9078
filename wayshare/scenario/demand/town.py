"""Random trips between where people live and where they go.

It is a production-constrained gravity model: a trip has one end at a home, drawn by residents, and the other is drawn
by attraction times Tanner's deterrence function, d x exp(-3 d / T). On an even plane the mean distance is then T.
Each trip chooses among a sample of the attractions, so the work grows with the trips alone and needs no matrix.
No draw is ever judged by a solver.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from wayshare.roads.area import Area
from wayshare.roads.times import USUAL_KMH
from wayshare.scenario.defaults import for_mode
from wayshare.scenario.demand import density
from wayshare.scenario.demand.density import Bounds
from wayshare.scenario.demand.settings import Demand
from wayshare.scenario.demand.zones import Cover, Zones, cover
from wayshare.scenario.fields import Document, time_text
from wayshare.scenario.places import Written, junction_of, written
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

Junctions = NDArray[np.intp]
Modes = Sequence[Mode | None]
_Name = TypeVar("_Name")

_USUAL_TRIP = 12 * 60  # seconds, as the crow flies
_CHOICES = 64  # attractions that one trip chooses among
_SPACING_CHOICES = 8  # of so many sites, the one is taken that is furthest from those before
_FEWEST_IN_BOUNDS = 10  # junctions; a box with fewer is ignored


class _Weights(NamedTuple):
    """The chances of each junction. With an origin-destination table, also those of each of its rows."""

    homes: Floats
    attractions: Floats
    cover: Cover | None = None
    flows: Floats | None = None


def trip_metres(mode: Mode | None) -> float:
    """The usual length of a trip. Without a mode it is a cyclist's."""
    return USUAL_KMH[mode or Mode.BIKE] / 3.6 * _USUAL_TRIP


def _usable(area: Area, modes: Modes) -> NDArray[np.bool_]:
    """The junctions that all reach each other in all these modes; if there are no two, then in the first mode."""
    parts = [density.connected(area.network_for(mode)) for mode in modes]
    for mode, part in zip(modes, parts):
        if part.sum() < 2:
            way, remedy = (f" by {mode.doing}", "Leave that mode out, or open") if mode else ("", "Open")
            raise InputError(f"No two junctions of this map can be reached from each other{way}. {remedy} another map.")
    stops = [part & area.stops(mode) for mode, part in zip(modes, parts)]
    return next(mask for mask in (np.all(stops, axis=0), stops[0], parts[0]) if mask.sum() > 1)


def _chances(weights: Floats, *masks: NDArray[np.bool_]) -> Floats:
    """Within the first mask that has any weight; evenly within the last, if none has."""
    kept = next((weights * mask for mask in masks if (weights * mask).any()), masks[-1] * 1.0)
    return np.asarray(kept / kept.sum())


@lru_cache(maxsize=16)
def weights_of(area: Area, modes: tuple[Mode | None, ...], zones: Zones | None, bounds: Bounds | None) -> _Weights:
    usable = _usable(area, modes)
    size = len(area.ids)
    inside = usable & ((area.points >= bounds[:2]) & (area.points <= bounds[2:])).all(axis=1) if bounds else usable
    masks = (inside, usable) if inside.sum() >= _FEWEST_IN_BOUNDS else (usable,)
    if zones is None:
        homes = density.homes(area)
        return _Weights(_chances(homes, *masks), _chances(density.attractions(area, homes), *masks))
    lying = cover(zones, area, usable)
    residents = zones.residents
    jobs = zones.jobs
    flows = None
    if zones.flows:
        origins, destinations, trips = zones.flows
        flows = trips * np.isin(origins, lying.zones) * np.isin(destinations, lying.zones)
        residents, jobs = (np.bincount(ends, flows, len(zones)).astype(np.float64) for ends in (origins, destinations))
    if not (homes := lying.spread(residents, size)).any():
        raise InputError(
            f'Nothing that has a weight in "{zones.name}" lies on this map. '
            "Open the map of its town first, and see that latitude and longitude are not swapped."
        )
    attractions = density.attractions(area, homes) if jobs is None else lying.spread(jobs, size)
    chances = None if flows is None else flows / flows.sum()
    return _Weights(_chances(homes, *masks), _chances(attractions, *masks), lying, chances)


class Town:
    """One stream of draws. Each mode keeps to junctions that all reach each other, and where it may stop."""

    def __init__(self, area: Area, seed: int, demand: Demand) -> None:
        self.area = area
        self.demand = demand
        self.rng = np.random.default_rng(seed)
        self._metres = area.points * density.metres_per_unit(area)

    def place(self, junction: int, modes: Modes) -> Written:
        return written(self.area, int(junction), [mode for mode in dict.fromkeys(modes) if mode])

    def junction(self, place: Written, mode: Mode | None) -> int:
        return junction_of(self.area, place, [mode] if mode else [])

    def homes(self, count: int, modes: Modes, *, near: int | None = None, metres: float = 0.0) -> Junctions:
        """Where people live: anywhere, or so that they are about `metres` from the junction `near`."""
        weights = self._weights(modes).homes
        return self._draw(weights, count) if near is None else self._reached(np.full(count, near), weights, metres)

    def sites(self, count: int, modes: Modes) -> Junctions:
        """Busy places that keep apart from each other, by Mitchell's best-candidate sampling."""
        choices = self._draw(self._weights(modes).attractions, (count, _SPACING_CHOICES))
        chosen = np.empty(count, int)
        for number, row in enumerate(choices):
            gaps = np.linalg.norm(self._metres[row, None] - self._metres[chosen[:number]], axis=2)
            chosen[number] = row[gaps.min(axis=1, initial=math.inf).argmax()]
        return chosen

    def trips(self, count: int, modes: Modes, metres: float, *, homeward: float = 0.5) -> tuple[Junctions, Junctions]:
        """Origins and destinations. The share `homeward` ends at a home, unless a table gives the directions."""
        weights = self._weights(modes)
        zones = self.demand.zones
        if weights.cover and weights.flows is not None and zones and zones.flows:
            rows = self._draw(weights.flows, count)
            (origins, destinations, _) = zones.flows
            return weights.cover.pick(origins[rows], self.rng), weights.cover.pick(destinations[rows], self.rng)
        homes = self._draw(weights.homes, count)
        others = self._reached(homes, weights.attractions, metres)
        back = self.rng.random(count) < homeward
        return np.where(back, others, homes), np.where(back, homes, others)

    def modes(self, count: int, usual: Mode | None) -> list[Mode | None]:
        """Those of so many carriers."""
        shares = self.demand.shares
        return [*self.by_shares(shares, count)] if usual and shares else [usual] * count

    def by_shares(self, shares: Mapping[_Name, float], count: int) -> list[_Name]:
        """So many of their names: by the shares, as nearly as whole numbers allow, and shuffled."""
        names = list(shares)
        running = np.cumsum(list(shares.values()))
        marks = (np.arange(count) + self.rng.random()) / max(count, 1) * running[-1]
        return [names[at] for at in self.rng.permutation(running.searchsorted(marks, "right"))]

    def travel(
        self, origins: Junctions, destinations: Junctions, mode: Mode | None, settings: Document, spare: float = 0.0
    ) -> list[Document]:
        """Places and times. If the detour is limited, there is time for the trip, the detour and `spare` seconds."""
        demand = self.demand
        starts = self.rng.integers(int(demand.first // 60), int(demand.last // 60), len(origins), endpoint=True) * 60
        trips: list[Document] = [
            {"origin": self.place(a, [mode]), "destination": self.place(b, [mode]), "earliest": time_text(start)}
            for a, b, start in zip(origins.tolist(), destinations.tolist(), starts.tolist())
        ]
        if demand.detour is not None and trips:
            from wayshare.solvers.routing.router import Router

            paths = Router(self.area.network_for(mode)).paths(list(zip(origins, destinations)))
            for trip, start, path in zip(trips, starts.tolist(), paths):
                end = start + path.length / speed_of(settings, mode) + demand.detour + spare
                trip["latest"] = time_text((end // 60 + 1) * 60)
        return trips

    def movers(self, noun: str, count: int, mode: Mode | None, settings: Document) -> list[Document]:
        """Named trips of one mode, as long as is usual for the scenario's own."""
        ends = self.trips(count, [mode, mode_of(settings)], trip_metres(mode_of(settings)), homeward=0)
        return named(noun, self.travel(*ends, mode, settings))

    def sample(self, items: str, usual: Mapping[str, object], mode: Mode | None = None) -> Document:
        """The capacity, size and pay of one of the scenario's items: of that mode, if it has any."""
        samples = self.demand.samples.get(items) or (dict(usual),)
        alike = [sample for sample in samples if sample.get("mode") == mode]
        chosen = (alike or samples)[self.rng.integers(len(alike or samples))]
        return {key: value for key, value in chosen.items() if key != "mode" and (alike or key != "per_hour")}

    def _weights(self, modes: Modes) -> _Weights:
        return weights_of(self.area, tuple(dict.fromkeys(modes)), self.demand.zones, self.demand.bounds)

    def _draw(self, chances: Floats, shape: int | tuple[int, int]) -> Junctions:
        return np.asarray(self.rng.choice(len(chances), shape, p=chances))

    def _reached(self, starts: Junctions, chances: Floats, metres: float) -> Junctions:
        """For each start another end. Adding Gumbel noise to logarithms and taking the largest draws by weight."""
        choices = self._draw(chances, (len(starts), _CHOICES))
        away = np.linalg.norm(self._metres[choices] - self._metres[starts, None], axis=2) / metres
        scores = np.log(away + 1e-9) - 3 * away + self.rng.gumbel(size=choices.shape)
        scores[choices == starts[:, None]] = -math.inf
        return np.asarray(choices[np.arange(len(starts)), scores.argmax(axis=1)])


def mode_of(settings: Document, key: str = "mode") -> Mode | None:
    return Mode(settings.get(key) or settings["mode"]) if settings.get("mode") else None


def speed_of(settings: Document, mode: Mode | None = None) -> float:
    """In lengths of the network a second: for a mode, or for the scenario's own."""
    if settings.get("mode"):
        return float(for_mode(settings.get("speed_factor"), mode or settings["mode"], 1))
    return float((settings.get("speed_kmh") or 30) / 3.6)


def named(noun: str, items: Sequence[Document]) -> list[Document]:
    return [{"id": f"{noun} {number}", **item} for number, item in enumerate(items, 1)]
