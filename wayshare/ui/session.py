"""Who is visiting, and their drafts."""

import runpy
import secrets

import streamlit as st

from wayshare.roads.home import data_folder
from wayshare.scenario.examples import examples
from wayshare.server.draft import Draft
from wayshare.server.visitors import Visitor, visitor

_COOKIE = "wayshare"


def through_app() -> None:
    """Each page calls this first. A server's first request for a page bypasses `app.py`, so run that instead."""
    if not st.session_state.get("framed"):
        runpy.run_path(str(data_folder().parent / "app.py"), run_name="__main__")
        st.stop()


def identify_visitor() -> None:
    """Find the visitor by the id in the URL, and keep it there. `app.py` calls this on each run.

    People pass URLs on, so an id holds only in the browser that it was given to, which a cookie marks.
    A browser that sends no cookies at all is taken at its word.
    """
    state, cookies = st.session_state, st.context.cookies
    if "browser" not in state:
        mark = cookies.get(_COOKIE, "")
        state.browser = mark if mark.isascii() and mark.isalnum() else secrets.token_hex(16)
    found = visitor(state.get("visitor") or st.query_params.get("v"))
    if found.extras.setdefault("browser", state.browser) != state.browser and cookies and "visitor" not in state:
        found = visitor(None)
        found.extras["browser"] = state.browser
    state.visitor, state.framed = found.id, True
    if st.query_params.get("v") != found.id:
        st.query_params["v"] = found.id
    with st.container(key="unseen-cookie"):
        cookie = f"{_COOKIE}={state.browser}; path=/; max-age=2592000; samesite=lax"
        st.html(f'<script>document.cookie = "{cookie}"</script>', unsafe_allow_javascript=True)
    for draft in found.drafts.values():
        if draft.job:
            draft.job.touch()


def current_visitor() -> Visitor:
    found = visitor(st.session_state.get("visitor"))
    st.session_state.visitor = found.id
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
