"""Giving a scenario another mode, or none. Each limit keeps the time that it allows."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from wayshare.roads.area import Area
from wayshare.roads.estimates import refuse_missing
from wayshare.roads.sources import suited
from wayshare.roads.times import USUAL_KMH, estimate_notice
from wayshare.scenario.change_of_area import with_places
from wayshare.scenario.columns import columns
from wayshare.scenario.defaults import for_mode
from wayshare.scenario.edits import lists_of, with_values
from wayshare.scenario.fields import LARGEST, Document, ScenarioObject, time_text
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.loader import read_scenario
from wayshare.scenario.measures import COUNTERPARTS, applies, modes_of
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.problem import TOLERANCE, Problem
from wayshare.solvers.core.wording import names_text
from wayshare.solvers.routing.modes import Mode

_LIMITS = {metres: seconds for metres, seconds in COUNTERPARTS.items() if metres != "speed_kmh"}
_MOST_RETIMED = 300  # movers: each takes a search of the whole map
_SPARE = 1.5  # a deadline that has to move leaves this many times what the trip takes
_ROUND = 300  # seconds


class Switched(NamedTuple):
    """`notices` say what could not be kept."""

    document: Document
    notices: tuple[str, ...] = ()


def switched(document: Document, mode: Mode | None) -> Switched:
    """The scenario need not be sound. From one mode to another, limits are in seconds already."""
    if bool(document.get("mode")) == bool(mode):
        return Switched(with_values(document, {"mode": mode and mode.value}))
    model = kind_of(document["problem"]).model
    changed = _timed(document, mode) if mode else _steady(document)
    lost = dict.fromkeys(_titles_not_applying(model, changed, changed))
    result = {key: value for key, value in changed.items() if applies(key, changed)}
    for key, item_model in lists_of(document).items():
        if key in changed:
            lost |= dict.fromkeys(x for item in changed[key] for x in _titles_not_applying(item_model, item, changed))
            result[key] = [{k: v for k, v in x.items() if applies(k, changed, of_item=True)} for x in changed[key]]
    if mode and "carriers" in document:
        for key, value in (("rules", "paper"), ("objective", "profit")):
            if result.get(key) == value:
                lost[f"{columns(model)[key].title} ({result.pop(key)})"] = None
    way = "a mode" if mode else "a steady speed"
    notices = (
        (f"Left out, as {way} has no place for it: {names_text(list(lost))}. Undo brings it back.",) if lost else ()
    )
    return Switched(result, notices)


def _titles_not_applying(model: type[ScenarioObject], part: Document, document: Document) -> Iterator[str]:
    for key, column in columns(model).items():
        if part.get(key) and key != "priced_as" and not applies(key, document, of_item=part is not document):
            yield column.title


def _converted(part: Document, keys: dict[str, str], factor: float) -> Document:
    values: Document = {new: round(part[old] * factor) for old, new in keys.items() if part.get(old) is not None}
    return with_values(part, dict.fromkeys(keys) | values)


def _timed(document: Document, mode: Mode) -> Document:
    """The roads give the speed now. One who was quicker than the others stays so, by a factor."""
    usual = document.get("speed_kmh") or columns(kind_of(document["problem"]).model)["speed_kmh"].default
    result = with_values(_converted(document, _LIMITS, 3.6 / usual), {"mode": mode.value, "speed_kmh": None})
    for key, model in lists_of(document).items():

        def timed(item: Document, has_factor: bool = "speed_factor" in columns(model)) -> Document:
            speed = item.get("speed_kmh") or usual
            factor = None if speed == usual else min(max(round(speed / usual, 2), 0.01), 100)
            item = _converted(item, _LIMITS, 3.6 / speed)
            return with_values(item, {"speed_kmh": None, "speed_factor": factor}) if has_factor else item

        if key in document:
            result[key] = list(map(timed, document[key]))
    return result


def _steady(document: Document) -> Document:
    """Each one's speed is the usual one for its mode, and its pay and CO2 stay those of that mode."""
    limits = {seconds: metres for metres, seconds in _LIMITS.items()}

    def speed_of(part: Document, mode: str | None = None) -> float:
        mode = part.get("mode") or mode or document["mode"]
        factor = for_mode(part.get("speed_factor"), mode) or for_mode(document.get("speed_factor"), mode, 1)
        return float(round(USUAL_KMH[Mode(mode)] * factor, 2))

    def priced_as(part: Document, usual: str) -> str | None:
        return None if part.get("mode") == usual else part.get("mode")

    def steady(part: Document, speed: float, shown: bool) -> Document:
        values: Document = {"mode": None, "speed_factor": None, "speed_kmh": speed if shown else None}
        values["priced_as"] = priced_as(part, Mode.DRIVE if part is document else document["mode"])
        return with_values(_converted(part, limits, speed / 3.6), values)

    usual = speed_of(document)
    result = with_values(steady(document, usual, True), {"small_mode": None})
    for key, model in lists_of(document).items():
        if key in document and "speed_kmh" in columns(model):
            speeds = [speed_of(item, document.get("small_mode") if key == "small" else None) for item in document[key]]
            result[key] = [steady(item, speed, speed != usual) for item, speed in zip(document[key], speeds)]
    return result


