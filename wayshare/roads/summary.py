"""An area in one line."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from wayshare.roads.area import Area
from wayshare.solvers.core.wording import count_text, names_text

SHOP_WORDS = {"convenience": "convenience store", "parcel_locker": "parcel locker"}


def area_summary(area: Area) -> str:
    """'6,223 junctions, 13,629 directed edges, 12 convenience stores; times for driving'."""
    shops = Counter(SHOP_WORDS.get(shop.kind, "shop") for shop in area.shops)
    edges = count_text(len(area.streets), "directed edge" if area.directed else "two-way edge")
    counts = [count_text(len(area.ids), "junction"), edges, *(count_text(n, word) for word, n in shops.items())]
    times = f"; times for {names_text([mode.doing for mode in area.modes])}" if area.modes else ""
    return ", ".join(counts) + times


def one_way_edges(area: Area) -> NDArray[np.bool_]:
    """Of the roads of a scenario without a mode, those with no edge back."""
    roads = area.edges_for(None)
    streets = area.streets
    pairs = [
        (a.astype(np.int64) << 32) + b for a, b in ((streets.tails, streets.heads), (streets.heads, streets.tails))
    ]
    return np.asarray(roads & ~np.isin(pairs[1], pairs[0][roads]) & area.directed)
