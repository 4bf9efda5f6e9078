"""A feed's routes, by the names that a passenger would use."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from wayshare.scenario.relay.feeds.archive import Archive
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import names_text

_LONGEST_NAME = 60

# By route_type, and by the hundreds of an extended one.
_VEHICLES = {0: "Tram", 1: "Metro", 2: "Train", 3: "Bus", 4: "Ferry", 5: "Tram", 6: "Cable car", 7: "Funicular"}
_VEHICLES |= {11: "Trolleybus", 12: "Monorail", 100: "Train", 200: "Coach", 300: "Train", 400: "Metro", 500: "Metro"}
_VEHICLES |= {600: "Metro", 700: "Bus", 800: "Trolleybus", 900: "Tram", 1000: "Ferry", 1200: "Ferry"}
_VEHICLES |= {1300: "Cable car", 1400: "Funicular"}


class Route(NamedTuple):
    """`label` is such as "Tram 2". Several routes may share one."""

    id: str
    short_name: str
    long_name: str
    label: str


def shortened(name: str) -> str:
    name = " ".join(re.sub("[\x00-\x1f\x7f]", " ", name).split())
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def _label(name: str, route_type: str) -> str:
    number = int(route_type) if route_type.isdecimal() and len(route_type) < 6 else -1
    vehicle = _VEHICLES.get(number if number < 100 else number // 100 * 100, "Line")
    return shortened(name if name.lower().startswith(vehicle.lower()) else f"{vehicle} {name}")


def read_routes(archive: Archive) -> dict[str, Route]:
    table = archive.table("routes", ["route_id"], ["route_short_name", "route_long_name", "route_type"])
    return {
        name: Route(name, short, long, _label(short or long or name, route_type))
        for name, short, long, route_type in table.itertuples(index=False)
    }


def named_routes(routes: Sequence[Route], names: Sequence[str], feed: str) -> set[str]:
    """The ids of those that are named: each by its id, or failing that by its short name, long name or label."""
    found = set[str]()
    for name in names:
        matches = ({route.id for route in routes if getattr(route, field) == name} for field in Route._fields)
        if not (ids := next(filter(None, matches), None)):
            known = names_text(list(dict.fromkeys(f'"{x.short_name or x.id}"' for x in routes)), most=30)
            raise InputError(f'"{feed}" has no route "{name[:80]}". In "routes", name some of: {known}.')
        found |= ids
    return found
