"""How long a road takes in a town by day: a running speed for its class, and a wait at each junction and signal.

The figures are round values for ordinary traffic, not free flow. docs/internals/maps.md sets them beside real trips.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.roads.streets import CYCLEWAYS, FOOTWAYS, MOTORWAYS, Streets
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.routing.modes import Mode


class RoadClass(NamedTuple):
    priority: int  # where two roads meet, the lower gives way
    limit: float  # km/h, where none is signed
    share: float  # of the limit, at which traffic runs between junctions
    fastest: float  # km/h: no signed limit counts for more


class Waits(NamedTuple):
    """Mean seconds lost, braking and setting off included."""

    passing: float  # a side road
    giving_way: float
    signal: float


ROAD_CLASSES = {
    "motorway": RoadClass(6, 100, 0.8, 130),
    "trunk": RoadClass(5, 70, 0.8, 110),
    "primary": RoadClass(4, 50, 0.7, 100),
    "secondary": RoadClass(3, 50, 0.7, 90),
    "tertiary": RoadClass(2, 40, 0.7, 80),
    "unclassified": RoadClass(1, 40, 0.6, 60),
    "residential": RoadClass(1, 30, 0.7, 35),
    "living_street": RoadClass(1, 15, 0.7, 20),
    "service": RoadClass(0, 20, 0.7, 30),
    "track": RoadClass(0, 20, 0.7, 30),
}
RAMP_KMH = 60.0  # the limit on a link road, where none is signed
USUAL_KMH = {Mode.DRIVE: 25.0, Mode.BIKE: 16.0, Mode.WALK: 5.0}  # on a road of no known class
CYCLING_KMH = 18.0
SLOW_CYCLING_KMH = 12.0  # among walkers, or on rough ground
STEPS_KMH = 2.5
WAITS = {Mode.DRIVE: Waits(1, 5, 12), Mode.BIKE: Waits(0, 2, 12), Mode.WALK: Waits(0, 0, 0)}
_KMH_IN = {"mph": 1.609344, "knots": 1.852}
_ROUGH = {"unpaved", "gravel", "dirt", "earth", "ground", "grass", "sand", "mud", "cobblestone", "sett", "pebblestone"}
_PATHS = FOOTWAYS | CYCLEWAYS


def road_class(highway: str) -> RoadClass | None:
    """A link road counts as the road that it serves, but is slower."""
    found = ROAD_CLASSES.get(highway.removesuffix("_link"))
    return found._replace(limit=min(found.limit, RAMP_KMH)) if found and highway.endswith("_link") else found


def running_kmh(tags: Mapping[str, str], mode: Mode) -> float:
    """The speed between junctions on a way that is open to the mode."""
    highway = tags.get("highway", "")
    if mode is Mode.WALK or (mode is Mode.BIKE and (highway == "steps" or tags.get("bicycle") == "dismount")):
        return STEPS_KMH if highway == "steps" else USUAL_KMH[Mode.WALK]
    usual = road_class(highway)
    limit = signed_limit(tags.get("maxspeed", ""))
    if mode is Mode.DRIVE:
        return usual.share * min(limit or usual.limit, usual.fastest) if usual else _unclassed_kmh(limit)
    shared = highway in (*FOOTWAYS, "track") and tags.get("bicycle") != "designated"
    if shared or tags.get("surface") in _ROUGH:
        return SLOW_CYCLING_KMH
    return CYCLING_KMH if usual or highway in _PATHS else USUAL_KMH[mode]


def _unclassed_kmh(limit: float | None) -> float:
    return ROAD_CLASSES["unclassified"].share * min(limit, 130) if limit else USUAL_KMH[Mode.DRIVE]


def signed_limit(text: str) -> float | None:
    """'50', '30 mph' or 'DE:zone30' in km/h; of several, the first."""
    match = re.search(r"(\d{1,3}(?:\.\d+)?)\s*(mph|knots)?", text)
    return float(match[1]) * _KMH_IN.get(match[2], 1) if match and float(match[1]) >= 1 else None


def priorities(classes: Sequence[str]) -> NDArray[np.int64]:
    """-1 for what is no road for cars."""
    known = {name: found.priority if (found := road_class(name)) else -1 for name in set(classes)}
    return np.array([known[name] for name in classes], np.int64)


def junction_waits(
    tails: NDArray[np.integer], heads: NDArray[np.integer], priority: NDArray[np.int64], mode: Mode
) -> Floats:
    """The wait at the head of each arc, wherever three or more arms of public roads meet.

    The through road, which has two arms at most and none above it, only passes. All others give way, except that
    motorways join and part without a wait.
    """
    size = int(max(tails.max(initial=0), heads.max(initial=0))) + 1
    public = priority > 0
    ends = np.r_[tails[public], heads[public]].astype(np.int64)
    others = np.r_[heads[public], tails[public]]
    firsts = np.unique(ends * size + others, return_index=True)[1]
    at = ends[firsts]
    arm = np.tile(priority[public], 2)[firsts]
    top = np.zeros(size, np.int64)
    np.maximum.at(top, at, arm)
    arms = np.bincount(at, minlength=size)
    top_arms = np.bincount(at[arm == top[at]], minlength=size)
    passes = (priority == top[heads]) & (top_arms[heads] <= 2)
    waits = np.where(passes, WAITS[mode].passing, WAITS[mode].giving_way)
    return np.where((arms[heads] > 2) & (priority < ROAD_CLASSES["motorway"].priority), waits, 0.0)


def estimated_seconds(streets: Streets, mode: Mode) -> Floats:
    """For a network that gives no times: from its classes, or else a usual speed. Directions stay as they are."""
    barred = _PATHS if mode is Mode.DRIVE else MOTORWAYS
    paces = {
        name: np.inf if name in barred else 3.6 / running_kmh({"highway": name}, mode) for name in set(streets.classes)
    }
    pace = np.array([paces[name] for name in streets.classes], float)
    seconds = streets.lengths * np.where(np.isfinite(pace), pace, 0)
    seconds += junction_waits(streets.tails, streets.heads, priorities(streets.classes), mode)
    return np.where(np.isfinite(pace), seconds, np.inf)


def estimate_notice(streets: Streets, modes: Sequence[Mode]) -> str:
    if any(road_class(name) or name in _PATHS for name in set(streets.classes)):
        return "The network gives no travel times, so they were estimated from its roads' classes."
    speeds = ", ".join(f"{USUAL_KMH[mode]:g} km/h for {mode.doing}" for mode in modes)
    return f"The network gives no travel times, so a usual speed is used: {speeds}."
