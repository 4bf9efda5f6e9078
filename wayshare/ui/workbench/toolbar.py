"""The two rows above the maps: the page's menus, and the tools."""

from functools import partial

import streamlit as st

from wayshare.problems import PROBLEM_PAGES, problems_on
from wayshare.scenario.edits import items_of
from wayshare.scenario.examples import examples
from wayshare.server.draft import Draft
from wayshare.ui.binding import bind
from wayshare.ui.style import heading
from wayshare.ui.workbench.clicks import tool_of, tools_of
from wayshare.ui.workbench.file_menu import file_menu, share_menu
from wayshare.ui.workbench.mode_control import mode_control
from wayshare.ui.workbench.page import Page
from wayshare.ui.workbench.random_menu import random_menu
from wayshare.ui.workbench.settings_form import settings_form


def _open_example(page: Page, draft: Draft) -> None:
    title = st.session_state[f"{page.name}-examples"]
    scenario = next(example for example in examples(*problems_on(page.name)) if example.title == title).open()
    draft.open(scenario.document, scenario.area)


def menus(page: Page, draft: Draft) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="ws-menus"):
        heading(PROBLEM_PAGES[page.name], page.tagline)
        idle = not (draft.history or draft.pending or draft.broken.upsets)
        st.button("Undo", icon=":material/undo:", disabled=idle, on_click=draft.undo)
        st.button("Clear", icon=":material/delete:", on_click=draft.clear)
        titles = [example.title for example in examples(*problems_on(page.name))]
        st.menu_button("Examples", titles, key=f"{page.name}-examples", on_click=_open_example, args=(page, draft))
        random_menu(draft)
        for label, draw in (
            ("Settings", partial(settings_form, page, draft)),
            ("File", partial(file_menu, page, draft)),
            ("Share", partial(share_menu, draft)),
        ):
            with st.popover(label, key=f"{label.lower()}-menu", on_change="rerun"):
                if st.session_state.get(f"{label.lower()}-menu"):
                    with st.container(width=440, gap="xsmall"):
                        draw()


def tool_row(page: Page, draft: Draft) -> None:
    tools = tools_of(page, draft)
    tool = tool_of(page, draft)

    def choose(key: str) -> None:
        draft.tool = key
        draft.pending = []

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="ws-tools"):
        st.segmented_control(
            "What to add",
            list(tools),
            format_func=lambda key: f":material/{tools[key].icon}: {tools[key].label}",
            required=True,
            label_visibility="collapsed",
            **bind(f"{draft.document['problem']}-tool", tool.key, choose),
        )
        mode_control(draft, f"{page.name}-mode")
        more = " Esc cancels." if draft.pending else " Drag a marker to move it, or click it to edit it."
        st.html(f'<p class="ws-text ws-prompt">{tool.prompt(len(draft.pending))}<span>{more}</span></p>')
        if tool.finish and len(draft.pending) > 1:
            tool.finish(draft)
        elif page.beside_tools:
            page.beside_tools(draft)
        _follow(page, draft)


def _follow(page: Page, draft: Draft) -> None:
    itineraries = draft.shown.report.together.itineraries if draft.shown else ()
    names = [itinerary.id for itinerary in itineraries] or list(
        dict.fromkeys(item["id"] for item in items_of(draft.document))
    )
    if draft.follow not in names and (itineraries or not draft.busy):
        draft.follow = None
    st.selectbox(
        "Follow",
        names if draft.follow in (None, *names) else [draft.follow, *names],
        index=None,
        placeholder="Follow one…",
        label_visibility="collapsed",
        width=170,
        **bind(f"{page.name}-follow", draft.follow, lambda name: setattr(draft, "follow", name)),
    )
