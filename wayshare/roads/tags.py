"""What OpenStreetMap's tags mean for driving, cycling and walking, and which places can hold a parcel."""

from collections.abc import Mapping, Sequence

from wayshare.roads.access import ACCESS_KEYS, ONEWAY_KEYS, SIDE_KEYS, SIDES, SIGNED, bars, first_given, oneway_sign
from wayshare.roads.speed_limits import LIMIT_KEYS, speed_limit
from wayshare.roads.streets import CYCLEWAYS, FOOTWAYS, MOTORWAYS
from wayshare.roads.times import ROAD_CLASSES, running_kmh
from wayshare.solvers.routing.modes import Mode

OSM_CREDIT = "© OpenStreetMap contributors, ODbL"
SHOP_TAGS = {"shop": "convenience", "amenity": "parcel_locker"}
EXPRESSWAY_KMH = 70
SIGNAL = ("highway", "traffic_signals")
PLACE_KEYS = (*SHOP_TAGS, "vending")
FERRY = "ferry"  # the class of its edges
WALKED_TAGS = {"railway": "platform", "public_transport": "platform", "man_made": "pier"}

NOT_ROADS = {"abandoned", "construction", "disused", "no", "planned", "platform", "proposed"}
NOT_ROADS |= {"raceway", "razed", "rest_area", "services", "bus_stop", "escape"}
FOR_BUSES = {"busway", "bus_guideway"}
BARRED_SERVICES = {"alley", "driveway", "emergency_access", "parking", "parking_aisle", "private"}
CYCLE_LANES = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")

_ROADS = {"", "road", FERRY, *ROAD_CLASSES, *(f"{name}_link" for name in ROAD_CLASSES)}
_OPEN_CLASSES = {  # a mode's own key opens others
    Mode.DRIVE: _ROADS - {"service", "track", FERRY},
    Mode.BIKE: (_ROADS - MOTORWAYS) | CYCLEWAYS | {"bridleway", "path", "pedestrian"},
    Mode.WALK: (_ROADS - MOTORWAYS) | CYCLEWAYS | (FOOTWAYS - {"via_ferrata"}),
}
_NEVER_DRIVEN = {"steps", "corridor", "elevator", "escalator", "via_ferrata", "ladder", "bus_guideway"}
_OUT_OF_USE = {"impassable": "yes", "status": "impassable", "smoothness": "impassable", "disused": "yes"}
_SIDEWALKS = ("sidewalk", "sidewalk:left", "sidewalk:right", "sidewalk:both")
_CONDITIONAL_KEYS = {
    mode: [f"{key}:conditional" for key in (*keys, *ONEWAY_KEYS[mode], *(() if mode is Mode.WALK else ["oneway"]))]
    for mode, keys in ACCESS_KEYS.items()
}
_YES = ("yes", "true", "t", "1")
_BRIDGES = {*_YES, "y", "viaduct", "aqueduct", "cantilever", "covered", "movable", "trestle", "suspension"}
WAY_KEYS = frozenset(
    {"highway", "area", "service", "name", "ref", "oneway", "junction", "motorroad", "tunnel", "surface"}
).union(
    ("impassable", "smoothness", *_SIDEWALKS, *CYCLE_LANES, *LIMIT_KEYS),
    (f"maxspeed:{side}" for side in SIDES),
    (f"{key}:oneway" for key in CYCLE_LANES),
    *ACCESS_KEYS.values(),
    *ONEWAY_KEYS.values(),
    *_CONDITIONAL_KEYS.values(),
    *(keys for sides in SIDE_KEYS.values() for keys in sides),
)


def classed(tags: Mapping[str, str]) -> Mapping[str, str]:
    """With a class for what is travelled without being a highway: a ferry, a pier, or a platform."""
    highway = tags.get("highway", "")
    if tags.get("route") == "ferry":
        is_cruise = tags.get("ferry") == "tourist"
        takes_cars = {"motor_vehicle": "yes"} if tags.get("ferry") in ROAD_CLASSES else {}
        return {**takes_cars, **tags, "highway": "no" if is_cruise else FERRY}
    if highway == "platform" or (not highway and any(tags.get(key) == value for key, value in WALKED_TAGS.items())):
        is_below = any(tags.get(key, "").startswith("-") for key in ("layer", "level"))
        return {**tags, "highway": "footway"} | ({"tunnel": "yes"} if is_below else {})
    return {**tags, "highway": highway.split(";")[0].strip()} if ";" in highway else tags


