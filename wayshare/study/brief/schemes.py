"""The ways of delivering that a brief compares, and the problems whose plans show them.

One plan has up to three parts, so one `Posing` may serve several schemes. To add a scheme, list it in `SCHEMES`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from wayshare.roads.area import Area
from wayshare.scenario.demand.density import connected, metres_per_unit
from wayshare.scenario.fields import Document
from wayshare.scenario.loader import read_scenario
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.routing.modes import Mode
from wayshare.study.brief.basis import Case
from wayshare.study.brief.lockers import Collection, collections, to_locker
from wayshare.study.brief.tally import Tally

PartName = Literal["plan", "baseline", "vans_only"]

_WHEELED = 200.0  # metres that a rider pushes a bike, to a door or a depot where cycling is barred


class Posed(NamedTuple):
    document: Document
    collections: tuple[Collection, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Posing:
    """A problem that is made of a day. `effort` is its share of the time, where the vans' is 1.

    It is solved `after` another posing of the same day, whose plan `pose` is given and its search starts from.
    `has` names what is in it, so that only the assumptions about those things have it solved again.
    """

    key: str
    pose: Callable[[Case, Area, Plan | None], Posed]
    has: frozenset[str]
    after: str | None = None
    effort: float = 1.0
    fits: Callable[[Case], bool] = lambda _: True


@dataclass(frozen=True, kw_only=True)
class Scheme:
    """`phrase` ends "The cheapest way is by ...", for a reader who knows nothing else. `name` is its short form.

    Its plan is the best of its `sources`, each a posing's key and a part. `takes` counts the parcels that go in its own
    way. If there are none, it is only a simpler scheme under another name, and `idle` says so.
    """

    title: str
    name: str
    phrase: str
    colour: str
    sources: tuple[tuple[str, PartName], ...]
    takes: Callable[[Tally], int] = lambda tally: tally.delivered
    idle: str = "nothing is delivered"
    else_vans: bool = False  # whether it is then just vans to the door, and shows their plan
    has_crowd: bool = False
    vehicle: str = "van"


def _vans_alone(case: Case) -> Document:
    return case.having(carriers=[], relay_points=None, lines=None, points_per_parcel=0).document


def _to_lockers(case: Case, area: Area, to_doors: Plan | None) -> Posed:
    problem = read_scenario(case.having(carriers=[], lines=None).document, area=area).problem
    assert isinstance(problem, Relay) and to_doors
    found = collections(problem, area, case.walk_metres, to_doors)
    lockers = {collection.parcel: collection.locker for collection in found}
    parcels = [
        to_locker(item, parcel, lockers[parcel.id], area) if parcel.id in lockers else item
        for item, parcel in zip(case.document["parcels"], problem.parcels)
    ]
    return Posed(_vans_alone(case) | {"parcels": parcels}, tuple(found))


def _by_bike(case: Case, area: Area, _: Plan | None) -> Posed:
    cycled = connected(area.network_for(Mode.BIKE))
    junctions = np.flatnonzero(cycled)
    metres = area.points * metres_per_unit(area)

    def reached(name: str) -> str:
        junction = area.network.index[name]
        if cycled[junction] or not area.geographic:
            return name
        away = np.linalg.norm(metres[junctions] - metres[junction], axis=1)
        return area.ids[junctions[away.argmin()]] if away.min() <= _WHEELED else name

    parcels = [x | {end: reached(x[end]) for end in ("origin", "destination")} for x in case.document["parcels"]]
    bikes = [bike | {"depot": reached(bike["depot"])} for bike in case.bikes]
    return Posed(_vans_alone(case) | {"parcels": parcels, "vans": bikes})


# Each comes later than the one that it is solved after.
POSINGS = (
    Posing(key="vans", pose=lambda case, *_: Posed(_vans_alone(case)), has=frozenset({"doors", "traffic"})),
    Posing(key="bikes", pose=_by_bike, has=frozenset({"doors"}), fits=lambda case: bool(case.bikes)),
    Posing(key="lockers", pose=_to_lockers, has=frozenset({"doors", "traffic", "sites", "walks"}), after="vans"),
    Posing(
        key="crowd",
        pose=lambda case, *_: Posed(case.having(lines=None).document),
        has=frozenset({"doors", "traffic", "sites", "crowd"}),
        after="vans",
        effort=3,
    ),
    Posing(
        key="lines",
        pose=lambda case, *_: Posed(case.document),
        has=frozenset({"doors", "traffic", "sites", "crowd"}),
        after="crowd",
        effort=3,
        fits=lambda case: bool(case.document.get("lines")),
    ),
)

VANS = Scheme(
    title="Vans to the door",
    name="vans to the door",
    phrase="vans to the door",
    colour="#555555",
    sources=(("vans", "plan"), ("crowd", "vans_only")),
)

LINES = Scheme(
    title="Buses and trams",
    name="buses and trams",
    phrase="buses or trams between lockers, with vans and a paid crowd of people on their own trips for the rest",
    colour="#8a6d00",
    sources=(("lines", "plan"),),
    takes=lambda tally: int(tally.figures["by_line"]),
    idle="no ride pays",
    has_crowd=True,
)

# The simplest come first: of several that tie, a brief names the first.
SCHEMES = (
    VANS,
    Scheme(
        title="Vans to lockers",
        name="vans to lockers",
        phrase="vans to lockers, from which people who live near by collect",
        colour="#d55e00",
        sources=(("lockers", "plan"),),
        takes=lambda tally: len(tally.walks),
        idle="no locker pays its rent",
        else_vans=True,
    ),
    Scheme(
        title="Cargo bikes",
        name="cargo bikes",
        phrase="cargo bikes",
        colour="#009e73",
        sources=(("bikes", "plan"),),
        vehicle="bike",
    ),
    Scheme(
        title="The crowd",
        name="the crowd without relays",
        phrase="a crowd of people who are paid to take parcels along on their own trips, with vans for the rest",
        colour="#0072b2",
        sources=(("crowd", "baseline"),),
        takes=lambda tally: tally.by_crowd,
        idle="no carrier is worth paying",
        has_crowd=True,
    ),
    Scheme(
        title="The crowd with relays",
        name="the crowd with relays",
        phrase="a crowd of people who are paid to take parcels along on their own trips, and pass them on at lockers",
        colour="#b0509a",
        sources=(("crowd", "plan"),),
        takes=lambda tally: tally.handed_over,
        idle="no handoff pays",
        has_crowd=True,
    ),
    LINES,
)
