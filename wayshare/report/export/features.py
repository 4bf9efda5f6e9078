"""A report as flat records with geometry: what the GIS formats, GPX and the sheet of legs have in common."""

from collections.abc import Iterator
from typing import NamedTuple

from wayshare.report.view import Report, Side
from wayshare.roads.area import Area
from wayshare.scenario.columns import item_lists, keys_holding
from wayshare.scenario.fields import Holds
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.loader import Scenario
from wayshare.scenario.places import junction_of
from wayshare.solvers.core.wording import clock_text


class LegRecord(NamedTuple):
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
    path: tuple[str, ...]


class PlaceRecord(NamedTuple):
    """`role` is the key that names the place, such as "origin"; `unserved` is the reason, if there is one."""

    id: str
    kind: str
    role: str
    name: str
    unserved: str
    junction: str


class EventRecord(NamedTuple):
    side: str
    kind: str
    text: str
    time: str
    seconds: float | None
    junction: str


def sides(report: Report) -> dict[str, Side]:
    """By the names that files give them, which are the same for every problem."""
    return {"plan": report.together, "baseline": report.apart}


def legs(area: Area, report: Report) -> Iterator[LegRecord]:
    for name, side in sides(report).items():
        told = {(line.route, line.leg): line.length for line in side.lines if line.length is not None}
        for route in side.plan.routes:
            for number, leg in enumerate(route.legs, 1):
                start, end = (area.place_name(area.network.index[leg.path[at]]) for at in (0, -1))
                times = clock_text(leg.depart), clock_text(leg.arrive), round(leg.depart, 3), round(leg.arrive, 3)
                metres = round(
                    told[route.id, leg] if (route.id, leg) in told else area.network.path_length(leg.path), 3
                )
                yield LegRecord(name, route.id, number, leg.riders, start, end, *times, metres, leg.path)


def places(scenario: Scenario, report: Report) -> Iterator[PlaceRecord]:
    area, document, model = scenario.area, scenario.document, kind_of(scenario.problem.name).model
    reasons = {entry.id: entry.reason for entry in report.plan.unserved}
    for key, item_model in item_lists(model).items():
        for item in document.get(key) or ():
            for role in keys_holding(item_model, Holds.PLACE):
                at = junction_of(area, item[role])
                reason = reasons.get(item["id"], "")
                yield PlaceRecord(item["id"], item_model.noun, role, area.place_name(at), reason, area.ids[at])
    for role in keys_holding(model, Holds.PLACE):
        if (place := report.plan.destination if document.get(role) is None else document[role]) is not None:
            at = junction_of(area, place)
            yield PlaceRecord(role.capitalize(), role, role, area.place_name(at), "", area.ids[at])


def events(report: Report) -> Iterator[EventRecord]:
    for name, side in sides(report).items():
        for event in side.events:
            time = "" if event.time is None else clock_text(event.time)
            yield EventRecord(name, event.sign, event.text, time, event.time, event.junction)
