"""The Areas page: where an area comes from on the left, and its map on the right."""

from functools import lru_cache, partial
from typing import Any

import numpy as np
import streamlit as st

from wayshare.report.picture import as_json
from wayshare.roads.area import Area
from wayshare.roads.boxes import Box, Place
from wayshare.roads.sources import bundled_area
from wayshare.roads.summary import SHOP_WORDS, one_way_edges
from wayshare.settings import settings
from wayshare.ui.areas import sources
from wayshare.ui.areas.state import DOWNLOAD, FILE, READY, Choice, Task, Upload, current_choice
from wayshare.ui.areas.use import area_card
from wayshare.ui.binding import bind
from wayshare.ui.leaflet import draw_map
from wayshare.ui.reading_panel import reading_panel
from wayshare.ui.serving import url_of
from wayshare.ui.session import current_visitor, through_app
from wayshare.ui.style import UI_STATIC, heading, note, text

_MOST_ONE_WAY = 30_000  # edges that the preview draws
_DOUBTS_TOLD = 4
_PANELS = {READY: sources.ready, DOWNLOAD: sources.downloads, FILE: sources.files}


def areas() -> None:
    through_app()
    choice = current_choice()
    choice.collect()
    st.html(UI_STATIC / "areas.css")
    heading("Areas", "Bring your own town: download it, or open a map file.")
    with st.container(key="ws-areas"):
        left, right = st.columns([1, 2], gap="medium")
    with left, st.container(gap="xsmall"):
        st.segmented_control(
            "Source",
            list(_PANELS),
            required=True,
            label_visibility="collapsed",
            width="stretch",
            **bind("area-source", choice.source, partial(_switch, choice)),
        )
        with st.container(gap="xsmall"):
            _PANELS[choice.source](choice)
        with st.container(gap="xsmall"):
            note(choice.alerts, "error")
            if (upload := choice.upload) and choice.source == READY and upload.area is choice.area:
                guesses = [f"{doubt.text}." for doubt in upload.reading.doubts[:_DOUBTS_TOLD]]
                note(
                    [" ".join(["Check these guesses, which you can change below the map:", *guesses])]
                    if guesses
                    else [],
                    "warn",
                )
            if choice.task:
                _progress(choice.task)
        if choice.source == READY:
            with st.container(border=True, gap="xsmall"):
                area_card(choice)
    with right, st.container(gap="xsmall"):
        _map(choice)
        upload = choice.upload
        source = choice.source
        if upload and (source == FILE or (source == READY and upload.area is choice.area)):
            _reading(choice, upload)  # in the map's column, since the other may be far longer


def _reading(choice: Choice, upload: Upload) -> None:
    if upload.reading.choices or upload.reading.remarks:
        with st.container(border=True, gap="xsmall", key="ws-map-reading"):
            text(f"How {upload.reading.source} was read", "h4")
            reading_panel(upload.reading, partial(choice.read, upload), f"area-reading-{upload.number}")


def _switch(choice: Choice, source: str) -> None:
    choice.source = source
    choice.alerts = ()
    choice.corner = None


@st.fragment(run_every=0.4)
def _progress(task: Task) -> None:
    if task.outcome is not None:
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        text(task.doing, style="ws-busy")
        st.button("Cancel", on_click=task.stop.set)


def _on_event(choice: Choice, event: dict[str, Any]) -> None:
    """Two clicks are a box's opposite corners."""
    if event["type"] != "click":
        choice.corner = None
        return
    here = round(float(event["lat"]), 5), round((float(event["lon"]) + 180) % 360 - 180, 5)
    if choice.corner is None:
        choice.corner = here
        choice.place = None
        choice.alerts = ()
    else:
        (south, north), (west, east) = map(sorted, zip(choice.corner, here))
        choice.corner = None
        choice.place = Place("", Box(south, west, north, east))


@lru_cache(maxsize=2)
def _one_way_lines(area: Area) -> list[list[list[float]]]:
    streets = area.streets.subset(np.flatnonzero(one_way_edges(area))[:_MOST_ONE_WAY])
    corners, first = streets.polylines(area.points)
    return [line.tolist() for line in np.split(corners.round(6), first[1:-1]) if len(line) and not area.is_matrix]


def _map(choice: Choice) -> None:
    drawing = choice.source == DOWNLOAD and settings().downloads
    area = bundled_area("gothenburg") if drawing and not choice.area.geographic else choice.area
    if drawing:
        prompt = "Now click the opposite corner. Esc cancels." if choice.corner else "Click one corner of a new box."
        prompt += "" if settings().tiles else f" Map tiles are off, so the only roads shown are those of {area.name}."
    else:
        prompt = f"{area.name}. " + ("Dots are convenience stores and parcel lockers." if area.shops else "")
    previewed = not drawing and any(area is file for file in choice.files)
    one_way = _one_way_lines(area) if previewed else []
    text(prompt + (" Orange streets are one-way." if one_way else ""), style="ws-prompt")
    shops = [[shop.lat, shop.lon, shop.name or SHOP_WORDS.get(shop.kind, "shop")] for shop in area.shops]
    state = {
        "scene": url_of(as_json({"markers": [], "shops": shops, "oneWay": one_way, "paths": True}), "areas-scene"),
        "box": choice.target.box if drawing and choice.target else None,
        "pending": [choice.corner] if choice.corner else [],
        "tool": {"clicks": 2, "joins": []},
        "frame": choice.frame,
        "picture": None,
        "span": None,
        "follow": None,
    }
    on_event = partial(_on_event, choice) if drawing else None
    draw_map("areas", area, state, channel=f"{current_visitor().id}-areas", on_event=on_event)
