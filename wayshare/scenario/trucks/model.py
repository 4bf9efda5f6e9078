"""The keys of a trucks scenario."""

import math
from pathlib import Path
from typing import ClassVar

from pydantic import Field

from wayshare.roads.area import Area
from wayshare.scenario.fields import Amount, Item, Place, ScenarioModel, TripItem, Window
from wayshare.solvers.trucks.problem import MOST_TRUCKLOADS, Load, Trucks


class FacilityItem(Item):
    """A name for a place. Loads that start or end at its junction belong to it."""

    noun: ClassVar[str] = "facility"
    at: Place = Field(title="At")


class LoadItem(TripItem):
    noun: ClassVar[str] = "load"
    count: int = Field(1, ge=1, le=MOST_TRUCKLOADS, title="Truckloads", description="How many full trucks it fills.")
    service_seconds: Amount | None = Field(
        None, title="Loading time (s)", description="If it differs from the scenario's."
    )


class ShiftPart(Window):
    noun: ClassVar[str] = "shift"


class TrucksModel(ScenarioModel):
    depot: Place = Field(title="Depot", description="Where every truck starts and ends.")
    facilities: list[FacilityItem] = Field([])
    loads: list[LoadItem]
    max_distance: Amount = Field(
        math.inf, title="Limit per truck (m)", description="How far one truck may drive, loaded and empty."
    )
    max_driving_seconds: Amount = Field(
        math.inf, title="Driving per truck (s)", description="How long one truck may drive, not counting its stops."
    )
    service_seconds: Amount = Field(
        0, title="Loading time (s)", description="How long it takes to load a truck, and again to unload it."
    )
    shift: ShiftPart | None = Field(None, title="Shift", description="When trucks may leave, and must be back.")


def _load(model: TrucksModel, item: LoadItem) -> Load:
    service = model.service_seconds if item.service_seconds is None else item.service_seconds
    return Load(**item.trip(), count=item.count, service_seconds=service)


def build(model: TrucksModel, area: Area, _folder: Path | None) -> Trucks:
    return Trucks(
        **model.roads(area),
        depot=model.depot,
        loads=tuple(_load(model, item) for item in model.loads),
        speed=model.speed(),
        max_distance=model.max_driving_seconds if model.mode else model.max_distance,
        shift_start=model.shift.earliest if model.shift else 0.0,
        shift_end=model.shift.latest if model.shift else math.inf,
    )
