"""Streets and shops from an Overpass server."""

from collections.abc import Sequence
from typing import Any

import requests

from wayshare.files.rules import TODAY
from wayshare.roads.access import ACCESS_KEYS
from wayshare.roads.area import Area
from wayshare.roads.boxes import Box
from wayshare.roads.maps import Site
from wayshare.roads.online.service import Service, user_agent
from wayshare.roads.readers.extract import Extract
from wayshare.roads.readers.osm import read_overpass, refuse_remark
from wayshare.roads.readers.ways import doing
from wayshare.roads.tags import FERRY, SHOP_TAGS, WALKED_TAGS, barred_classes, classed, is_open
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

QUEUE_SECONDS = 17  # Overpass may hold a query for 15 s before its time limit starts to run
QUAY_METRES = 600


def fetch_streets(service: Service, box: Box, modes: Sequence[Mode]) -> Area:
    """The reply is read as a file would be."""
    inside = _inside(box)
    wanted = [f'way["highway"]["highway"!~"^({"|".join(barred_classes(modes))})$"]']
    if set(modes) <= {Mode.DRIVE}:
        wanted += [f'way["highway"]["{key}"]["{key}"!="no"]' for key in ACCESS_KEYS[Mode.DRIVE][:-1]]
        wanted.append(f'way(around.ferries:{QUAY_METRES})["highway"="service"]')
    else:
        wanted += [f'way["{key}"="{value}"]' for key, value in WALKED_TAGS.items()]
        wanted.append('relation["type"="multipolygon"]["highway"]')
        wanted += [f'relation["type"="multipolygon"]["{key}"="{value}"]' for key, value in WALKED_TAGS.items()]
    union = "".join(f"{part}{inside};" for part in wanted)
    elements = _ask(service, f'way["route"="ferry"]{inside}->.ferries;(.ferries;{union});(._;>;);out;')
    try:
        nodes = {element["id"] for element in elements if element["type"] == "node"}
        ways = [element for element in elements if element["type"] == "way"]
        if not all(nodes.issuperset(way["nodes"]) for way in ways):
            raise service.cut_short()
        roads = [tags for way in ways if (tags := classed(way.get("tags", {}))).get("highway", FERRY) != FERRY]
    except (AttributeError, KeyError, TypeError):
        raise service.cut_short() from None
    if not any(is_open(tags, mode) for tags in roads for mode in modes or [Mode.DRIVE]):
        raise InputError(f"There are no roads for {doing(modes)} in this box. Move it, or make it larger.")
    return read_overpass({"elements": elements}, "The download", modes)


def fetch_shops(service: Service, box: Box) -> list[Site]:
    wanted = [*(f'["{key}"="{value}"]' for key, value in SHOP_TAGS.items()), '["vending"~"parcel_pickup"]']
    union = "".join(f"nwr{tag}{_inside(box)};" for tag in wanted)
    extract = Extract((), TODAY)
    for element in _ask(service, f"({union});out center;"):
        try:
            centre = element.get("center", element)
            if "lat" in centre:
                extract.add_shop(element.get("tags", {}), centre["lat"], centre["lon"])
        except (AttributeError, KeyError, TypeError):
            raise service.cut_short() from None
    return extract.sites


def _inside(box: Box) -> str:
    return f"({box.south:.6f},{box.west:.6f},{box.north:.6f},{box.east:.6f})"


def _ask(service: Service, query: str) -> list[Any]:
    """The query's time limit is shorter than our patience, so that we are still there to hear that it ran out."""
    limit = max(int(service.silence - QUEUE_SECONDS), int(service.silence / 3), 1)
    with service.explained():
        response = requests.post(
            f"{service.url}/interpreter",
            {"data": f"[out:json][timeout:{limit}];{query}"},
            headers={"User-Agent": user_agent(), "Referer": user_agent()},
            timeout=service.silence,
        )
    reply = service.whole_reply(response)
    if not isinstance(reply, dict):
        raise service.cut_short()
    service.refuse_if_busy(str(reply.get("remark", "")))
    refuse_remark(reply.get("remark"), "The download")
    if not isinstance(elements := reply.get("elements"), list):
        raise service.cut_short()
    return elements
