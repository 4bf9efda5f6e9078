"""A Folium map that needs no internet, and that `static/bridge.js` draws on.

The map is built the same on each run, so that it keeps its zoom. What changes goes in one small message, in hex so
that neither Jinja nor streamlit-folium's rewriting can touch users' text; what is large is fetched by URL.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any
from weakref import WeakKeyDictionary

import folium
import streamlit as st
from branca.element import MacroElement
from jinja2 import Template
from streamlit_folium import st_folium

from wayshare.report.assets import MAP_SCRIPTS, MAP_STYLES, STATIC, leaflet_folder
from wayshare.report.picture import as_json, backdrop, paths
from wayshare.roads.area import Area
from wayshare.settings import settings
from wayshare.solvers.routing.modes import Mode
from wayshare.ui.serving import folder_url, url_of
from wayshare.ui.style import UI_STATIC

_backdrops: WeakKeyDictionary[Area, bytes] = WeakKeyDictionary()
_paths: WeakKeyDictionary[Area, dict[frozenset[Mode], bytes | None]] = WeakKeyDictionary()


class _Call(MacroElement):
    _template = Template("{% macro script(this, kwargs) %}{{ this.code }};{% endmacro %}")

    def __init__(self, function: str, message: object) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.code = f"wayshare.bridge.{function}(map_div, '{as_json(message).hex()}')"

    def render(self, **kwargs: Any) -> str:
        """streamlit-folium calls the macro itself. Folium's rendering would only compile its output as a template."""
        return ""


def _paths_url(area: Area, modes: Sequence[Mode], slot: str) -> str | None:
    """Apart from the roads, so that a change of someone's mode does not fetch those again."""
    known = _paths.setdefault(area, {})
    chosen = frozenset(modes) - {Mode.DRIVE}
    if chosen not in known:
        known[chosen] = as_json(drawn) if (drawn := paths(area, list(chosen))) else None
    return url_of(data, slot) if (data := known[chosen]) else None


def _links() -> tuple[list[tuple[str, str]], list[tuple[str, str]]]:
    folders = {"leaflet": leaflet_folder(), "report": STATIC, "ui": UI_STATIC}
    leaflet, report, ui = (folder_url(name, path) for name, path in folders.items())
    scripts = [leaflet + "leaflet.js", *(report + name for name in MAP_SCRIPTS)]
    scripts += [ui + name for name in ("popup.js", "editor.js", "areas.js", "bridge.js")]
    styles = [leaflet + "leaflet.css", *(report + name for name in MAP_STYLES), ui + "frame.css"]
    return [(url, url) for url in scripts], [(url, url) for url in styles]


def draw_map(
    key: str,
    area: Area,
    state: Mapping[str, Any],
    *,
    channel: str,
    side: int = 0,
    modes: Sequence[Mode] = (),
    on_event: Callable[[dict[str, Any]], None] | None = None,
) -> None:
    """Maps with one `channel` pan, zoom and play together, and are fitted anew when the state's "frame" changes.

    The one whose `side` is 0 has the controls. With `on_event` a map can be edited.
    Footways and cycleways are drawn for the `modes` that use them.
    A map sends all the events that have not been acknowledged, numbered, so none is lost when reruns merge.
    """
    seen = st.session_state.setdefault(f"{key}-seen", {"client": "", "n": 0})

    def receive() -> None:
        message = st.session_state.get(key) or {}
        if message.get("client", seen["client"]) != seen["client"]:
            seen.update(client=message["client"], n=0)
        for event in message.get("events", []):
            if on_event and event["n"] > seen["n"]:
                seen["n"] = event["n"]
                on_event(event)

    if area not in _backdrops:
        _backdrops[area] = as_json(backdrop(area))
    chart = folium.Map(
        location=(0, 0),
        zoom_start=1,
        tiles=None,
        crs="EPSG3857" if area.geographic else "Simple",
        minZoom=3 if area.geographic else -30,  # Folium gives its own `min_zoom` to the tiles alone
        maxZoom=19 if area.geographic else 30,
        zoom_snap=0.125,
        double_click_zoom=False,
    )
    chart.default_js, chart.default_css = _links()
    host = settings()
    setup = {"channel": channel, "side": side, "editable": on_event is not None}
    tiles = {"url": host.tiles, "credit": host.tiles_credit} if host.tiles and area.geographic else None
    _Call("start", setup | {"tiles": tiles}).add_to(chart)
    changes = folium.FeatureGroup()
    beneath = {"roads": url_of(_backdrops[area], f"{key}-roads"), "paths": _paths_url(area, modes, f"{key}-paths")}
    _Call("update", {**state, **beneath, "seen": seen}).add_to(changes)
    with st.container(key=f"ws-frame-{key}"):
        st_folium(
            chart,
            key,
            height=480,
            width=None,
            returned_objects=[],
            feature_group_to_add=changes,
            on_change=receive,
            render=False,
        )
