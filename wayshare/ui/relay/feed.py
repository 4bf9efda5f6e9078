"""Under Lines: opening a GTFS feed, picking its routes, and making lines of them."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import streamlit as st

from wayshare.files.limits import check_size
from wayshare.files.reading import Reading
from wayshare.roads.sources import bundled_name
from wayshare.scenario.relay.feeds.bundled import BUNDLED_FEEDS, bundled_feed
from wayshare.server.draft import Draft
from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text, names_text
from wayshare.ui.binding import bind, while_shown
from wayshare.ui.reading_panel import reading_panel
from wayshare.ui.session import current_visitor
from wayshare.ui.style import note, text
from wayshare.workers import isolated

if TYPE_CHECKING:
    from wayshare.scenario.relay.feeds.timetable import Timetable

_READING_SECONDS = 180


@dataclass(frozen=True, eq=False)
class _Feed:
    """What came of reading it. `picked` has the labels of routes; none means all. They are on the map while `shown`."""

    data: bytes
    reading: Reading
    timetable: "Timetable | None"
    faults: tuple[str, ...] = ()
    picked: tuple[str, ...] = ()
    shown: bool = True


def _feed() -> _Feed | None:
    feed: _Feed | None = current_visitor().extras.get("feed")
    return feed


def _keep(draft: Draft, feed: _Feed | None) -> None:
    """It is the visitor's, since it outlasts the draft's edits."""
    current_visitor().extras["feed"] = feed
    for key in ("scene", "feed-news"):
        draft.extras.pop(key, None)


def _read(draft: Draft, data: bytes, name: str, picked: tuple[str, ...], stated: dict[str, str]) -> None:
    from wayshare.scenario.relay.feeds.adopting import attempt
    from wayshare.scenario.relay.feeds.timetable import day_of

    reading = Reading(name, stated)
    task = partial(attempt, data, reading, day_of(draft.document))
    try:
        check_size(len(data), name, settings().upload_bytes)
        outcome, reading = isolated.call(task, f'Reading "{name}"', _READING_SECONDS)
    except InputError as refusal:
        outcome = refusal
    if isinstance(outcome, InputError):
        _keep(draft, _Feed(data, reading, None, outcome.messages, picked))
    else:
        _keep(draft, _Feed(data, reading, outcome, (), picked))


def _take(draft: Draft, uploader: str) -> None:
    if (upload := st.session_state.get(uploader)) is not None:
        st.session_state.feed_uploads = st.session_state.get("feed_uploads", 0) + 1
        _read(draft, upload.getvalue(), upload.name, (), {})


def _open_bundled(draft: Draft, name: str) -> None:
    _read(draft, bundled_feed(name).read_bytes(), BUNDLED_FEEDS[name], (), {})


def _labels(draft: Draft, timetable: "Timetable") -> list[str]:
    from wayshare.scenario.relay.feeds.adopting import through

    return sorted({pattern.route.label for pattern in through(timetable, draft.area).patterns})


def _picked(draft: Draft, feed: _Feed, timetable: "Timetable") -> "Timetable":
    """A route that was picked on another date, or on another map, may not be there."""
    from wayshare.scenario.relay.feeds.adopting import through

    return through(timetable, draft.area, set(feed.picked) & set(_labels(draft, timetable)))


def offered_routes(draft: Draft) -> dict[str, Any]:
    """For the maps."""
    if not ((feed := _feed()) and feed.timetable and feed.shown and draft.area.geographic):
        return {}
    from wayshare.scenario.relay.feeds.adopting import drawn_routes

    return {"offered": drawn_routes(_picked(draft, feed, feed.timetable))}


def _adopt(draft: Draft, feed: _Feed, timetable: "Timetable", *, with_new_points: bool) -> None:
    from wayshare.scenario.relay.feeds.adopting import with_routes, with_stops
    from wayshare.scenario.relay.feeds.best_stops import best_stops
    from wayshare.scenario.relay.feeds.calling import chosen_reach

    stops = best_stops(timetable, draft.document, draft.area, chosen_reach(feed.reading)) if with_new_points else []
    try:
        document, told = with_routes(with_stops(draft.document, timetable, stops), draft.area, timetable, feed.reading)
    except InputError as refusal:
        draft.alerts = refusal.messages
        return
    draft.change(document)
    _keep(draft, replace(feed, shown=not document.get("lines")))
    if stops:
        told.insert(0, f"New relay points: {names_text([timetable.stop_names[stop] for stop in stops], most=12)}.")
    elif with_new_points:
        told.insert(0, "No further stop of these routes would shorten a parcel's way by much.")
    draft.extras["feed-news"] = told


def _routes(draft: Draft, feed: _Feed, timetable: "Timetable") -> None:
    if not (labels := _labels(draft, timetable)):
        note([f'No route of "{feed.reading.source}" stops twice on this map. Open its town under Areas.'], "warn")
        return
    picked = [label for label in feed.picked if label in labels]
    chosen = _picked(draft, feed, timetable)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kept = bind("feed-routes", picked, lambda x: _keep(draft, replace(feed, picked=tuple(x), shown=True)))
        everything = f"All {len(labels):,} on this map" if len(labels) > 1 else labels[0]
        st.multiselect("Routes", labels, placeholder=everything, width=486, **kept)
        adopt = partial(_adopt, draft, feed, chosen)
        st.button(
            "Put relay points at the best stops",
            type="primary",
            help="Those that spare the carriers most. The routes then call at them.",
            on_click=partial(adopt, with_new_points=True),
        )
        if len(draft.document.get("relay_points") or ()) > 1:
            st.button("Call at my relay points", on_click=partial(adopt, with_new_points=False))
    runs = count_text(sum(len(pattern.times) for pattern in chosen.patterns), "run")
    where = " They are drawn on the maps above." if feed.shown else ""
    text(f"{runs} on {timetable.day}.{where}", style="ws-quiet")
    note(draft.extras.get("feed-news", ()))


def _opener(draft: Draft) -> None:
    uploader = f"feed-upload-{st.session_state.get('feed_uploads', 0)}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.file_uploader(
            "Open a timetable: a GTFS feed, as its agency publishes it",
            type="zip",
            key=uploader,
            on_change=while_shown(partial(_take, draft, uploader)),
            max_upload_size=max(settings().upload_bytes // 2**20, 1),
            width=486,
        )
        if (name := bundled_name(draft.area)) in BUNDLED_FEEDS:
            st.button(f"Open {BUNDLED_FEEDS[name]}", on_click=_open_bundled, args=(draft, name))


def feed_panel(draft: Draft) -> None:
    if not draft.area.geographic:
        return
    if not (feed := _feed()):
        _opener(draft)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        text(feed.reading.source, "h4")
        st.button("Close the feed", icon=":material/close:", type="tertiary", on_click=_keep, args=(draft, None))
    note(feed.faults, "error")
    again = partial(_read, draft, feed.data, feed.reading.source, feed.picked)
    reading_panel(feed.reading, again, f"feed-{st.session_state.get('feed_uploads', 0)}")
    if feed.timetable:
        _routes(draft, feed, feed.timetable)
