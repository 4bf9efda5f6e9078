"""A VROOM input file as a relay scenario: its vehicles are carriers, and its shipments are parcels."""

from collections import Counter
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from wayshare.files.limits import MAX_ITEMS, check_count
from wayshare.roads.area import Area
from wayshare.scenario.fields import Amount, Document, Positive, shown
from wayshare.scenario.messages import explain_by_path
from wayshare.scenario.vroom.roads import Spot, roads_for
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.problem import refuse
from wayshare.solvers.core.wording import DAY, count_text, names_text

_Window = Annotated[list[Amount], Field(min_length=2, max_length=2)]
_Point = Annotated[list[Annotated[float, Field(ge=-180, le=180)]], Field(min_length=2, max_length=2)]
_Index = Annotated[int, Field(ge=0)]
_TIMESTAMPS = 365 * DAY  # later times than this are counted from 1970
_NO_SIZE = 1e-9  # a parcel's size is above zero; this one is within the checker's slack


class _Part(BaseModel):
    model_config = ConfigDict(extra="allow", strict=True, allow_inf_nan=False, defer_build=True)


class _Named(_Part):
    id: int | str | None = None
    description: str = ""


class _Step(_Named):
    location: _Point | None = None
    location_index: _Index | None = None
    time_windows: list[_Window] = []


class _Shipment(_Part):
    pickup: _Step
    delivery: _Step
    amount: list[Amount] = []


class _Vehicle(_Named):
    start: _Point | None = None
    start_index: _Index | None = None
    end: _Point | None = None
    end_index: _Index | None = None
    capacity: list[Amount] = []
    time_window: _Window | None = None
    speed_factor: Positive = 1
    profile: str = "car"


class _Input(_Part):
    vehicles: list[_Vehicle]
    shipments: list[_Shipment]
    jobs: list[Any] = []
    matrices: dict[str, dict[str, Any]] = {}
    matrix: Any = None
    network: Any = None  # not VROOM's: whoever adds it chooses the map


def from_vroom(document: Document, area: Area | None) -> tuple[Document, list[str]]:
    """The relay scenario, and notices of all that has no counterpart. It has no "network" if it lies in `area`."""
    given = _parsed(document)
    spots = [spot for vehicle in given.vehicles for spot in _ends(vehicle)]
    spots += [_spot(step) for shipment in given.shipments for step in (shipment.pickup, shipment.delivery)]
    profile = given.vehicles[0].profile if given.vehicles else "car"
    matrices = given.matrices.get(profile) or ({} if given.matrix is None else {"durations": given.matrix})
    roads = roads_for(spots, matrices, given.network, area)
    midnight = _midnight(given)
    parcels = [
        {"id": name, **_parcel(shipment, roads.place, midnight)}
        for name, shipment in zip(
            _names([shipment.pickup for shipment in given.shipments], "Shipment"), given.shipments
        )
    ]
    carriers, room = [], sum(parcel["size"] for parcel in parcels)
    taken = [parcel["id"] for parcel in parcels]
    for name, vehicle in zip(_names(given.vehicles, "Vehicle", taken), given.vehicles):
        start, end = map(roads.place, _ends(vehicle))
        carrier = {"id": name, "origin": start, "destination": end, "capacity": (vehicle.capacity or [room])[0]}
        carrier |= _window(("earliest", "latest"), [vehicle.time_window] if vehicle.time_window else [], midnight)
        carriers.append(
            carrier | ({} if vehicle.speed_factor == 1 else {"speed_kmh": roads.kmh * vehicle.speed_factor})
        )
    scenario = {"format": 1, "problem": "relay", "speed_kmh": roads.kmh, "carriers": carriers, "parcels": parcels}
    if roads.network is not None:
        scenario["network"] = roads.network
    opened = f"{count_text(len(carriers), 'carrier')} and {count_text(len(parcels), 'parcel')}"
    return scenario, [f"This VROOM file is read as a relay of {opened}.", *roads.notices, *_notices(given, midnight)]


