"""The one control by which a scenario gets its mode."""

import streamlit as st

from wayshare.scenario.switching import in_mode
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
        try:
            (document, notices), area = in_mode(draft.document, draft.area, mode)
        except InputError as refusal:
            draft.alerts = refusal.messages
            return
        draft.change(document, area)
        draft.notices = notices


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
