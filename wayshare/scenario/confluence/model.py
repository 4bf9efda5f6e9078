"""The keys of a confluence scenario, and random ones."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import Field

from wayshare.roads.area import Area
from wayshare.scenario import parameters
from wayshare.scenario.fields import Amount, Document, Item, Part, Place, ScenarioModel, Window, shown
from wayshare.scenario.kinds import Kind, SweepParameter
from wayshare.scenario.messages import suggestion
from wayshare.scenario.sampler import Sampler
from wayshare.solvers.confluence.problem import Confluence, Traveller
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.problem import refuse

Alpha = Annotated[float, Field(gt=0, le=1e9)]


class _Starting(Item):
    origin: Place = Field(title="From")


class TravellerItem(Window, _Starting):
    noun: ClassVar[str] = "traveller"


class GroupPart(Part):
    noun: ClassVar[str] = "group"
    members: list[str] = Field(min_length=1, title="Members")
    alpha: Alpha = Field(title="Alpha", description="What each of exactly these members pays for a metre together.")


class ConfluenceModel(ScenarioModel):
    travellers: list[TravellerItem]
    destination: Place | None = Field(None, title="Destination", description="If empty, the best one is chosen too.")
    alpha: list[Alpha] = Field(
        [],
        title="Alpha by group size",
        description="What each member pays for a metre in a group of 1, 2, ...; the last repeats. If empty: 1/size.",
    )
    groups: list[GroupPart] = Field([], title="Particular groups")
    seats: int | None = Field(None, ge=1, le=1_000_000, title="Seats", description="The largest group.")
    apart: list[list[str]] = Field([], title="Kept apart", description="Pairs who never travel together.")
    merge_cost: Amount = Field(
        0, title="Merge cost (m)", description="Added for each merge on the way: the bother of meeting, in metres."
    )


def _naming_faults(label: str, names: list[str], known: Mapping[str, Any]) -> list[str]:
    faults = []
    for name in names:
        if name not in known:
            remedy = suggestion(name, known) if 0 < len(known) <= 20 else "Correct the name, or remove the entry."
            faults.append(f"{label} names {shown(name)}, who is not a traveller. {remedy}")
    if twice := [name for number, name in enumerate(names) if name in names[:number]]:
        faults.append(f"{label} names {shown(twice[0])} twice. Name each traveller once.")
    return faults


def _reference_faults(model: ConfluenceModel) -> list[str]:
    known, faults = dict.fromkeys(item.id for item in model.travellers), []
    for number, pair in enumerate(model.apart, 1):
        faults += _naming_faults(f'Entry {number} of "apart"', pair, known)
        if len(pair) != 2:
            faults.append(f'Entry {number} of "apart" is {shown(pair)}. Give exactly two travellers.')
    first_with: dict[frozenset[str], int] = {}
    for number, group in enumerate(model.groups, 1):
        faults += _naming_faults(f'Entry {number} of "groups"', group.members, known)
        if (first := first_with.setdefault(frozenset(group.members), number)) != number:
            faults.append(f'Entries {first} and {number} of "groups" both have {shown(group.members)}. Remove one.')
    return faults


def build(model: ConfluenceModel, area: Area, _folder: Path | None) -> Confluence:
    refuse(_reference_faults(model))
    return Confluence(
        network=area.network,
        travellers=tuple(Traveller(**dict(item)) for item in model.travellers),
        destination=model.destination,
        speed=model.speed(),
        alpha=tuple(model.alpha),
        groups={frozenset(group.members): group.alpha for group in model.groups},
        seats=model.seats,
        apart=tuple((first, second) for first, second in model.apart),
        merge_cost=model.merge_cost,
    )


def draw(sampler: Sampler, settings: Document, counts: Mapping[str, int]) -> Document:
    """Everyone is free from eight. A destination that is left to the solver stays so."""
    travellers = [
        {"id": f"Traveller {number + 1}", "origin": sampler.place(), "earliest": "08:00"}
        for number in range(counts["travellers"])
    ]
    free = settings.get("travellers") and settings.get("destination") is None
    drawn = {"travellers": travellers, "destination": None if free else sampler.place()}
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


def _share(document: Document, percent: float, _: Sampler) -> Document:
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
    sweep_parameters=(
        SweepParameter(_COUNT.key, _COUNT.title, _COUNT.values, lambda *given: without_strangers(_COUNT.apply(*given))),
        parameters.setting("seats", "Seats", 1, 2, 3, 4, 6),
        SweepParameter("shared_percent", "Part of the cost that a group shares (%)", (25, 50, 75, 100), _share),
        parameters.setting("merge_cost", "Merge cost (m)", 0, 250, 500, 1000),
        parameters.window_scale("travellers"),
        parameters.SPEED,
    ),
)
