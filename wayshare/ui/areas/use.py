"""Taking an area to one of the problem pages, without ever dropping a visitor's work unasked."""

import json
import secrets
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from wayshare.problems import PROBLEM_PAGES
from wayshare.roads.area import Area
from wayshare.roads.estimates import refuse_missing
from wayshare.roads.sources import suited
from wayshare.roads.summary import area_summary
from wayshare.scenario.change_of_area import moved, unused_shops, with_shops
from wayshare.scenario.demand.drawing import fresh_scenario
from wayshare.scenario.edits import emptied, items_of, with_network, with_values
from wayshare.scenario.fields import Document
from wayshare.scenario.measures import modes_of
from wayshare.server.draft import Draft
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text, names_text
from wayshare.solvers.routing.modes import Mode
from wayshare.ui.areas.state import Choice
from wayshare.ui.serving import download_button
from wayshare.ui.session import draft_of, go_to
from wayshare.ui.style import note, text

UNDO = "Undo brings back what was here before."


def area_card(choice: Choice) -> None:
    area = suited(choice.area, list(Mode))
    text(area.name, "h3")
    text(area_summary(area))
    note(area.notices)
    text("Use it for", "h4")
    with st.container(horizontal=True, gap="xsmall"):
        for page, title in PROBLEM_PAGES.items():
            if st.button(title, type="primary", key=f"area-use-{page}"):
                choice.asking = None
                _use(choice, page)
    st.toggle("Start with a random scenario", value=True, key="area-random", persist_state="session")
    if area.shops:
        st.toggle("Use its shops and lockers as relay points", value=True, key="area-shops", persist_state="session")
    if choice.asking:
        _ask(choice, choice.asking)
    else:
        _save_button("Save as a JSON network", "network.json", area.to_dict)


def shops_button(draft: Draft) -> None:
    """On the relay page, while the area has shops that are not yet relay points."""
    if "shops" not in draft.extras:
        draft.extras["shops"] = len(unused_shops(draft.document, draft.area))
    if count := draft.extras["shops"]:
        st.button(
            f"Add {count_text(count, 'shop')}",
            icon=":material/add_business:",
            help="Make the map's convenience stores and parcel lockers relay points.",
            on_click=lambda: draft.change(with_shops(draft.document, draft.area)),
        )


def _save_button(label: str, name: str, contents: Callable[[], dict[str, Any]]) -> None:
    def data() -> str:
        return json.dumps(contents(), ensure_ascii=False, separators=(",", ":"))

    download_button(label, data, name)


def _use(choice: Choice, page: str) -> None:
    """A scenario that fits the area moves to it. Else an untouched example is replaced, and anything else asks."""
    draft = draft_of(page)
    area = suited(choice.area, modes := modes_of(draft.document))
    if suited(draft.area, modes).key == area.key:
        go_to(page)
    try:
        refuse_missing(area, modes)
    except InputError as refusal:
        if draft.history:
            note([f"Your {PROBLEM_PAGES[page]} scenario cannot move here. {refusal}"], "error")
            return
        _start_afresh(page, area)
    document, outside = moved(draft.document, draft.area, area)
    if items_of(document) and not outside:
        _open(page, document, area, f"Your scenario is now on {area.name}. {UNDO}")
    if draft.history and outside:
        choice.asking = page
    else:
        _start_afresh(page, area)


def _ask(choice: Choice, page: str) -> None:
    draft = draft_of(page)
    if not (outside := moved(draft.document, draft.area, choice.area)[1]):
        choice.asking = None
        return
    lie = "lies" if len(outside) == 1 else "lie"
    question = f"{names_text(outside, most=4)} {lie} outside this area. Replace it? Undo would bring it back."
    note([f"In your {PROBLEM_PAGES[page]} scenario, {question}"], "warn")
    with st.container(horizontal=True, gap="xsmall"):
        if st.button("Replace it"):
            choice.asking = None
            _start_afresh(page, choice.area)
        _save_button("Save it first", f"{page}-scenario.json", partial(with_network, draft.document, draft.area))
        st.button("Keep it", on_click=setattr, args=(choice, "asking", None))


def _start_afresh(page: str, area: Area) -> None:
    document = with_values(emptied(draft_of(page).document), {"small_network": None})  # it lay over the old area
    notice = f"The area is now {area.name}. {UNDO}"
    area = suited(area, modes := modes_of(document))
    if area.modes and not set(modes) <= set(area.modes):
        document = with_values(document, {"mode": area.modes[0].value, "small_mode": None})
    if st.session_state.get("area-random", True):
        try:
            document = fresh_scenario(document, area, secrets.randbits(31))
        except InputError as refusal:
            notice = f"{notice} {refusal}"
    _open(page, document, area, notice)


def _open(page: str, document: Document, area: Area, notice: str) -> None:
    if page == "relay" and st.session_state.get("area-shops", True):
        document = with_shops(document, area)
    draft_of(page).open(with_values(document, {"title": None, "description": None}), area, (notice,))
    go_to(page)
