"""Streets and shops through OSMnx. This changes OSMnx's global settings, so it runs in a process of its own."""

from dataclasses import replace
from functools import partial
from typing import Any

import osmnx as ox
import requests

from wayshare.roads.area import Area
from wayshare.roads.boxes import Box
from wayshare.roads.graphs import area_from_graph, text_of
from wayshare.roads.maps import Site, finished_map
from wayshare.roads.online.service import Service, user_agent
from wayshare.roads.readers.osm import refuse_remark
from wayshare.roads.tags import SHOP_TAGS, shop_kind, shop_name
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode


def fetch(service: Service, box: Box, mode: Mode) -> Area:
    _configure(service)
    corners = box.west, box.south, box.east, box.north
    try:
        with service.explained():
            graph = ox.graph_from_bbox(corners, network_type=mode.value, retain_all=True, truncate_by_edge=True)
    except InputError:
        raise
    except ValueError:  # how OSMnx says that the reply, or the part of it inside the box, is empty
        graph = None
    if graph is None or not graph.number_of_edges():
        raise InputError(f"There are no roads for {mode.doing} in this box. Move it, or make it larger.")
    area = area_from_graph(graph)
    try:
        with service.explained():
            sites = _sites(corners)
    except InputError as error:
        return finished_map(replace(area, notices=(f"The streets came, but not the shops. {error}",)))
    return finished_map(area, sites)


def _configure(service: Service) -> None:
    """Left alone, OSMnx waits and retries without end, writes to ./cache, and asks a public DNS server."""
    ox.settings.overpass_url = service.url
    ox.settings.overpass_rate_limit = False
    ox.settings.use_cache = False
    ox.settings.doh_url_template = None
    ox.settings.http_user_agent = ox.settings.http_referer = user_agent()
    ox.settings.requests_timeout = max(round(service.silence), 1)
    ox.settings.requests_kwargs = {"hooks": {"response": partial(_refuse_partial, service)}}


def _refuse_partial(service: Service, response: requests.Response, **_: Any) -> None:
    """Sees each reply before OSMnx does, which would retry a busy server and only log a remark."""
    if response.is_redirect:
        return
    reply = service.whole_reply(response)
    try:
        refuse_remark(reply.get("remark"), "The download")
        nodes = {element["id"] for element in reply["elements"] if element["type"] == "node"}
        whole = all(nodes.issuperset(element["nodes"]) for element in reply["elements"] if element["type"] == "way")
    except (AttributeError, KeyError, TypeError):
        whole = False
    if not whole:
        raise service.cut_short()


def _sites(corners: tuple[float, float, float, float]) -> list[Site]:
    try:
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