def _parsed(document: Document) -> _Input:
    if not document.get("shipments"):
        raise InputError(
            'This VROOM file has no "shipments", and a job has only one place. '
            "Give each job as a shipment, with a pickup and a delivery."
        )
    for key in ("vehicles", "shipments"):
        check_count(len(document[key]) if isinstance(document.get(key), list) else 0, "items", key, MAX_ITEMS)
    try:
        given = _Input.model_validate(document)
    except ValidationError as error:
        raise InputError(*(explain_by_path("VROOM file", found) for found in error.errors())) from None
    nowhere = Spot(None, None)
    faults = [f"vehicles[{n}]" for n, vehicle in enumerate(given.vehicles) if _ends(vehicle)[0] == nowhere]
    for n, shipment in enumerate(given.shipments):
        faults += [
            f"shipments[{n}].{key}" for key in ("pickup", "delivery") if _spot(getattr(shipment, key)) == nowhere
        ]
    refuse([f"In the VROOM file, {where} has no location. Give it one, as [lon, lat] or an index." for where in faults])
    return given


def _spot(step: _Step) -> Spot:
    return Spot.of(step.location, step.location_index)


def _ends(vehicle: _Vehicle) -> tuple[Spot, Spot]:
    start, end = Spot.of(vehicle.start, vehicle.start_index), Spot.of(vehicle.end, vehicle.end_index)
    return (end if start == (None, None) else start), (start if end == (None, None) else end)


def _names(things: Iterable[_Named], noun: str, taken: Iterable[str] = ()) -> list[str]:
    """Descriptions if they tell the things apart, else VROOM's ids, else their positions."""
    listed, others = list(things), {*taken, ""}
    by_id = ["" if thing.id is None else f"{noun} {thing.id}"[:200] for thing in listed]
    for names in ([thing.description[:200] or name for thing, name in zip(listed, by_id)], by_id):
        if len(set(names) - others) == len(names):
            return names
    return [f"{noun} no. {n + 1}" for n in range(len(listed))]


def _parcel(shipment: _Shipment, place: Callable[[Spot], Any], midnight: float) -> Document:
    parcel = {"origin": place(_spot(shipment.pickup)), "destination": place(_spot(shipment.delivery))}
    parcel["size"] = (shipment.amount or [1])[0] or _NO_SIZE
    parcel |= _window(("earliest", "pickup_by"), shipment.pickup.time_windows, midnight)
    return parcel | _window(("deliver_from", "latest"), shipment.delivery.time_windows, midnight)


def _window(keys: tuple[str, str], windows: list[list[float]], midnight: float) -> Document:
    return {key: max(seconds - midnight, 0) for key, seconds in zip(keys, windows[0])} if windows else {}


def _steps(given: _Input) -> list[_Step]:
    return [step for shipment in given.shipments for step in (shipment.pickup, shipment.delivery)]


def _midnight(given: _Input) -> float:
    """Where times are timestamps, the start of their first day; else 0."""
    windows = [window for step in _steps(given) for window in step.time_windows]
    windows += [vehicle.time_window for vehicle in given.vehicles if vehicle.time_window]
    first = min((start for start, _ in windows if start > 0), default=0)
    return first // DAY * DAY if first > _TIMESTAMPS else 0


def _notices(given: _Input, midnight: float) -> list[str]:
    notices = []
    if midnight:
        notices.append(f"Its times are counted from midnight UTC on {datetime.fromtimestamp(midnight, UTC):%Y-%m-%d}.")
    if given.jobs:
        notices.append(f"Left out, for having only one place: {count_text(len(given.jobs), 'job')}.")
    parts: list[_Part] = [given, *given.vehicles, *given.shipments, *_steps(given)]
    if unknown := Counter(key for part in parts for key, value in (part.model_extra or {}).items() if value):
        notices.append(f"Left out, for having no counterpart: {names_text(list(map(shown, unknown)), most=30)}.")
    if len({vehicle.profile for vehicle in given.vehicles}) > 1:
        notices.append(f'All vehicles use the roads of the first one\'s "profile", {shown(given.vehicles[0].profile)}.')
    if any(
        len(amounts) > 1 for amounts in [*(v.capacity for v in given.vehicles), *(s.amount for s in given.shipments)]
    ):
        notices.append('Of each "capacity" and "amount", only the first number is kept.')
    if any(len(step.time_windows) > 1 for step in _steps(given)):
        notices.append('Where there are several "time_windows", only the first is kept.')
    if any((v.start, v.start_index) == (None, None) or (v.end, v.end_index) == (None, None) for v in given.vehicles):
        notices.append('A vehicle without a "start" or an "end" makes a round trip.')
    return notices
