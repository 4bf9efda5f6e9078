"""What OpenStreetMap's tags mean for driving, cycling and walking, and which places can hold a parcel."""

from collections.abc import Mapping, Sequence

from wayshare.roads.streets import CYCLEWAYS, FOOTWAYS, MOTORWAYS
from wayshare.roads.times import signed_limit
from wayshare.solvers.routing.modes import Mode

OSM_CREDIT = "© OpenStreetMap contributors, ODbL"
SHOP_TAGS = {"shop": "convenience", "amenity": "parcel_locker"}
EXPRESSWAY_KMH = 70
SIGNAL = ("highway", "traffic_signals")
PLACE_KEYS = (*SHOP_TAGS, "vending")

NOT_ROADS = {"abandoned", "construction", "disused", "no", "planned", "platform", "proposed"}
NOT_ROADS |= {"raceway", "razed", "rest_area", "services", "bus_stop", "escape"}
_FOR_BUSES = {"busway", "bus_guideway"}
_UNLESS_SIGNED = {  # the classes that are closed to a mode, unless its own key opens them
    Mode.BIKE: _FOR_BUSES | MOTORWAYS | (FOOTWAYS - {"bridleway", "path", "pedestrian"}),
    Mode.WALK: _FOR_BUSES | MOTORWAYS,
}
_NOT_FOR_CARS = _FOR_BUSES | FOOTWAYS | CYCLEWAYS | {"service", "track"}
_BARRED_SERVICES = {"alley", "driveway", "emergency_access", "parking", "parking_aisle", "private"}
_ACCESS_KEYS = {  # the most specific first
    Mode.DRIVE: ("motorcar", "motor_vehicle", "vehicle", "access"),
    Mode.BIKE: ("bicycle", "vehicle", "access"),
    Mode.WALK: ("foot", "access"),
}
_FOR_OTHERS = {"no", "private", "permit", "restricted", "military", "emergency", "use_sidepath"}
_FOR_OTHERS |= {"agricultural", "forestry", "psv", "bus", "taxi"}
_SIGNED = {"yes", "designated", "official", "permissive", "destination", "dismount"}
_CYCLE_LANES = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
_ONEWAY_KEYS = {mode: [f"oneway:{key}" for key in keys[:-1]] for mode, keys in _ACCESS_KEYS.items()}
_SIDE_KEYS = {
    mode: [[f"{key}:{side}" for key in keys] for side in ("forward", "backward")] for mode, keys in _ACCESS_KEYS.items()
}
WAY_KEYS = frozenset(
    {"highway", "area", "service", "name", "ref", "oneway", "junction", "motorroad", "tunnel", "maxspeed", "surface"}
).union(
    ("sidewalk", *_CYCLE_LANES),
    (f"{key}:oneway" for key in _CYCLE_LANES),
    *_ACCESS_KEYS.values(),
    *_ONEWAY_KEYS.values(),
    *(keys for sides in _SIDE_KEYS.values() for keys in sides),
)


def is_open(tags: Mapping[str, str], mode: Mode) -> bool:
    """Whether the public may travel a way. A way without a class is taken to be a road."""
    road_class = tags.get("highway", "")
    if road_class in NOT_ROADS or tags.get("area") == "yes" or _bars(_first(tags, _ACCESS_KEYS[mode])):
        return False
    if all(_bars(_first(tags, keys)) for keys in _SIDE_KEYS[mode]):
        return False
    if mode is Mode.DRIVE:
        return road_class not in _NOT_FOR_CARS and tags.get("service") not in _BARRED_SERVICES
    usual = road_class not in _UNLESS_SIGNED[mode] and not _is_expressway(tags)
    return (usual and tags.get("service") != "private") or tags.get(_ACCESS_KEYS[mode][0]) in _SIGNED


def barred_classes(modes: Sequence[Mode]) -> list[str]:
    """The classes that no tag can open to any of the modes, and that a download need not ask for."""
    return sorted(NOT_ROADS | (_NOT_FOR_CARS if set(modes) <= {Mode.DRIVE} else set()))


def direction(tags: Mapping[str, str], mode: Mode) -> int:
    """1 if a way may only be travelled as it is drawn, -1 if only against that, and 0 if both ways."""
    forward, backward = (_first(tags, keys) for keys in _SIDE_KEYS[mode])
    if _bars(forward) or _bars(backward):
        return -1 if _bars(forward) else 1
    if (own := _first(tags, _ONEWAY_KEYS[mode])) or mode is Mode.WALK:
        return _sign(own)
    implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    sign = _sign(tags["oneway"]) if tags.get("oneway") else int(implied)
    return 0 if sign and mode is Mode.BIKE and _has_contraflow(tags, sign) else sign


def allows_stops(tags: Mapping[str, str]) -> bool:
    """Whether a trip may start or end along a way: not on a motorway or a road like one, nor in a tunnel."""
    closed = tags.get("highway") in MOTORWAYS or tags.get("highway") == "trunk_link" or _is_expressway(tags)
    return not (closed or tags.get("tunnel", "no").lower() in ("yes", "true", "t", "1"))


def _is_expressway(tags: Mapping[str, str]) -> bool:
    """A motor road; or, as maps seldom say so, a fast carriageway of a trunk road with no sidewalk or cycle lane."""
    if "motorroad" in tags or tags.get("highway") not in ("trunk", "trunk_link"):
        return tags.get("motorroad") == "yes"
    beside = any(tags.get(key, "no") not in ("no", "none", "separate") for key in ("sidewalk", *_CYCLE_LANES))
    fast = (signed_limit(tags.get("maxspeed", "")) or 0) >= EXPRESSWAY_KMH
    return fast and bool(_sign(tags.get("oneway", ""))) and not beside


def _first(tags: Mapping[str, str], keys: Sequence[str]) -> str:
    for key in keys:
        if key in tags:
            return tags[key]
    return ""


def _bars(access: str) -> bool:
    """Whether a value such as 'agricultural;forestry' keeps a way for others."""
    return bool(access) and all(part.strip() in _FOR_OTHERS for part in access.lower().split(";"))


def _sign(oneway: str) -> int:
    word = oneway.lower()
    return 1 if word in ("yes", "true", "1", "f", "ft") else -1 if word in ("-1", "reverse", "t", "tf") else 0


def _has_contraflow(tags: Mapping[str, str], sign: int) -> bool:
    """Whether cyclists may go against a one-way street whose direction is `sign`."""
    against = ("no", "-1" if sign > 0 else "yes")
    return tags.get("bicycle:backward" if sign > 0 else "bicycle:forward") in _SIGNED or any(
        tags.get(key, "").startswith("opposite")
        or (tags.get(f"{key}:oneway") in against and tags.get(key) not in ("no", "separate"))
        for key in _CYCLE_LANES
    )


def street_name(name: str, ref: str) -> str:
    """A road without a name goes by its number, which alone could be taken for a junction's id."""
    return name or (f"Route {ref}" if ref[:1].isdigit() else ref)


def shop_kind(tags: Mapping[str, str]) -> str:
    """'convenience', 'parcel_locker', or nothing."""
    if "parcel_pickup" in tags.get("vending", ""):  # how lockers were tagged at first
        return "parcel_locker"
    return next((value for key, value in SHOP_TAGS.items() if tags.get(key) == value), "")


def shop_name(tags: Mapping[str, str]) -> str:
    name = tags.get("name") or tags.get("brand") or tags.get("operator") or ""
    return f"{name} {tags['branch']}" if name and tags.get("branch", "") not in name else name
