"""A made-up town as OpenStreetMap data, small enough to work out by hand.

      7 ── 8 ── 9 → 11     North Street, and a one-way street with no way back
      │    ┆    │
      4 ── 5 ── 6          Middle Street; 5-8 is a footway
      │    ↑    │
      1 ── 2 ── 3 ┄ (99)   South Street, which runs on out of the file; 2→5 is one-way

For driving, the corners 1 and 7 are only bends, and so is 3, which leaves the junctions 2, 4, 5, 6 and 9.
"""

from xml.sax.saxutils import quoteattr

from wayshare.roads.boxes import Box

BOX = Box(34.999, 134.999, 35.005, 135.007)
STEP_NORTH = 222.39  # metres in 0.002 degrees
STEP_EAST = 182.17
JUNCTIONS = ["2", "4", "5", "6", "9"]
POINTS = {n + 1: (35 + n // 3 * 0.002, 135 + n % 3 * 0.002) for n in range(9)} | {11: (35.004, 135.006)}
ROADS = [
    ([1, 2, 3], {"highway": "primary", "name": "South Street"}),
    ([4, 5, 6], {"highway": "residential", "name": "Middle Street"}),
    ([7, 8, 9], {"highway": "tertiary", "name": "北通り"}),
    ([1, 4, 7], {"highway": "residential"}),
    ([3, 6, 9], {"highway": "residential"}),
    ([2, 5], {"highway": "residential", "oneway": "yes", "name": "Up Lane"}),
    ([9, 11], {"highway": "residential", "oneway": "yes"}),
]
FOOTWAY = ([5, 8], {"highway": "footway"})
CLIPPED = ([3, 99], {"highway": "primary", "name": "South Street"})
SHOPS = [
    {"type": "node", "id": 20, "lat": 35.0021, "lon": 135.0021, "tags": {"shop": "convenience", "name": "Corner"}},
    {"type": "node", "id": 21, "lat": 35.0001, "lon": 135.0021, "tags": {"amenity": "parcel_locker", "brand": "Box"}},
]


def elements(ways=ROADS, shops=()):
    nodes = [{"type": "node", "id": node, "lat": lat, "lon": lon} for node, (lat, lon) in POINTS.items()]
    lines = [{"type": "way", "id": n, "nodes": path, "tags": tags} for n, (path, tags) in enumerate(ways, 1)]
    return [*nodes, *shops, *lines]


def everything():
    return elements([*ROADS, FOOTWAY, CLIPPED], SHOPS)


def xml(items, sign=1, ending=""):
    rows = []
    for item in items:
        where = f' lat="{item["lat"]:.7f}" lon="{item["lon"]:.7f}"' if "lat" in item else ""
        inside = [f'<nd ref="{sign * node}"/>' for node in item.get("nodes", [])]
        inside += [f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in item.get("tags", {}).items()]
        rows.append(f'<{item["type"]} id="{sign * item["id"]}"{where}>{"".join(inside)}</{item["type"]}>')
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">{"".join(rows)}{ending}</osm>'.encode()


def feature(points, **properties):
    line = {"type": "LineString", "coordinates": [[lon, lat] for lat, lon in points]}
    return {"type": "Feature", "properties": properties, "geometry": line}


def collection(*features):
    return {"type": "FeatureCollection", "features": list(features)}


def geojson():
    return collection(*(feature([POINTS[node] for node in path], **tags) for path, tags in [*ROADS, FOOTWAY]))
