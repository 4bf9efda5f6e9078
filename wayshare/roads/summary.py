"""An area in one line."""

from collections import Counter

from wayshare.roads.area import Area
from wayshare.solvers.core.wording import count_text

SHOP_WORDS = {"convenience": "convenience store", "parcel_locker": "parcel locker"}


def area_summary(area: Area) -> str:
    """'6,223 junctions, 13,629 directed edges, 12 convenience stores'."""
    shops = Counter(SHOP_WORDS.get(shop.kind, "shop") for shop in area.shops)
    edges = count_text(len(area.streets), "directed edge" if area.directed else "two-way edge")
    return ", ".join(
        [count_text(len(area.ids), "junction"), edges, *(count_text(n, word) for word, n in shops.items())]
    )
