"""Confluence scenarios as the application knows them: random ones, and what a sweep can vary."""

from collections.abc import Mapping

import numpy as np

from wayshare.scenario import parameters
from wayshare.scenario.confluence.model import ConfluenceModel, build
from wayshare.scenario.demand.town import Town, mode_of, named, trip_metres
from wayshare.scenario.fields import Document
from wayshare.scenario.kinds import Kind, Source, SweepParameter
from wayshare.solvers.confluence.problem import Confluence
from wayshare.solvers.core.errors import InputError


def draw(town: Town, settings: Document, counts: Mapping[str, int]) -> Document:
    """People who live around a busy place. A scenario that has travellers keeps its destination, or its lack of one."""
    mode = mode_of(settings)
    given = settings.get("destination")
    goal = int(town.sites(1, [mode])[0]) if given is None else town.junction(given, mode)
    origins = town.homes(counts["travellers"], [mode], near=goal, metres=trip_metres(mode))
    trips = town.travel(origins, np.full(len(origins), goal), mode, settings)
    travellers = [{key: value for key, value in trip.items() if key != "destination"} for trip in trips]
    drawn: Document = {"travellers": named("Traveller", travellers)}
    if given is None and not settings.get("travellers"):
        drawn["destination"] = town.place(goal, [mode])
    return drawn | {key: [] for key in ("apart", "groups") if key in settings}


def without_strangers(document: Document, renamed: Mapping[str, str] | None = None) -> Document:
    """The scenario with its pairs and groups following any new names, and without those that name someone gone."""
    known = {item.get("id") for item in document.get("travellers") or []}

    def now(names: list[str]) -> list[str]:
        return [(renamed or {}).get(name, name) for name in names]

    groups = (group | {"members": now(group["members"])} for group in document.get("groups") or [])
    kept = {
        "apart": [pair for pair in map(now, document.get("apart") or []) if known.issuperset(pair)],
        "groups": [group for group in groups if known.issuperset(group["members"])],
    }
    return document | {key: entries for key, entries in kept.items() if key in document}


def sharing_curve(shared: float, largest: int = 12) -> list[float]:
    """Alpha by size, where the part `shared` of a lone traveller's cost is split among a group's members."""
    return [round(1 - shared + shared / size, 4) for size in range(1, largest + 1)]


def _share(document: Document, percent: float, _: Source) -> Document:
    if not 0 <= percent <= 100:
        raise InputError(f'"shared_percent" is {percent:g}. Give a number from 0 to 100.')
    largest = max(len(document.get("travellers") or []), 1)
    return document | {"alpha": [] if percent == 100 else sharing_curve(percent / 100, largest)}


_COUNT = parameters.count("travellers", "Number of travellers", 2, 4, 6, 8, 10)

KIND = Kind(
    model=ConfluenceModel,
    problem=Confluence,
    build=build,
    draw=draw,
    usual_counts={"travellers": 7},
    trips=("travellers",),
    sweep_parameters=(
        SweepParameter(_COUNT.key, _COUNT.title, _COUNT.values, lambda *given: without_strangers(_COUNT.apply(*given))),
        parameters.setting("seats", "Seats", 1, 2, 3, 4, 6),
        SweepParameter("shared_percent", "Part of the cost that a group shares (%)", (25, 50, 75, 100), _share),
        parameters.setting("merge_cost", "Merge cost (m)", 0, 250, 500, 1000),
        parameters.window_scale("travellers"),
        parameters.SPEED,
        parameters.SPEED_FACTOR,
        parameters.setting("merge_seconds", "Merge cost (s)", 0, 30, 60, 120),
    ),
)