def is_open(tags: Mapping[str, str], mode: Mode) -> bool:
    """Whether the public may travel a way. A way without a class is taken to be a road."""
    road_class = tags.get("highway", "")
    if road_class in NOT_ROADS or any(tags.get(key) == value for key, value in _OUT_OF_USE.items()):
        return False
    if bars(first_given(tags, ACCESS_KEYS[mode])) or all(bars(first_given(tags, keys)) for keys in SIDE_KEYS[mode]):
        return False
    if is_reversible(tags, mode):
        return False
    is_usual = road_class in _OPEN_CLASSES[mode]
    if mode is Mode.DRIVE:
        if tags.get("area") == "yes" or tags.get("service") in BARRED_SERVICES or road_class in _NEVER_DRIVEN:
            return False
        return is_usual or first_given(tags, ACCESS_KEYS[mode][:-1]) in SIGNED
    is_beside_traffic = not _is_expressway(tags) or (mode is Mode.WALK and _has_any(tags, _SIDEWALKS))
    return (is_usual and is_beside_traffic and tags.get("service") != "private") or tags.get(
        ACCESS_KEYS[mode][0]
    ) in SIGNED


def is_reversible(tags: Mapping[str, str], mode: Mode) -> bool:
    """Whether a way is one-way, in a direction that changes during the day."""
    return tags.get("oneway") == "reversible" and mode is not Mode.WALK and not first_given(tags, ONEWAY_KEYS[mode])


def is_conditional(tags: Mapping[str, str], mode: Mode) -> bool:
    """Whether a mode's access or direction depends on the hour, or on something else that a map cannot know."""
    return any(key in tags for key in _CONDITIONAL_KEYS[mode])


def barred_classes(modes: Sequence[Mode]) -> list[str]:
    """The classes that a download need not ask for, unless they have a tag for cars."""
    not_for_cars = FOR_BUSES | FOOTWAYS | CYCLEWAYS | {"service", "track", "platform"}
    return sorted((NOT_ROADS - {"platform"}) | (not_for_cars if set(modes) <= {Mode.DRIVE} else set()))


def direction(tags: Mapping[str, str], mode: Mode) -> int:
    """1 if a way may only be travelled as it is drawn, -1 if only against that, and 0 if both ways."""
    forward, backward = (first_given(tags, keys) for keys in SIDE_KEYS[mode])
    if bars(forward) or bars(backward):
        return -1 if bars(forward) else 1
    if (own := first_given(tags, ONEWAY_KEYS[mode])) or mode is Mode.WALK:
        return oneway_sign(own)
    implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    sign = oneway_sign(tags["oneway"]) if tags.get("oneway") else int(implied)
    return 0 if sign and mode is Mode.BIKE and _has_contraflow(tags, sign) else sign


def kmh(tags: Mapping[str, str], mode: Mode, side: str) -> float:
    """The running speed "forward" or "backward" along a way. A car on a path goes as on a service road."""
    if mode is not Mode.DRIVE:
        return running_kmh(tags, mode)
    return running_kmh({"highway": road_class_for_cars(tags), "maxspeed": str(speed_limit(tags, side) or "")}, mode)


def road_class_for_cars(tags: Mapping[str, str]) -> str:
    highway = tags.get("highway", "")
    return "service" if highway in FOOTWAYS or highway in CYCLEWAYS else highway


def allows_stops(tags: Mapping[str, str]) -> bool:
    """Whether a trip may start or end along a way: not on a motorway or the like, a bridge, a tunnel or a ferry."""
    if tags.get("highway") in (*MOTORWAYS, "trunk_link", FERRY) or _is_expressway(tags):
        return False
    return tags.get("bridge", "").lower() not in _BRIDGES and tags.get("tunnel", "").lower() not in _YES


def _is_expressway(tags: Mapping[str, str]) -> bool:
    """A motor road; or, as maps seldom say so, a fast carriageway of a trunk road with no sidewalk or cycle lane."""
    if "motorroad" in tags or tags.get("highway") not in ("trunk", "trunk_link"):
        return tags.get("motorroad") == "yes"
    sign = oneway_sign(tags.get("oneway", ""))
    fast = (speed_limit(tags, SIDES[sign < 0]) or 0) >= EXPRESSWAY_KMH
    return fast and bool(sign) and not _has_any(tags, (*_SIDEWALKS, *CYCLE_LANES))


def _has_any(tags: Mapping[str, str], lanes: Sequence[str]) -> bool:
    return any(tags.get(key, "no") not in ("no", "none", "separate") for key in lanes)


def _has_contraflow(tags: Mapping[str, str], sign: int) -> bool:
    """Whether cyclists may go against a one-way street whose direction is `sign`."""
    against = ("no", "-1" if sign > 0 else "yes")
    return tags.get("bicycle:backward" if sign > 0 else "bicycle:forward") in SIGNED or any(
        tags.get(key, "").startswith("opposite")
        or (tags.get(f"{key}:oneway") in against and tags.get(key) not in ("no", "separate"))
        for key in CYCLE_LANES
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
