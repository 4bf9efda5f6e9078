"""The keys of a relay scenario."""

import math
from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from wayshare.scenario.fields import (
    Amount,
    Item,
    ModeName,
    Place,
    ScenarioModel,
    ScenarioObject,
    Speed,
    SpeedFactor,
    Time,
    TripItem,
    Window,
)
from wayshare.scenario.hours import Hours, Windows, after, first_pickup
from wayshare.scenario.relay.lines import MOST_LINES, LinePart

MOST_VANS = 1000


class _Carrying(Window):
    capacity: Amount = Field(1, title="Capacity", description="The total size of the parcels it holds at one time.")
    per_hour: Amount | None = Field(None, title="Pay an hour", description="If it differs from the scenario's.")
    fixed: Amount = Field(0, title="Fixed pay", description="What it gets if it carries anything.")
    per_parcel: Amount | None = Field(None, title="Pay a parcel", description="For each pickup, at relay points too.")


class CarrierItem(_Carrying, TripItem):
    noun: ClassVar[str] = "carrier"
    mode: ModeName | None = Field(None, title="Mode", description="If it differs from the scenario's.")
    priced_as: ModeName | None = Field(
        None, title="Pay and CO2 as for", description="At a steady speed, if it differs from the scenario's."
    )
    max_detour: Amount = Field(math.inf, title="Max detour (m)", description="Beyond its own shortest trip.")
    max_detour_seconds: Amount = Field(math.inf, title="Max detour (s)", description="Beyond its own quickest trip.")
    speed_kmh: Speed | None = Field(None, title="Speed (km/h)", description="If it differs from the scenario's.")
    speed_factor: SpeedFactor | None = Field(
        None, title="Speed factor", description="If it differs from the scenario's."
    )
    open_start: bool = Field(False, title="Open start", description="It begins at its first stop, not at its origin.")
    open_end: bool = Field(False, title="Open end", description="It ends at its last stop, not at its destination.")


class _Based(Item):
    depot: Place = Field(title="Depot")
    count: int = Field(1, ge=1, le=MOST_VANS, title="Vans", description="How many like vans there are.")


class VanItem(_Carrying, _Based):
    noun: ClassVar[str] = "van"
    mode: ModeName = Field("drive", title="Mode", description="Cycling makes it a cargo bike.")
    speed_factor: SpeedFactor | None = Field(
        None, title="Speed factor", description="If it differs from the scenario's."
    )
    co2_g_per_km: Amount | None = Field(None, title="CO2 (g/km)", description="If it differs from the scenario's.")

    @property
    def routes(self) -> list[str]:
        return [self.id] if self.count == 1 else [f"{self.id} {number + 1}" for number in range(self.count)]


class ParcelItem(TripItem):
    noun: ClassVar[str] = "parcel"
    size: Amount = Field(1, title="Size", description="How much of a carrier's capacity it takes.")
    pickup_by: Time = Field(math.inf, title="Pick up by", description="Its first pickup starts no later than this.")
    deliver_from: Time = Field(0.0, title="Deliver from", description="Its last drop starts no sooner than this.")
    service_seconds: Amount | None = Field(
        None, title="Stop time (s)", description="If it differs from the scenario's."
    )
    pickup_seconds: Amount | None = Field(None, title="Pickup time (s)", description="If its first pickup differs.")
    delivery_seconds: Amount | None = Field(None, title="Delivery time (s)", description="If its last drop differs.")
    pickup_windows: Windows = Field([], title="Pickup windows", description="Its first pickup starts in one of these.")
    delivery_windows: Windows = Field([], title="Delivery windows", description="Its last drop starts in one of these.")

    @model_validator(mode="after")
    def _place_windows(self) -> Self:
        self.pickup_windows = after(self.pickup_windows, self.earliest)
        self.delivery_windows = after(self.delivery_windows, first_pickup(self.earliest, self.pickup_windows))
        return self


class _Placed(Item):
    at: Place = Field(title="At")


class RelayPointItem(Window, _Placed):
    noun: ClassVar[str] = "relay point"
    earliest: Time = Field(0.0, title="Opens", description="No parcel is dropped or picked up here before this.")
    latest: Time = Field(math.inf, title="Closes", description="No drop or pickup starts here after this.")
    hours: Hours | None = Field(
        None,
        title="Hours",
        description="On every day: 9-5, or Mo-Fr 08:00-12:00,14:00-18:00. Without a date, the first day is a Monday.",
    )
    fixed: Amount | None = Field(None, title="Rent", description="For the day, if any parcel changes hands here.")


class CandidateItem(RelayPointItem):
    noun: ClassVar[str] = "candidate"


class PricesPart(ScenarioObject):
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
    vans: list[VanItem] = Field([])
    candidates: list[CandidateItem] = Field([], title="Candidates for a relay point")
    lines: list[LinePart] = Field([], max_length=MOST_LINES)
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
    margin_seconds: Amount = Field(
        0, title="Margin (s)", description="Carriers set out so much earlier, and each handoff gets as much slack."
    )
    service_seconds: Amount = Field(
        0, title="Stop time (s)", description="How long each pickup and each drop takes, at relay points too."
    )
    max_handoffs: int | None = Field(
        None, ge=0, le=1000, title="Most handoffs", description="How often one parcel may be put down on the way."
    )
    rules: Literal["free", "paper"] = Field(
        "free",
        title="Rules",
        description="Free: a parcel goes wherever its carrier goes. Paper: it keeps to its shortest way and its "
        "own relay points, and a carrier holds one at a time.",
    )
    objective: Literal["distance", "fairness", "profit", "money"] = Field(
        "distance",
        title="Aim",
        description="Distance: the least in total. Fairness: the smallest largest detour. Profit: income less pay. "
        "Money: the least pay, fees and rents.",
    )
    willing_percent: float | None = Field(
        None, gt=0, le=100, title="Willing (%)", description="The carriers are this share of the people who were asked."
    )
    prices: PricesPart | None = Field(None, title="Prices")

    @model_validator(mode="after")
    def _objective_has_its_keys(self) -> Self:
        if self.objective == "profit" and self.prices is None:
            raise ValueError('has the objective "profit" but no "prices". Add them, or choose another objective.')
        if self.vans and self.objective != "money":
            raise ValueError(
                f'has "vans" and the objective "{self.objective}". Set "objective" to "money", or remove them.'
            )
        if self.lines and self.rules == "paper":
            raise ValueError(
                'has "lines", which the paper\'s rules do not know. Set "rules" to "free", or remove them.'
            )
        return self
