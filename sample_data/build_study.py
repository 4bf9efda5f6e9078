"""Writes the example study of Coquimbo. Its trips, lockers and vans are invented: the first draw, taken as it came."""

import json
from dataclasses import replace
from pathlib import Path

from wayshare.roads.sources import bundled_area
from wayshare.scenario.demand.drawing import demand_like, in_district
from wayshare.scenario.demand.firm import depot_for
from wayshare.scenario.demand.settings import LOCKER_SECONDS, USUAL_ORIGINS
from wayshare.scenario.demand.town import Town, named
from wayshare.scenario.fields import Document
from wayshare.scenario.kinds import random_document
from wayshare.solvers.routing.modes import Mode

COUNTS = {"carriers": 300, "parcels": 300}
LOCKERS = 12
CANDIDATES = 48
VANS = 12
WILLING_PERCENT = 10
RENT = 5
HEAD = {
    "format": 3,
    "problem": "relay",
    "title": "Coquimbo: a day against the vans",
    "description": "An invented day in Coquimbo and La Serena: 300 parcels, most from one depot, 300 people on "
    "their own trips, vans and a dozen lockers. Only the streets and the population zones are real.",
}


def study() -> Document:
    area = bundled_area("coquimbo", timed=True)
    modes = list(Mode)
    settings = HEAD | {"network": "coquimbo", "mode": "drive", "objective": "money", "defaults": "europe"}
    settings |= {"costs": {"rent": RENT}, "service_seconds": LOCKER_SECONDS, "willing_percent": WILLING_PERCENT}
    people = {Mode.DRIVE: 50, Mode.BIKE: 35, Mode.WALK: 15}
    demand = replace(demand_like(settings, area), first=8 * 3600, last=17 * 3600, shares=people)
    demand = replace(demand, samples={"carriers": ({"capacity": 3},)}, origins=USUAL_ORIGINS)
    town = Town(area, 0, in_district(demand, settings, area, COUNTS))
    depot = depot_for(settings, area, town.homes(COUNTS["parcels"], modes))
    settings["vans"] = [{"id": "Van", "depot": depot, "count": VANS, "earliest": "08:00", "latest": "19:00"}]
    drawn = random_document(settings, town, COUNTS)
    sites = [town.place(site, modes) for site in town.sites(LOCKERS + CANDIDATES, modes)]
    return settings | {
        "relay_points": named("Locker", [{"at": site} for site in sites[:LOCKERS]]),
        "candidates": named("Candidate", [{"at": site} for site in sites[LOCKERS:]]),
        "carriers": drawn["carriers"],
        "parcels": drawn["parcels"],
    }


def _line(key: str, value: object) -> str:
    """A list has a line for each item."""
    if isinstance(value, list):
        return f' "{key}": [\n' + ",\n".join(f"  {json.dumps(item)}" for item in value) + "\n ]"
    return f' "{key}": {json.dumps(value)}'


if __name__ == "__main__":
    lines = ",\n".join(_line(key, value) for key, value in study().items())
    (Path(__file__).parent / "examples/relay-9-coquimbo-study.json").write_text(f"{{\n{lines}\n}}\n", "utf-8")
