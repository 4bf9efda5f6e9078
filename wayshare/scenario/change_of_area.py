"""Taking a scenario to another area, and giving it the area's shops."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from wayshare.files.limits import MAX_ITEMS
from wayshare.roads.area import Area
from wayshare.roads.snapping import snapped
from wayshare.roads.sources import suited
from wayshare.roads.summary import SHOP_WORDS
from wayshare.scenario.columns import columns, keys_holding
from wayshare.scenario.edits import items_of, lists_of
from wayshare.scenario.fields import Document, Holds
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.measures import modes_of, placed_modes
from wayshare.scenario.places import junction_of, written
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode


def with_places(document: Document, change: Callable[[Any, str, tuple[Mode, ...]], Any]) -> Document:
    """The scenario with each place changed, given the place, the name of what has it, and the modes that place it."""
    model = kind_of(document["problem"]).model
    placed = placed_modes(document)
    own = [key for key in keys_holding(model, Holds.PLACE) if document.get(key) is not None]
    result = document | {key: change(document[key], columns(model)[key].title, placed("", {})) for key in own}
    for name, item_model in lists_of(document).items():
        keys = keys_holding(item_model, Holds.PLACE)
        if name in document:
            result[name] = [
                item | {key: change(item[key], item["id"], placed(name, item)) for key in keys if item.get(key)}
                for item in document[name]
            ]
    return result


def moved(document: Document, old: Area, new: Area) -> tuple[Document, list[str]]:
    """The scenario with the same places on the new area, and the names of what has a place that is not there."""
    outside: dict[str, None] = {}
    old, new = (suited(area, modes_of(document)) for area in (old, new))

    def carried(place: Any, name: str, modes: tuple[Mode, ...]) -> Any:
        try:
            return _same_place(place, old, new, modes)
        except InputError:
            outside[name] = None
            return place

    return with_places(document, carried), list(outside)


def _same_place(place: Any, old: Area, new: Area, modes: tuple[Mode, ...]) -> Any:
    """Two maps may give one id to different junctions, so on a map a place goes by its coordinates."""
    if isinstance(place, str) and old.key != new.key and (old.geographic or new.geographic):
        if not old.geographic:
            raise InputError("It has no coordinates.")
        place = dict(zip(("lat", "lon"), old.points[junction_of(old, place)].tolist()))
    junction_of(new, place, modes)
    return place


def unused_shops(document: Document, area: Area) -> list[Document]:
    """The area's shops and lockers as relay points, one for each junction that has none yet."""
    points = document.get("relay_points", [])
    names = {item["id"] for item in items_of(document)}
    taken = set()
    added = []
    repeats = Counter[str]()
    modes = modes_of(document)
    if area.shops:
        for point in points:
            try:
                taken.add(junction_of(area, point.get("at"), modes))
            except InputError:
                continue
    for shop in area.shops[: max(MAX_ITEMS - len(points), 0)]:
        junction = snapped(area, shop.lat, shop.lon, modes).junction if area.modes else shop.junction
        if junction not in taken:
            name = brand = " ".join(shop.name.split())[:80] or SHOP_WORDS.get(shop.kind, "shop").capitalize()
            while name in names:
                repeats[brand] += 1
                name = f"{brand} {repeats[brand] + 1}"
            taken.add(junction)
            names.add(name)
            added.append({"id": name, "at": written(area, junction, modes)})
    return added


def with_shops(document: Document, area: Area) -> Document:
    return document | {"relay_points": [*document.get("relay_points", []), *unused_shops(document, area)]}
