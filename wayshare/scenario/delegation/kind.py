"""Delegation scenarios as the application knows them: random ones, and what a sweep can vary."""

from collections.abc import Mapping

from wayshare.scenario import parameters
from wayshare.scenario.delegation.model import DelegationModel, build, widen
from wayshare.scenario.demand.town import Town, mode_of
from wayshare.scenario.fields import Document
from wayshare.scenario.kinds import Kind
from wayshare.solvers.delegation.problem import Delegation

_NEW_LARGE = {"capacity": 3}


def draw(town: Town, settings: Document, counts: Mapping[str, int]) -> Document:
    drawn = {}
    if "large" in counts:
        trips = town.movers("Large vehicle", counts["large"], mode_of(settings), settings)
        drawn["large"] = [trip | town.sample("large", _NEW_LARGE, mode_of(settings)) for trip in trips]
    if "small" in counts:
        drawn["small"] = town.movers("Small vehicle", counts["small"], mode_of(settings, "small_mode"), settings)
    return drawn


KIND = Kind(
    model=DelegationModel,
    problem=Delegation,
    widen=widen,
    build=build,
    draw=draw,
    usual_counts={"large": 2, "small": 5},
    new_items={"large": _NEW_LARGE},
    trips=("large", "small"),
    sweep_parameters=(
        parameters.each("large", "capacity", "Capacity of each large vehicle", 1, 2, 3, 4),
        parameters.count("large", "Number of large vehicles", 1, 2, 3, 4),
        parameters.count("small", "Number of small vehicles", 2, 4, 6, 8),
        parameters.each("large", "min_riders", "Fewest riders of each large vehicle", 0, 1, 2),
        parameters.window_scale("large", "small"),
        parameters.SPEED,
        parameters.SPEED_FACTOR,
        parameters.setting("small_cost", "A small vehicle's second, beside a large one's", 0.1, 0.25, 0.5, 1),
    ),
)
