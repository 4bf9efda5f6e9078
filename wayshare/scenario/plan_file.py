"""Reading anyone's plan. Keys that Wayshare does not know are passed over, since other solvers may add their own."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from wayshare.files.json_file import parse_json, read_bytes
from wayshare.scenario.loader import check_format
from wayshare.scenario.messages import explain_by_path
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Leg, Plan, Route, Status, Unserved

_Moment = Annotated[float, Field(ge=-1e15, le=1e15)]


class _Part(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False, defer_build=True)


class _Leg(_Part):
    path: list[str]
    depart: _Moment
    arrive: _Moment
    riders: list[str] = Field([], alias="with")


class _Route(_Part):
    id: str
    legs: list[_Leg]


class _Unserved(_Part):
    id: str
    reason: str = ""
    count: int | None = Field(None, ge=1)


class _Plan(_Part):
    status: Status
    cost: float
    routes: list[_Route]
    unserved: list[_Unserved] = []
    bound: float | None = None
    destination: str | None = None
    stats: dict[str, Any] = {}
    baseline: "_Plan | None" = None
    problem: str = ""
    method: str = ""
    seconds: float = 0.0

    def plan(self) -> Plan:
        routes = tuple(
            Route(route.id, tuple(Leg(tuple(x.path), x.depart, x.arrive, tuple(x.riders)) for x in route.legs))
            for route in self.routes
        )
        unserved = tuple(Unserved(entry.id, entry.reason, entry.count) for entry in self.unserved)
        baseline = self.baseline.plan() if self.baseline else None
        parts: dict[str, Any] = {"routes": routes, "unserved": unserved, "baseline": baseline}
        return Plan(**dict(self) | parts)


def read_plan(document: Any) -> Plan:
    try:
        return _Plan.model_validate(check_format(document, "plan")).plan()
    except ValidationError as error:
        raise InputError(*(explain_by_path("plan", found) for found in error.errors()[:20])) from None


def load_plan(path: Path) -> Plan:
    return read_plan(parse_json(read_bytes(path), path.name))
