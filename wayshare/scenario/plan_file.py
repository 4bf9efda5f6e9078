"""Reading anyone's plan. Keys that Wayshare does not know are passed over, since other solvers may add their own."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from wayshare.files.json_file import parse_json, read_bytes
from wayshare.scenario.loader import check_format
from wayshare.scenario.messages import explain_by_path
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import FORMAT, Leg, Plan, Ride, Route, SnappedPlace, Status, Stop, Unit, Unserved

_Moment = Annotated[float, Field(ge=-1e15, le=1e15)]


class _PlanObject(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False, defer_build=True)


class _Leg(_PlanObject):
    path: list[str]
    depart: _Moment
    arrive: _Moment
    riders: list[str] = Field([], alias="with")


class _Stop(_PlanObject):
    pickup: str | None = None
    drop: str | None = None
    start: _Moment

    @model_validator(mode="after")
    def _names_one_parcel(self) -> Self:
        if (self.pickup is None) == (self.drop is None):
            raise ValueError('give either "pickup" or "drop"')
        return self


class _Route(_PlanObject):
    id: str
    legs: list[_Leg]
    stops: list[_Stop] | None = None

    def route(self) -> Route:
        legs = tuple(Leg(tuple(leg.path), leg.depart, leg.arrive, tuple(leg.riders)) for leg in self.legs)
        stops = (Stop(stop.pickup or stop.drop or "", stop.drop is None, stop.start) for stop in self.stops or ())
        return Route(self.id, legs, tuple(stops))


class _Ride(_PlanObject):
    parcel: str
    line: str
    run: int
    on: int = Field(alias="from")
    off: int = Field(alias="to")
    depart: _Moment
    arrive: _Moment


class _Unserved(_PlanObject):
    id: str
    reason: str = ""
    count: int | None = Field(None, ge=1)
    cause: str | None = None


class _Place(_PlanObject):
    lat: float
    lon: float
    modes: list[str] = []
    junction: str


class _Plan(_PlanObject):
    status: Status
    cost: float
    routes: list[_Route]
    unserved: list[_Unserved] = []
    rides: list[_Ride] = []
    bound: float | None = None
    destination: str | None = None
    stats: dict[str, Any] = {}
    settled: bool | None = None
    noise: float | None = None
    baseline: "_Plan | None" = None
    vans_only: "_Plan | None" = None
    format: int | None = None
    unit: Unit = "metres"
    problem: str = ""
    method: str = ""
    seconds: float = 0.0
    seal: str = ""
    reading_rules: int | None = None
    snapped: list[_Place] = []

    def plan(self, usual_format: int) -> Plan:
        parts: dict[str, Any] = {
            "routes": tuple(route.route() for route in self.routes),
            "unserved": tuple(Unserved(**dict(entry)) for entry in self.unserved),
            "rides": tuple(Ride(**dict(ride)) for ride in self.rides),
            "baseline": self.baseline and self.baseline.plan(FORMAT),
            "vans_only": self.vans_only and self.vans_only.plan(FORMAT),
            "format": self.format or usual_format,
            "snapped": tuple(SnappedPlace(x.lat, x.lon, tuple(x.modes), x.junction) for x in self.snapped),
        }
        return Plan(**dict(self) | parts)


def read_plan(document: Any) -> Plan:
    try:
        return _Plan.model_validate(check_format(document, "plan")).plan(1)
    except ValidationError as error:
        raise InputError(*(explain_by_path("plan", found) for found in error.errors()[:20])) from None


def load_plan(path: Path) -> Plan:
    return read_plan(parse_json(read_bytes(path), path.name))
