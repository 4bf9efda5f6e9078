"""Platoon scenarios as the application knows them: random ones, and what a sweep can vary."""

from collections.abc import Mapping

from wayshare.scenario import parameters
from wayshare.scenario.demand.town import Town, mode_of
from wayshare.scenario.fields import Document
from wayshare.scenario.kinds import Kind
from wayshare.scenario.platoon.model import PlatoonModel, build
from wayshare.solvers.platoon.problem import Platoon


def draw(town: Town, settings: Document, counts: Mapping[str, int]) -> Document:
    return {"vehicles": town.movers("Vehicle", counts["vehicles"], mode_of(settings), settings)}


KIND = Kind(
    model=PlatoonModel,
    problem=Platoon,
    build=build,
    draw=draw,
    usual_counts={"vehicles": 8},
    trips=("vehicles",),
    sweep_parameters=(
        parameters.setting("eta", "A follower's cost", 0.6, 0.7, 0.8, 0.9),
        parameters.count("vehicles", "Number of vehicles", 4, 8, 12, 16),
        parameters.window_scale("vehicles"),
        parameters.SPEED,
        parameters.SPEED_FACTOR,
    ),
)
