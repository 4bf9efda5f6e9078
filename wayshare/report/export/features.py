"""A report as flat records with geometry: what the GIS formats, GPX and the sheet of legs have in common."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from wayshare.report.view import Report, Side
from wayshare.roads.area import Area
from wayshare.scenario.columns import item_lists, keys_holding
from wayshare.scenario.fields import Holds
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.loader import Scenario
from wayshare.scenario.measures import placed_modes
from wayshare.scenario.places import junction_of
from wayshare.solvers.core.plan import Leg
from wayshare.solvers.core.wording import clock_text
from wayshare.solvers.routing.modes import Mode


class LegRecord(NamedTuple):
    """A stretch of a timetabled run keeps to no streets, and has its own `points`."""

    side: str
    route: str
    leg: int
    riders: tuple[str, ...]
    start: str
    end: str
    depart: str
    arrive: str
    depart_seconds: float
    arrive_seconds: float
    metres: float
    mode: Mode | None
    path: tuple[str, ...]
    points: tuple[tuple[float, ...], ...] = ()

    def corners(self, area: Area) -> list[list[float]]:
        return [list(point) for point in self.points] or area.line(self.path, self.mode)


class StopRecord(NamedTuple):
    side: str
    route: str
    cargo: str
    text: str
    start: str
    start_seconds: float
    end_seconds: float
    junction: str


class PlaceRecord(NamedTuple):
    """`role` is the key that names the place, such as "origin"; `unserved` is the reason, if there is one.

    `fullest` is the most parcels that a relay point holds at one time.
    """

    id: str
    kind: str
    role: str
    name: str
    unserved: str
    junction: str
    fullest: int | None = None


class EventRecord(NamedTuple):
    side: str
    kind: str
    text: str
    time: str
    seconds: float | None
    junction: str


def sides(report: Report) -> dict[str, Side]:
    """By the names that files give them, which are the same for every problem."""
    return dict(zip(("plan", "baseline", "vans_only"), report.parts))


def legs(scenario: Scenario, report: Report) -> Iterator[LegRecord]:
    area = scenario.area
    problem = scenario.problem
    for name, side in sides(report).items():
        told = {(line.route, line.leg): line.length for line in side.lines if line.length is not None}
        for route in side.plan.routes:
            for number, leg in enumerate(route.legs, 1):
                metres = told.get((route.id, leg))
                metres = problem.network_of(route.id).path_metres(leg.path) if metres is None else metres
                yield _record(area, name, route.id, number, leg, metres)._replace(mode=problem.mode_of(route.id))
        for run, stretches in groupby((line for line in side.lines if line.run is not None), lambda line: line.route):
            for number, line in enumerate(stretches, 1):
                yield _record(area, name, run, number, line.leg, line.length or 0.0)._replace(points=line.points)


def _record(area: Area, side: str, route: str, number: int, leg: Leg, metres: float) -> LegRecord:
    start, end = (area.place_name(area.network.index[leg.path[at]]) for at in (0, -1))
    times = clock_text(leg.depart), clock_text(leg.arrive), round(leg.depart, 3), round(leg.arrive, 3)
    return LegRecord(side, route, number, leg.riders, start, end, *times, round(metres, 3), None, leg.path)


def stops(report: Report) -> Iterator[StopRecord]:
    for name, side in sides(report).items():
        for halt in side.cargo_stops:
            times = clock_text(halt.start), round(halt.start, 3), round(halt.end, 3)
            yield StopRecord(name, halt.route, ", ".join(halt.cargo), halt.text, *times, halt.junction)


def places(scenario: Scenario, report: Report) -> Iterator[PlaceRecord]:
    area = scenario.area
    document = scenario.document
    model = kind_of(scenario.problem.name).model
    reasons = {entry.id: entry.reason for entry in report.plan.unserved}
    placed = placed_modes(document)
    fullest = {holding.name: holding.fullest for holding in report.together.holdings}
    for key, item_model in item_lists(model).items():
        for item in document.get(key) or ():
            for role in keys_holding(item_model, Holds.PLACE):
                at = junction_of(area, item[role], placed(key, item))
                reason = reasons.get(item["id"], "")
                held = fullest.get(item["id"], 0) if key == "relay_points" else None
                yield PlaceRecord(item["id"], item_model.noun, role, area.place_name(at), reason, area.ids[at], held)
    for role in keys_holding(model, Holds.PLACE):
        if (place := report.plan.destination if document.get(role) is None else document[role]) is not None:
            at = junction_of(area, place, placed("", {}))
            yield PlaceRecord(role.capitalize(), role, role, area.place_name(at), "", area.ids[at])


def events(report: Report) -> Iterator[EventRecord]:
    for name, side in sides(report).items():
        for event in side.events:
            time = "" if event.time is None else clock_text(event.time)
            yield EventRecord(name, event.sign, event.text, time, event.time, event.junction)
