"""Taking a scenario to another area, and giving it the area's shops."""

from collections import Counter
from typing import Any

from wayshare.files.limits import MAX_ITEMS
from wayshare.roads.area import Area
from wayshare.roads.summary import SHOP_WORDS
from wayshare.scenario.columns import columns, keys_holding
from wayshare.scenario.edits import items_of, lists_of
from wayshare.scenario.fields import Document, Holds
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.places import junction_of, written
from wayshare.solvers.core.errors import InputError


def moved(document: Document, old: Area, new: Area) -> tuple[Document, list[str]]:
    """The scenario with the same places on the new area, and the names of what has a place that is not there."""
    outside: dict[str, None] = {}

    def carried(part: Document, key: str, name: str) -> Any:
        try:
            return _same_place(part[key], old, new)
        except InputError:
            outside[name] = None
            return part[key]

    model = kind_of(document["problem"]).model
    own = [key for key in keys_holding(model, Holds.PLACE) if document.get(key) is not None]
    result = document | {key: carried(document, key, columns(model)[key].title) for key in own}
    for name, item_model in lists_of(document).items():
        keys = keys_holding(item_model, Holds.PLACE)
        result[name] = [
            item | {key: carried(item, key, item["id"]) for key in keys if key in item}
            for item in document.get(name, [])
        ]
    return result, list(outside)


def _same_place(place: Any, old: Area, new: Area) -> Any:
    """Two maps may give one id to different junctions, so on a map a place goes by its coordinates."""
    if isinstance(place, str) and old.key != new.key and (old.geographic or new.geographic):
        if not old.geographic:
            raise InputError("It has no coordinates.")
        place = dict(zip(("lat", "lon"), old.points[junction_of(old, place)].tolist()))
    junction_of(new, place)
    return place


def unused_shops(document: Document, area: Area) -> list[Document]:
    """The area's shops and lockers as relay points, one for each junction that has none yet."""
    points, names = document.get("relay_points", []), {item["id"] for item in items_of(document)}
    taken, added, repeats = set(), [], Counter[str]()
    for point in points if area.shops else ():
        try:
            taken.add(junction_of(area, point.get("at")))
        except InputError:
            continue
    for shop in area.shops[: max(MAX_ITEMS - len(points), 0)]:
        if shop.junction not in taken:
            name = brand = " ".join(shop.name.split())[:80] or SHOP_WORDS.get(shop.kind, "shop").capitalize()
            while name in names:
                repeats[brand] += 1
                name = f"{brand} {repeats[brand] + 1}"
            taken.add(shop.junction)
            names.add(name)
            added.append({"id": name, "at": written(area, shop.junction)})
    return added


def with_shops(document: Document, area: Area) -> Document:
    return document | {"relay_points": [*document.get("relay_points", []), *unused_shops(document, area)]}
