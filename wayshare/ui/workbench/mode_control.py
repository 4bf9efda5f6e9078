"""The one control by which a scenario gets its mode."""

import streamlit as st

from wayshare.roads.estimates import refuse_missing
from wayshare.roads.times import estimate_notice
from wayshare.scenario.measures import modes_of
from wayshare.scenario.switching import on_suited_area, switched, with_time_enough
from wayshare.server.draft import Draft
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

_STEADY = "Steady speed, as in the papers"
_CHOICES: dict[str, tuple[Mode | None, str]] = {
    "Driving": (Mode.DRIVE, "directions_car"),
    "Cycling": (Mode.BIKE, "directions_bike"),
    "Walking": (Mode.WALK, "directions_walk"),
    _STEADY: (None, "straighten"),
}


def _switch(draft: Draft, key: str) -> None:
    mode = _CHOICES[st.session_state[key]][0]
    if mode != draft.document.get("mode"):
        converted = switched(draft.document, mode)
        document, area = on_suited_area(converted.document, draft.area)
        try:
            refuse_missing(area, modes_of(document))
        except InputError as refusal:
            draft.alerts = refusal.messages
            return
        retimed = with_time_enough(document, area)
        draft.change(retimed.document, area)
        estimated = (estimate_notice(area.streets, modes_of(document)),) if mode and not area.modes else ()
        draft.notices = converted.notices + retimed.notices + estimated


def mode_control(draft: Draft, key: str) -> None:
    now = next((name for name, (mode, _) in _CHOICES.items() if mode == draft.document.get("mode")), _STEADY)
    st.menu_button(
        now.partition(",")[0],
        list(_CHOICES),
        icon=f":material/{_CHOICES[now][1]}:",
        format_func=lambda name: f":material/{_CHOICES[name][1]}: {name}",
        key=key,
        on_click=_switch,
        args=(draft, key),
    )
