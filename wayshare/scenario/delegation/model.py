"""The keys of a delegation scenario."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

from wayshare.roads.area import Area
from wayshare.roads.geometry import distances
from wayshare.scenario.delegation.ways import air_over, closed_ways, large_network, overlay
from wayshare.scenario.fields import Document, ModeName, ScenarioModel, Speed, Travelling, TripItem
from wayshare.scenario.places import MAX_SNAP
from wayshare.solvers.core.problem import refuse
from wayshare.solvers.delegation.problem import Air, Delegation, Large, Vehicle
from wayshare.solvers.routing.modes import Mode
from wayshare.solvers.routing.network import Network

_ENDS = ("origin", "destination")


class VehicleItem(TripItem):
    _by_coordinates: tuple[str, ...] = PrivateAttr(())

    @model_validator(mode="wrap")
    @classmethod
    def _note_coordinates(cls, data: Any, validate: Callable[[Any], Self]) -> Self:
        item = validate(data)
        item._by_coordinates = tuple(key for key in _ENDS if isinstance(data[key], dict))
        return item

    def trip_on(self, area: Area, ways: Network | Air | None) -> dict[str, Any]:
        """A place given by its coordinates means the nearest junction that has a road for this vehicle."""
        trip = self.trip()
        if isinstance(ways, Network):
            usable = (np.diff(ways.out.first) > 0) & (np.diff(ways.into.first) > 0) & ~np.isnan(area.given[:, 0])
            for key in (key for key in self._by_coordinates if not usable[trip[key]]):
                away = np.where(usable, distances(area.given[trip[key]], area.given), np.inf)
                trip[key] = int(away.argmin()) if away.min() <= MAX_SNAP else trip[key]
        return trip


class LargeItem(VehicleItem):
    noun: ClassVar[str] = "large vehicle"
    capacity: int = Field(
        1, ge=0, le=10**6, title="Capacity", description="How many small vehicles it holds at a time."
    )
    min_riders: int = Field(
        0, ge=0, le=10**6, title="Fewest riders", description="It must carry at least so many different small vehicles."
    )
    speed_kmh: Speed | None = Field(None, title="Speed (km/h)", description="If it differs from the scenario's.")


class SmallItem(VehicleItem):
    noun: ClassVar[str] = "small vehicle"
    speed_kmh: Speed | None = Field(None, title="Speed (km/h)", description="On its own, if not the scenario's.")


class ClosureItem(Travelling):
    """The shortest way between two places, closed to large vehicles in both directions."""

    noun: ClassVar[str] = "closed road"


class DelegationModel(ScenarioModel):
    large: list[LargeItem] = Field(title="Large vehicles")
    small: list[SmallItem] = Field(title="Small vehicles")
    closed_to_large: list[ClosureItem] = Field([], title="Roads closed to large vehicles")
    rules: Literal["free", "paper"] = Field(
        "free", title="Rules", description="Paper: no large vehicle visits a junction twice. Free: it may."
    )
    eta: float = Field(
        0.9,
        ge=0,
        le=1,
        title="A follower's cost in a platoon",
        description="For the comparison with platoons: what a vehicle behind the first pays, from 0 to 1.",
    )
    small_mode: ModeName | None = Field(
        None, title="Mode of the small vehicles", description="If it differs: robots that walk keep to the footways."
    )
    small_cost: float = Field(
        1,
        ge=0.001,
        le=1000,
        title="Cost of a small vehicle's travel",
        description="What a second of its own travel costs, beside 1 for a large vehicle's.",
    )
    drones: bool = Field(False, title="Small vehicles fly", description="On their own they go in straight lines.")
    small_network: Any = Field(None, title="Network of the small vehicles")

    @model_validator(mode="after")
    def _one_way_to_go(self) -> Self:
        if self.drones and self.small_network is not None:
            raise ValueError('has both "drones" and a "small_network". Keep one: drones need no network.')
        return self


def widen(document: Document, area: Area, folder: Path | None) -> Area:
    spec = document.get("small_network")
    return area if spec is None else overlay(area, spec, folder).area


def build(model: DelegationModel, area: Area, folder: Path | None) -> Delegation:
    usual = model.roads(area)
    closed = closed_ways(usual["network"], [(item.origin, item.destination) for item in model.closed_to_large])
    refuse(
        [
            f'Closed road "{item.id}" has no road between its two ends. Move one of them.'
            for item, way in zip(model.closed_to_large, closed)
            if not way
        ]
    )
    roads = large_network(area, usual["network"], closed)
    paths = None if model.small_network is None else overlay(area, model.small_network, folder).small
    small_mode = Mode(model.small_mode) if model.small_mode else None
    if small_mode not in (None, usual["mode"]):
        paths = area.network_for(small_mode, model.factor(small_mode))
    return Delegation(
        **usual,
        small_mode=small_mode,
        small_cost=model.small_cost,
        large=tuple(
            Large(
                **x.trip_on(area, roads), speed=model.speed(x.speed_kmh), capacity=x.capacity, min_riders=x.min_riders
            )
            for x in model.large
        ),
        small=tuple(Vehicle(**x.trip_on(area, paths), speed=model.speed(x.speed_kmh)) for x in model.small),
        rules=model.rules,
        large_network=roads,
        small_network=air_over(area) if model.drones else paths,
    )
