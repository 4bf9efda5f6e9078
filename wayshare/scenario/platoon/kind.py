"""Platoon scenarios as the application knows them: random ones, and what a sweep can vary."""

from collections.abc import Mapping

from wayshare.scenario import parameters
from wayshare.scenario.fields import Document
from wayshare.scenario.kinds import Kind
from wayshare.scenario.platoon.model import PlatoonModel, build
from wayshare.scenario.sampler import Sampler
from wayshare.solvers.platoon.problem import Platoon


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
