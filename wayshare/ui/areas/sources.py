"""The three ways to come by an area: one that is ready, a download, and a file."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from wayshare.files.limits import MAX_FILE_BYTES, check_size
from wayshare.files.reading import Reading
from wayshare.roads import store
from wayshare.roads.area import Area
from wayshare.roads.boxes import PRESETS, Box, Place, labels
from wayshare.roads.online.download import SILENCE, WHOLE, download
from wayshare.roads.online.policy import NOMINATIM_RULES, POLICY
from wayshare.roads.online.search import MAX_LETTERS, search
from wayshare.roads.sources import BUNDLED, bundled_area
from wayshare.server.own_maps import MOST_EACH
from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode
from wayshare.ui.areas.state import Choice, Upload
from wayshare.ui.binding import bind, while_shown
from wayshare.ui.style import note, text

PATIENCE = f"A silent server is given up on after {SILENCE:g} s, and a slow one after {WHOLE * SILENCE:g} s."


def ready(choice: Choice) -> None:
    offers: list[tuple[str, str, Callable[[], Area | None]]] = []
    offers += [(own.name, "your file", partial(choice.open_own, own)) for own in choice.own_maps()]
    offers += [(title, "bundled", partial(bundled_area, name)) for name, title in BUNDLED.items()]
    for saved in store.saved_areas():
        offers.append((saved.name, f"downloaded {saved.day}", partial(store.load, saved.box, saved.mode)))
    openers: dict[str, Callable[[], Area | None]] = {}
    for name, origin, opener in offers:
        label = f"{name} · {origin}"
        openers[f"{label} ({len(openers) + 1})" if label in openers else label] = opener
    namesakes = [label for label, (name, *_) in zip(openers, offers) if name == choice.area.name]
    shown = namesakes[0] if len(namesakes) == 1 else None

    def choose(label: str | None) -> None:
        if label in openers and (area := openers[label]()):
            choice.show(area)
        elif label:
            choice.alerts = ("That area is no longer on the disk. Download it, or open its file, again.",)

    st.selectbox(
        "Areas that open offline",
        list(openers),
        index=0 if shown else None,
        placeholder="Choose an area…",
        **bind("area-ready", shown, choose),
    )
    if choice.area in choice.files:
        with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
            st.caption("Kept on the server, for this browser alone.", width="content")
            st.button("Forget it", type="tertiary", on_click=choice.forget, args=(choice.area,))


def _modes(choice: Choice) -> None:
    st.pills(
        "Roads and travel times for",
        [mode.value for mode in Mode],
        format_func=lambda value: Mode(value).doing.capitalize(),
        selection_mode="multi",
        **bind("area-modes", [mode.value for mode in choice.modes], choice.set_modes),
    )


def _places(choice: Choice, label: str, places: list[Place], placeholder: str) -> None:
    by_name = dict(zip(labels(places), places))
    chosen = next((name for name, place in by_name.items() if place == choice.place), None)
    st.selectbox(
        label,
        list(by_name),
        index=None,
        placeholder=placeholder,
        **bind(f"area-{label}", chosen, lambda name: choice.aim_at(by_name.get(name))),
    )


def _search(choice: Choice) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.toggle("Search by name", **bind("area-search", choice.may_search, partial(setattr, choice, "may_search")))
        st.caption(f"[Nominatim's usage policy]({POLICY})", width="content")
    st.caption(NOMINATIM_RULES)
    if not choice.may_search:
        return
    with st.form("area-words", border=False), st.container(horizontal=True, gap="xsmall"):
        words = st.text_input(
            "Place",
            max_chars=MAX_LETTERS,
            placeholder="Shibuya, Tokyo",
            autocomplete="off",
            label_visibility="collapsed",
        )
        asked = st.form_submit_button("Search")
    if asked:
        try:
            with st.spinner("Searching, for at most 30 s"):
                choice.matches = search(words)
            choice.aim_at(choice.matches[0])
        except InputError as refusal:
            choice.matches = []
            choice.alerts = refusal.messages
        st.rerun()
    if choice.matches:
        _places(choice, "Found", choice.matches, "Choose a match…")


def _type_box(choice: Choice, words: str) -> None:
    if box := Box.parse(words):
        choice.aim_at(Place("", box))
    elif words.strip():
        choice.alerts = (f'"{words}" is not a box. Write four numbers, such as 35.65, 139.68, 35.68, 139.72.',)


def downloads(choice: Choice) -> None:
    if not settings().downloads:
        note(["Downloads are turned off on this server. Use a bundled map, or open a file."])
        return
    _places(choice, "Preset", list(PRESETS.values()), "Choose a place…")
    _search(choice)
    place = choice.target
    st.text_input(
        "Box: south, west, north, east",
        placeholder="Click two corners on the map",
        **bind("area-box", str(place.box) if place else "", partial(_type_box, choice)),
    )
    _modes(choice)
    if not (place and choice.place):
        return
    note(choice.place.fitted(choice.modes)[1])
    try:
        place.box.check(choice.modes)
    except InputError as refusal:
        note(refusal.messages, "warn")
        return

    def start(modes: tuple[Mode, ...], refresh: bool) -> None:
        choice.start(f"Downloading. {PATIENCE}", lambda stop: download(place, modes, refresh=refresh, stop=stop))

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        saved = store.is_saved(place.box, choice.modes)
        busy = choice.task is not None
        label = "Open the saved copy" if saved else "Download this box"
        st.button(label, type="primary", disabled=busy, on_click=start, args=(choice.modes, False))
        if saved:
            st.button("Download again", disabled=busy, on_click=start, args=(choice.modes, True))
        else:
            text(place.box.size_text())


def _open_upload(choice: Choice, key: str, most_bytes: int) -> None:
    if (upload := st.session_state.get(key)) is None:
        return
    st.session_state.uploads = st.session_state.get("uploads", 0) + 1
    try:
        check_size(upload.size, upload.name, most_bytes)
    except InputError as refusal:
        choice.alerts = refusal.messages
        return
    choice.read(Upload(upload.getvalue(), Reading(upload.name)), {})


def files(choice: Choice) -> None:
    _modes(choice)
    key = f"area-upload-{st.session_state.get('uploads', 0)}"
    most_bytes = min(settings().upload_bytes, MAX_FILE_BYTES)
    st.file_uploader(
        "A map or a table of roads",
        key=key,
        on_change=while_shown(partial(_open_upload, choice, key, most_bytes)),
        max_upload_size=max(round(most_bytes / 1e6), 1),
        disabled=choice.task is not None,
    )
    st.caption(
        "- **OpenStreetMap:** .osm, .osm.bz2, .osm.pbf, Overpass JSON\n"
        "- **Graphs:** GraphML, NetworkX's JSON, a JSON network\n"
        "- **GIS lines:** GeoJSON, GeoPackage, a zipped shapefile\n"
        "- **CSV or XLSX:** columns `from`, `to` and `length`; a distance matrix; zipped GMNS\n\n"
        f"The server keeps your last {MOST_EACH} maps, for this browser alone."
    )
