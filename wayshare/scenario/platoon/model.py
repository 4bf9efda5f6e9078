"""The keys of a platoon scenario, and random ones."""

from collections.abc import Mapping
from pathlib import Path
from typing import ClassVar

from pydantic import Field

from wayshare.roads.area import Area
from wayshare.scenario import parameters
from wayshare.scenario.fields import Document, ScenarioModel, TripItem
from wayshare.scenario.kinds import Kind
from wayshare.scenario.sampler import Sampler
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
        description="What a vehicle behind the first of a platoon pays a metre, from 0 to 1. The first pays 1.",
    )


def build(model: PlatoonModel, area: Area, _folder: Path | None) -> Platoon:
    vehicles = tuple(Trip(**item.trip()) for item in model.vehicles)
    return Platoon(network=area.network, vehicles=vehicles, speed=model.speed(), eta=model.eta)


def random_trips(sampler: Sampler, noun: str, count: int) -> list[Document]:
    """They can start at eight, and have no deadline."""
    trips = enumerate((sampler.trip() for _ in range(count)), 1)
    return [
        {"id": f"{noun} {number}", "origin": sampler.place(a), "destination": sampler.place(b), "earliest": "08:00"}
        for number, (a, b, _) in trips
    ]


def draw(sampler: Sampler, _settings: Document, counts: Mapping[str, int]) -> Document:
    return {"vehicles": random_trips(sampler, "Vehicle", counts["vehicles"])}


KIND = Kind(
    model=PlatoonModel,
    problem=Platoon,
    build=build,
    draw=draw,
    usual_counts={"vehicles": 8},
    sweep_parameters=(
        parameters.setting("eta", "A follower's cost", 0.6, 0.7, 0.8, 0.9),
        parameters.count("vehicles", "Number of vehicles", 4, 8, 12, 16),
        parameters.window_scale("vehicles"),
        parameters.SPEED,
    ),
)
