"""Which ways were open, and in which direction, when plans had format 1. Only for checking those: never change it."""

from collections.abc import Mapping

from wayshare.solvers.routing.modes import Mode

_NO_ROAD = {"abandoned", "bus_guideway", "busway", "construction", "disused", "no", "planned", "platform", "proposed"}
_NO_ROAD |= {"raceway", "razed", "rest_area", "services", "bus_stop", "escape"}
_MOTORWAY = {"motorway", "motorway_link"}
_ON_FOOT = {"corridor", "elevator", "escalator", "footway", "steps", "via_ferrata"}
_BARRED_CLASSES = {
    Mode.DRIVE: _NO_ROAD | _ON_FOOT | {"bridleway", "cycleway", "path", "pedestrian", "service", "track"},
    Mode.BIKE: _NO_ROAD | _ON_FOOT | _MOTORWAY,
    Mode.WALK: _NO_ROAD | _MOTORWAY,
}
_BARRED_SERVICES = {"alley", "driveway", "emergency_access", "parking", "parking_aisle", "private"}
_ACCESS_KEYS = {  # the most specific first
    Mode.DRIVE: ("motorcar", "motor_vehicle", "vehicle", "access"),
    Mode.BIKE: ("bicycle", "vehicle", "access"),
    Mode.WALK: ("foot", "access"),
}


def is_open(tags: Mapping[str, str], mode: Mode) -> bool:
    """Whether the public may travel a way. A way without a class is taken to be a road."""
    road_class = tags.get("highway", "")
    access = next((tags[key] for key in _ACCESS_KEYS[mode] if key in tags), "")
    if tags.get("area") == "yes" or access in ("no", "private"):
        return False
    if mode is Mode.BIKE and road_class == "footway":
        return tags.get("bicycle") in ("yes", "designated")
    services = _BARRED_SERVICES if mode is Mode.DRIVE else {"private"}
    return road_class not in _BARRED_CLASSES[mode] and tags.get("service") not in services


def direction(tags: Mapping[str, str], mode: Mode) -> int:
    """1 if a way may only be travelled as it is drawn, -1 if only against that, and 0 if both ways."""
    if mode is Mode.WALK:
        return 0
    oneway = (mode is Mode.BIKE and tags.get("oneway:bicycle")) or tags.get("oneway")
    if not oneway:
        return int(tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway")
    word = oneway.lower()
    return 1 if word in ("yes", "true", "1", "f", "ft") else -1 if word in ("-1", "reverse", "t", "tf") else 0
