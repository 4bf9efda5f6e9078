"""Random scenario: one click draws a town's demand, and a menu beside it says how."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import time
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from wayshare.files.limits import check_size
from wayshare.files.reading import Reading
from wayshare.roads.area import Area
from wayshare.roads.sources import suited
from wayshare.scenario.columns import columns
from wayshare.scenario.demand.drawing import bundled_zones, demand_like, fresh_scenario, usual_counts
from wayshare.scenario.demand.settings import MOST_ITEMS, Demand, willing_of
from wayshare.scenario.demand.zones import Zones
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.measures import modes_of
from wayshare.server.draft import Draft
from wayshare.settings import MEGABYTE, settings
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import DAY
from wayshare.solvers.routing.modes import Mode
from wayshare.ui.binding import bind, while_shown
from wayshare.ui.reading_panel import reading_panel
from wayshare.ui.session import current_visitor
from wayshare.ui.style import note, text
from wayshare.workers.isolated import call

_MENU = "random-menu"
_READING_SECONDS = 60
_USUAL_WILLING = 10  # percent
_ORIGIN_LABELS = {"depot": "From a depot (%)", "shops": "From shops (%)", "anywhere": "From anywhere (%)"}


@dataclass
class _Choices:
    """What a visitor has set for one problem. All else follows their scenario."""

    counts: dict[str, int] = field(default_factory=dict)
    demand: dict[str, Any] = field(default_factory=dict)
    radius_km: float | None = None
    asked: int | None = None
    willing_percent: float | None = None


def _choices(draft: Draft) -> _Choices:
    choices: _Choices = current_visitor().extras.setdefault(f"random-{draft.document['problem']}", _Choices())
    return choices


def own_zones(area: Area) -> Zones | None:
    """What the visitor has uploaded for this town. All pages and What-if draw from it."""
    name, zones = current_visitor().extras.get("zones", (None, None))
    return zones if name == area.name else None


def _willing_percent(draft: Draft) -> float:
    return float(_choices(draft).willing_percent or draft.document.get("willing_percent") or _USUAL_WILLING)


def _draw(draft: Draft) -> None:
    choices = _choices(draft)
    request = draft.request
    st.session_state[_MENU] = False
    try:
        demand = replace(demand_like(draft.document, draft.area, own_zones(draft.area)), **choices.demand)
        radius = None if choices.radius_km is None else 1000 * choices.radius_km
        seed = secrets.randbits(31)
        document = draft.document
        counts = dict(choices.counts)
        if choices.asked is not None:
            document = document | {"willing_percent": _willing_percent(draft)}
            counts["carriers"] = willing_of(choices.asked, _willing_percent(draft))
        draft.open(fresh_scenario(document, draft.area, seed, counts, demand=demand, radius=radius), draft.area)
    except InputError as refusal:
        draft.alerts = refusal.messages
    draft.request = request


class _Uploads(NamedTuple):
    """The last file, after the zones or trips that may go with it. They are kept to be read in another way."""

    files: tuple[tuple[bytes, Reading], ...] = ()
    faults: tuple[str, ...] = ()


def _uploads() -> _Uploads:
    uploads: _Uploads = current_visitor().extras.get("zone-upload", _Uploads())
    return uploads


def _holds_zones(reading: Reading) -> bool | None:
    """False for trips, and None for a file that could not be opened."""
    return reading.choices["holds"].value == "zones" if "holds" in reading.choices else None


def _read(area: Area, files: Sequence[tuple[bytes, Reading]]) -> None:
    """A refused file changes no demand. The files are read in a process of their own, as maps are."""
    from wayshare.scenario.demand.reading import try_reading

    extras = current_visitor().extras
    readings = [Reading(reading.source, reading.stated) for _, reading in files]
    contents = [data for data, _ in files]
    try:
        check_size(len(contents[-1]), readings[-1].source, settings().upload_bytes)
        task = partial(try_reading, list(zip(contents, readings)), area, bundled_zones(area))
        outcome, readings = call(task, "Reading the zones", _READING_SECONDS)
    except InputError as refusal:
        outcome = refusal
    if isinstance(outcome, Zones):
        extras["zones"] = area.name, outcome
    extras["zone-upload"] = _Uploads(tuple(zip(contents, readings)), getattr(outcome, "messages", ()))


def _take(area: Area, key: str) -> None:
    """Of the earlier files, the last with zones and the last with trips stay, so that either may come first."""
    if (file := st.session_state.get(key)) is not None:
        st.session_state["zone-uploads"] = st.session_state.get("zone-uploads", 0) + 1
        latest = {_holds_zones(reading): (data, reading) for data, reading in _uploads().files}
        kept = [earlier for holds_zones, earlier in latest.items() if holds_zones is not None]
        _read(area, [*kept, (file.getvalue(), Reading(file.name))])


def _restate(area: Area, position: int, stated: dict[str, str]) -> None:
    files = list(_uploads().files)
    data, reading = files[position]
    files[position] = data, Reading(reading.source, stated)
    _read(area, files)


def _forget() -> None:
    for key in ("zones", "zone-upload"):
        current_visitor().extras.pop(key, None)


def _readings(area: Area, key: str) -> None:
    """That of the last file, and folded away, that of the file which may go with it."""
    files, faults = _uploads()
    note(faults, "error")
    *earlier, last = (reading for _, reading in files)
    reading_panel(last, partial(_restate, area, len(earlier)), key)
    for position, reading in enumerate(earlier):
        if _holds_zones(last) is not None and _holds_zones(reading) == (not _holds_zones(last)):
            label = "How the zones were read" if _holds_zones(reading) else "How the trips were read"
            with st.expander(label, expanded=bool(reading.doubts or reading.stated)):
                reading_panel(reading, partial(_restate, area, position), f"{key}-{position}")


def _source(area: Area) -> None:
    zones = own_zones(area)
    key = f"zone-upload-{st.session_state.get('zone-uploads', 0)}"
    with st.container(horizontal=True, vertical_alignment="center"):
        if zones:
            text(f'Drawn from "{zones.name}".')
            st.button("Forget it", on_click=_forget)
        elif bundled := bundled_zones(area):
            text(f"Drawn from the map's {len(bundled)} population zones.")
        else:
            text(f"Drawn from the density of residential streets{' and the shops' if area.shops else ''} on the map.")
    st.file_uploader(
        "Weighted zones or points, or an origin-destination table",
        type=["geojson", "json", "gpkg", "zip", "csv", "tsv", "txt", "xlsx"],
        key=key,
        on_change=while_shown(partial(_take, area, key)),
        max_upload_size=max(settings().upload_bytes // MEGABYTE, 1),
    )
    if _uploads().files:
        _readings(area, key)


def _people(draft: Draft, choices: _Choices) -> None:
    problem = draft.document["problem"]
    usual = demand_like(draft.document, draft.area)
    now = vars(usual) | choices.demand

    def keep_time(key: str, value: time | None) -> None:
        choices.demand[key] = 3600 * value.hour + 60 * value.minute if value else getattr(usual, key)

    def keep_detour(minutes: float | None) -> None:
        choices.demand["detour"] = None if minutes is None else 60 * minutes

    def keep_share(mode: Mode, share: int) -> None:
        choices.demand["shares"] = shares | {mode: share}

    for cell, (key, label) in zip(cells := st.columns(3), {"first": "Set out from", "last": "until"}.items()):
        shown = time(*divmod(int(now[key] % DAY // 60), 60))
        cell.time_input(label, **bind(f"{problem}-random-{key}", shown, partial(keep_time, key)))
    minutes = None if now["detour"] is None else round(now["detour"] / 60, 1)
    kept = bind(f"{problem}-random-detour", minutes, keep_detour)
    cells[2].number_input("Detour (min)", 0.0, 1440.0, None, 1.0, "%g", placeholder="no limit", **kept)
    if kind_of(problem).mixes_modes and draft.document.get("mode"):
        shares = dict.fromkeys(Mode, 0) | (now["shares"] or {Mode(draft.document["mode"]): 100})
        for cell, mode in zip(st.columns(3), Mode):
            kept = bind(f"{problem}-random-{mode}", shares[mode], partial(keep_share, mode))
            cell.number_input(f"{mode.doing.capitalize()} (%)", 0, 100, step=10, **kept)


def _firm(draft: Draft, choices: _Choices) -> None:
    now = vars(demand_like(draft.document, draft.area)) | choices.demand
    origins = dict.fromkeys(_ORIGIN_LABELS, 0) | (now["origins"] or {"shops": 100})

    def keep_origin(origin: str, share: int) -> None:
        choices.demand["origins"] = origins | {origin: share}

    def keep_seconds(key: str, seconds: float | None) -> None:
        choices.demand |= {"origins": origins, key: getattr(Demand, key) if seconds is None else seconds}

    for cell, (origin, label) in zip(st.columns(3), _ORIGIN_LABELS.items()):
        kept = bind(f"random-origin-{origin}", origins[origin], partial(keep_origin, origin))
        cell.number_input(label, 0, 100, step=10, **kept)
    cells = st.columns(4)
    for cell, (key, label) in zip(cells, {"door_seconds": "At a door (s)", "loading_seconds": "Loading (s)"}.items()):
        kept = bind(f"random-{key}", float(now[key]) if now["origins"] else None, partial(keep_seconds, key))
        cell.number_input(label, 0.0, float(DAY), None, 10.0, "%g", placeholder=f"{now[key]:g}", **kept)
    kept = bind("random-asked", choices.asked, partial(setattr, choices, "asked"))
    about = "With a number here, the carriers are the willing share of these people."
    cells[2].number_input("People asked", 0, 100 * MOST_ITEMS, None, 100, help=about, **kept)
    kept = bind("random-willing", _willing_percent(draft), partial(setattr, choices, "willing_percent"))
    cells[3].number_input("Willing (%)", 0.01, 100.0, step=1.0, format="%g", disabled=choices.asked is None, **kept)


def _form(draft: Draft) -> None:
    problem = draft.document["problem"]
    choices = _choices(draft)
    kind = kind_of(problem)
    counts = usual_counts(draft.document) | choices.counts
    if choices.asked is not None:
        counts["carriers"] = round(choices.asked * _willing_percent(draft) / 100)
    for cell, (key, count) in zip(st.columns(len(counts)), counts.items()):
        least = min(len(draft.document.get(key) or ()), MOST_ITEMS) if key == "relay_points" else 0  # they all stay
        kept = bind(
            f"{problem}-random-{key}", min(max(count, least), MOST_ITEMS), partial(choices.counts.__setitem__, key)
        )
        follows_asked = key == "carriers" and choices.asked is not None
        cell.number_input(columns(kind.model)[key].title, least, MOST_ITEMS, disabled=follows_asked, **kept)
    if kind.timed:
        _people(draft, choices)
    if problem == "relay":
        with st.expander("As a parcel firm has it", expanded=bool(draft.document.get("vans"))):
            _firm(draft, choices)
    left, right = st.columns([2, 1], vertical_alignment="bottom")
    if draft.area.geographic:
        kept = bind(f"{problem}-random-radius", choices.radius_km, partial(setattr, choices, "radius_km"))
        left.number_input(
            "Km from the centre", 0.1, 1000.0, None, 1.0, "%g", placeholder="grows with the trips", **kept
        )
    right.button("Draw", type="primary", icon=":material/casino:", width="stretch", on_click=_draw, args=(draft,))
    _source(suited(draft.area, modes_of(draft.document)))


def random_menu(draft: Draft) -> None:
    with st.container(horizontal=True, gap=None, width="content", key="ws-random"):
        st.button("Random scenario", on_click=_draw, args=(draft,))
        with st.popover("How to draw", key=_MENU, on_change="rerun"):
            if st.session_state.get(_MENU):
                with st.container(width=490, gap="xsmall"):
                    _form(draft)
