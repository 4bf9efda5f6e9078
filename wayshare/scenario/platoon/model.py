"""The keys of a platoon scenario."""

from pathlib import Path
from typing import ClassVar

from pydantic import Field

from wayshare.roads.area import Area
from wayshare.scenario.fields import ScenarioModel, TripItem
from wayshare.solvers.core.problem import Trip
from wayshare.solvers.platoon.problem import Platoon


class VehicleItem(TripItem):
    noun: ClassVar[str] = "vehicle"


class PlatoonModel(ScenarioModel):
    vehicles: list[VehicleItem]
    eta: float = Field(
        0.9,
        ge=0,
        le=1,
        title="A follower's cost",
        description="What a vehicle behind the first of a platoon pays for the way, from 0 to 1. The first pays 1.",
    )


def build(model: PlatoonModel, area: Area, _folder: Path | None) -> Platoon:
    vehicles = tuple(Trip(**item.trip()) for item in model.vehicles)
    return Platoon(**model.roads(area), vehicles=vehicles, speed=model.speed(), eta=model.eta)
