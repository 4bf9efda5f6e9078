"""Trucks scenarios as the application knows them: random ones, and what a sweep can vary."""

from collections.abc import Mapping, Sequence

from wayshare.scenario import parameters
from wayshare.scenario.fields import Document, seconds_of
from wayshare.scenario.kinds import Kind, SweepParameter
from wayshare.scenario.places import Written
from wayshare.scenario.sampler import Sampler
from wayshare.scenario.trucks.model import TrucksModel, build
from wayshare.solvers.trucks.problem import Trucks


def _loads(sampler: Sampler, places: Sequence[Written], numbers: range) -> list[Document]:
    """Between the places, or anywhere if there are not two. Most loads fill one truck, and some two or three."""
    loads = []
    for number in numbers:
        among = places if len(places) > 1 else [sampler.place(end) for end in sampler.trip()[:2]]
        origin, destination = (among[at] for at in sampler.rng.choice(len(among), 2, replace=False))
        count = int(sampler.rng.choice([1, 1, 1, 2, 2, 3]))
        loads.append({"id": f"Load {number}", "origin": origin, "destination": destination, "count": count})
    return loads


def draw(sampler: Sampler, _settings: Document, counts: Mapping[str, int]) -> Document:
    """A depot, facilities at different junctions, and loads between the facilities."""
    size = counts["facilities"]
    junctions = sampler.rng.choice(sampler.junctions, size, replace=size > len(sampler.junctions))
    places = [sampler.place(int(junction)) for junction in junctions]
    return {
        "depot": sampler.place(),
        "facilities": [{"id": f"Facility {number}", "at": place} for number, place in enumerate(places, 1)],
        "loads": _loads(sampler, places, range(1, counts["loads"] + 1)),
    }


_LOADS = parameters.count("loads", "Number of loads", 5, 10, 20, 40)


def _with_loads(document: Document, value: float, sampler: Sampler) -> Document:
    """Loads that are added run between the scenario's own facilities."""
    had, loads = len(document.get("loads", [])), _LOADS.apply(document, value, sampler)["loads"]
    added = _loads(sampler, [facility["at"] for facility in document.get("facilities") or []], range(had, len(loads)))
    return document | {"loads": loads[:had] + [new | {"id": old["id"]} for old, new in zip(loads[had:], added)]}


def _with_shift(document: Document, hours: float, _: Sampler) -> Document:
    start = seconds_of(document.get("shift") or {}, "earliest") or 0.0
    return document | {"shift": {"earliest": start, "latest": start + 3600 * hours}}


KIND = Kind(
    model=TrucksModel,
    problem=Trucks,
    build=build,
    draw=draw,
    usual_counts={"facilities": 7, "loads": 12},
    sweep_parameters=(
        parameters.setting("max_distance", "Limit per truck (m)", 30_000, 45_000, 60_000, 120_000),
        SweepParameter(_LOADS.key, _LOADS.title, _LOADS.values, _with_loads),
        parameters.each("loads", "count", "Truckloads of each load", 1, 2, 4, 8),
        SweepParameter("shift_hours", "Length of the shift (h)", (2, 4, 6, 8), _with_shift),
        parameters.window_scale("loads"),
        parameters.SPEED,
    ),
)
