"""Taking an area to one of the problem pages, without ever dropping a visitor's work unasked."""

import json
import secrets
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from wayshare.problems import PROBLEM_PAGES
from wayshare.roads.area import Area
from wayshare.roads.sources import suited
from wayshare.roads.summary import area_summary
from wayshare.scenario.change_of_area import moved, unused_shops, with_shops
from wayshare.scenario.demand.drawing import fresh_scenario
from wayshare.scenario.edits import emptied, items_of, with_network, with_values
from wayshare.scenario.fields import Document
from wayshare.scenario.measures import modes_of
from wayshare.scenario.switching import in_modes_of, with_time_enough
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
    modes = modes_of(draft.document)
    if suited(draft.area, modes).key == suited(choice.area, modes).key:
        go_to(page)
    move = _move(draft, choice.area)
    if items_of(move.document) and not move.outside and not move.lacking:
        _open(page, move.document, move.area, f"Your scenario is now on {move.area.name}. {UNDO}")
    if draft.history and (move.outside or move.lacking):
        choice.asking = page
    else:
        _start_afresh(page, choice.area)


class _Move(NamedTuple):
    """A scenario as it would be on another area: what would lie `outside` it, and the modes that it is `lacking`."""

    document: Document
    area: Area
    outside: Sequence[str]
    lacking: list[Mode]


def _move(draft: Draft, chosen: Area) -> _Move:
    modes = modes_of(draft.document)
    area = suited(chosen, modes)
    document, outside = moved(in_modes_of(draft.document, area), draft.area, area)
    return _Move(document, area, outside, [mode for mode in modes if area.modes and mode not in area.modes])


def _ask(choice: Choice, page: str) -> None:
    draft = draft_of(page)
    move = _move(draft, choice.area)
    scenario = f"your {PROBLEM_PAGES[page]} scenario"
    if move.outside:
        lie = "lies" if len(move.outside) == 1 else "lie"
        question = f"In {scenario}, {names_text(move.outside, most=4)} {lie} outside this area. Replace it?"
    elif move.lacking:
        lacking = names_text([mode.doing for mode in move.lacking])
        question = f"This area has no roads for {lacking}, which {scenario} uses. Change the mode?"
    else:
        choice.asking = None
        return
    note([f"{question} Undo would bring it back."], "warn")
    with st.container(horizontal=True, gap="xsmall"):
        if move.outside and st.button("Replace it"):
            choice.asking = None
            _start_afresh(page, choice.area)
        if not move.outside and st.button(f"Move it, with {move.area.modes[0].doing}"):
            choice.asking = None
            document, notices = with_time_enough(move.document, move.area)
            _open(page, document, move.area, " ".join([f"Your scenario is now on {move.area.name}.", *notices, UNDO]))
        _save_button("Save it first", f"{page}-scenario.json", partial(with_network, draft.document, draft.area))
        st.button("Keep it", on_click=setattr, args=(choice, "asking", None))


def _start_afresh(page: str, area: Area) -> None:
    document = with_values(emptied(draft_of(page).document), {"small_network": None})  # it lay over the old area
    notice = f"The area is now {area.name}. {UNDO}"
    area = suited(area, modes_of(document))
    document = in_modes_of(document, area)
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
