"""Which ways were open, how fast, and where anyone stopped, when plans had format 2. Never change it."""

from collections.abc import Mapping

from wayshare.roads.access import ACCESS_KEYS, SIDE_KEYS, SIGNED, bars, first_given, oneway_sign
from wayshare.roads.streets import CYCLEWAYS, FOOTWAYS, MOTORWAYS
from wayshare.roads.tags import BARRED_SERVICES, CYCLE_LANES, FOR_BUSES, NOT_ROADS
from wayshare.roads.times import running_kmh, signed_limit
from wayshare.solvers.routing.modes import Mode

_CLOSED = {
    Mode.DRIVE: FOR_BUSES | FOOTWAYS | CYCLEWAYS | {"service", "track"},
    Mode.BIKE: FOR_BUSES | MOTORWAYS | (FOOTWAYS - {"bridleway", "path", "pedestrian"}),
    Mode.WALK: FOR_BUSES | MOTORWAYS,
}


def is_open(tags: Mapping[str, str], mode: Mode) -> bool:
    road_class = tags.get("highway", "")
    if road_class in NOT_ROADS or tags.get("area") == "yes" or bars(first_given(tags, ACCESS_KEYS[mode])):
        return False
    if all(bars(first_given(tags, keys)) for keys in SIDE_KEYS[mode]):
        return False
    if mode is Mode.DRIVE:
        return road_class not in _CLOSED[mode] and tags.get("service") not in BARRED_SERVICES
    usual = road_class not in _CLOSED[mode] and not _is_expressway(tags)
    return (usual and tags.get("service") != "private") or tags.get(ACCESS_KEYS[mode][0]) in SIGNED


def kmh(tags: Mapping[str, str], mode: Mode, _side: str) -> float:
    return running_kmh(tags, mode)


def allows_stops(tags: Mapping[str, str]) -> bool:
    closed = tags.get("highway") in MOTORWAYS or tags.get("highway") == "trunk_link" or _is_expressway(tags)
    return not (closed or tags.get("tunnel", "no").lower() in ("yes", "true", "t", "1"))


def _is_expressway(tags: Mapping[str, str]) -> bool:
    if "motorroad" in tags or tags.get("highway") not in ("trunk", "trunk_link"):
        return tags.get("motorroad") == "yes"
    beside = any(tags.get(key, "no") not in ("no", "none", "separate") for key in ("sidewalk", *CYCLE_LANES))
    fast = (signed_limit(tags.get("maxspeed", "")) or 0) >= 70
    return fast and bool(oneway_sign(tags.get("oneway", ""))) and not beside
