"""The keys of a VROOM input file that have a counterpart here. All others are kept as `model_extra`."""

from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, ValidationError
from pydantic_core import PydanticCustomError

from wayshare.files.limits import MAX_ITEMS, check_count
from wayshare.scenario.fields import LARGEST, Amount, Document, Positive
from wayshare.scenario.messages import explain_by_path
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.problem import refuse


def _whole(value: Any) -> Any:
    """A program that has only floats writes 1 as 1.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _name(value: Any) -> int | str:
    value = _whole(value)
    if isinstance(value, int | str) and not isinstance(value, bool):
        return value
    raise PydanticCustomError("name", "Give a whole number, or text in quotes")


_Name = Annotated[int | str, PlainValidator(_name)]
Window = Annotated[list[Amount], Field(min_length=2, max_length=2)]
_Point = Annotated[list[Annotated[float, Field(ge=-LARGEST, le=LARGEST)]], Field(min_length=2, max_length=3)]
_Index = Annotated[int, Field(ge=0), BeforeValidator(_whole)]
_Amounts = Annotated[list[Amount], Field(max_length=100)]


class Spot(NamedTuple):
    """A place as VROOM gives it: by (lat, lon) or (y, x), by its row in a matrix, or by both.

    A `twin` is a junction of its own at the same place, so that a parcel between the two needs a vehicle.
    """

    point: tuple[float, float] | None
    row: int | None
    twin: bool = False


def _spot(lon_lat: list[float] | None, row: int | None) -> Spot | None:
    """A third coordinate is a height."""
    return Spot((lon_lat[1], lon_lat[0]) if lon_lat else None, row) if lon_lat or row is not None else None


class VroomObject(BaseModel):
    model_config = ConfigDict(extra="allow", strict=True, allow_inf_nan=False, defer_build=True)


class Named(VroomObject):
    id: _Name | None = None
    description: str = ""


class Step(Named):
    location: _Point | None = None
    location_index: _Index | None = None
    time_windows: list[Window] = []
    service: Amount = 0
    setup: Amount = 0

    @property
    def spot(self) -> Spot | None:
        return _spot(self.location, self.location_index)


class Job(Step):
    """`delivery` comes from the vehicle's start, and `pickup` goes to its end. `amount` is an older `delivery`."""

    delivery: _Amounts = []
    pickup: _Amounts = []
    amount: _Amounts = []
    skills: list[_Name] = []


class Shipment(VroomObject):
    pickup: Step
    delivery: Step
    amount: _Amounts = []
    skills: list[_Name] = []


class Vehicle(Named):
    start: _Point | None = None
    start_index: _Index | None = None
    end: _Point | None = None
    end_index: _Index | None = None
    capacity: _Amounts = []
    time_window: Window | None = None
    speed_factor: Positive = 1
    profile: str = "car"
    skills: list[_Name] = []

    @property
    def first(self) -> Spot | None:
        return _spot(self.start, self.start_index)

    @property
    def last(self) -> Spot | None:
        return _spot(self.end, self.end_index)


class Input(VroomObject):
    vehicles: list[Vehicle]
    shipments: list[Shipment] = []
    jobs: list[Job] = []
    matrices: dict[str, dict[str, Any]] = {}
    matrix: Any = None
    network: Any = None  # not VROOM's: whoever adds it chooses the map
    reading: dict[str, Any] = {}  # nor this: it states the choices

    @property
    def steps(self) -> list[Step]:
        return [*(step for shipment in self.shipments for step in (shipment.pickup, shipment.delivery)), *self.jobs]


def parsed(document: Document) -> Input:
    for key in ("vehicles", "shipments", "jobs"):
        check_count(len(document[key]) if isinstance(document.get(key), list) else 0, "items", key, MAX_ITEMS)
    try:
        given = Input.model_validate(document)
    except ValidationError as error:
        raise InputError(*(explain_by_path("VROOM file", found) for found in error.errors())) from None
    if not given.steps:
        raise InputError('This VROOM file has neither "shipments" nor "jobs". Add what is to be done.')
    faults = [f"vehicles[{n}]" for n, vehicle in enumerate(given.vehicles) if not (vehicle.first or vehicle.last)]
    faults += [f"jobs[{n}]" for n, job in enumerate(given.jobs) if not job.spot]
    for n, shipment in enumerate(given.shipments):
        faults += [f"shipments[{n}].{key}" for key in ("pickup", "delivery") if not getattr(shipment, key).spot]
    refuse([f"In the VROOM file, {where} has no location. Give it one, as [lon, lat] or an index." for where in faults])
    return given
