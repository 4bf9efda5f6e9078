"""From a day's timetable to a scenario's lines, which call at the relay points that lie near their stops."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from wayshare.files.limits import check_count
from wayshare.files.reading import Basis, Reading
from wayshare.roads.area import Area
from wayshare.roads.geometry import distances
from wayshare.scenario.fields import Document
from wayshare.scenario.places import junction_of
from wayshare.scenario.relay.feeds.shapes import simplified, ways_between
from wayshare.scenario.relay.feeds.timetable import Pattern, Timetable
from wayshare.scenario.relay.lines import MOST_CALLS, written_call
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text, length_text, names_text

WITHIN = 150  # metres from a stop to a relay point that it serves
_FURTHEST = 2000
_MOST_TOLD = 60  # relay points whose stops are named

Served = dict[int, dict[str, float]]  # for each stop, its relay points and how far off they are


class _Call(NamedTuple):
    position: int  # among its pattern's stops
    point: str
    off: bool
    on: bool


@dataclass
class _Line:
    """A pattern, with the runs of those that cover only a part of it."""

    pattern: Pattern
    calls: list[_Call]
    runs: list[Floats] = field(default_factory=list)

    @property
    def points(self) -> list[str]:
        return [call.point for call in self.calls]


def chosen_reach(reading: Reading) -> float:
    options = {str(metres): f"{metres} m" for metres in (50, 100, WITHIN, 250, 400)}
    text = reading.choose("within", "reach of a stop", str(WITHIN), options, Basis.EVIDENT, free=True)
    try:
        metres = float(text.removesuffix("m"))
    except ValueError:
        metres = math.nan
    if not 0 <= metres <= _FURTHEST:
        raise InputError(f'"{reading.source}": "within" is {text[:40]}. Give metres from 0 to {_FURTHEST:,}.')
    return metres


def point_of(area: Area, place: Any) -> tuple[float, float]:
    """Where the user put it, which may be some way from its junction. Raises InputError if it is not on the map."""
    junction = junction_of(area, place)
    lat, lon = area.given[junction].tolist() if isinstance(place, str) else (place["lat"], place["lon"])
    return lat, lon


def served_by(timetable: Timetable, document: Document, area: Area, within: float) -> Served:
    """The scenario need not be sound: a relay point with a fault is passed over here, and refused later."""
    served: Served = defaultdict(dict)
    points = document.get("relay_points")
    if not isinstance(points, list):
        return {}
    for point in points:
        if not (isinstance(point, dict) and isinstance(point.get("id"), str)):
            continue
        try:
            away = distances(point_of(area, point.get("at")), timetable.stop_points)
        except InputError:
            continue
        for stop in np.flatnonzero(away <= within).tolist():
            served[stop][point["id"]] = away.item(stop)
    return dict(served)


def _calls(pattern: Pattern, served: Served) -> list[_Call]:
    """Where one stop serves several points, parcels get off before any get on, so none changes points for free."""
    calls = []
    for position, stop in enumerate(pattern.stops):
        if stop in served:
            *others, last = served[stop]
            calls += [_Call(position, point, True, False) for point in others]
            calls.append(_Call(position, last, True, True))
            calls += [_Call(position, point, False, True) for point in others]
    return calls


def _runs(pattern: Pattern, calls: Sequence[_Call]) -> Floats:
    """Those that can take a parcel from some call to a later one."""
    runs = np.where([(x.off, x.on) for x in calls], pattern.times[:, [x.position for x in calls]], np.nan)
    may_be_aboard = np.logical_or.accumulate(~np.isnan(runs[:, :-1, 1]), axis=1)
    return np.asarray(runs[(may_be_aboard & ~np.isnan(runs[:, 1:, 0])).any(axis=1)])


def _offset(part: list[str], whole: list[str]) -> int | None:
    return next((n for n in range(len(whole) - len(part) + 1) if whole[n : n + len(part)] == part), None)


def _gathered(patterns: Iterable[Pattern], served: Served, feed: str) -> list[_Line]:
    """A run that turns back early joins the line of those that go all the way."""
    calling = [_Line(pattern, _calls(pattern, served)) for pattern in patterns]
    check_count(sum(len(x.calls) * len(x.pattern.times) for x in calling), "calls at relay points", feed, MOST_CALLS)
    by_route = defaultdict[str, list[_Line]](list)
    for line in sorted(calling, key=lambda x: (-len(x.calls), -len(x.pattern.times))):
        points = line.points
        if len(set(points)) < 2 or not len(runs := _runs(line.pattern, line.calls)):
            continue
        hosts = by_route[line.pattern.route.label]
        found = ((host, offset) for host in hosts if (offset := _offset(points, host.points)) is not None)
        host, before = next(found, (line, 0))
        after = len(host.calls) - len(points) - before
        host.runs.append(np.pad(runs, ((0, 0), (before, after), (0, 0)), constant_values=np.nan))
        if host is line:
            hosts.append(line)
    return [line for label in sorted(by_route) for line in by_route[label]]


def _shape(timetable: Timetable, line: _Line) -> list[list[list[float]]]:
    ways = ways_between(timetable.stop_points[list(line.pattern.stops)], line.pattern.shape)
    parts = (ways[a.position : b.position] for a, b in zip(line.calls, line.calls[1:]))
    return [simplified(np.vstack(part)).round(5).tolist() if part else [] for part in parts]


def line_name(label: str, end: str = "") -> str:
    return f"{label} towards {end}"


def _written(timetable: Timetable, line: _Line, taken: set[str]) -> Document:
    name = usual = line_name(line.pattern.route.label, timetable.stop_names[line.pattern.stops[-1]])
    number = 1
    while name in taken:
        number += 1
        name = f"{usual} ({number})"
    taken.add(name)
    runs = np.concatenate(line.runs)
    in_order = runs[np.argsort(np.nanmin(runs, axis=(1, 2)), kind="stable")].tolist()
    return {
        "id": name,
        "calls_at": line.points,
        "runs": [[written_call(*(None if math.isnan(x) else x for x in call)) for call in run] for run in in_order],
        "shape": _shape(timetable, line),
    } | ({"credit": timetable.credit} if timetable.credit else {})


def lines_of(timetable: Timetable, served: Served, taken: Iterable[str], feed: str) -> list[Document]:
    """A line for each route and direction that joins two relay points. No line gets a name that is `taken`."""
    names = set(taken)
    return [_written(timetable, line, names) for line in _gathered(timetable.patterns, served, feed)]


def told(timetable: Timetable, served: Served, lines: Sequence[Mapping[str, Any]], within: float) -> list[str]:
    """Sentences on the routes that were kept, and on which stop serves which relay point."""
    labels = sorted({pattern.route.label for pattern in timetable.patterns})
    kept = [label for label in labels if any(line["id"].startswith(line_name(label)) for line in lines)]
    if not kept:
        return [
            f"No route stops within {length_text(within)} of two relay points on {timetable.day}, so it gives no line. "
            "Put relay points at its stops."
        ]
    runs = count_text(sum(len(line["runs"]) for line in lines), "run")
    sentences = [
        f"On {timetable.day} it gives {count_text(len(lines), 'line')} with {runs}: {names_text(kept, most=30)}."
    ]
    if idle := [label for label in labels if label not in kept]:
        sentences.append(f"These join no two relay points: {names_text(idle)}.")
    in_use = {stop for pattern in timetable.patterns if pattern.route.label in kept for stop in pattern.stops}
    stops = defaultdict[str, dict[str, float]](dict)
    for metres, stop, point in sorted((x, n, point) for n in in_use & served.keys() for point, x in served[n].items()):
        stops[point].setdefault(timetable.stop_names[stop], metres)
    pairs = [
        f'"{point}" by {names_text([f"{name} ({metres:.0f} m)" for name, metres in stops[point].items()])}'
        for point in dict.fromkeys(point for line in lines for point in line["calls_at"])
    ]
    more = f"; and {len(pairs) - _MOST_TOLD:,} more" if len(pairs) > _MOST_TOLD else ""
    return [*sentences, f"Stops serve relay points: {'; '.join(pairs[:_MOST_TOLD])}{more}."]
