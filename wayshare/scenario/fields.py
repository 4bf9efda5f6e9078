"""The parts from which each problem's scenario model is made.

A validator's message continues a sentence that names the item and the key: '"latest" is ...'.
A field's `title` and `description` are its label and help wherever it is edited.
"""

import math
from collections.abc import Callable, Mapping
from enum import Enum
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, ValidationInfo, model_validator

from wayshare.files.clock import parse_clock
from wayshare.roads.area import Area
from wayshare.scenario.defaults import filled, for_mode
from wayshare.scenario.places import Placing
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import DAY, clock_text
from wayshare.solvers.routing.modes import Mode

Document = dict[str, Any]  # a scenario as JSON holds it
LARGEST = 1e10  # of any number in a scenario; beyond it, rounding would exceed a checker's slack
ENDS = ("latest", "pickup_by")  # the times that end a window


class Holds(Enum):
    """What a field holds, for editors and table readers."""

    TEXT = "text"
    PLACE = "place"
    TIME = "time"
    NUMBER = "number"
    WHOLE = "whole"
    FLAG = "flag"
    CHOICE = "choice"
    OTHER = "other"


class ClockTime(float):
    """Seconds that were written as a clock time, and so may mean the next day."""


def read_time(value: Any) -> float:
    if isinstance(value, str):
        try:
            return ClockTime(parse_clock(value))
        except InputError:
            pass
    elif isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value <= LARGEST:
        return float(value)
    raise ValueError(f'is {shown(value)}. Give a time such as "08:30", or seconds from midnight.')


def shown(value: Any) -> str:
    """A value as a message quotes it."""
    text = f'"{value}"' if isinstance(value, str) else str(value)
    return {"None": "null", "True": "true", "False": "false"}.get(text, text if len(text) <= 80 else text[:77] + "...")


def seconds_of(item: Mapping[str, Any], key: str) -> float | None:
    """One of the times of an item in a document, by the next-day rule; None if it has none that can be read."""
    try:
        seconds = read_time(item.get(key))
    except ValueError:
        return None
    return _after(key, seconds, 0.0 if key == "earliest" else seconds_of(item, "earliest") or 0.0)


def time_text(seconds: float) -> str:
    """Seconds as a scenario's clock time. Hours run on past 24, so the day is never in doubt."""
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{second:02}" if second else "")


def _after(key: str, seconds: float, earliest: float) -> float:
    """A clock time before `earliest` is on the next day, and a deadline of midnight is the end of the day."""
    is_later = seconds < earliest or (key in ENDS and not seconds)
    return float(seconds) + (DAY if isinstance(seconds, ClockTime) and is_later else 0)


def _place(value: Any, info: ValidationInfo) -> int:
    assert info.context, "validate with the area as context"
    placing: Placing = info.context.get("placing") or Placing()
    return placing.junction_of(info.context["area"], value, info.context.get("modes", ()))


def _by_mode(least: float, most: float) -> PlainValidator:
    """For one number, or an object with one for each mode."""
    wanted = f"a number from {least:g} to {most:,.0f}"

    def is_sound(number: Any) -> bool:
        return isinstance(number, int | float) and not isinstance(number, bool) and least <= number <= most

    def read(value: Any) -> dict[str, float]:
        if is_sound(value):
            return {mode.value: float(value) for mode in Mode}
        if not isinstance(value, dict):
            raise ValueError(f'is {shown(value)}. Give {wanted}, or one for each mode, such as {{"drive": 2}}.')
        for mode, number in value.items():
            if mode not in tuple(Mode):
                raise ValueError(f"has the unknown mode {shown(mode)}. Use one of: {', '.join(Mode)}.")
            if number is not None and not is_sound(number):
                raise ValueError(f"is {shown(number)} for {Mode(mode).doing}. Give {wanted}.")
        return {mode: float(number) for mode, number in value.items() if number is not None}

    return PlainValidator(read)


Place = Annotated[int, PlainValidator(_place), Holds.PLACE]
Time = Annotated[float, PlainValidator(read_time), Holds.TIME]
Amount = Annotated[float, Field(ge=0, le=LARGEST)]
Positive = Annotated[float, Field(gt=0, le=LARGEST)]
Speed = Annotated[float, Field(ge=0.01, le=10_000)]
SpeedFactor = Annotated[float, Field(ge=0.01, le=100)]
AmountByMode = Annotated[dict[str, float], _by_mode(0, LARGEST)]
FactorByMode = Annotated[dict[str, float], _by_mode(0.01, 100)]
Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
ModeName = Literal["drive", "bike", "walk"]


