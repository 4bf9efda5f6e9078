"""What-if: studies of the scenario on one of the problem pages."""

import streamlit as st

from wayshare.problems import FIRST_PAGE, PROBLEM_PAGES
from wayshare.scenario.defaults import filled
from wayshare.scenario.edits import lists_of
from wayshare.server.draft import Draft
from wayshare.solvers.core.wording import count_text, names_text
from wayshare.ui.binding import bind
from wayshare.ui.session import current_visitor, draft_of, go_to
from wayshare.ui.style import heading, speak_of, text
from wayshare.ui.what_if.pin import pin_tab
from wayshare.ui.what_if.sweep import sweep_tab

_TABS = {"Questions": sweep_tab, "Pin and compare": pin_tab}


def _contents(draft: Draft) -> str:
    lists = lists_of(draft.document).items()
    sizes = {key: len(draft.document.get(key) or ()) for key, _ in lists}
    sizes["vans"] = sum(van.get("count") or 1 for van in filled(draft.document).get("vans") or ())
    counts = [count_text(sizes[key], model.noun) for key, model in lists if sizes[key]]
    return (names_text(counts) or "nothing yet") + (f", in {draft.area.name}" if draft.area.name else "")


def what_if_page() -> None:
    extras = current_visitor().extras
    page = extras.setdefault("page", FIRST_PAGE)
    draft = draft_of(page)
    speak_of(draft)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="ws-menus"):
        heading("What-if", "Ask a question, or change a setting and see what follows.")
        st.segmented_control(
            "Problem",
            list(PROBLEM_PAGES),
            format_func=PROBLEM_PAGES.__getitem__,
            required=True,
            label_visibility="collapsed",
            **bind("what-if-problem", page, lambda chosen: extras.update(page=chosen)),
        )
        if st.button("Edit on the map", icon=":material/edit_location_alt:"):
            go_to(page)
    text(f"Your {draft.document['problem']} scenario: {_contents(draft)}.", style="ws-quiet")
    key = "what-if-tab"
    if key not in st.session_state:  # back from another page
        st.session_state[key] = extras.get(key, next(iter(_TABS)))
    tabs = st.tabs(list(_TABS), key=key, on_change="rerun")
    for tab, (title, draw) in zip(tabs, _TABS.items()):
        if tab.open:
            extras[key] = title
            with tab, st.container(gap="xsmall"):
                draw(page, draft)
