"""Pieces that the problems' reports share."""

import math
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from wayshare.report.view import Counts, Step
from wayshare.roads.area import Area
from wayshare.scenario import rates
from wayshare.scenario.loader import Scenario
from wayshare.scenario.measures import modes_of
from wayshare.solvers.core.plan import Leg, Plan
from wayshare.solvers.core.problem import Problem
from wayshare.solvers.core.wording import duration_text, length_text
from wayshare.solvers.routing.modes import Mode

Ride = tuple[str, int, Leg]  # the route, the leg's position in it, and the leg
VERBS = {Mode.DRIVE: "Drive", Mode.BIKE: "Cycle", Mode.WALK: "Walk"}
_SHORTEST_WAIT = 30  # seconds


def party_flow(leg: Leg) -> Counts:
    """A leg's riders as a line's flow: plain if alone, and marked in company."""
    return Counts(marked=len(leg.riders)) if len(leg.riders) > 1 else Counts(plain=1)


def place(area: Area, junction: str) -> str:
    """A junction id in words."""
    return area.place_name(area.network.index[junction])


def stopping_places(scenario: Scenario) -> NDArray[np.bool_]:
    """The junctions where a relay point may be proposed: everyone can stop there."""
    return np.asarray(np.all([scenario.area.stops(mode) for mode in modes_of(scenario.document) or [None]], axis=0))


def currency_of(scenario: Scenario) -> str:
    return rates.currency_of(scenario.document)


def at(place: str) -> str:
    """A junction without a street's name is called 'near Vasagatan'."""
    return place if place.startswith("near ") else f"at {place}"


def span_text(start: float, end: float) -> str:
    """How long something takes. From a minute on, it is what lies between the two clock times as they are shown."""
    minutes = math.floor(end / 60 + 1e-8) - math.floor(start / 60 + 1e-8)
    return duration_text(end - start if end - start < 60 else 60 * minutes)


def way_text(problem: Problem, route: str, leg: Leg) -> str:
    """'1.20 km', or with a mode '1.20 km (4 min)'."""
    return stretch_text(problem, problem.network_of(route).path_metres(leg.path), leg.depart, leg.arrive)


def stretch_text(problem: Problem, metres: float, depart: float, arrive: float) -> str:
    """As `way_text`, for what has been measured."""
    return f"{length_text(metres)} ({span_text(depart, arrive)})" if problem.mode else length_text(metres)


def is_wait(area: Area, seconds: float) -> bool:
    """Whether it is long enough to notice. On a drawn graph a whole trip may take seconds."""
    return seconds >= (_SHORTEST_WAIT if area.geographic else 1)


def wait_steps(area: Area, since: float, until: float) -> list[Step]:
    return [Step(since, f"Wait {span_text(since, until)}.")] if is_wait(area, until - since) else []


def rides(plan: Plan) -> dict[str, list[Ride]]:
    """The legs that name each rider, in order of time."""
    found: dict[str, list[Ride]] = defaultdict(list)
    for route in plan.routes:
        for position, leg in enumerate(route.legs):
            for rider in leg.riders:
                found[rider].append((route.id, position, leg))
    for legs in found.values():
        legs.sort(key=lambda ride: (ride[2].depart, ride[2].arrive))
    return found
