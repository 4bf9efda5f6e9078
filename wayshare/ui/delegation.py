"""What the delegation page has beyond the workbench: the three ways side by side, seats, and a second network."""

from html import escape

import streamlit as st

from wayshare.files.json_file import parse_json
from wayshare.files.limits import check_size
from wayshare.report.colours import colours
from wayshare.report.delegation import Seat, seats
from wayshare.report.markup import MOST_ROWS
from wayshare.report.view import by_key
from wayshare.scenario.delegation.ways import overlay, without_small_streets
from wayshare.scenario.edits import with_values
from wayshare.scenario.measures import applies
from wayshare.scenario.page_words import AboutAFile
from wayshare.server.draft import Draft
from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import clock_text, length_text
from wayshare.solvers.delegation.problem import Delegation
from wayshare.ui.binding import while_shown
from wayshare.ui.style import text

_STYLE = """<style>
.ws-seats { display: grid; grid-template-columns: minmax(7rem, max-content) 1fr; gap: .7rem 1rem; font-size: .85rem }
.ws-seats small { display: block; opacity: .7 }
.ws-seats section { align-self: center; min-width: 2px }
.ws-seat { position: relative; height: 1.5rem; margin: 2px 0; border-radius: 4px; background: #8882 }
.ws-seat i { position: absolute; inset-block: 0; padding: 0 .35rem; overflow: hidden; white-space: nowrap;
  text-overflow: ellipsis; font-style: normal; line-height: 1.5rem; border-radius: 4px;
  border-left: 4px solid var(--c); background: color-mix(in srgb, var(--c) 35%, transparent) }
</style>"""
_MOST_EMPTY_SEATS = 6


def on_board(draft: Draft) -> None:
    """For each large vehicle, a strip for each seat along its way."""
    result = draft.result
    if not result or not isinstance(problem := result.scenario.problem, Delegation) or not problem.large:
        text("This fills in once there is a plan with large vehicles.", style="ws-quiet")
        return
    report = result.report
    rides = seats(problem, result.report.plan)
    colour = colours(result.scenario.document, report.presentation, report)
    key = "distance" if problem.mode else "cost"
    driven = {own.id: by_key(own.figures)[key].value for own in report.together.itineraries}
    longest = max(driven[large.id] for large in problem.large) or 1
    rows = []
    for large in problem.large:
        own = [ride for ride in rides if ride.host == large.id]
        metres = driven[large.id] or 1
        if draft.follow not in (None, large.id, *(ride.rider for ride in own)):
            continue
        strips = (
            "".join(_bar(ride, metres, colour[ride.rider]) for ride in own if ride.seat == seat)
            for seat in range(1, max([min(large.capacity, _MOST_EMPTY_SEATS), *(ride.seat for ride in own)]) + 1)
        )
        full = sum(ride.end - ride.start for ride in own) / (metres * large.capacity or 1)
        rows.append(
            f"<span><b>{escape(large.id)}</b><small>{length_text(driven[large.id])}, {full:.0%} full</small></span>"
            f'<section style="width:{100 * driven[large.id] / longest:.1f}%">'
            + "".join(f'<div class="ws-seat">{bars}</div>' for bars in strips)
            + "</section>"
        )
    text("Each strip is one seat, from the start of the large vehicle's way to its end.", style="ws-quiet")
    st.html(f'{_STYLE}<div class="ws-seats">{"".join(rows[:MOST_ROWS])}</div>')
    if len(rows) > MOST_ROWS:
        text(f"The first {MOST_ROWS} of {len(rows):,}. Follow one to see it.", style="ws-quiet")


def _bar(ride: Seat, metres: float, colour: str) -> str:
    times = f"{clock_text(ride.first.depart)} to {clock_text(ride.last.arrive)}"
    tip = f"{ride.rider} rides {length_text(ride.end - ride.start)}, {times}"
    style = f"--c:{colour};left:{100 * ride.start / metres:.2f}%;width:{100 * (ride.end - ride.start) / metres:.2f}%"
    return f'<i style="{style}" title="{escape(tip)}">{escape(ride.rider)}</i>'


def _take_network(draft: Draft, key: str) -> None:
    if (upload := st.session_state.get(key)) is None:
        return
    try:
        check_size(upload.size, upload.name, settings().upload_bytes)
        network = parse_json(upload.getvalue(), upload.name)
        area = overlay(draft.area, network, None).area
        draft.change(with_values(draft.document, {"small_network": network, "drones": None}), area)
    except InputError as refusal:
        draft.alerts = tuple(map(AboutAFile, refusal.messages))
    st.session_state["settings-menu"] = False


def _drop_network(draft: Draft) -> None:
    draft.change(with_values(draft.document, {"small_network": None}), without_small_streets(draft.area))


def small_network(draft: Draft) -> None:
    if draft.document["problem"] != Delegation.name or not applies("small_network", draft.document):
        return
    if draft.document.get("small_network") is not None:
        st.button("Remove the small vehicles' own network", on_click=_drop_network, args=(draft,))
        return
    key = f"small-network-{draft.version}"
    st.file_uploader(
        "A network of their own for the small vehicles",
        type="json",
        key=key,
        on_change=while_shown(lambda: _take_network(draft, key)),
        max_upload_size=max(settings().upload_bytes // 2**20, 1),
        help="Footpaths, say, saved as a network on the Areas page. They board at shared junctions.",
    )
