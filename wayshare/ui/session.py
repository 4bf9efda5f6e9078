"""Who is visiting, and their drafts."""

import runpy
import secrets

import streamlit as st

from wayshare.roads.home import data_folder
from wayshare.scenario.examples import examples
from wayshare.server.draft import Draft
from wayshare.server.visitors import Visitor, last_visitor_in, visitor
from wayshare.ui.style import note

_COOKIE = "wayshare"
_COOKIE_SECONDS = 365 * 86_400  # from the last visit; the maps that a visitor opened are kept under it
_ASK_FOR_LINK = "If someone sent you the address, ask them for a link from Share."
_NOT_YOURS = f"The drafts at this address belong to another browser, so you have new ones. {_ASK_FOR_LINK}"
_NO_COOKIE = (
    f'You have new drafts, because the cookie "{_COOKIE}" did not reach the server. If you only reloaded, your browser '
    "or a proxy drops it: allow it, or ask the host to pass it on, and until then use File or Share before you reload. "
    + _ASK_FOR_LINK
)
_FORGOTTEN = (
    "The server no longer has the drafts of this address, so you have new ones. It forgets them at a restart, and "
    "after a day away. File and Share keep a scenario for longer."
)


def through_app() -> None:
    """Each page calls this first. A server's first request for a page bypasses `app.py`, so run that instead."""
    if not st.session_state.get("framed"):
        runpy.run_path(str(data_folder().parent / "app.py"), run_name="__main__")
        st.stop()


def _first_sight() -> Visitor:
    """Who has opened this tab. If the drafts that its URL names cannot be theirs, the state's `lost` says why.

    A URL that names none leads to the drafts that this browser had last. A shared link gets new ones.
    """
    state = st.session_state
    cookies = st.context.cookies
    wanted = st.query_params.get("v")
    mark = cookies.get(_COOKIE, "")
    state.browser = mark if mark.isascii() and mark.isalnum() else secrets.token_hex(16)
    is_plain = not wanted and "share" not in st.query_params
    found = visitor(last_visitor_in(state.browser) if is_plain else wanted)
    if wanted and found.id != wanted:
        state.lost = _FORGOTTEN
    if found.browser not in ("", state.browser) and cookies:
        found = visitor(None)
        state.lost = _NOT_YOURS if mark else _NO_COOKIE
    return found


def _tell_of_loss() -> None:
    """The container is always there, so that the page below keeps its place."""
    with st.container(horizontal=True, vertical_alignment="center", key="lost-drafts"):
        if lost := st.session_state.get("lost"):
            with st.container():
                note([lost], "warn")
            st.button("Dismiss", on_click=st.session_state.pop, args=("lost", None))


def identify_visitor() -> None:
    """Find the visitor by the id in the URL, and keep it there. `app.py` calls this on each run.

    People pass URLs on, so an id holds only in the browser that it was given to, which a cookie marks.
    A browser that sends no cookies at all is taken at its word.
    """
    state = st.session_state
    found = visitor(state.visitor) if "visitor" in state else _first_sight()
    found.browser = found.browser or state.browser
    state.visitor = found.id
    state.framed = True
    _tell_of_loss()
    if st.query_params.get("v") != found.id:
        st.query_params["v"] = found.id
    with st.container(key="unseen-cookie"):
        cookie = f"{_COOKIE}={state.browser}; path=/; max-age={_COOKIE_SECONDS}; samesite=lax"
        st.html(f'<script>document.cookie = "{cookie}"</script>', unsafe_allow_javascript=True)
    for draft in found.drafts.values():
        if draft.job:
            draft.job.touch()


def current_visitor() -> Visitor:
    found = visitor(st.session_state.get("visitor"))
    st.session_state.visitor = found.id
    found.browser = found.browser or st.session_state.get("browser", found.id)
    return found


def draft_of(page: str) -> Draft:
    """The visitor's draft on one of the problem pages; at first, that page's first example."""
    drafts = current_visitor().drafts
    if page not in drafts:
        example = examples(page)[0].open()
        drafts[page] = Draft(example.document, example.area)
    return drafts[page]


def go_to(page: str) -> None:
    """Switch pages. Streamlit ignores this inside a callback."""
    st.switch_page(f"pages/{page}.py", query_params={"v": current_visitor().id})
