"""The one shape of every answer: routes are what moves, and riders are who or what is on a leg."""

from dataclasses import dataclass, field
from typing import Any, Literal

FORMAT = 3
Unit = Literal["metres", "seconds", "money"]
Status = Literal["optimal", "feasible"]


@dataclass(frozen=True)
class Leg:
    """A drive without a stop, through two or more junctions. Times are seconds from midnight."""

    path: tuple[str, ...]
    depart: float
    arrive: float
    riders: tuple[str, ...] = ()


@dataclass(frozen=True)
class Stop:
    """A parcel is picked up or dropped. Its service begins at `start`."""

    parcel: str
    pickup: bool
    start: float


@dataclass(frozen=True)
class Route:
    """The legs of one carrier, vehicle, truck or group, in order. A relay's route also lists its stops."""

    id: str
    legs: tuple[Leg, ...]
    stops: tuple[Stop, ...] = ()


@dataclass(frozen=True)
class Ride:
    """A parcel on a run of a line. The run, and the calls at which it gets `on` and `off`, count from 0."""

    parcel: str
    line: str
    run: int
    on: int
    off: int
    depart: float
    arrive: float


@dataclass(frozen=True)
class Unserved:
    """Cargo that is left out, and why. `count` is given for truck loads.

    `reason` is a sentence, and `cause` its kind: a value of `Cause`, or None in a plan that does not say.
    """

    id: str
    reason: str
    count: int | None = None
    cause: str | None = None


@dataclass(frozen=True)
class SnappedPlace:
    """The junction to which a place that was given by its coordinates went, for movers of these modes."""

    lat: float
    lon: float
    modes: tuple[str, ...]
    junction: str


@dataclass(frozen=True, kw_only=True)
class Plan:
    """An answer, with the answer without cooperation as its `baseline` (which has none of its own).

    A relay with vans has a third part, `vans_only`. The fields after that are set on the whole, not on its parts.

    `settled` says whether the search for this part had stopped gaining when it ended. `noise` is how far above the best
    that the search can find its cost may be, as measured in the run: 0 with a proof. Both are None if unknown.

    `reading_rules` numbers the rules by which its scenario's files were read, and `snapped` has where its places went.
    """

    status: Status
    cost: float
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...] = ()
    rides: tuple[Ride, ...] = ()
    bound: float | None = None
    destination: str | None = None
    stats: dict[str, Any] = field(default_factory=dict)
    settled: bool | None = None
    noise: float | None = None
    baseline: "Plan | None" = None
    vans_only: "Plan | None" = None
    format: int = FORMAT
    unit: Unit = "metres"
    problem: str = ""
    method: str = ""
    seconds: float = 0.0
    seal: str = ""  # ties its claims to its problem: see `seal.py`
    reading_rules: int | None = None
    snapped: tuple[SnappedPlace, ...] = field(default=(), repr=False)

    @property
    def unserved_count(self) -> int:
        """How many parcels or loads are left out."""
        return sum(1 if entry.count is None else entry.count for entry in self.unserved)

    def to_dict(self) -> dict[str, Any]:
        """The contents of a plan file."""
        head = {"format": self.format, "problem": self.problem, "method": self.method, "seconds": self.seconds}
        head |= {"seal": self.seal} if self.seal else {}
        parts = {
            key: part._side() for key, part in (("baseline", self.baseline), ("vans_only", self.vans_only)) if part
        }
        return head | ({"unit": self.unit} if self.format > 1 else {}) | self._side() | parts | self._reading()

    def _reading(self) -> dict[str, Any]:
        if self.reading_rules is None:
            return {}
        places = [vars(place) | {"modes": list(place.modes)} for place in self.snapped]
        return {"reading_rules": self.reading_rules, "snapped": places}

    def _side(self) -> dict[str, Any]:
        side: dict[str, Any] = {"status": self.status, "cost": float(self.cost)}
        side["bound"] = None if self.bound is None else float(self.bound)
        if self.destination is not None:
            side["destination"] = self.destination
        if self.stats:
            side["stats"] = self.stats
        if self.settled is not None:
            side["settled"] = bool(self.settled)
        if self.noise is not None:
            side["noise"] = float(self.noise)
        side["routes"] = [_route(route) for route in self.routes]
        if self.rides:
            side["rides"] = [_ride(ride) for ride in self.rides]
        side["unserved"] = [_unserved(entry) for entry in self.unserved]
        return side


def _ride(ride: Ride) -> dict[str, Any]:
    where = {"line": ride.line, "run": ride.run, "from": ride.on, "to": ride.off}
    return {"parcel": ride.parcel, **where, "depart": float(ride.depart), "arrive": float(ride.arrive)}


def _unserved(entry: Unserved) -> dict[str, Any]:
    written: dict[str, Any] = {"id": entry.id, "reason": entry.reason}
    if entry.count is not None:
        written["count"] = int(entry.count)
    if entry.cause is not None:
        written["cause"] = str(entry.cause)
    return written


def _route(route: Route) -> dict[str, Any]:
    stops = [{"pickup" if stop.pickup else "drop": stop.parcel, "start": float(stop.start)} for stop in route.stops]
    return {"id": route.id, "legs": [_leg(leg) for leg in route.legs]} | ({"stops": stops} if stops else {})


def _leg(leg: Leg) -> dict[str, Any]:
    return {"path": list(leg.path), "depart": float(leg.depart), "arrive": float(leg.arrive), "with": list(leg.riders)}