def on_suited_area(document: Document, area: Area) -> tuple[Document, Area]:
    """A bundled map has a twin with modes, which has more junctions. One that the other twin lacks goes by position."""
    twin = suited(area, modes_of(document))

    def kept(place: Any, _name: str, _modes: object) -> Any:
        if not isinstance(place, str) or place in twin.network.index or place not in area.network.index:
            return place
        return dict(zip(("lat", "lon"), area.points[area.network.index[place]].tolist()))

    return (document, area) if twin is area else (with_places(document, kept), twin)


def in_mode(document: Document, area: Area, mode: Mode | None) -> tuple[Switched, Area]:
    """All that a switch takes: the keys, the map, and time enough. Raises InputError if the map lacks the mode."""
    converted = switched(document, mode)
    document, area = on_suited_area(converted.document, area)
    refuse_missing(area, modes_of(document))
    retimed = with_time_enough(document, area)
    estimated = (estimate_notice(area.streets, modes_of(document)),) if mode and not area.modes else ()
    return Switched(retimed.document, converted.notices + retimed.notices + estimated), area


def in_modes_of(document: Document, area: Area) -> Document:
    """Whoever has a mode for which the area has no roads takes the first for which it has."""
    if not (area.modes and document.get("mode")):
        return document

    def possible(part: Document, key: str, unsaid: str | None = None) -> Document:
        return part if part.get(key, unsaid) in (None, *area.modes) else part | {key: area.modes[0].value}

    result = possible(possible(document, "mode"), "small_mode")
    for key, unsaid in (("carriers", None), ("vans", Mode.DRIVE)):
        if document.get(key):
            result = result | {key: [possible(item, "mode", unsaid) for item in document[key]]}
    return result


def with_time_enough(document: Document, area: Area) -> Switched:
    """Those who have become too slow for their own trip get a later deadline. Cargo keeps its own."""
    try:
        problem = read_scenario(document, area=area).problem
    except InputError:
        return Switched(document)
    later = {name: time_text(time) for name, time in _later_deadlines(problem)}
    lists = {
        key: [item | {"latest": later[item["id"]]} if item["id"] in later else item for item in document[key]]
        for key in lists_of(document)
        if key in document
    }
    names = names_text([f"{name} ({time})" for name, time in later.items()])
    return Switched(
        document | lists, (f"The deadline was moved, to leave time for the trip: {names}.",) if later else ()
    )


def _later_deadlines(problem: Problem) -> Iterator[tuple[str, float]]:
    movers = [x for key in ("carriers", "travellers", "vehicles") for x in getattr(problem, key, ())]
    hurried = [
        mover
        for mover in movers
        if mover.latest < math.inf and not getattr(mover, "open_start", False) and not getattr(mover, "open_end", False)
    ]
    if not hurried or len(movers) > _MOST_RETIMED:
        return
    meeting = getattr(problem, "destination", None)  # travellers share one
    if meeting is None and hasattr(problem, "travellers"):
        meeting = _least_late_meeting(problem, movers)
    for mover in hurried:
        seconds = _seconds_from(problem, mover)[getattr(mover, "destination", meeting)]
        if mover.latest + TOLERANCE < mover.earliest + seconds < math.inf:
            yield mover.id, math.ceil((mover.earliest + _SPARE * seconds) / _ROUND) * _ROUND


def _seconds_from(problem: Problem, mover: Any) -> Floats:
    """How long a mover takes from its origin to each junction."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    first, other, length = problem.network_of(mover.id).out
    reach = dijkstra(csr_array((length, other, first), (len(first) - 1,) * 2), indices=mover.origin)
    speed = (vars(problem) | vars(mover))["speed"]  # travellers share one
    return np.asarray(reach / speed)


def _least_late_meeting(problem: Problem, travellers: list[Any]) -> int:
    """The junction, of those that all can reach, at which the latest of them is least late."""
    lateness = np.full(len(problem.network.ids), -math.inf)
    for traveller in travellers:
        arrival = traveller.earliest + _seconds_from(problem, traveller)
        lateness = np.maximum(lateness, arrival - min(traveller.latest, LARGEST))
    return int(lateness.argmin())
