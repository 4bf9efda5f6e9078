"""The keys of a confluence scenario."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import Field

from wayshare.roads.area import Area
from wayshare.scenario.fields import Amount, Item, Place, ScenarioModel, ScenarioObject, Window, shown
from wayshare.scenario.messages import suggestion
from wayshare.solvers.confluence.problem import Confluence, Traveller
from wayshare.solvers.core.problem import refuse

Alpha = Annotated[float, Field(gt=0, le=1e9)]


class _Starting(Item):
    origin: Place = Field(title="From")


class TravellerItem(Window, _Starting):
    noun: ClassVar[str] = "traveller"


class GroupPart(ScenarioObject):
    noun: ClassVar[str] = "group"
    members: list[str] = Field(min_length=1, title="Members")
    alpha: Alpha = Field(title="Alpha", description="The part of a fare that each of exactly these members pays.")


class ConfluenceModel(ScenarioModel):
    travellers: list[TravellerItem]
    destination: Place | None = Field(None, title="Destination", description="If empty, the best one is chosen too.")
    alpha: list[Alpha] = Field(
        [],
        title="Alpha by group size",
        description="The part of a fare that each pays in a group of 1, 2, ...; the last repeats. If empty: 1/size.",
    )
    groups: list[GroupPart] = Field([], title="Particular groups")
    seats: int | None = Field(None, ge=1, le=1_000_000, title="Seats", description="The largest group.")
    apart: list[list[str]] = Field([], title="Kept apart", description="Pairs who never travel together.")
    merge_cost: Amount = Field(
        0, title="Merge cost (m)", description="Added for each merge on the way: the bother of meeting, in metres."
    )
    merge_seconds: Amount = Field(
        0,
        title="Merge cost (s)",
        description="Added to the cost for each merge on the way, in seconds of travel. It delays nobody.",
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
    known = dict.fromkeys(item.id for item in model.travellers)
    faults = []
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
        **model.roads(area),
        travellers=tuple(Traveller(**dict(item)) for item in model.travellers),
        destination=model.destination,
        speed=model.speed(),
        alpha=tuple(model.alpha),
        groups={frozenset(group.members): group.alpha for group in model.groups},
        seats=model.seats,
        apart=tuple((first, second) for first, second in model.apart),
        merge_cost=model.merge_seconds if model.mode else model.merge_cost,
    )
