"""Delegation scenarios as the application knows them: random ones, and what a sweep can vary."""

from collections.abc import Mapping

from wayshare.scenario import parameters
from wayshare.scenario.delegation.model import DelegationModel, build, widen
from wayshare.scenario.fields import Document
from wayshare.scenario.kinds import Kind
from wayshare.scenario.platoon.kind import random_trips
from wayshare.scenario.sampler import Sampler
from wayshare.solvers.delegation.problem import Delegation


def draw(sampler: Sampler, _settings: Document, counts: Mapping[str, int]) -> Document:
    large = [trip | {"capacity": 3} for trip in random_trips(sampler, "Large vehicle", counts["large"])]
    return {"large": large, "small": random_trips(sampler, "Small vehicle", counts["small"])}


KIND = Kind(
    model=DelegationModel,
    problem=Delegation,
    widen=widen,
    build=build,
    draw=draw,
    usual_counts={"large": 2, "small": 5},
    sweep_parameters=(
        parameters.each("large", "capacity", "Capacity of each large vehicle", 1, 2, 3, 4),
        parameters.count("large", "Number of large vehicles", 1, 2, 3, 4),
        parameters.count("small", "Number of small vehicles", 2, 4, 6, 8),
        parameters.each("large", "min_riders", "Fewest riders of each large vehicle", 0, 1, 2),
        parameters.window_scale("large", "small"),
        parameters.SPEED,
    ),
)
