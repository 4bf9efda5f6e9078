"""Streets and shops through OSMnx. This changes OSMnx's global settings, so it runs in a process of its own."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import osmnx as ox
import requests
import shapely
from osmnx._overpass import _download_overpass_network

from wayshare.roads.area import Area
from wayshare.roads.boxes import Box
from wayshare.roads.graphs import text_of
from wayshare.roads.maps import Site
from wayshare.roads.online.service import Service, user_agent
from wayshare.roads.readers.osm import read_overpass, refuse_remark
from wayshare.roads.readers.ways import doing
from wayshare.roads.tags import SHOP_TAGS, barred_classes, is_open, shop_kind, shop_name
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

QUEUE_SECONDS = 17  # Overpass may hold a query for 15 s before its time limit starts to run


def fetch_streets(service: Service, box: Box, modes: Sequence[Mode]) -> Area:
    """The replies are read as a file would be. OSMnx's own graphs follow other rules, and lack the tags for ours."""
    _configure(service)
    ways = f'["highway"]["highway"!~"^({"|".join(barred_classes(modes))})$"]'
    with service.explained():
        replies = _download_overpass_network(shapely.box(box.west, box.south, box.east, box.north), "all", ways)
        elements = [element for reply in replies for element in reply["elements"]]
    roads = (way.get("tags", {}) for way in elements if way["type"] == "way")
    if not any("highway" in tags and is_open(tags, mode) for tags in roads for mode in modes or [Mode.DRIVE]):
        raise InputError(f"There are no roads for {doing(modes)} in this box. Move it, or make it larger.")
    return read_overpass({"elements": elements}, "The download", modes)


def _configure(service: Service) -> None:
    """Left alone, OSMnx waits and retries without end, writes to ./cache, and asks a public DNS server.

    The query's time limit is shorter than our patience, so that we are still there to hear that it ran out.
    """
    ox.settings.overpass_url = service.url
    ox.settings.overpass_rate_limit = False
    ox.settings.use_cache = False
    ox.settings.doh_url_template = None
    ox.settings.http_user_agent = ox.settings.http_referer = user_agent()
    ox.settings.requests_timeout = service.silence
    limit = max(int(service.silence - QUEUE_SECONDS), int(service.silence / 3), 1)
    ox.settings.overpass_settings = f"[out:json][timeout:{limit}]"
    ox.settings.requests_kwargs = {"hooks": {"response": partial(_refuse_partial, service)}}


def _refuse_partial(service: Service, response: requests.Response, **_: Any) -> None:
    """Sees each reply before OSMnx does, which would retry a busy server and only log a remark."""
    if response.is_redirect:
        return
    reply = service.whole_reply(response)
    try:
        service.refuse_if_busy(str(reply.get("remark", "")))
        refuse_remark(reply.get("remark"), "The download")
        nodes = {element["id"] for element in reply["elements"] if element["type"] == "node"}
        whole = all(nodes.issuperset(element["nodes"]) for element in reply["elements"] if element["type"] == "way")
    except (AttributeError, KeyError, TypeError):
        whole = False
    if not whole:
        raise service.cut_short()


def fetch_shops(service: Service, box: Box) -> list[Site]:
    _configure(service)
    corners = box.west, box.south, box.east, box.north
    try:
        with service.explained():
            features = ox.features_from_bbox(corners, {**SHOP_TAGS, "vending": "parcel_pickup"})
    except InputError:
        raise
    except ValueError:  # there are none
        return []
    sites = []
    for feature in features.to_dict("records"):
        tags = {key: text for key, value in feature.items() if (text := text_of(value))}
        centre = feature["geometry"].centroid
        sites.append(Site(shop_name(tags), shop_kind(tags), centre.y, centre.x))
    return sites
