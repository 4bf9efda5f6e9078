"""What an edit to a relay scenario entails: vans need the objective `money`, and that needs costs."""

from itertools import count, product
from string import ascii_uppercase

from wayshare.roads.area import Area
from wayshare.scenario.defaults import default_van, with_default_costs, with_pay_by_mode
from wayshare.scenario.edits import free_name, items_of
from wayshare.scenario.fields import Document

_PARCELS_FOR_A_VAN = 15  # few, so that the vans can deliver everything in time; one that is not used costs nothing


def _lettered(taken: set[str]) -> str:
    """'Van A', since its routes are numbered."""
    names = (f"Van {''.join(letters)}" for size in count(1) for letters in product(ascii_uppercase, repeat=size))
    return next(name for name in names if name not in taken)


def _equipped(van: Document, before: Document) -> Document:
    taken = {item["id"] for item in items_of(before)}
    name = _lettered(taken) if van["id"] == free_name("van", taken) else van["id"]
    fleet = {"count": 2 + len(before.get("parcels", ())) // _PARCELS_FOR_A_VAN}
    return van | {key: value for key, value in (fleet | default_van()).items() if key not in van} | {"id": name}


def tidy(before: Document, after: Document, _area: Area) -> Document:
    vans = after.get("vans") or []
    if len(vans) == len(before.get("vans") or ()) + 1:
        after = after | {"vans": [*vans[:-1], _equipped(vans[-1], before)], "objective": "money"}
    if after.get("objective") == "money" != before.get("objective"):
        after = with_default_costs(after)
    return with_pay_by_mode(after, before)
