"""The keys of a relay scenario, and random ones."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from wayshare.roads.area import Area
from wayshare.scenario import parameters
from wayshare.scenario.fields import Amount, Document, Item, Part, Place, Positive, ScenarioModel, Speed, Time, TripItem
from wayshare.scenario.kinds import Kind
from wayshare.scenario.sampler import Sampler, window
from wayshare.solvers.relay.problem import Carrier, Parcel, Prices, Relay, RelayPoint


class CarrierItem(TripItem):
    noun: ClassVar[str] = "carrier"
    capacity: Amount = Field(1, title="Capacity", description="The total size of the parcels it holds at one time.")
    max_detour: Amount = Field(math.inf, title="Max detour (m)", description="Beyond its own shortest trip.")
    speed_kmh: Speed | None = Field(None, title="Speed (km/h)", description="If it differs from the scenario's.")


class ParcelItem(TripItem):
    noun: ClassVar[str] = "parcel"
    size: Positive = Field(1, title="Size", description="How much of a carrier's capacity it takes.")
    pickup_by: Time = Field(math.inf, title="Pick up by", description="Its first leg starts no later than this.")
    deliver_from: Time = Field(0.0, title="Deliver from", description="Its last carrier stays until then.")


class RelayPointItem(Item):
    noun: ClassVar[str] = "relay point"
    at: Place = Field(title="At")


class CandidateItem(RelayPointItem):
    noun: ClassVar[str] = "candidate"


class PricesPart(Part):
    income: Amount = Field(title="Income", description="Per metre of a parcel's shortest way, for each unit of size.")
    loaded: Amount = Field(title="Pay when loaded", description="Per metre with a parcel aboard.")
    empty: Amount = Field(0, title="Pay when empty", description="Per metre with no parcel aboard.")
    own_trip_paid: bool = Field(
        True, title="Pay for own trips", description="If not, the empty pay for a carrier's own trip is taken off."
    )


class RelayModel(ScenarioModel):
    carriers: list[CarrierItem]
    parcels: list[ParcelItem]
    relay_points: list[RelayPointItem] = Field([])
    candidates: list[CandidateItem] = Field([], title="Candidates for a relay point")
    points_per_parcel: int | None = Field(
        None,
        ge=0,
        le=50,
        title="Relay points per parcel",
        description="Spread evenly along each parcel's shortest way. If empty: 2, or none once you place your own.",
    )
    handoff_seconds: Amount = Field(
        0, title="Handoff time (s)", description="The least time between putting a parcel down and picking it up."
    )
    rules: Literal["free", "paper"] = Field(
        "free",
        title="Rules",
        description="Free: a parcel goes wherever its carrier goes. Paper: it keeps to its shortest way and its "
        "own relay points, and a carrier holds one at a time.",
    )
    objective: Literal["distance", "fairness", "profit"] = Field(
        "distance",
        title="Aim",
        description="Distance: the least in total. Fairness: the smallest largest detour. Profit: income less pay.",
    )
    prices: PricesPart | None = Field(None, title="Prices")

    @model_validator(mode="after")
    def _profit_needs_prices(self) -> Self:
        if self.objective == "profit" and self.prices is None:
            raise ValueError('has the objective "profit" but no "prices". Add them, or choose another objective.')
        return self


def build(model: RelayModel, area: Area, _folder: Path | None) -> Relay:
    usual_points = 0 if model.relay_points else 2
    return Relay(
        network=area.network,
        carriers=tuple(
            Carrier(
                **item.trip(), speed=model.speed(item.speed_kmh), capacity=item.capacity, max_detour=item.max_detour
            )
            for item in model.carriers
        ),
        parcels=tuple(Parcel(**dict(item)) for item in model.parcels),
        relay_points=tuple(RelayPoint(**dict(item)) for item in model.relay_points),
        candidates=tuple(RelayPoint(**dict(item)) for item in model.candidates),
        points_per_parcel=usual_points if model.points_per_parcel is None else model.points_per_parcel,
        handoff_seconds=model.handoff_seconds,
        rules=model.rules,
        objective=model.objective,
        prices=Prices(**dict(model.prices)) if model.prices else None,
    )


def draw(sampler: Sampler, settings: Document, counts: Mapping[str, int]) -> Document:
    """Carriers set out through the morning with time for a fair detour; parcels have all that morning."""
    speed, rng = (settings.get("speed_kmh") or 30) / 3.6, sampler.rng
    trips = {key: [sampler.trip() for _ in range(counts[key])] for key in ("parcels", "carriers")}
    lengths = [length for drawn in trips.values() for *_, length in drawn]
    usual = sum(lengths) / max(len(lengths), 1) / speed
    start = 8 * 3600

    def item(name: str, origin: int, destination: int, times: Mapping[str, str]) -> Document:
        return {"id": name, "origin": sampler.place(origin), "destination": sampler.place(destination), **times}

    carriers = [
        item(
            f"Carrier {n}", a, b, window(start + rng.uniform(0, 2) * usual, metres / speed + rng.uniform(1, 2) * usual)
        )
        for n, (a, b, metres) in enumerate(trips["carriers"], 1)
    ]
    parcels = [
        item(f"Parcel {n}", a, b, window(start, metres / speed + 4 * usual))
        for n, (a, b, metres) in enumerate(trips["parcels"], 1)
    ]
    points = [{"id": f"Relay point {n + 1}", "at": sampler.place()} for n in range(counts["relay_points"])]
    return {"carriers": carriers, "parcels": parcels, "relay_points": points}


KIND = Kind(
    model=RelayModel,
    problem=Relay,
    build=build,
    draw=draw,
    usual_counts={"carriers": 6, "parcels": 4, "relay_points": 0},
    sweep_parameters=(
        parameters.setting("points_per_parcel", "Relay points per parcel", 0, 1, 2, 3),
        parameters.count("carriers", "Number of carriers", 2, 4, 6, 8),
        parameters.count("parcels", "Number of parcels", 1, 2, 3, 4),
        parameters.each("carriers", "capacity", "Capacity of each carrier", 1, 2, 3),
        parameters.each("carriers", "max_detour", "Largest detour allowed (m)", 500, 1000, 2000, 4000),
        parameters.window_scale("carriers", "parcels"),
        parameters.setting("handoff_seconds", "Handoff time (s)", 0, 60, 300, 600),
        parameters.SPEED,
    ),
)
