"""The two ways to measure a scenario, and the keys that belong to each.

Without a mode it is the papers' way: one set of roads, a steady speed, and metres. With one, each road has its own time
for each mode, and all that a solver weighs is seconds of travel.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from wayshare.scenario.columns import item_lists
from wayshare.scenario.fields import Document, ScenarioObject, shown
from wayshare.scenario.messages import item_name
from wayshare.scenario.places import Movers
from wayshare.solvers.routing.modes import Mode

# Each key of the papers' way, and what takes its place beside a mode.
COUNTERPARTS = {
    "speed_kmh": "speed_factor",
    "max_detour": "max_detour_seconds",
    "merge_cost": "merge_seconds",
    "max_distance": "max_driving_seconds",
}
_INSTEAD_WITH_A_MODE = {key: f'Give "{other}" instead' for key, other in COUNTERPARTS.items()} | {
    "prices": 'Give "costs" and the objective "money" instead',
    "drones": "Leave it out",
    "priced_as": "Leave it out",
    "small_network": 'Give "small_mode" instead',
}
_ONLY_WITH_A_MODE = {*COUNTERPARTS.values(), "small_mode", "small_cost"}
_NEW_IN_FORMAT_2 = _ONLY_WITH_A_MODE | {
    *("mode", "service_seconds", "max_handoffs", "costs", "vans", "per_hour", "fixed", "open_start", "open_end"),
    *("pickup_seconds", "delivery_seconds", "pickup_windows", "delivery_windows", "calendar", "left_out"),
}
_NEW_IN_FORMAT_3 = {"defaults", "priced_as", "per_parcel", "willing_percent"}
_SITES = ("relay_points", "candidates")
_MODES = ", ".join(f'"{mode}"' for mode in Mode)


def applies(key: str, document: Mapping[str, Any], *, of_item: bool = False) -> bool:
    """Whether a key of the scenario, or of one of its items, belongs to the scenario's way of measuring."""
    if document.get("mode") is None:
        return key not in _ONLY_WITH_A_MODE and not (of_item and key == "mode")
    return key not in _INSTEAD_WITH_A_MODE


def _listed(document: Mapping[str, Any], key: str) -> list[Document]:
    """A list that is still the name of a table counts as one item of which nothing is known."""
    items = document.get(key) or []
    return [item for item in items if isinstance(item, dict)] if isinstance(items, list) else [{}]


def modes_of(document: Mapping[str, Any]) -> tuple[Mode, ...]:
    """The modes that a scenario uses, its own first; none if it has no mode. It need not be sound."""
    named = [document.get("mode"), document.get("small_mode")]
    named += [item.get("mode") or Mode.DRIVE for item in _listed(document, "vans")]
    named += [item.get("mode") for item in _listed(document, "carriers")]
    return tuple(dict.fromkeys(Mode(name) for name in named if name in tuple(Mode))) if named[0] else ()


def placed_modes(document: Mapping[str, Any]) -> Callable[[str, Mapping[str, Any]], tuple[Mode, ...]]:
    """A function from a list's key and one of its items to the modes by which that item's places snap.

    A mover has its own mode. All else, and the scenario's own places (under the key ""), has all the scenario's,
    unless it lies at a depot.
    """
    every = modes_of(document)

    def of(key: str, item: Mapping[str, Any]) -> tuple[Mode, ...]:
        own = {
            "carriers": item.get("mode"),
            "vans": item.get("mode") or Mode.DRIVE,
            "small": document.get("small_mode"),
        }
        if not every or key not in (*own, "large", "closed_to_large"):
            return every
        return (Mode(name),) if (name := own.get(key)) and name in tuple(Mode) else every[:1]

    vans = document.get("vans")
    if len(every) > 1 and isinstance(vans, list):
        every = Movers(every)
        depots = {str(van.get("depot")): van for van in vans if isinstance(van, dict)}
        every.depots = [(van.get("depot"), of("vans", van)) for van in depots.values()]
    return of


def _parts(model: type[ScenarioObject], document: Document) -> Iterator[tuple[str, str, Document]]:
    """The scenario and each of its items: the list that holds it, its name, and its keys that are set."""

    def given(part: Document) -> Document:
        return {key: value for key, value in part.items() if value is not None and value is not False}

    yield "", "The scenario", given(document)
    for key, item_model in item_lists(model).items():
        for position, item in enumerate(document[key] if isinstance(document.get(key), list) else ()):
            if isinstance(item, dict):
                known = {name: value for name, value in given(item).items() if name in item_model.model_fields}
                yield key, item_name(item_model, item, position), known


def measure_faults(model: type[ScenarioObject], document: Document) -> list[str]:
    """A message for each key that belongs to the other way of measuring."""
    faults = []
    steady = {other: key for key, other in COUNTERPARTS.items()}
    for owner, name, part in _parts(model, document):
        for key in (key for key in part if owner or key in model.model_fields):
            if applies(key, document, of_item=bool(owner)):
                continue
            if key in _INSTEAD_WITH_A_MODE:
                faults.append(
                    f'{name} has "{key}", which does not go with the "mode" {shown(document["mode"])}: with a mode, '
                    f'everything is measured in seconds of travel. {_INSTEAD_WITH_A_MODE[key]}, or remove "mode".'
                )
            else:
                other = f'give "{steady[key]}" instead' if key in steady else f'leave "{key}" out'
                faults.append(
                    f'{name} has "{key}", which needs a "mode" on the scenario. Add one ({_MODES}), or {other}.'
                )
    if document.get("mode") is not None and document.get("rules") == "paper" and "carriers" in model.model_fields:
        faults.append('"rules" is "paper", which needs one set of roads for all. Set it to "free", or remove "mode".')
    return faults


def _needs_format_3(owner: str, part: Document) -> bool:
    costs = part["costs"] if isinstance(part.get("costs"), dict) else {}
    return bool(
        part.keys() & _NEW_IN_FORMAT_3
        or part.get("lines")
        or (owner in _SITES and "fixed" in part)
        or (owner == "vans" and part.keys() & {"mode", "speed_factor"})
        or isinstance(part.get("speed_factor"), dict)
        or isinstance(costs.get("per_hour"), dict)
        or isinstance(costs.get("co2_g_per_km"), int | float)
        or costs.keys() & {"vans", "per_parcel", "rent"}
        or any(isinstance(part.get(key), str) for key in ("hours", "pickup_windows", "delivery_windows"))
        or (isinstance(part.get("calendar"), dict) and part["calendar"].get("weekday"))
    )


def _needs_format_2(owner: str, part: Document) -> bool:
    hours = owner in _SITES and part.keys() & {"earliest", "latest"}
    return bool(hours or part.keys() & _NEW_IN_FORMAT_2 or part.get("objective") == "money" or part.get("size") == 0)


def format_of(model: type[ScenarioObject], document: Document) -> int:
    """The oldest format that can hold a scenario, so that older versions open all that they can."""
    parts = [(owner, part) for owner, _, part in _parts(model, document)]
    if any(_needs_format_3(*each) for each in parts):
        return 3
    return 2 if any(_needs_format_2(*each) for each in parts) else 1