class ScenarioObject(BaseModel):
    """An object in a scenario. Unknown keys are refused, and a null means the default."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)
    noun: ClassVar[str] = "entry"

    @model_validator(mode="before")
    @classmethod
    def _drop_nulls(cls, data: Any) -> Any:
        if not isinstance(data, dict) or None not in data.values():
            return data
        fields = cls.model_fields
        return {k: v for k, v in data.items() if v is not None or k not in fields or fields[k].is_required()}


class Window(ScenarioObject):
    """Has `earliest` and `latest`. Each of its clock times that is before `earliest` means the next day."""

    earliest: Time = Field(0.0, title="Earliest", description="Starts no sooner than this.")
    latest: Time = Field(math.inf, title="Latest", description="Arrives no later than this.")

    @model_validator(mode="after")
    def _roll_over(self) -> Self:
        for key, value in list(vars(self).items()):
            if isinstance(value, ClockTime):
                vars(self)[key] = _after(key, value, self.earliest)
        if self.latest < self.earliest:
            raise ValueError(
                f'has "latest" at {clock_text(self.latest, exact=True)}, before its "earliest" of '
                f"{clock_text(self.earliest, exact=True)}. Change one of them."
            )
        return self


class Item(ScenarioObject):
    """An entry of one of a scenario's lists, with an id that is unique across the scenario."""

    id: str = Field(min_length=1, max_length=200, title="Name")

    @model_validator(mode="wrap")
    @classmethod
    def _place_by_own_modes(cls, data: Any, validate: Callable[[Any], Self], info: ValidationInfo) -> Self:
        """While an item is read, the context's "modes" are its own, as the context's "modes_of" gives them."""
        if not (info.context and "modes_of" in info.context and isinstance(data, dict)):
            return validate(data)
        usual = info.context["modes"]
        info.context["modes"] = info.context["modes_of"](cls, data)
        try:
            return validate(data)
        finally:
            info.context["modes"] = usual


class Travelling(Item):
    origin: Place = Field(title="From")
    destination: Place = Field(title="To")


class TripItem(Window, Travelling):
    def trip(self) -> dict[str, Any]:
        """The arguments of a `solvers.core.problem.Trip`."""
        return {key: getattr(self, key) for key in ("id", "origin", "destination", "earliest", "latest")}


class RatesPart(ScenarioObject):
    per_hour: AmountByMode = Field({}, title="Pay an hour", description="For travel and stops, not for waiting.")
    per_parcel: AmountByMode = Field({}, title="Pay a parcel", description="For each pickup, at relay points too.")
    co2_g_per_km: AmountByMode = Field({}, title="CO2 (g/km)")


class CostsPart(RatesPart):
    currency: str = Field("", max_length=20, title="Currency", description="A label, such as EUR.")
    per_handoff: Amount = Field(0, title="Fee for a handoff")
    rent: Amount = Field(0, title="Rent of a relay point", description="For the day, unless it has its own.")
    vans: RatesPart | None = Field(None, title="Vans")


class CalendarPart(ScenarioObject):
    """What the dated times of tables are counted from."""

    date: str | None = Field(None, max_length=10, title="Date")
    weekday: Weekday | None = Field(None, title="Day of the week", description="Without a date. If empty: Monday.")
    time_zone: str | None = Field(None, max_length=60, title="Time zone")
    lists: list[str] = Field([], title="Lists with dates")


class ScenarioModel(ScenarioObject):
    """The keys that every scenario has. The loader has dealt with the first three."""

    format: int = 1
    problem: str
    network: Any = None
    title: str = Field("", max_length=200)
    description: str = Field("", max_length=2000)
    mode: ModeName | None = Field(
        None,
        title="Mode",
        description="Whose roads and travel times apply. If empty: a steady speed, as in the papers.",
    )
    speed_kmh: Speed = Field(30, title="Speed (km/h)", description="How fast everything moves, unless it has its own.")
    speed_factor: FactorByMode = Field(
        {}, title="Speed factor", description="Divides every road's time: 2 is twice as fast."
    )
    priced_as: ModeName | None = Field(
        None, title="Pay and CO2 as for", description="At a steady speed, whose rates count. If empty: driving's."
    )
    defaults: Literal["europe"] | None = Field(None, title="Defaults")
    costs: CostsPart | None = Field(None, title="Costs")
    calendar: CalendarPart | None = None
    left_out: dict[str, list[str]] = Field({})  # by list or file: the constraints that its reading could not keep

    @model_validator(mode="before")
    @classmethod
    def _apply_defaults(cls, data: Any) -> Any:
        return filled(data) if isinstance(data, dict) else data

    def factor(self, mode: Mode | None) -> float:
        """By which the roads' times for a mode are divided."""
        return float(for_mode(self.speed_factor, mode, 1.0))

    def speed(self, own_kmh: float | None = None) -> float:
        """In metres a second; or 1 with a mode, whose roads are measured in seconds."""
        return 1.0 if self.mode else (own_kmh or self.speed_kmh) / 3.6

    def roads(self, area: Area) -> dict[str, Any]:
        """The arguments of a `Problem` that say on which roads it is posed."""
        mode = Mode(self.mode) if self.mode else None
        return {"network": area.network_for(mode, self.factor(mode)), "mode": mode}
