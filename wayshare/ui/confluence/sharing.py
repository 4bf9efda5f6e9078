"""The confluence page's controls for how a group shares its cost: presets in plain words, and their curve."""

import math
import re

import streamlit as st

from wayshare.roads.area import Area
from wayshare.scenario.edits import with_values
from wayshare.scenario.fields import Document
from wayshare.scenario.switching import Switched, switched, with_time_enough
from wayshare.server.draft import Draft
from wayshare.solvers.routing.modes import Mode
from wayshare.ui.binding import bind, set_key
from wayshare.ui.style import text

FRIENDS = "Friends walking together"
TAXIS = "Shared taxis"
ONE_FARE = "One fare for any number"
CUSTOM = "Custom"
_FRIENDS_ALPHA = [1, 0.8, 0.65, 0.55, 0.5]
_MEANINGS = {
    FRIENDS: "The way feels shorter in company, down to half. Everyone walks.",
    TAXIS: "A taxi costs the same however full it is, and its passengers split the fare.",
    ONE_FARE: "Each road that is used counts once: the Steiner tree problem.",
    CUSTOM: "Set what each member pays for each size of group.",
}
_SIZES_DRAWN = 8
_WALKING_KMH = 5


def preset_of(document: Document) -> str:
    alpha = document.get("alpha")
    seats = document.get("seats")
    if not alpha:
        return TAXIS if seats else ONE_FARE
    return FRIENDS if alpha == _FRIENDS_ALPHA and not seats else CUSTOM


def curve(document: Document, sizes: int) -> list[float]:
    """Alpha for groups of 1 to `sizes`."""
    alpha = document.get("alpha")
    return [alpha[min(size, len(alpha)) - 1] if alpha else round(1 / size, 4) for size in range(1, sizes + 1)]


def with_preset(document: Document, preset: str, area: Area) -> Switched:
    """Custom starts as the present curve, written out."""
    if preset == CUSTOM:
        return Switched(document | {"alpha": curve(document, min(document.get("seats") or _SIZES_DRAWN, 30))})
    if preset == FRIENDS:
        return _going(with_values(document, {"alpha": list(_FRIENDS_ALPHA), "seats": None}), Mode.WALK, area)
    if preset == TAXIS:
        return _going(with_values(document, {"alpha": None, "seats": 4}), Mode.DRIVE, area)
    return Switched(with_values(document, {"alpha": None, "seats": None}))


def _going(document: Document, mode: Mode, area: Area) -> Switched:
    """On foot or by car, in the scenario's own way of measuring, and if the map has roads for that."""
    if document.get("mode"):
        document = switched(document, mode).document if mode in (area.modes or Mode) else document
    elif mode is Mode.WALK:
        document = document | {"speed_kmh": _WALKING_KMH, "priced_as": mode.value}
    else:
        speed = document.get("speed_kmh")
        document = with_values(document, {"speed_kmh": None if speed == _WALKING_KMH else speed, "priced_as": None})
    return with_time_enough(document, area)


def _choose(draft: Draft, preset: str) -> None:
    document, notices = with_preset(draft.document, preset, draft.area)
    draft.change(document)
    draft.notices = notices


def _set_alpha(draft: Draft, written: str) -> None:
    try:
        alpha = [float(word) for word in re.split(r"[;,\s]+", written) if word]
    except ValueError:
        alpha = []
    if alpha and all(0 < value < math.inf for value in alpha):
        set_key(draft, "alpha", alpha)
    else:
        draft.alerts = (f'The costs by group size are "{written[:80]}". Give numbers above 0, such as 1, 0.7, 0.55.',)


def _draw_curve(document: Document) -> None:
    seats = document.get("seats")
    sizes = min(seats or max(_SIZES_DRAWN, len(document.get("alpha") or ())), 12)
    across = {"field": "size", "type": "ordinal", "title": "People in the group", "axis": {"labelAngle": 0}}
    up = {"field": "pays", "type": "quantitative", "title": "Each pays", "axis": {"format": ".0%", "tickCount": 3}}
    label = {"text": {"field": "pays", "format": ".0%"}}
    chart = {
        "data": {"values": [{"size": size, "pays": pays} for size, pays in enumerate(curve(document, sizes), 1)]},
        "encoding": {"x": across, "y": up},
        "layer": [
            {"mark": {"type": "line", "color": "#1f86b5", "point": {"color": "#1f86b5", "size": 60}}},
            {"mark": {"type": "text", "dy": -12, "color": "#1f86b5", "fontWeight": 600}, "encoding": label},
        ],
        "padding": {"top": 14},
    }
    st.vega_lite_chart(chart, height=190)


def _form(draft: Draft, preset: str) -> None:
    document = draft.document
    text(_MEANINGS[preset], style="ws-quiet")
    if preset == CUSTOM:
        written = ", ".join(f"{value:g}" for value in document["alpha"])
        st.text_input(
            "Each pays, in a group of 1, 2, 3…",
            help="Alpha: 1 is the whole cost of going alone. The last number holds for all larger groups.",
            **bind("confluence-alpha", written, lambda value: _set_alpha(draft, value)),
        )
    if preset in (TAXIS, CUSTOM):
        seats = bind("confluence-seats", document.get("seats"), lambda value: set_key(draft, "seats", value))
        st.number_input("Seats", min_value=1, value=None, step=1, placeholder="No limit", **seats)
    _draw_curve(document)


def sharing_controls(draft: Draft) -> None:
    """The preset, and a menu with its curve. The destination's tool also has a way to leave it to the solver."""
    document = draft.document
    preset = preset_of(draft.document)
    if draft.tool == "destination" and document.get("destination") is not None:
        tip = "Take the flag away, and have the best destination chosen too."
        st.button("Choose for me", help=tip, on_click=set_key, args=(draft, "destination", None))
    choice = bind("confluence-preset", preset, lambda name: _choose(draft, name))
    st.selectbox("Who travels", list(_MEANINGS), label_visibility="collapsed", width=220, **choice)
    with st.popover("Discount", icon=":material/trending_down:", key="discount-menu", on_change="rerun"):
        if st.session_state.get("discount-menu"):
            with st.container(width=400, gap="xsmall"):
                _form(draft, preset)
