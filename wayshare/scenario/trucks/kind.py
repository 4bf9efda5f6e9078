"""Trucks scenarios as the application knows them: random ones, and what a sweep can vary."""

from collections.abc import Mapping
from dataclasses import replace

from wayshare.scenario import parameters
from wayshare.scenario.demand.town import Town, mode_of, named, trip_metres
from wayshare.scenario.demand.uniform import Sampler, uniform_loads
from wayshare.scenario.fields import Document, seconds_of
from wayshare.scenario.kinds import Kind, Source, SweepParameter
from wayshare.scenario.trucks.model import TrucksModel, build
from wayshare.solvers.trucks.problem import Trucks

_TRUCKLOADS = (1, 1, 1, 2, 2, 3)  # most loads fill one truck


def _loads(town: Town, settings: Document, count: int) -> list[Document]:
    """Between the facilities. With fewer than two, or with an origin-destination table, they are trips of the town."""
    places = [item["at"] for item in settings.get("facilities") or ()]
    zones = town.demand.zones
    mode = mode_of(settings)
    if len(places) > 1 and not (zones and zones.flows):
        ends = [[places[at] for at in town.rng.choice(len(places), 2, replace=False)] for _ in range(count)]
    else:
        ends = [
            [town.place(end, [mode]) for end in trip] for trip in zip(*town.trips(count, [mode], trip_metres(mode)))
        ]
    sizes = town.rng.choice(_TRUCKLOADS, count).tolist()
    return named("Load", [{"origin": a, "destination": b, "count": size} for (a, b), size in zip(ends, sizes)])


def draw(town: Town, settings: Document, counts: Mapping[str, int]) -> Document:
    modes = [mode_of(settings)]
    depot, *sites = (town.place(site, modes) for site in town.sites(1 + counts.get("facilities", 0), modes))
    drawn: Document = {"depot": settings.get("depot") or depot}
    if "facilities" in counts:
        drawn["facilities"] = named("Facility", [{"at": site} for site in sites])
    return drawn | ({"loads": _loads(town, settings | drawn, counts["loads"])} if "loads" in counts else {})


_LOADS = parameters.count("loads", "Number of loads", 5, 10, 20, 40)


def _with_loads(document: Document, value: float, source: Source) -> Document:
    """Loads that are added run between the scenario's own facilities, which a uniform sampler would have replaced."""
    had = len(document.get("loads", []))
    loads = _LOADS.apply(document, value, source)["loads"]
    if isinstance(source, Sampler):
        added = uniform_loads(source, [item["at"] for item in document.get("facilities") or []], range(had, len(loads)))
        loads = loads[:had] + [new | {"id": old["id"]} for old, new in zip(loads[had:], added)]
    return document | {"loads": loads}


def _with_shift(document: Document, hours: float, _: Source) -> Document:
    start = seconds_of(document.get("shift") or {}, "earliest") or 0.0
    return document | {"shift": {"earliest": start, "latest": start + 3600 * hours}}


KIND = Kind(
    model=TrucksModel,
    problem=Trucks,
    build=build,
    draw=draw,
    usual_counts={"facilities": 7, "loads": 12},
    trips=("loads",),
    timed=False,
    sweep_parameters=(
        parameters.setting("max_distance", "Limit per truck (m)", 30_000, 45_000, 60_000, 120_000),
        replace(_LOADS, apply=_with_loads),
        parameters.each("loads", "count", "Truckloads of each load", 1, 2, 4, 8),
        SweepParameter("shift_hours", "Length of the shift (h)", (2, 4, 6, 8), _with_shift),
        parameters.window_scale("loads"),
        parameters.SPEED,
        parameters.SPEED_FACTOR,
        parameters.setting("max_driving_seconds", "Driving limit per truck (s)", 3600, 7200, 14_400, 28_800),
        parameters.SERVICE,
    ),
)
